"""No false claim and no broken constraint where sums come within a millionth of their limits.

`FACLOC_NEAR_CASES=20000 pytest -s tests/test_near_limits.py` tries that many, and prints counts.
"""

import math
import os
from collections import Counter

import facloc
import numpy as np
import pytest
from oracle import near_limits
from oracle.near_limits import PERHAPS, SURELY

CASES = int(os.environ.get("FACLOC_NEAR_CASES", "400")) // len(near_limits.FAMILIES)
# Objectives are plain sums of floats.
ROUNDING = 1e-13
LEAST_PROVED = 0.95

every_family = pytest.mark.parametrize("family", near_limits.FAMILIES)


class Judge:
    def __init__(self, case):
        self.case = case
        self.perhaps, self.surely = (float(case.optimum(edge)) for edge in (PERHAPS, SURELY))

    def assert_bound(self, bound):
        assert self.case.sign * bound <= self.surely + ROUNDING * abs(self.surely)

    def verdict(self, method, **options):
        """Whether the method "proved" its answer, left it "unproved", or has "none"."""
        try:
            plan = facloc.solve(self.case.problem, method, **options)
        except facloc.InfeasibleError:
            assert math.isinf(self.surely)
            return "proved"
        except facloc.NoSolutionError:
            return "none"
        self.assert_bound(plan.bound)
        if plan.status != "relaxed":
            assert plan.objective == pytest.approx(float(self.case.value_of(plan)), ROUNDING, 0)
            assert self.case.sign * plan.objective >= self.perhaps - ROUNDING * abs(self.perhaps)
        if plan.status == "optimal":
            assert self.case.sign * plan.objective <= self.surely + 1.01e-6 * abs(self.surely)
        return "proved" if plan.status == "optimal" else "unproved"


def judges(family, count):
    for seed in range(count):
        case = near_limits.case(family, seed)
        yield seed, case, Judge(case)


@every_family
def test_auto_and_mip_against_enumeration(family):
    counts = {"auto": Counter(), "mip": Counter()}
    for seed, case, judge in judges(family, CASES):
        try:
            counts["auto"][judge.verdict("auto", seed=seed)] += 1
            counts["mip"][judge.verdict("mip", **case.options[seed % len(case.options)])] += 1
        except Exception as error:
            raise AssertionError(f"seed {seed}: {case.problem}") from error
    print(family, {method: dict(count) for method, count in counts.items()})
    assert all(count["proved"] >= LEAST_PROVED * CASES for count in counts.values())


@every_family
def test_other_methods_and_the_relaxation_against_enumeration(family):
    for _, case, judge in judges(family, CASES // 4):
        for method in set(facloc.methods(case.problem)) - {"auto", "mip"}:
            judge.verdict(method)
        for options in ({}, *case.options[1:]):
            try:
                judge.assert_bound(facloc.relaxation(case.problem, **options).value)
            except facloc.InfeasibleError:
                assert math.isinf(judge.surely)


def any_start(case, rng):
    problem, (n_clients, n_sites) = case.problem, case.matrix.shape
    sites = rng.permutation(np.flatnonzero(rng.random(n_sites) < 0.7))
    given = {}
    if hasattr(problem, "channels") and rng.random() < 0.8:
        given["channel"] = rng.integers(problem.channels, size=len(sites))
    if hasattr(problem, "radii") and rng.random() < 0.8:
        given["radius"] = rng.choice(problem.radii, len(sites))
    if rng.random() < 0.3:
        given["assignment"] = rng.integers(-1, n_sites + 1, n_clients + rng.choice([0, 0, -1, 1]))
    return facloc.Plan(sites, **given)


@every_family
def test_any_start_with_little_time_or_none(family):
    for seed, case, judge in judges(family, CASES // 4):
        start = any_start(case, np.random.default_rng(seed))
        is_valid = facloc.check(case.problem, start).ok
        for method in ("auto", "mip"):
            for time_limit in (0, 3e-4, 2e-3):
                verdict = judge.verdict(method, start=start, time_limit=time_limit)
                assert verdict != "none" or not is_valid, (seed, method)
