"""Covers with many sets of unequal cost for each element, where Lagrangian dives do the work."""

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.cover_cases import from_matrix
from oracle.cover_programs import mip_optimum


def random_sets(rng, n_elements, n_sets, largest):
    return [rng.choice(n_elements, rng.integers(2, largest + 1), False) for _ in range(n_sets)]


@pytest.mark.parametrize("seed", seeds(8))
def test_the_optimum_is_that_of_highs(seed):
    rng = np.random.default_rng(seed)
    matrix = np.ones((30, 150))
    for column, held in enumerate(random_sets(rng, 30, 150, 5)):
        matrix[held, column] = 0
    costs = [
        rng.integers(2, 5, 150),
        rng.integers(0, 60, 150),
        rng.uniform(1, 2, 150) * 1e-6,
        10 ** rng.uniform(3, 7, 150),
    ][seed % 4]
    case = from_matrix(matrix, radius=0, opening_cost=costs, must_open=[5, 9][: seed % 3])
    plan = facloc.solve(case.problem)
    # HiGHS has absolute tolerances, so it gets costs near 1.
    optimum = mip_optimum(case.replace(opening_cost=costs / costs.mean()).model) * costs.mean()
    assert (matrix[:, plan.open].min(axis=1) == 0).all()
    assert plan.objective == pytest.approx(optimum, rel=2e-6)
    assert plan.bound <= optimum * (1 + 1e-6)


def planted(seed):
    """Every set costs at least the prices of its elements, and one partition costs exactly that."""
    rng = np.random.default_rng(seed)
    prices = rng.integers(5, 30, 300)
    sets = [*rng.permutation(300).reshape(-1, 6), *random_sets(rng, 300, 12_000, 9)]
    costs = np.array([prices[held].sum() for held in sets])
    costs[50:] += rng.integers(1, 6, 12_000)
    order = rng.permutation(len(sets))
    problem = facloc.SetCover.from_sets([sets[at] for at in order], opening_cost=costs[order])
    return problem, prices.sum()


@pytest.mark.parametrize("seed", range(2))
def test_a_partition_hidden_among_many_sets_is_found(seed):
    problem, optimum = planted(seed)
    plan = facloc.solve(problem)
    assert (plan.objective, plan.status) == (optimum, "optimal")


def test_threads_do_not_change_the_plan():
    rng = np.random.default_rng(0)
    sets = random_sets(rng, 200, 6000, 9)
    problem = facloc.SetCover.from_sets(sets, opening_cost=[len(held) + 3 for held in sets])
    one, two = (facloc.solve(problem, threads=threads, gap=0.17) for threads in (1, 2))
    assert one.open.tolist() == two.open.tolist()
