"""Random instances over all keywords together, against enumeration and HiGHS."""

import math

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.cover_cases import from_matrix, medium, tiny
from oracle.cover_programs import lp_value, mip_optimum

both_problems = pytest.mark.parametrize("interference", [False, True], ids=["cover", "channels"])


def solve_and_compare(case, optimum, **settings):
    print(case)
    if math.isfinite(optimum):
        solution = facloc.solve(case.problem, **settings)
        case.model.assert_solved(solution, optimum)
        return solution
    with pytest.raises((facloc.InfeasibleError, facloc.NoSolutionError)) as caught:
        facloc.solve(case.problem, **settings)
    assert set(caught.value.clients) <= set(case.distances.client_ids.tolist())
    return None


@both_problems
@pytest.mark.parametrize("seed", seeds(150))
def test_tiny_instances_against_enumeration(seed, interference):
    case = tiny(seed, interference)
    solution = solve_and_compare(case, case.model.optimum, seed=seed)
    if solution is not None:
        # With nine sites at most, a search that misses the optimum has a blind spot.
        assert solution.objective == pytest.approx(case.model.optimum, rel=1e-6)


@pytest.mark.parametrize("seed", seeds(12))
def test_from_too_few_channels_to_plenty(seed):
    case = tiny(2 * seed + 1, interference=True).replace(overlap=1, fixed_channels=None)
    unhindered = case.replace(channels=None).model.optimum
    for channels in range(1, 6):
        case = case.replace(channels=channels)
        solve_and_compare(case, case.model.optimum, seed=seed)
        if case.model.optimum == unhindered:
            break


@both_problems
@pytest.mark.parametrize("seed", seeds(8))
def test_medium_instances_against_highs(seed, interference):
    case = medium(seed, interference)
    optimum = mip_optimum(case.model)
    solution = solve_and_compare(case, optimum, seed=seed)
    if solution is not None:
        assert solution.objective <= 1.1 * optimum


@pytest.mark.parametrize("seed", seeds(12))
def test_bounds_beyond_the_lp_against_highs(seed):
    # Random sets leave a gap between the LP and the optimum, so a proof has to branch.
    rng = np.random.default_rng(seed)
    rank = rng.permuted(np.tile(np.arange(18), (36, 1)), axis=1)
    costs = [1, rng.integers(2, 5, 18), rng.uniform(1, 1.5, 18)][seed % 3]
    case = from_matrix(rank, radius=2, opening_cost=costs, redundancy=1 + (seed % 4 == 0))
    solve_and_compare(case, mip_optimum(case.model), seed=seed, gap=0.15 * (seed % 2))


@both_problems
@pytest.mark.parametrize("seed", seeds(25))
def test_any_start_is_repaired(seed, interference):
    case, rng = tiny(seed, interference), np.random.default_rng(seed)
    sites = np.flatnonzero(rng.random(case.model.n_sites) < 0.5)
    channel = rng.choice(case.model.channels, len(sites)) if interference else None
    solve_and_compare(case, case.model.optimum, start=facloc.Plan(sites, channel))


@both_problems
@pytest.mark.parametrize("scale", [1e-12, 1e-5, 1e9, 1e18])
@pytest.mark.parametrize("seed", seeds(6))
def test_proofs_hold_in_any_unit_of_cost_and_weight(seed, scale, interference):
    case = tiny(seed, interference)
    case = case.replace(opening_cost=case.model.cost * scale, weight=case.model.weight * scale)
    solve_and_compare(case, case.model.optimum)


@both_problems
@pytest.mark.parametrize("seed", seeds(60))
def test_the_relaxation_is_a_lower_bound(seed, interference):
    case = tiny(seed, interference)
    print(case)
    try:
        relaxation = facloc.relaxation(case.problem)
    except facloc.InfeasibleError:
        assert case.model.best_plan is None
        return
    assert relaxation.value <= case.model.optimum * (1 + 1e-9)
    assert relaxation.open.shape == (case.model.n_sites,)
    assert ((relaxation.open >= 0) & (relaxation.open <= 1)).all()
    assert relaxation.open[list(case.model.forced)] == pytest.approx(1, abs=1e-5)


@both_problems
@pytest.mark.parametrize("seed", seeds(40))
def test_the_plain_relaxation_is_the_textbook_lp(seed, interference):
    case = tiny(seed, interference, plain=True)
    print(case)
    model, expected = case.model, lp_value(case.model)
    if math.isinf(expected):
        with pytest.raises(facloc.InfeasibleError):
            facloc.relaxation(case.problem)
        return
    relaxation = facloc.relaxation(case.problem)
    close = pytest.approx(expected, rel=1e-5, abs=1e-6 * model.cost.max())
    assert relaxation.value == close
    assert model.cost @ relaxation.open == close
    assert (model.reaches @ relaxation.open >= model.redundancy - 1e-5)[model.weight > 0].all()
    if interference:
        assert (model.hears @ relaxation.open).max() <= model.overlap * len(model.channels) + 1e-5
