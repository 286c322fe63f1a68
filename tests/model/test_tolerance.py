"""The one tolerance, on problems whose answers can be worked out by hand."""

from pathlib import Path

import facloc
import numpy as np
import pytest
from facloc import Flows, Plan

both_methods = pytest.mark.parametrize("method", ["auto", "mip"])
SAVED = sorted((Path(__file__).parents[1] / "files" / "saved-wider-tolerance").glob("*.facloc"))


def assert_optimum(problem, method, objective, **options):
    solution = facloc.solve(problem, method, **options)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(objective, 1e-12))
    return solution


def apart(count):
    """Each client has a site of its own."""
    return 9 * (1 - np.eye(count))


@both_methods
def test_a_coverage_that_is_missed_by_a_ten_millionth(method):
    problem = facloc.SetCover(
        [[0, 0, 9], [0, 9, 0], [9, 0, 0]],
        radius=1,
        opening_cost=[5, 3, 2],
        weight=[3000002, 4000001, 7000002],
        coverage=0.5,
    )
    assert_optimum(problem, method, 2)


@both_methods
def test_one_unit_in_millions_is_split_off(method):
    problem = facloc.FacilityLocation(
        [[1, 5], [4, 5], [3, 4]],
        opening_cost=[3, 1],
        demand=[3000001, 1000001, 1000002],
        capacity=[4e6, 9e6],
        split=True,
    )
    assert_optimum(problem, method, 13 + 2 / 1000001)


def one_site(demand, limit):
    """Problems that have a plan only if the demands together meet the limit."""
    near, count = np.ones((len(demand), 1)), len(demand)
    heard = np.zeros((count + 1, count + 1))
    heard[0, 1:] = demand
    return [
        facloc.FacilityLocation(near, demand=demand, capacity=limit),
        facloc.FacilityLocation(near, demand=demand, capacity=limit, split=True),
        facloc.CoverCVC(near, radii=1, demand=demand, capacities=limit),
        facloc.GeneralInterference(apart(count + 1), radius=1, interference=heard, limit=limit),
    ]


@both_methods
@pytest.mark.parametrize(
    ("demand", "limit", "fits"),
    [
        ([1e9, 500000001], 1.5e9, False),
        ([1e9, 500000000], 1.5e9, True),
        ([1e14, 1], 1e14, False),
        ([0.1, 0.2], 0.3, True),
        ([0.1] * 50, 5, True),
        ([1, 0.5 + 1.2e-9], 1.5, True),
        ([1, 0.5 + 1.8e-9], 1.5, False),
        ([1e-300], 0, False),
    ],
)
def test_check_and_methods_agree_on_what_fits(method, demand, limit, fits):
    for problem in one_site(demand, limit):
        assert facloc.check(problem, Plan(range(problem.distances.n_sites))).ok == fits
        if fits:
            assert facloc.solve(problem, method).status == "optimal"
        else:
            with pytest.raises(facloc.InfeasibleError):
                facloc.solve(problem, method)


@both_methods
@pytest.mark.parametrize("weight", [1, 0.1, 3e11])
@pytest.mark.parametrize("served", [1, 3, 7, 9])
def test_a_share_of_equal_clients_is_what_was_meant(method, weight, served):
    target = {"weight": weight, "coverage": served / 10}
    assert_optimum(facloc.SetCover(apart(10), radius=1, **target), method, served)
    radio = facloc.RadioCoverage(-40 - 10 * apart(10), channels=1, min_sinr=10, **target)
    assert_optimum(radio, method, served)


@both_methods
def test_whole_weights_compare_exactly(method):
    target = {"opening_cost": [1, 5], "weight": [1e12, 1e12 + 1], "coverage": 0.5}
    for problem in (
        facloc.SetCover(apart(2), radius=1, **target),
        facloc.RadioCoverage(-40 - 10 * apart(2), channels=1, min_sinr=10, **target),
    ):
        assert_optimum(problem, method, 5)
        assert "0.49999999999975" in str(facloc.check(problem, Plan([0], channel=[0])))


@both_methods
@pytest.mark.parametrize("split", [False, True])
def test_many_plans_that_all_miss_by_one(method, split):
    demand, capacity = np.full(12, 1e9 + 1), np.full(12, 4e9 + 3)
    problem = facloc.FacilityLocation(
        np.zeros((12, 12)), opening_cost=1, demand=demand, capacity=capacity, split=split
    )
    assert_optimum(problem, method, 4)


def test_thousands_of_large_decimals_fill_their_sites_exactly():
    demand = np.full(3000, 1e9 + 0.1)
    problem = facloc.FacilityLocation(
        np.zeros((3000, 4)), opening_cost=1, demand=demand, capacity=1e12 + 100
    )
    assert_optimum(problem, "auto", 3)
    assert_optimum(problem.replace(split=True), "auto", 3)


def test_leaving_out_a_sliver_of_a_client_gains_nothing():
    problem = facloc.FacilityLocation([[7.0]], demand=1e10 + 1, capacity=1e10, split=True)
    plan = Plan([0], flows=Flows([0], [0], [1 - 5e-10]))
    assert [violation.kind for violation in facloc.check(problem, plan).violations] == ["capacity"]
    assert facloc.check(problem.replace(capacity=2e10), plan).objective == 7


@both_methods
def test_the_bound_allows_for_a_plan_that_profits_by_the_tolerance(method):
    problem = facloc.FacilityLocation([[0, 1e6]], demand=1.5, capacity=[1.4999985, 9], split=True)
    far = 1e-6 - 9e-10
    report = facloc.check(problem, Plan([0, 1], flows=Flows([0, 0], [0, 1], [1 - far, far])))
    assert report.ok
    assert facloc.solve(problem, method).bound <= report.objective < 0.9992


@both_methods
def test_a_start_with_a_site_that_is_too_loud(method):
    problem = facloc.GeneralInterference([[1, 9]], radius=1, interference=[[0, 5]], limit=1)
    start = Plan([0, 1], channel=[0, 0])
    assert facloc.solve(problem.replace(opening_cost=0), method, start=start).open.tolist() == [0]
    try:
        opened = facloc.solve(problem, method, start=start, time_limit=0).open.tolist()
    except facloc.NoSolutionError:
        opened = None
    assert opened in ([0], None)


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_solution_saved_under_a_wider_tolerance_opens_with_a_warning(path):
    with pytest.warns(facloc.InputWarning, match="no longer passes"):
        solution = facloc.load(path)
    assert not facloc.check(solution.problem, solution).ok
