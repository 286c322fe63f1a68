import facloc
import numpy as np
import pytest
from facloc import generate
from scipy.spatial import KDTree


def places(distances):
    return distances._clients.coordinates, distances._sites.coordinates


def test_uniform_draws_clients_and_then_sites():
    rng = np.random.default_rng(7)
    clients, sites = places(generate.uniform(30, 20, seed=7))
    assert np.array_equal(clients, rng.random((30, 2)))
    assert np.array_equal(sites, rng.random((20, 2)))


@pytest.mark.parametrize("radius", [0.002, 0.02, 0.06, 0.7, 3, np.inf])
def test_uniform_drops_exactly_the_clients_out_of_range(radius):
    clients, sites = places(generate.uniform(3000, 200, seed=1))
    near = KDTree(sites).query(clients)[0] <= radius
    kept, same_sites = places(generate.uniform(3000, 200, seed=1, radius=radius))
    assert np.array_equal(kept, clients[near])
    assert np.array_equal(same_sites, sites)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("size", [(1, 1), (500, 3), (5, 90), (3000, 1500), (100, 20_000)])
def test_every_home_has_a_post_nearby(size, seed):
    town = generate.town(*size, seed=seed)
    homes, posts = places(town)
    assert (town.n_clients, town.n_sites) == size
    assert KDTree(posts).query(homes)[0].max() <= 25
    assert len(np.unique(posts, axis=0)) == len(posts)


def test_the_seed_decides_the_town():
    first, again, other = (places(generate.town(200, 80, seed=seed))[0] for seed in (3, 3, 4))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: generate.town(0), "n_clients"),
        (lambda: generate.town(5, 10**9), "n_sites"),
        (lambda: generate.town(seed=-1), "seed"),
        (lambda: generate.uniform(5, 2.5), "n_sites"),
        (lambda: generate.uniform(5, 5, radius=-1), "radius"),
        (lambda: generate.uniform(5, 5, radius=0), "no client has a site"),
    ],
)
def test_bad_arguments_are_named(call, cause):
    with pytest.raises(facloc.InputError, match=cause):
        call()
