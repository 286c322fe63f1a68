"""LineCVC, against an enumeration that does not assume that stations keep their order."""

import json
import pickle
from functools import cache

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc._cli import main


def most_profit(positions, profit, radius, stations):
    @cache
    def best(left, stations):
        if not left or not stations:
            return 0
        first, *rest = left
        near = [at for at in rest if abs(positions[at] - positions[first]) <= 2 * radius]
        pairs = [profit[at] + best(tuple(o for o in rest if o != at), stations - 1) for at in near]
        served = profit[first] + max([best(tuple(rest), stations - 1), *pairs])
        return max(served, best(tuple(rest), stations))

    return best(tuple(range(len(positions))), stations)


def test_both_problems_against_enumeration():
    for seed in range(120):
        rng = np.random.default_rng(seed)
        n, radius = int(rng.integers(1, 13)), rng.choice([0, 0.5, 1, 3])
        positions = rng.integers(-8, 8, n) if seed % 2 else rng.uniform(-8, 8, n)
        profit = rng.integers(0, 4, n) if seed % 3 else rng.random(n)
        cover = facloc.LineCVC(positions, radii=[5, radius])
        fewest = next(k for k in range(n + 1) if most_profit(positions, [1] * n, radius, k) == n)
        assert facloc.solve(cover).objective == fewest
        for stations in range(1, fewest + 2):
            plan = facloc.solve(cover.replace(profit=profit, max_open=stations))
            assert plan.objective == pytest.approx(most_profit(positions, profit, radius, stations))
            assert plan.status == "optimal"
            served = plan.assignment >= 0
            assert (
                abs(positions[served] - plan.positions[plan.assignment[served]]) <= radius
            ).all()


def test_decimals_on_the_boundary_give_valid_plans():
    for start in np.arange(-30, 30) / 10:
        positions = np.array([start, start + 0.2])
        plan = facloc.solve(facloc.LineCVC(positions, radii=[0.1, 1]))
        assert (abs(positions - plan.positions[plan.assignment]) <= 0.1).all()
        if (abs(positions - positions.mean()) <= 0.1).all():
            assert plan.objective == 1


@pytest.mark.parametrize(
    ("plan", "kinds"),
    [
        ({"radius": [1, 3], "positions": [1, 7]}, []),
        ({"radius": [3, 3], "positions": [1, 7]}, ["coverage"]),
        ({"radius": [3, 3], "positions": [1, 7], "assignment": [0, 0, 1]}, ["capacity"]),
        ({"radius": [1, 1], "positions": [1, 7], "assignment": [0, 0, 1]}, ["assignment"]),
        ({"radius": [1, 2], "positions": [1, 7]}, ["radius"]),
        ({"radius": [1, 3]}, ["positions"]),
    ],
)
def test_check(plan, kinds):
    report = facloc.check(facloc.LineCVC([0, 2, 9], radii=[1, 3]), facloc.Plan([0, 1], **plan))
    assert [violation.kind for violation in report.violations] == kinds


@pytest.mark.parametrize(
    ("positions", "radii", "message"),
    [
        ([], [1, 2], "one number for each client"),
        ([[0, 1]], [1, 2], "one number for each client"),
        ([0, np.nan], [1, 2], r"positions\[1\]"),
        ([0], [1, 1], "two different numbers"),
        ([0], [1, 2, 3], "two different numbers"),
        ([0], [-1, 2], "zero or more"),
    ],
)
def test_bad_input(positions, radii, message):
    with pytest.raises(facloc.InputError, match=message):
        facloc.LineCVC(positions, radii=radii)


def test_ids_reach_the_tables_and_survive_changes():
    positions = pd.Series({"c": 9, "a": 0, "b": 2})
    profit = pd.Series({"a": 2, "b": 2, "c": 3})
    problem = facloc.LineCVC(positions, radii=[1, 3], profit=profit).replace(max_open=1)
    plan = pickle.loads(pickle.dumps(facloc.solve(problem)))
    assert plan.to_frame()[["position", "clients"]].to_numpy().tolist() == [[1, 2]]
    assert plan.to_frame("clients")["served"].to_dict() == {"c": False, "a": True, "b": True}
    assert facloc.solve(plan.problem, start=plan).objective == 4
    assert "upper bound" in plan.summary()


def test_command_line(tmp_path, capsys):
    (tmp_path / "road.csv").write_text("id,km,pay\na,0,2\nb,2,2\nc,9,3\n")
    words = ["line-cvc", str(tmp_path / "road.csv"), "--radii", "1,3", "--json"]
    assert main(words) == 2
    assert "--x" in json.loads(capsys.readouterr().out)["error"]
    files = ["--plot", str(tmp_path / "road.png"), "--out", str(tmp_path / "stations.csv")]
    assert main([*words, "--x", "km", "--profit", "pay", "--max-open", "1", *files]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["objective"], record["positions"], len(record["written"])) == (4, [1], 2)
