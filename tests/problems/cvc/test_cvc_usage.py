"""Keywords, errors, output and the command line of FixedCVC, MaxCVC and CoverCVC."""

import json
import pickle
import subprocess
import sys

import facloc
import numpy as np
import pytest
from matplotlib.figure import Figure

STREET = facloc.Distances.from_points([(x, 0) for x in (0, 1, 2, 10)])
MASTS = {"radii": [2, 1], "capacities": [2, 4], "demand": [1, 1.5, 1, 2]}


def best_mast(distances=STREET):
    return facloc.MaxCVC(distances, **MASTS, profit=[1, 2, 3, 4], max_open=1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacities": [1, 2, 3]}, "capacities has shape"),
        ({"capacities": [1, -1]}, "capacities"),
        ({"capacities": np.inf}, "capacities"),
        ({"demand": [1, 2]}, "demand has shape"),
        ({"profit": np.nan}, "profit"),
        ({"max_open": None}, "max_open"),
    ],
)
def test_bad_keywords_are_named(changes, message):
    with pytest.raises(facloc.InputError, match=message):
        best_mast().replace(**changes)


@pytest.mark.parametrize("formulation", [0, 4, "1", True, 1.5])
def test_a_bad_formulation_is_refused(formulation):
    with pytest.raises(facloc.InputError, match="from 1 to 3"):
        facloc.solve(best_mast(), "mip", formulation=formulation)


@pytest.mark.parametrize("method", ["auto", "mip"])
@pytest.mark.parametrize(
    ("matrix", "demand", "clients", "message"),
    [
        ([[1, 1], [7, 5]], 1, [1], "a radius of 5 at every site"),
        ([[1, 1], [np.inf] * 2], 1, [1], "no radius helps"),
        ([[1, 1], [2, 2]], [3, 2.5], [1], "demand is 2.5, and the largest capacity .* is 2$"),
        ([[1, 1]] * 5, 1.5, [0, 1, 2, 3, 4], "total demand is 7.5, .* only 6: .* at least 1.5"),
        ([[2, 9], [9, 1], [2, 9], [2, 9]], 1, [0, 2, 3], "is 3, but the 1 site .* only 2 of it"),
    ],
)
def test_what_cannot_be_served_is_explained(method, matrix, demand, clients, message):
    keywords = {"radii": [2, 1], "capacities": [2, 4], "demand": demand}
    with pytest.raises(facloc.InfeasibleError, match=message) as caught:
        facloc.solve(facloc.CoverCVC(matrix, **keywords), method)
    assert list(caught.value.clients) == clients
    assert (facloc.solve(facloc.FixedCVC(matrix, **keywords), method).assignment < 0).any()


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_load_may_meet_its_capacity_up_to_rounding(method):
    problem = facloc.CoverCVC([[0], [0]], radii=0, capacities=0.3, demand=[0.1, 0.2])
    assert facloc.solve(problem, method).objective == 1


def test_a_repeated_radius_is_charged_its_cheapest_entry_that_holds_the_load():
    sizes = {"radii": [1, 1, 1], "capacities": [9, 1, 3], "opening_cost": [7, 2, 4]}
    solution = facloc.solve(facloc.CoverCVC([[1], [1]], **sizes), "mip")
    row = solution.to_frame().iloc[0]
    assert (solution.objective, row["load"], row["capacity"], row["opening_cost"]) == (4, 2, 3, 4)
    assert facloc.check(solution.problem, facloc.Plan([0])).objective == 4


@pytest.mark.parametrize(
    ("plan", "kind"),
    [
        (facloc.Plan([1]), "radius"),
        (facloc.Plan([1], radius=[1.5]), "radius"),
        (facloc.Plan([1, 3], radius=[1, 1]), "max_open"),
        (facloc.Plan([1], radius=[2], assignment=[1, 1, -1, -1]), "capacity"),
        (facloc.Plan([0], radius=[1], assignment=[-1, -1, 0, -1]), "assignment"),
        (facloc.Plan([1], radius=[1], flows=([0], [1], [0.5])), "flows"),
    ],
)
def test_check_names_what_is_broken(plan, kind):
    assert [found.kind for found in facloc.check(best_mast(), plan).violations] == [kind]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_maximum_is_reported_from_the_right_side(method):
    rng, reports = np.random.default_rng(0), []
    problem = facloc.MaxCVC(
        facloc.generate.uniform(60, 12),
        radii=[0.15, 0.3],
        capacities=[30, 20],
        demand=rng.uniform(1, 5, 60),
        profit=rng.uniform(1, 5, 60),
        max_open=4,
    )
    start = facloc.Plan([0], radius=[0.3])
    solution = facloc.solve(problem, method, gap=0.1, start=start, progress=reports.append)
    assert 0 < solution.objective <= solution.bound <= 1.1 * solution.objective
    assert all(report.best is None or 0 <= report.best <= solution.objective for report in reports)
    assert all(report.bound is None or report.bound >= solution.bound for report in reports)
    hurried = facloc.solve(problem, method, start=solution, time_limit=1e-6)
    assert solution.objective <= hurried.objective <= hurried.bound <= problem.profit.sum() + 1e-6


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_nothing_to_earn_is_optimal(method):
    solution = facloc.solve(best_mast().replace(capacities=0), method)
    assert (solution.status, str(solution.objective), str(solution.bound)) == (
        "optimal",
        "0.0",
        "0.0",
    )
    assert "serving 0 of 4" in solution.plot(Figure().add_subplot()).get_title()


def test_the_summary_survives_pickling():
    solution = pickle.loads(pickle.dumps(facloc.solve(best_mast(), "mip")))
    text = " ".join(solution.summary().split())
    assert "radii 1 at 1 capacity used 3.5 of 4 (88%) profit 6 upper bound 6" in text


@pytest.mark.parametrize(
    ("distances", "layers"),
    [(STREET, {"loads", "coverage", "links"}), (STREET.to_matrix(), {"bars", "capacities"})],
)
def test_pictures_show_loads_against_capacities(distances, layers):
    ax = facloc.solve(best_mast(distances), "mip").plot(Figure().add_subplot())
    assert layers <= {collection.get_gid() for collection in ax.collections}


def test_the_papers_instances():
    problem = facloc.generate.cvc(200, seed=3)
    assert problem.radii.shape == problem.capacities.shape == (200, 5)
    assert 0 < problem.radii.min() < problem.radii.max() < 1
    assert set(problem.capacities.flat) == {1, 2, 3, 4, 5}
    assert (np.diff(problem.radii) * np.diff(problem.capacities) <= 0).all()
    assert np.array_equal(problem.radii, facloc.generate.cvc(200, seed=3).radii)


@pytest.mark.parametrize(
    ("command", "objective"),
    [("fixed-cvc --profit need", 5.5), ("max-cvc --max-open 1", 3), ("cover-cvc", 2)],
)
def test_the_subcommands(tmp_path, command, objective):
    (tmp_path / "street.csv").write_text("x,y,need\n0,0,1\n1,0,1.5\n2,0,1\n10,0,2\n")
    flags = "street.csv --radii 2,1 --capacities 2,4 --demand need --json"
    call = [sys.executable, "-m", "facloc", *command.split(), *flags.split()]
    printed = subprocess.run(call, cwd=tmp_path, capture_output=True, check=True).stdout
    assert json.loads(printed)["objective"] == objective
