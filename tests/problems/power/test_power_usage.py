"""Keywords, errors, starts and the command line of PowerAllocation."""

import json
import pickle
import subprocess
import sys

import facloc
import numpy as np
import pytest

STREET = facloc.Distances.from_points([(x, 0) for x in (0, 1, 2, 10)])


def street(**changes):
    keywords = {"radii": [0, 1], "gamma": 2, "channels": 2, "opening_cost": [2, 3]}
    return facloc.PowerAllocation(STREET, **keywords | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"radii": []}, "at least one radius"),
        ({"radii": None}, "not None"),
        ({"radii": [[1, 2]] * 3}, "each of the 4 sites"),
        ({"radii": [2, 1, 2]}, r"radii\[2\] is 2.0: it must be different"),
        ({"radii": [1, np.inf]}, r"radii\[1\]"),
        ({"radii": [-1, 1]}, "zero or more"),
        ({"gamma": np.nan}, "gamma"),
        ({"opening_cost": [1, 2, 3, 4]}, r"\(4, 1\) for each site"),
        ({"opening_cost": [[1, np.nan]]}, r"opening_cost\[0, 1\]"),
    ],
)
def test_bad_keywords_are_named(changes, message):
    with pytest.raises(facloc.InputError, match=message):
        street(**changes)


def test_the_default_cost_follows_new_radii_and_survives_pickling():
    problem = street(opening_cost=None).replace(radii=[3, 4])
    assert facloc.solve(pickle.loads(pickle.dumps(problem))).objective == 6


def test_pandas_costs_are_matched_by_id():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame([[1, 2]], columns=["a", "b"])
    for cost in (pandas.Series({"b": 5, "a": 7}), pandas.DataFrame([[9, 5], [7, 7]], ["b", "a"])):
        problem = facloc.PowerAllocation(
            table, radii=[1, 2], gamma=1, channels=1, opening_cost=cost
        )
        plan = facloc.solve(problem)
        assert (plan.open_ids.tolist(), plan.objective) == (["b"], 5)


@pytest.mark.parametrize("method", ["auto", "laminar", "lp-rounding"])
def test_a_client_out_of_range_is_named_with_the_radius_that_helps(method):
    far = facloc.Distances.from_points([(0, 0), (7, 0)], [(0, 0)])
    with pytest.raises(facloc.InfeasibleError, match="radius must be at least 7") as caught:
        facloc.solve(facloc.PowerAllocation(far, radii=[1, 2], gamma=3, channels=1), method)
    assert list(caught.value.clients) == [1]


def test_clashing_fixed_channels_are_named():
    with pytest.raises(facloc.InfeasibleError, match="fixed_channels already interfere"):
        facloc.solve(street(radii=[1, 2], fixed_channels={0: 1, 1: 1}))


def test_a_plan_without_radii_is_a_violation_but_still_a_start():
    plan = facloc.Plan([1, 3], [0, 0])
    assert "radii" in str(facloc.check(street(), plan))
    assert facloc.solve(street(), start=plan).objective == 5


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_start_in_any_order_is_improved(method):
    if method == "mip":
        pytest.importorskip("highspy")
    start = facloc.Plan([3, 2, 0], [0, 1, 0], [1, 0, 1])
    assert facloc.check(street(), start).objective == 8
    assert facloc.solve(street(), method, start=start).objective == 5


@pytest.mark.parametrize(("cost", "objective"), [("2,3", 5), ("rent", 3), ("rent,4", 5)])
def test_the_command_takes_costs_by_radius_and_by_site(tmp_path, cost, objective):
    points = tmp_path / "street.csv"
    points.write_text("x,y,rent\n0,0,5\n1,0,2\n2,0,5\n10,0,1\n")
    command = [sys.executable, "-m", "facloc", "power-allocation", str(points), "--json"]
    command += ["--radii", "0,1", "--gamma", "2", "--channels", "2", "--opening-cost", cost]
    result = json.loads(subprocess.check_output(command))
    assert (result["objective"], result["open"], result["radius"][0]) == (objective, [1, 3], 1)
