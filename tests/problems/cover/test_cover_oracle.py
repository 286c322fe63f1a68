"""The references agree with each other, and the random instances are worth trying."""

import math
from collections import Counter

import pytest
from oracle import seeds
from oracle.cover_cases import tiny
from oracle.cover_programs import mip_optimum


@pytest.mark.parametrize("seed", seeds(24))
def test_enumeration_agrees_with_highs(seed):
    model = tiny(seed, interference=seed % 4 > 0).model
    assert model.optimum == pytest.approx(mip_optimum(model), rel=1e-6)
    if model.best_plan is not None:
        assert model.faults(*model.best_plan) == set()


def test_every_keyword_changes_some_optimum():
    matters, feasible = Counter(), 0
    for seed in range(120):
        case = tiny(seed, interference=True)
        if math.isfinite(case.model.optimum):
            feasible += 1
            for name in case.keywords.keys() - {"radius", "interference_radius"}:
                kept = {key: value for key, value in case.keywords.items() if key != name}
                matters[name] += type(case.model)(case.matrix, **kept).optimum != case.model.optimum
    assert 60 <= feasible <= 110
    assert len(+matters) == 9, matters
