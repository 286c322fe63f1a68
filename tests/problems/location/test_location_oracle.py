"""The references agree with each other, and their instances test what they are meant to."""

import itertools
import math

import pytest
from oracle import seeds
from oracle.location_cases import medium, tangled, tiny, wide_ranging


@pytest.mark.parametrize("seed", seeds(60))
def test_enumeration_agrees_with_highs(seed):
    model = (tiny(seed) if seed % 6 else tangled(seed // 6, 30, 12)).model
    assert math.isclose(model.optimum, model.highs_value(), rel_tol=1e-7)


@pytest.mark.parametrize("build", [tiny, wide_ranging])
@pytest.mark.parametrize("seed", seeds(10))
def test_enumeration_agrees_with_the_checker(seed, build):
    model = build(seed).model
    sites = range(model.n_sites)
    plans = (plan for size in sites for plan in itertools.combinations(sites, size + 1))
    values = [model.objective(plan) for plan in plans if not model.faults(plan)]
    assert math.isclose(model.optimum, min(values, default=math.inf), rel_tol=1e-12)


def test_most_medium_instances_cannot_be_proved_without_branching():
    ratios = [case.model.highs_value(integral=False) / best for case, best in map(medium, range(6))]
    assert sum(ratio < 0.998 for ratio in ratios) >= 4
