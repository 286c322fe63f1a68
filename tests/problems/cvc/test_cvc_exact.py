"""check, "mip", "auto" and the compact LPs of the three problems, against enumeration."""

import itertools

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.cvc import KINDS, random_case

each_kind = pytest.mark.parametrize("kind", KINDS)


def random_plan(case, rng):
    """Sites in any order, at radii that they have, with clients mostly at open sites."""
    n_clients, n_sites = case.matrix.shape
    sites = [site for site in rng.permutation(n_sites) if rng.random() < 0.85]
    radius = [rng.choice([entry[0] for entry in case.entries(site)]) for site in sites]
    choices = [*sites * 6, *[-1] * (1 if case.covers else 12), rng.integers(n_sites)]
    return sites, radius, rng.choice(choices, n_clients)


def assert_optimal(case, solution, optimum):
    assert case.value(solution.open, solution.radius, solution.assignment) == pytest.approx(optimum)
    assert (solution.objective, solution.bound) == pytest.approx((optimum, optimum))
    assert solution.status == "optimal"


@each_kind
def test_check_agrees_on_random_plans(kind):
    verdicts = set()
    for seed in seeds(100):
        case, rng = random_case(seed, kind), np.random.default_rng(seed)
        problem = case.problem()
        for _ in range(5):
            sites, radius, assignment = random_plan(case, rng)
            report = facloc.check(problem, facloc.Plan(sites, None, radius, assignment))
            value = case.value(sites, radius, assignment)
            assert report.ok == (value is not None), seed
            assert value is None or report.objective == pytest.approx(value), seed
            verdicts.add(report.ok)
    assert verdicts == {True, False}


@each_kind
def test_check_finds_the_best_assignment(kind):
    for seed in seeds(60):
        case = random_case(seed, kind)
        sites, radius, _ = random_plan(case, np.random.default_rng(seed))
        if (len(sites) + 1) ** len(case.matrix) > 300:
            continue
        assignments = itertools.product([-1, *sites], repeat=len(case.matrix))
        values = {case.value(sites, radius, assignment) for assignment in assignments} - {None}
        report = facloc.check(case.problem(), facloc.Plan(sites, radius=radius))
        assert report.ok == bool(values), seed
        if values and not case.covers:
            assert report.objective == pytest.approx(max(values)), seed


@each_kind
@pytest.mark.parametrize("formulation", [1, 2, 3, None], ids=["mip1", "mip2", "mip3", "auto"])
def test_the_optimum_is_found_and_proved(kind, formulation):
    settings = {"method": "mip", "formulation": formulation} if formulation else {}
    for seed in seeds(25 if formulation else 100):
        case = random_case(seed, kind)
        optimum = case.optimum()
        if optimum is None:
            with pytest.raises(facloc.InfeasibleError):
                facloc.solve(case.problem(), **settings)
        else:
            assert_optimal(case, facloc.solve(case.problem(), **settings), optimum)


@each_kind
@pytest.mark.parametrize("method", ["mip", "auto"])
def test_any_start_leads_to_the_optimum(kind, method):
    for seed in seeds(18):
        case = random_case(seed, kind)
        if (optimum := case.optimum()) is not None:
            sites, radius, assignment = random_plan(case, np.random.default_rng(seed))
            start = facloc.Plan(sites, None, radius, assignment if seed % 2 else None)
            options = {"formulation": 1 + seed % 3} if method == "mip" else {}
            solution = facloc.solve(case.problem(), method, start=start, **options)
            assert_optimal(case, solution, optimum)


@each_kind
def test_compact_relaxations_bound_the_optimum(kind):
    for seed in seeds(60):
        case = random_case(seed, kind)
        if (optimum := case.optimum()) is None:
            continue
        lps = [facloc.relaxation(case.problem(), formulation=number) for number in (1, 2, 3)]
        assert lps[0].value == pytest.approx(lps[1].value, abs=1e-5), seed
        for lp in lps:
            assert (optimum - lp.value) * (1 if case.covers else -1) >= -1e-12, seed
            assert lp.open[list(case.must_open)] == pytest.approx(1, abs=1e-5)
            assert lp.open.sum() <= case.keywords.get("max_open", np.inf) + 1e-5


@pytest.mark.parametrize("formulation", [1, 2, 3])
def test_the_integrality_gap_of_figure_2(formulation):
    f, m = 5, 40
    matrix = np.repeat([[1.0] * f, [2.0] * f], [m, m * (f - 2)], axis=0)
    problem = facloc.FixedCVC(matrix, radii=[1, 2], capacities=[m, 1])
    assert facloc.relaxation(problem, formulation=formulation).value == pytest.approx(m * (f - 1))
    plan = facloc.Plan(range(f), radius=[1] + [2] * (f - 1))
    assert facloc.check(problem, plan).objective == m + f - 1


def test_a_shortage_is_reported_exactly_when_halls_condition_fails():
    verdicts = set()
    for seed in seeds(150):
        rng = np.random.default_rng(seed)
        near = rng.random((7, 5)) < 0.25
        near[range(7), rng.integers(5, size=7)] = True
        demand, capacity = rng.uniform(0.5, 1, 7), rng.uniform(1, 2.5, 5)
        lack = {
            group: demand[list(group)].sum() - capacity[near[list(group)].any(axis=0)].sum()
            for size in range(1, 8)
            for group in itertools.combinations(range(7), size)
        }
        problem = facloc.CoverCVC(2.0 - near, radii=1, capacities=capacity[:, None], demand=demand)
        verdicts.add(max(lack.values()) > 0)
        if max(lack.values()) > 0:
            with pytest.raises(facloc.InfeasibleError) as caught:
                facloc.relaxation(problem, formulation=1)
            assert lack[tuple(caught.value.clients)] > 0
        else:
            assert facloc.relaxation(problem, formulation=1).value > 0
    assert verdicts == {True, False}
