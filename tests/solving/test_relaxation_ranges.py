"""`relaxation` on numbers from 1e-6 to 1e12, and Clarabel's thread after a deadline."""

import math
import time

import facloc
import numpy as np
import pytest
from oracle import seeds
from oracle.wide_ranges import KINDS, Draw

# Exact arithmetic is slow, so only the smaller instances are compared with it.
MOST_EXACT_PAIRS = 12
LAST_DIGIT = 1e-15


@pytest.mark.parametrize("kind", KINDS)
def test_no_instance_is_refused_and_values_are_exact(kind):
    for seed in seeds(110):
        draw = Draw(seed)
        name, arguments, exact = kind(draw)
        options = {key: arguments.pop(key) for key in arguments.keys() & {"formulation"}}
        problem = getattr(facloc, name)(draw.matrix, **arguments)
        try:
            value = facloc.relaxation(problem, **options).value
        except facloc.InfeasibleError:
            value = math.inf
        if exact is not None and draw.matrix.size <= MOST_EXACT_PAIRS:
            wanted, sign = exact(), -1 if name in ("MaxCover", "FixedCVC", "MaxCVC") else 1
            assert value == pytest.approx(wanted, rel=1e-6, abs=0), seed
            assert sign * value <= sign * wanted * (1 + sign * LAST_DIGIT), seed
        assert value >= 0, seed


def test_no_factorisation_works_on_after_the_deadline():
    n = 12_000
    sites = np.random.default_rng(0).integers(n // 5, size=(n, 5)) + np.arange(5) * (n // 5)
    pairs = facloc.Distances.from_pairs(np.arange(n).repeat(5), sites.ravel(), np.ones(5 * n))
    silence = facloc.path_loss(pairs, 3, cutoff=0)
    problem = facloc.GeneralInterference(pairs, radius=1, interference=silence, limit=1)
    with pytest.raises(facloc.NoSolutionError):
        facloc.solve(problem, "lp-rounding", time_limit=3)
    used = time.process_time()
    time.sleep(1)
    assert time.process_time() - used < 0.5
