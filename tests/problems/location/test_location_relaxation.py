"""The LP relaxation against the full program on HiGHS, and against enumeration."""

import math

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.location_cases import from_matrix, from_points, tangled, tiny, wide_ranging


def fractional_cost(model, fractions):
    """What the fractions cost when each client takes the cheapest that are there."""
    order = np.argsort(model.service, axis=1)
    service = np.take_along_axis(model.service, order, axis=1)
    reached = np.minimum(np.cumsum(fractions[order] * np.isfinite(service), axis=1), 1)
    assert reached[:, -1] == pytest.approx(1, abs=1e-5)
    shares = np.diff(reached, axis=1, prepend=0)
    return model.cost @ fractions + (shares * np.where(shares > 0, service, 0)).sum()


def assert_is_the_strong_lp(case):
    print(case)
    model, expected = case.model, case.model.highs_value(integral=False)
    if math.isinf(expected):
        with pytest.raises(facloc.InfeasibleError):
            facloc.relaxation(case.problem)
        return
    relaxation = facloc.relaxation(case.problem)
    assert relaxation.value <= expected * (1 + 1e-9) + 1e-12
    assert relaxation.value == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert ((relaxation.open >= 0) & (relaxation.open <= 1)).all()
    assert relaxation.open.sum() <= model.max_open + 1e-5
    assert (relaxation.open[model.forced] == 1).all()
    assert fractional_cost(model, relaxation.open) == pytest.approx(expected, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize("seed", seeds(100))
def test_tiny_instances(seed):
    assert_is_the_strong_lp(tiny(seed))


@pytest.mark.parametrize("seed", seeds(9))
def test_instances_with_a_fractional_optimum(seed):
    assert_is_the_strong_lp(tangled(seed, 50, 40, n_near=3 + 3 * (seed % 4)))


@pytest.mark.parametrize("seed", seeds(12))
def test_instances_whose_lists_must_grow(seed):
    rng = np.random.default_rng(seed)
    keywords = [{"opening_cost": 9}, {"max_open": 3}, {"max_open": 6, "must_open": [0, 1]}]
    keywords = keywords[seed % 3] | {"weight": rng.integers(0, 3, 40)}
    if seed % 2:
        case = from_points(rng.random((40, 2)), rng.random((60, 2)), **keywords)
    else:
        case = from_matrix(np.where(rng.random((40, 60)) < 0.5, np.inf, rng.random(60)), **keywords)
    assert_is_the_strong_lp(case)


@pytest.mark.parametrize("seed", seeds(80))
def test_costs_of_every_magnitude(seed):
    case = wide_ranging(seed)
    print(case)
    value, optimum = facloc.relaxation(case.problem).value, case.model.optimum
    assert value <= optimum * (1 + 1e-9)
    if case.keywords.get("max_open", 1) == 1:
        # One median leaves no gap, and without a limit the gap is at most logarithmic.
        gap = 1 + (1e-5 if "max_open" in case.keywords else math.log(case.model.n_clients))
        assert value * gap >= optimum


def test_too_few_sites_to_reach_everyone():
    matrix = np.where(np.eye(3), 1, np.inf)
    with pytest.raises(facloc.InfeasibleError, match="max_open") as caught:
        facloc.relaxation(facloc.FacilityLocation(matrix, max_open=2))
    assert caught.value.clients == [0, 1, 2]
