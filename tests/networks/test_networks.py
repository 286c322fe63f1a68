"""The sensor-network models, against distances worked out by NumPy and against enumeration."""

import itertools
import pickle
from functools import partial

import facloc
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from facloc import networks
from facloc.networks import Network
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

RANGE = 0.4
seeds = pytest.mark.parametrize("seed", range(6))


def scattered(seed, n=11):
    return np.random.default_rng(seed).random((n, 2))


def direct(tails, heads, reach=RANGE, exponent=1):
    lengths = cdist(tails, heads)
    return np.where(lengths <= reach, lengths**exponent * (lengths > 0), np.inf)


def relayed(among_nodes, last_hop, hops):
    for _ in range(hops - 1):
        last_hop = (among_nodes[:, :, None] + last_hop).min(axis=1)
    return last_hop


def optimum(matrix, opening_cost):
    masks = map(np.array, itertools.product((False, True), repeat=matrix.shape[1]))
    costs = (opening_cost * m.sum() + matrix[:, m].min(axis=1).sum() for m in masks if m.any())
    return min(costs)


@seeds
@pytest.mark.parametrize("exponent", [0, 1, 2])
def test_clustering_uses_direct_links_even_where_a_relay_is_cheaper(seed, exponent):
    points = scattered(seed)
    network = Network.from_positions(points, RANGE, exponent=exponent)
    problem = networks.clustering(network, opening_cost=0.7)
    matrix = direct(points, points, exponent=exponent)
    np.testing.assert_allclose(problem.distances.to_matrix(), matrix)
    assert not problem.distances.is_metric
    assert facloc.solve(problem).objective == pytest.approx(optimum(matrix, 0.7))


@seeds
@pytest.mark.parametrize("max_hops", [2, None])
@pytest.mark.parametrize("eligible", [None, [7, 2, 4]])
def test_services_relay_through_every_node(seed, max_hops, eligible):
    points = scattered(seed)
    keywords = {"opening_cost": 1, "eligible": eligible, "max_hops": max_hops}
    distances = networks.services(points, radio_range=RANGE, **keywords).distances
    links, sites = direct(points, points), eligible or list(range(11))
    np.testing.assert_allclose(
        distances.to_matrix(), relayed(links, links, max_hops or 11)[:, sites]
    )
    assert (distances.site_ids.tolist(), distances.is_metric) == (sites, max_hops is None)


@seeds
@pytest.mark.parametrize("max_hops", [1, 3, None])
def test_base_stations_relay_nothing(seed, max_hops):
    points, sites = scattered(seed), scattered(seed + 50, 5)
    last_hop = direct(points, sites, 0.3)
    expected = relayed(direct(points, points, 0.25), last_hop, max_hops or 12)
    keywords = {"opening_cost": 1, "max_hops": max_hops}
    problem = networks.base_stations(points, sites, radio_range=0.25, station_range=0.3, **keywords)
    np.testing.assert_allclose(problem.distances.to_matrix(), expected)

    graph = nx.empty_graph(16)
    both = np.hstack([direct(points, points, 0.25), last_hop])
    graph.add_weighted_edges_from((u, v, both[u, v]) for u, v in np.argwhere(both < 9).tolist())
    graph.add_edge(11, 12, weight=0)
    problem = networks.base_stations(graph, range(11, 16), **keywords)
    np.testing.assert_allclose(problem.distances.to_matrix(), expected)


@pytest.mark.parametrize("form", ["cover", "location"])
@pytest.mark.parametrize(
    ("graph", "hops", "number"),
    [
        (nx.petersen_graph(), 1, 3),
        (nx.grid_2d_graph(5, 5), 1, 7),
        (nx.cycle_graph(21), 2, 5),
        (nx.empty_graph(4), 1, 4),
    ],
)
def test_known_domination_numbers(graph, hops, number, form):
    plan = facloc.solve(networks.dominating_set(graph, max_hops=hops, form=form))
    assert (plan.status, plan.objective) == ("optimal", number)
    assert nx.is_dominating_set(nx.power(graph, hops), plan.open_ids.tolist())


