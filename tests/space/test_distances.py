import math

import facloc
import numpy as np
import pandas as pd
import pytest
from facloc import Distances
from oracle import seeds
from oracle.geometry import EARTH_RADIUS, distance_matrix

DEGREE = EARTH_RADIUS * math.pi / 180
METRICS = ["euclidean", "manhattan", "euclidean-floor", "haversine"]


def metres(a, b):
    return Distances.from_points([a], [b], metric="haversine").to_matrix()[0, 0]


def out_of_range(distances, radius):
    """The clients that the solver's own neighbour search finds no site for."""
    try:
        facloc.solve(facloc.SetCover(distances, radius=radius), gap=1)
    except facloc.InfeasibleError as error:
        return error.clients
    return []


def random_points(rng, count, metric):
    if metric != "haversine":
        return rng.normal(0, 30, (count, 2))
    # A third each: anywhere, by the antimeridian, by a pole.
    points = rng.uniform((-180, -90), (180, 90), (count, 2))
    points[::3, 0] = rng.choice([-1, 1], len(points[::3])) * rng.uniform(179, 180, len(points[::3]))
    points[1::3, 1] = rng.uniform(89, 90, len(points[1::3]))
    return points


def test_haversine_matches_the_published_nashville_to_los_angeles():
    # Rosetta Code's "Haversine formula" task gives 2887.2599506 km on a radius of 6372.8 km.
    expected = 2887.2599506071106 / 6372.8 * 6_371_008.8
    assert metres((-86.67, 36.12), (-118.40, 33.94)) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("a", "b", "degrees"),
    [
        ((179.5, 0), (-179.5, 0), 1),
        ((180, 40), (-180, 40), 0),
        ((350, 0), (-11, 0), 1),
        ((0, 90), (123, 90), 0),
        ((10, -89), (-170, -89), 2),
        ((0, 90), (0, -90), 180),
        ((20, 30), (-160, -30), 180),
        ((0, 0), (1e-7, 0), 1e-7),
    ],
)
def test_haversine_across_the_antimeridian_and_the_poles(a, b, degrees):
    expected = degrees * DEGREE
    assert metres(a, b) == pytest.approx(expected, rel=1e-7, abs=1e-6)
    distances = Distances.from_points([a], [b], metric="haversine")
    assert out_of_range(distances, expected * 1.000001 + 1e-6) == []
    assert out_of_range(distances, 10 * EARTH_RADIUS) == []
    if degrees:
        assert out_of_range(distances, expected * 0.9999) == [0]


@pytest.mark.parametrize("metric", METRICS)
def test_the_matrix_is_clients_by_sites(metric):
    rng = np.random.default_rng(0)
    clients, sites = random_points(rng, 40, metric), random_points(rng, 25, metric)
    distances = Distances.from_points(clients, sites, metric=metric)
    assert (distances.n_clients, distances.n_sites) == (40, 25)
    assert distances.is_metric == (metric != "euclidean-floor")
    np.testing.assert_allclose(distances.to_matrix(), distance_matrix(clients, sites, metric), 1e-9)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("seed", seeds(10))
def test_the_spatial_index_includes_the_boundary_and_nothing_beyond(seed, metric):
    rng = np.random.default_rng(seed)
    clients, sites = random_points(rng, 150, metric), random_points(rng, 70, metric)
    distances = Distances.from_points(clients, sites, metric=metric)
    matrix = distances.to_matrix()
    exact = rng.choice(matrix.min(axis=1))
    # With a radius for each site, every one of them has some client on its boundary.
    by_site = np.sort(matrix, axis=0)[1]
    for radius in (exact, np.nextafter(exact, 0), by_site, np.nextafter(by_site, 0)):
        expected = np.flatnonzero(~(matrix <= radius).any(axis=1)).tolist()
        assert out_of_range(distances, radius) == expected


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("dimensions", [1, 3, 5])
def test_other_dimensions(dimensions, metric):
    clients, sites = np.random.default_rng(0).random((2, 60, dimensions))
    distances = Distances.from_points(clients, sites, metric=metric)
    expected = distance_matrix(clients, sites, metric)
    np.testing.assert_allclose(distances.to_matrix(), expected)
    nearest = expected.min(axis=1)
    radius = np.median(nearest) * 1.000001
    assert out_of_range(distances, radius) == np.flatnonzero(nearest > radius).tolist()


