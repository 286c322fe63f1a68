import pickle

import facloc
import matplotlib.pyplot as plt
import numpy as np
import pytest
from facloc import Plan
from sameness import assert_same
from saved_samples import FIXTURES, SAMPLES, SOLVABLE, comparison, solved

TOWNS = facloc.Distances.from_points(
    facloc.Points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)], ids=[14, 13, 12, 11, 10])
)
MEDIAN = facloc.FacilityLocation(TOWNS, weight=[1, 2, 1, 2, 4], max_open=2)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def part(plan, rows, **service):
    fields = {name: getattr(plan, name) for name in ("channel", "radius", "positions")}
    kept = {name: values[rows] for name, values in fields.items() if values is not None}
    return Plan(plan.open[rows], **kept, **service)


@pytest.mark.parametrize("name", [name for name in SOLVABLE if name != "relaxed"])
def test_any_part_of_a_plan_is_scored_as_check_does_and_shown(name, tmp_path):
    best = solved(name)
    problem, every = best.problem, np.arange(len(best.open))
    for other in (problem, SAMPLES[name]()):
        whole = facloc.evaluate(other, best)
        assert (whole.ok, whole.objective) == (True, pytest.approx(best.objective))
    plans = [part(best, rows) for rows in (every[::-1], every[1:], every[:0])]
    plans.append(part(best, every[1:], assignment=best.assignment, flows=best.flows))
    plans.append(part(best, every[:-1], assignment=best.assignment))
    for plan in plans:
        found, report = facloc.evaluate(problem, plan), facloc.check(problem, plan)
        assert (found.ok, found.objective) == (report.ok, pytest.approx(report.objective))
        assert {one.kind for one in found.violations} == {one.kind for one in report.violations}
        assert found.to_frame().index.tolist() == problem._site_ids[np.sort(plan.open)].tolist()
        assert set(found.to_frame("clients")["site"].dropna()) <= set(found.open_ids)
        assert ("breaks constraints" in repr(found)) != found.ok
        found.write(tmp_path / "plan.csv", "clients")
        facloc.save(found, tmp_path / "plan.facloc")
        assert_same(facloc.load(tmp_path / "plan.facloc"), found)
        assert facloc.compare({"best": best, "part": found}).to_frame()["ok"].iloc[1] == found.ok
        found.plot()


def test_numbers_are_ids_and_not_positions():
    found = facloc.evaluate(MEDIAN, [10, "14"])
    assert (found.open.tolist(), found.objective, found.ok) == ([0, 4], 12, True)
    assert facloc.evaluate(MEDIAN, {10, 14, 12}).violations[0].kind == "max_open"


def test_stated_flows_are_what_is_scored():
    far = facloc.evaluate(MEDIAN, Plan([0, 4], flows=(range(5), [0] * 5, [1] * 5)))
    assert (far.ok, far.objective) == (True, 2 + 2 + 10 + 36)
    assert not facloc.evaluate(MEDIAN, Plan([0, 4], flows=([0], [0], [1]))).ok
    with pytest.raises(facloc.InputError, match="demands are not split"):
        facloc.evaluate(MEDIAN, Plan([0, 4], flows=([0, 0], [0, 4], [0.5, 0.5])))


def test_a_solution_of_another_problem_is_matched_by_id_and_served_anew():
    fewer = facloc.Distances.from_points(
        TOWNS.clients, facloc.Points([(9, 0), (0, 0)], ids=[10, 14])
    )
    found = facloc.evaluate(MEDIAN, facloc.solve(facloc.SetCover(fewer, radius=4)))
    assert (found.open_ids.tolist(), found.objective) == ([14, 10], 12)


def test_a_channel_or_radius_that_leaves_no_choice_may_be_left_out():
    radio = facloc.FixedInterference(TOWNS, radius=5, interference_radius=5, channels=["x"])
    assert facloc.evaluate(radio, [11]).channel.tolist() == ["x"]
    pinned = radio.replace(channels=[1, 6], fixed_channels={3: 6})
    assert facloc.evaluate(pinned, [11]).channel.tolist() == [6]
    loads = facloc.MaxCVC(TOWNS, radii=[2], capacities=[2], max_open=1)
    assert facloc.evaluate(loads, [13]).objective == 2
    with pytest.raises(facloc.InputError, match="no channel for site 10"):
        facloc.evaluate(pinned, [11, 10])
    with pytest.raises(facloc.InputError, match="no radius for site 13"):
        facloc.evaluate(loads.replace(radii=[1, 2], capacities=[3, 2]), [13])
    with pytest.raises(facloc.InputError, match="on no channel of this problem"):
        facloc.evaluate(pinned, Plan([3, 4], channel=[6, 7]))


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ([0], "no site has the id 0"),
        ([10, 10], "opened twice: site 10"),
        ("10", "must be a sequence"),
        (np.arange(5) < 2, "is a mask"),
        (Plan([7]), "position 7"),
        (Plan([1], assignment=[1]), "assignment has length 1"),
    ],
)
def test_what_cannot_be_scored(plan, words):
    with pytest.raises(facloc.InputError, match=words):
        facloc.evaluate(MEDIAN, plan)


def test_the_figures_of_a_comparison():
    cover = facloc.MaxCover(TOWNS, radius=1, max_open=1, weight=MEDIAN.weight)
    plans = {
        "today": facloc.evaluate(MEDIAN, [14, 10]),
        "best": facloc.solve(MEDIAN),
        ("cover", 1): facloc.evaluate(cover, [13]),
        "none": facloc.evaluate(cover, []),
    }
    frame = facloc.compare(plans).to_frame()
    assert frame.index.tolist() == list(plans)
    wanted = {
        "sites": [2, 2, 1, 0],
        "objective": [12, 10, 4, 0],
        "share_served": [1, 1, 0.4, 0],
        "mean_distance": [1.2, 1, 0.5, np.nan],
        "p90_distance": [4, 4, 1, np.nan],
        "worst_distance": [4, 4, 1, np.nan],
        "opened": [0, 1, 1, 0],
        "closed": [0, 1, 2, 2],
    }
    for name, values in wanted.items():
        np.testing.assert_allclose(frame[name], values, err_msg=name)
    assert frame["closed_ids"].tolist() == [[], [14], [14, 10], [14, 10]]


def test_the_percentile_counts_weight():
    heavy = MEDIAN.replace(weight=[1, 8, 0, 1, 0])
    frame = facloc.compare({"a": facloc.evaluate(heavy, [13])}).to_frame()
    assert frame.loc["a", ["p90_distance", "worst_distance"]].tolist() == [1, 8]


def test_a_comparison_is_drawn_kept_and_escaped(tmp_path):
    both = facloc.compare({"<b>$x$": facloc.evaluate(MEDIAN, [14]), "best": facloc.solve(MEDIAN)})
    assert [ax.get_title().split("\n")[0] for ax in both.plot().axes] == list(both)
    assert "<b>" not in both._repr_html_()
    assert repr(both).splitlines()[1].split() == ["sites", "1", "2"]
    facloc.save(both, tmp_path / "both.facloc")
    assert_same(facloc.load(tmp_path / "both.facloc"), both)
    assert_same(pickle.loads(pickle.dumps(both)), both)


def test_a_stored_comparison_still_opens():
    assert_same(facloc.load(FIXTURES / "plans.comparison.facloc"), comparison())


@pytest.mark.parametrize("plans", [{}, [1], {"a": Plan([0])}])
def test_what_cannot_be_compared(plans):
    with pytest.raises(facloc.InputError, match="plans"):
        facloc.compare(plans)
