import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from facloc import Distances, InputError

ROWS = [("a", "b", 1), ("b", "c", 1), ("a", "c", 5), ("d", "c", 2)]


def min_plus_paths(size, rows, directed, hops):
    step = np.where(np.eye(size), 0, np.inf)
    paths = step.copy()
    for u, v, cost in rows:
        for arc in [(u, v)] if directed else [(u, v), (v, u)]:
            step[arc] = min(step[arc], cost)
    for _ in range(size if hops is None else hops):
        paths = (paths[:, :, None] + step).min(axis=1)
    return paths


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hops", [None, 0, 1, 2, 4])
def test_paths_match_matrix_powers(directed, hops):
    rng = np.random.default_rng(1)
    for _ in range(25):
        size = int(rng.integers(1, 40))
        rows = rng.integers(0, [size, size, 9], (rng.integers(3 * size), 3)).tolist()
        graph = nx.empty_graph(size, nx.MultiDiGraph if directed else nx.MultiGraph)
        graph.add_weighted_edges_from(rows)
        clients, sites = (rng.permutation(size)[: rng.integers(size) + 1] for _ in range(2))
        found = Distances.from_graph(graph, clients=clients, sites=sites, max_hops=hops)
        expected = min_plus_paths(size, rows, directed, hops)[np.ix_(clients, sites)]
        assert np.array_equal(found.to_matrix(), expected)
        assert found.site_ids.tolist() == sites.tolist()


def test_rows_keep_their_ids_and_survive_pickling():
    for rows in (ROWS, iter(ROWS), pd.DataFrame(ROWS)):
        copy = pickle.loads(pickle.dumps(Distances.from_graph(rows, sites=["c", "a"])))
        assert copy.client_ids.tolist() == list("abcd")
        assert copy.to_matrix().tolist() == [[2, 0], [1, 1], [0, 2], [2, 4]]


def test_numbered_nodes_are_in_order():
    found = Distances.from_graph(np.array([[2, 0, 0.5], [1, 2, np.inf]]))
    assert list(map(repr, found.site_ids.tolist())) == ["0", "1", "2"]
    assert found.to_matrix()[0].tolist() == [0, np.inf, 0.5]


def test_only_undirected_unlimited_paths_are_a_metric():
    assert Distances.from_graph(ROWS).is_metric
    assert Distances.from_graph(ROWS, max_hops=3).is_metric
    assert not Distances.from_graph(ROWS, max_hops=1).is_metric
    one_way = Distances.from_graph(ROWS, directed=True)
    assert not one_way.is_metric
    assert one_way.to_matrix()[[0, 2], [2, 0]].tolist() == [2, np.inf]


def test_edge_attributes():
    grid = nx.grid_2d_graph(3, 3)
    ends = {"clients": [(0, 0)], "sites": [(2, 2)]}
    assert Distances.from_graph(grid, **ends).to_matrix() == 4
    nx.set_edge_attributes(grid, 10, "length")
    assert Distances.from_graph(grid, weight="length", **ends).to_matrix() == 40
    with pytest.raises(InputError, match="this edge has length"):
        Distances.from_graph(grid)


def test_a_large_graph_needs_a_hop_limit():
    path = [(node, node + 1, 1) for node in range(200_000)]
    near = Distances.from_graph(path, max_hops=2)
    assert near._between(np.array([7, 7]), np.array([9, 10])).tolist() == [2, np.inf]
    with pytest.raises(InputError, match="limit max_hops"):
        Distances.from_graph(path)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        ([], {}, "empty"),
        (5, {}, "sequence"),
        ([(1, 2)], {}, r"graph\[0\]"),
        ([(1, 2, -1)], {}, "from 1 to 2 costs -1"),
        ([(1, 2, np.nan)], {}, "costs nan"),
        ([(1, 2, "far")], {}, "from 1 to 2 has 'far'"),
        ([(1, None, 1)], {}, "missing node"),
        ([([1], 2, 1)], {}, "number or text"),
        (ROWS, {"sites": ["z"]}, "no node z"),
        (ROWS, {"sites": ["a", "a"]}, "twice"),
        (ROWS, {"clients": []}, "empty"),
        (ROWS, {"max_hops": 1.5}, "whole"),
        (ROWS, {"weight": "km"}, "rows have none"),
        (nx.path_graph(2), {"directed": True}, "contradicts"),
    ],
)
def test_bad_graphs(graph, options, message):
    with pytest.raises(InputError, match=message):
        Distances.from_graph(graph, **options)