@pytest.mark.parametrize("spread", [(0, 0), (0, 1), (1, 0)])
def test_many_points_in_one_place_or_on_one_line(spread):
    points = np.outer(np.arange(600) % 3, spread) + 1e6
    solution = facloc.solve(facloc.SetCover(Distances.from_points(points), radius=0))
    assert solution.objective == len(np.unique(points, axis=0))


def test_a_local_problem_never_builds_the_full_matrix():
    # The matrix would take 80 GB.
    points = np.column_stack([np.arange(100_000), np.zeros(100_000)])
    problem = facloc.SetCover(Distances.from_points(points), radius=1)
    assert facloc.check(problem, facloc.Plan(np.arange(0, 100_000, 2))).ok


def test_the_default_metric_follows_the_points():
    rows = [[0, 0], [0, 1]]
    assert Distances.from_points(rows).to_matrix().tolist() == [[0, 1], [1, 0]]
    geographic = Distances.from_points(facloc.Points(rows, geographic=True))
    assert geographic.to_matrix()[0, 1] == pytest.approx(DEGREE)


def test_a_labelled_matrix_keeps_its_ids():
    table = pd.DataFrame([[1, 2, np.inf], [4, 5, 6]], index=["007", "7"], columns=[30, 20, 10])
    distances = Distances.from_matrix(table)
    assert distances.client_ids.tolist() == ["007", "7"]
    assert distances.site_index([10, 30]).tolist() == [2, 0]
    assert distances.to_matrix().tolist() == table.to_numpy().tolist()
    assert not distances.is_metric
    assert Distances.from_matrix(table, is_metric=True).is_metric
    with pytest.raises(facloc.InputError, match="40"):
        distances.site_index([10, 40])


@pytest.mark.parametrize("view", [np.asfortranarray, np.transpose, np.flipud, np.float32, np.uint8])
def test_any_memory_layout_or_number_type(view):
    matrix = view(np.arange(12.0).reshape(3, 4))
    assert Distances.from_matrix(matrix).to_matrix().tolist() == matrix.tolist()


def test_missing_pairs_are_unreachable_and_zero_is_not_missing():
    distances = Distances.from_pairs(list("babb"), list("yxxy"), [0, 2, 3, 0])
    assert distances.client_ids.tolist() == ["b", "a"]
    assert distances.site_ids.tolist() == ["y", "x"]
    assert distances.to_matrix().tolist() == [[0, 3], [np.inf, 2]]


@pytest.mark.parametrize(
    ("constructor", "arguments", "message"),
    [
        ("matrix", [[[1, 2], [3, np.nan]]], r"distances\[1, 1\] is nan"),
        ("matrix", [[[1, -2]]], r"distances\[0, 1\] is -2"),
        ("matrix", [[[1, -np.inf]]], r"distances\[0, 1\]"),
        ("matrix", [[1, 2]], r"shape \(2,\)"),
        ("matrix", [np.empty((0, 3))], r"shape \(0, 3\)"),
        ("matrix", [[[1, 2], [3]]], "regular shape"),
        ("matrix", [[["1"]]], "text"),
        ("matrix", [pd.DataFrame([[1], [2]], index=["a", "a"])], "'a' twice"),
        ("matrix", [facloc.Points([[0, 0]])], "from_points"),
        ("points", [[[0, 0], [np.nan, 1]]], r"clients\[1, 0\]"),
        ("points", [[[0, 0]], [[0, np.inf]]], r"sites\[0, 1\]"),
        ("points", [[]], "clients is empty"),
        ("points", [[[0, 0]], [[0, 0, 0]]], "2 coordinates.*3"),
        ("points", [facloc.Points([[0, 0]], geographic=True), facloc.Points([[0, 0]])], "planar"),
        ("pairs", [["a", "a"], ["x", "x"], [1, 2]], "client a to site x"),
        ("pairs", [["a", "b"], ["x"], [1, 2]], "one length"),
        ("pairs", [["a", None], ["x", "x"], [1, 2]], r"clients\[1\]"),
        ("pairs", [["a"], ["x"], [-1]], r"distances\[0\]"),
    ],
)
def test_bad_input_is_named_with_its_place(constructor, arguments, message):
    with pytest.raises(facloc.InputError, match=message):
        getattr(Distances, f"from_{constructor}")(*arguments)


@pytest.mark.parametrize(("metric", "message"), [("haversine", "latitude"), ("taxi", "manhattan")])
def test_a_metric_that_does_not_fit(metric, message):
    with pytest.raises(facloc.InputError, match=message):
        Distances.from_points([[37.8, -122.4]], metric=metric)
