"""Capacities and redundancy, with the keywords combined, against enumeration and HiGHS."""

import facloc
import numpy as np
import pytest
from facloc import FacilityLocation, InfeasibleError, Plan
from oracle.capacitated import KINDS, case, enumerated, program, verified_cost

every_kind = pytest.mark.parametrize("kind", KINDS)


def near(value):
    return pytest.approx(value, rel=2e-6, abs=1e-5)


def assert_solved(matrix, keywords, optimum, **settings):
    problem = FacilityLocation(matrix, **keywords)
    if np.isinf(optimum):
        with pytest.raises(InfeasibleError):
            facloc.solve(problem, **settings)
        return
    solution = facloc.solve(problem, **settings)
    assert verified_cost(matrix, keywords, solution) == near(optimum)
    assert (solution.objective, solution.bound) == (near(optimum), near(optimum))
    assert solution.status == "optimal"


@pytest.mark.parametrize("kind", ["single", "redundant"])
def test_auto_agrees_with_enumeration(kind):
    for seed in range(150):
        matrix, keywords = case(kind, seed, *((6, 4) if kind == "single" else (14, 9)))
        assert_solved(matrix, keywords, enumerated(matrix, keywords))


@every_kind
def test_auto_agrees_with_highs(kind):
    for seed in range(60):
        matrix, keywords = case(kind, seed, *((20, 12) if seed % 3 == 0 else (9, 6)))
        assert_solved(matrix, keywords, program(matrix, keywords))


@every_kind
def test_mip_and_relaxation_agree_with_programs_stated_apart(kind):
    pytest.importorskip("highspy")
    for seed in range(12):
        matrix, keywords = case(kind, seed)
        optimum = program(matrix, keywords)
        assert_solved(matrix, keywords, optimum, method="mip")
        if np.isfinite(optimum):
            relaxed = facloc.relaxation(FacilityLocation(matrix, **keywords))
            assert relaxed.value == near(program(matrix, keywords, relaxed=True))


@every_kind
def test_check_finds_the_best_service_for_bare_sites(kind):
    valid = 0
    for seed in range(40):
        matrix, keywords = case(kind, seed, 12, 14 if kind == "split" else 6)
        keywords = {key: keywords[key] for key in keywords.keys() - {"max_open", "must_open"}}
        opened = np.random.default_rng(seed).permutation(matrix.shape[1])[seed % 2 :]
        report = facloc.check(FacilityLocation(matrix, **keywords), Plan(opened))
        assert report.objective == near(program(matrix, keywords, opened=opened))
        assert report.ok == np.isfinite(report.objective)
        valid += report.ok
    assert 10 < valid < 40


@pytest.mark.parametrize("kind", ["split", "redundant"])
def test_short_lists_prove_the_optimum_of_the_whole_problem(kind):
    """So many far sites that clients list only the near ones. HiGHS is spared the others."""
    rng = np.random.default_rng(5)
    matrix = np.hstack([rng.uniform(0, 10, (40, 16)), rng.uniform(1, 30, (40, 8000))])
    costs = np.r_[rng.uniform(20, 40, 16), np.full(8000, 1e4)]
    more = {"capacity": 9, "demand": np.ones(40), "split": True}
    keywords = {"weight": np.ones(40), **(more if kind == "split" else {"redundancy": 2})}
    few = {"capacity": np.full(16, 9)} if kind == "split" else {}
    optimum = program(matrix[:, :16], {**keywords, **few, "opening_cost": costs[:16]})
    assert_solved(matrix, {**keywords, "opening_cost": costs}, optimum)


@pytest.mark.parametrize("keywords", [{"redundancy": 2}, {"capacity": 11, "split": True}])
def test_threads_change_nothing(keywords):
    matrix = np.random.default_rng(1).uniform(1, 2, (40, 20))
    problem = FacilityLocation(matrix, opening_cost=1, **keywords)
    one, two = (facloc.solve(problem, threads=threads) for threads in (1, 2))
    assert (one.open.tolist(), one.bound, one.stats) == (two.open.tolist(), two.bound, two.stats)
