"""The benchmarks' k-d tree verifier gives the verdicts of the reference checker."""

import importlib
from collections import Counter

import numpy as np
import pytest
from oracle.cover import Cover
from oracle.geometry import distance_matrix


@pytest.mark.parametrize(("metric", "unit"), [("euclidean", 1), ("haversine", 100_000)])
def test_the_verifier_agrees_on_random_plans(metric, unit, monkeypatch, pytestconfig):
    monkeypatch.syspath_prepend(pytestconfig.rootpath)
    verify = importlib.import_module("benchmarks.verify")
    rng, seen = np.random.default_rng(0), Counter()
    for _ in range(100):
        clients, sites = rng.random((2, 8, 2)) + np.array([179.5, 30])
        keywords = {"radius": 0.6 * unit, "interference_radius": 0.7 * unit, "channels": 4}
        keywords |= {"overlap": rng.integers(1, 3), "coverage": rng.choice([0.75, 1])}
        opened = rng.permutation(8)[: rng.integers(5)]
        channel = rng.integers(5, size=len(opened))
        faults = Cover(distance_matrix(clients, sites, metric), **keywords).faults(opened, channel)
        seen.update(faults or ["valid"])
        try:
            cost = verify.verify_cover(
                clients, sites, opened, channel, geographic=metric == "haversine", **keywords
            )
        except verify.BadPlan:
            cost = None
        assert cost == (None if faults else len(opened))
    assert seen.keys() == {"valid", "coverage", "interference", "channel"}
