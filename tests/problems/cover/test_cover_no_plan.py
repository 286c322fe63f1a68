"""When there is no plan, the error says whom it fails and what would help."""

import re

import facloc
import numpy as np
import pandas as pd
import pytest
from oracle import seeds
from oracle.cover_cases import from_matrix, from_points

X = np.inf


def failure(problem, kind=facloc.InfeasibleError, **settings):
    with pytest.raises(kind) as caught:
        facloc.solve(problem, **settings)
    return caught.value


def suggested_radius(error):
    found = re.search(r"radius must be at least (\d[\d,]*(\.\d+)?(e[-+]?\d+)?)", str(error))
    assert found, error
    return float(found[1].replace(",", ""))


def test_clients_out_of_range_are_named_by_id():
    table = pd.DataFrame([[1, 9], [7, 8], [30, 12.5]], index=["inn", "mill", "{farm}"])
    error = failure(facloc.SetCover(table, radius=5))
    assert error.clients == ["mill", "{farm}"]
    assert "mill, {farm}" in str(error)
    assert suggested_radius(error) == 12.5


def test_a_long_list_of_clients_is_cut_in_the_message_only():
    error = failure(facloc.SetCover(np.ones((2000, 1)), radius=0.5))
    assert error.clients == list(range(2000))
    assert "2,000 clients" in str(error)
    assert len(str(error)) < 400


@pytest.mark.parametrize("seed", seeds(30))
def test_the_suggested_radius_works_and_is_the_smallest(seed):
    rng = np.random.default_rng(seed)
    scale, redundancy = 10.0 ** rng.integers(-4, 7), int(rng.integers(1, 4))
    clients, sites = rng.random((20, 2)) * scale, rng.random((6, 2)) * scale
    case = from_points(clients, sites, radius=scale / 20, redundancy=redundancy)
    needs = np.sort(case.matrix, axis=1)[:, redundancy - 1]
    error = failure(case.problem)
    assert error.clients == np.flatnonzero(needs > scale / 20).tolist()
    radius = suggested_radius(error)
    assert needs.max() <= radius <= needs.max() * 1.001
    wider = case.replace(radius=radius)
    wider.model.assert_solved(facloc.solve(wider.problem))


@pytest.mark.parametrize(
    ("keywords", "radius"),
    [({"coverage": 0.75}, 6), ({"weight": [1, 1, 1, 0]}, 6), ({"weight": [1, 1, 1, 9]}, 50)],
)
def test_the_suggested_radius_leaves_out_who_may_go_unserved(keywords, radius):
    problem = facloc.SetCover([[1], [4], [6], [50]], radius=2, **keywords)
    assert suggested_radius(failure(problem)) == radius


def test_no_radius_is_suggested_for_an_unreachable_client():
    error = failure(facloc.SetCover([[0, 1], [X, X]], radius=5))
    assert error.clients == [1]
    assert "must be at least" not in str(error)


def test_too_few_channels_names_the_crowded_neighbourhood():
    # Three clients need a station each and hear all three. The far pair has no such trouble.
    points = facloc.Points([[0, 0], [2, 0], [4, 0], [90, 0], [92, 0]], ids=list("abcyz"))
    problem = facloc.FixedInterference(
        facloc.Distances.from_points(points), radius=1, interference_radius=4, channels=2
    )
    error = failure(problem)
    assert error.clients
    assert set(error.clients) <= set("abc")
    assert "channel" in str(error)
    assert facloc.solve(problem.replace(channels=3)).objective == 5


def ring(size, channels):
    """Every station is needed, and each shares a client with the next."""
    own = np.eye(size, dtype=bool)
    matrix = np.where(own, 0, np.where(np.roll(own, 1, axis=1), 2, X))
    return from_matrix(matrix, radius=1, interference_radius=2, channels=channels)


@pytest.mark.parametrize("size", [5, 301])
def test_an_odd_ring_on_two_channels_is_refused_though_its_lp_is_feasible(size):
    case = ring(size, channels=2)
    error = failure(case.problem, (facloc.InfeasibleError, facloc.NoSolutionError))
    assert error.clients
    assert "channel" in str(error)
    if isinstance(error, facloc.NoSolutionError):
        sites, channel = error.best.open.tolist(), error.best.channel.tolist()
        failed = ~case.model.covered(sites) | case.model.jammed(sites, channel)
        assert error.clients == np.flatnonzero(failed).tolist()
        assert len(error.clients) <= size // 10 + 1


@pytest.mark.parametrize(("size", "channels"), [(40, 2), (301, 3)])
def test_other_rings_have_a_plan(size, channels):
    case = ring(size, channels)
    case.model.assert_solved(facloc.solve(case.problem), size)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"channels": 3, "fixed_channels": {0: 1, 2: 1}}, "fixed_channels"),
        ({"channels": 2, "must_open": [0, 1, 2]}, "channel"),
        ({"channels": 3, "max_clients": 1}, "max_clients"),
        ({"channels": 2, "redundancy": 3}, "channel"),
        ({"channels": 9, "redundancy": 4}, "redundancy"),
    ],
)
def test_plain_contradictions_are_proved_and_name_their_cause(keywords, cause):
    problem = facloc.FixedInterference(np.ones((4, 3)), radius=1, interference_radius=1, **keywords)
    assert cause in str(failure(problem))