MASTS = [(x, y) for x in (0.15, 0.5, 0.85) for y in (0.15, 0.5, 0.85)]
MODELS = {
    "clustering": networks.clustering,
    "services": networks.services,
    "eligible": partial(networks.services, eligible=range(0, 60, 3), max_hops=3),
    "stations": partial(networks.base_stations, sites=MASTS),
    "relayed": partial(networks.base_stations, sites=MASTS, max_hops=None, station_range=0.15),
    "dominating": partial(networks.dominating_set, form="location"),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_every_method_solves_every_model(model, seed):
    problem = model(scattered(seed, 60), radio_range=0.3, opening_cost=1.5)
    assert "multihop" in facloc.methods(problem)
    plans = {method: facloc.solve(problem, method) for method in facloc.methods(problem)}
    least = plans["mip"].objective
    for plan in plans.values():
        assert plan.bound <= least * (1 + 1e-9)
        assert least <= plan.objective * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_multihop_finds_no_route_through_a_base_station(seed):
    costs = np.random.default_rng(seed).uniform(1, 3, len(MASTS))
    problem = MODELS["relayed"](scattered(seed, 80), radio_range=0.25, opening_cost=costs)
    central, relayed = (facloc.solve(problem, method) for method in ("jms", "multihop"))
    assert relayed.open.tolist() == central.open.tolist()
    np.testing.assert_allclose(relayed.stats["duals"], central.stats["duals"])


def test_ten_thousand_nodes_get_exactly_the_links_in_range():
    points = scattered(0, 10_000)
    tails, heads, _ = Network.from_positions(points, 0.02).links
    assert set(zip(tails.tolist(), heads.tolist(), strict=True)) == KDTree(points).query_pairs(0.02)


def test_ids_metres_and_pickling():
    places = [(0, 0), (0.001, 0), (0.002, 0), (1, 1)]
    points = facloc.Points(places, ids=list("abcd"), geographic=True)
    network = pickle.loads(pickle.dumps(Network.from_positions(points, 120)))
    problem = networks.clustering(network, opening_cost=500, eligible=["d", "b"])
    plan = facloc.solve(pickle.loads(pickle.dumps(problem)))
    assert plan.open_ids.tolist() == ["d", "b"]
    assert plan.objective == pytest.approx(1000 + 2 * 111.195, abs=0.01)
    with pytest.raises(facloc.InfeasibleError) as caught:
        facloc.solve(networks.clustering(network, opening_cost=1, eligible=["b"]))
    assert list(caught.value.clients) == ["d"]


@pytest.mark.parametrize(
    ("network", "keywords", "cause"),
    [
        (scattered(0), {}, "need a radio_range"),
        (scattered(0), {"radio_range": -1}, "radio_range"),
        (scattered(0), {"radio_range": 1, "eligible": [40]}, "eligible.* 40"),
        (scattered(0), {"radio_range": 1, "eligible": []}, "eligible is empty"),
        (scattered(0), {"radio_range": 1, "eligible": np.ones(11, bool)}, "mask"),
        (scattered(0), {"radio_range": 1, "max_hops": 1.5}, "max_hops"),
        (nx.path_graph(3), {"radio_range": 1}, "has its links"),
        (nx.DiGraph([(0, 1)]), {}, "both ways"),
    ],
)
def test_bad_arguments(network, keywords, cause):
    with pytest.raises(facloc.InputError, match=cause):
        networks.services(network, opening_cost=1, **keywords)


def drawn_segments(ax, gid):
    (collection,) = (one for one in ax.collections if one.get_gid() == gid)
    corners = np.concatenate([path.vertices for path in collection.get_paths()])
    return {frozenset(map(tuple, pair[:2])) for pair in corners.reshape(-1, 3, 2).tolist()}


@pytest.mark.parametrize("model", [networks.clustering, networks.services])
def test_the_picture_has_every_link_and_colours_none_between_clusters(model):
    graph = nx.random_geometric_graph(40, 0.25, seed=1)
    plan = facloc.solve(model(graph, opening_cost=6))
    ax, place = plan.plot(), {node: tuple(at) for node, at in graph.nodes(data="pos")}
    assert drawn_segments(ax, "network") == {
        frozenset((place[u], place[v])) for u, v in graph.edges
    }
    head = {place[node]: plan.assignment[node] for node in graph}
    assert all(len({head[end] for end in ends}) == 1 for ends in drawn_segments(ax, "links"))
    plt.close(ax.figure)


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(4, 4), nx.star_graph(5), nx.empty_graph(1)])
def test_a_graph_without_positions_is_laid_out(graph):
    ax = networks.plot(facloc.solve(networks.dominating_set(graph)))
    (nodes,) = (one for one in ax.collections if one.get_gid() == "clients")
    assert len(np.unique(nodes.get_offsets(), axis=0)) == len(graph)
    plt.close(ax.figure)
