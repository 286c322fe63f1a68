"""Graphs as users give them, and as the core takes them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import as_labels, as_list, doubt_lookalikes, listing, locate, unique_labels
from .._base.numbers import LARGEST, first_where, floats
from .._base.printable import shown
from .._tables import numerals


class Edges(NamedTuple):
    """`tails` and `heads` are positions in `nodes`."""

    nodes: Labels
    tails: Integers
    heads: Integers
    costs: Floats
    directed: bool


class Graph(NamedTuple):
    """The arguments of `_core.Distances.graph`. An undirected edge is two arcs."""

    n_nodes: int
    arcs: tuple[Integers, Integers, Floats]
    clients: Integers
    sites: Integers
    max_hops: int | None


def edges_of(
    graph: Any, weight: str | None, directed: bool | None, caller: str = "Distances.from_graph"
) -> Edges:
    """`caller` is the function to name in advice, as one that takes `weight`."""
    if is_instance(graph, "networkx", "Graph"):
        if directed not in (None, graph.is_directed()):
            raise InputError("directed contradicts the graph: use to_directed() or to_undirected()")
        return _edges(list(graph), _weighted_rows(graph, weight, caller), graph.is_directed())
    if weight is not None:
        raise InputError("weight names an edge attribute of a NetworkX graph, and rows have none")
    rows = _rows(graph)
    try:
        nodes = list(dict.fromkeys(node for row in rows for node in row[:2]))
    except TypeError as error:
        raise InputError(f"a node of graph must be a number or text: {error}") from None
    if any(node is None or str(node) == "<NA>" or node != node for node in nodes):
        raise InputError("graph has an edge with a missing node")
    # An array of rows holds its node numbers as floats.
    nodes = [int(n) if isinstance(n, float) and n.is_integer() else n for n in as_list(nodes, "")]
    if all(type(node) is int for node in nodes):
        nodes.sort()
    doubt_lookalikes(nodes, "graph")
    return _edges(
        nodes, [(u, v, _cost(u, v, cost, "the cost")) for u, v, cost in rows], bool(directed)
    )


def graph_of(
    edges: Edges, clients: Iterable[Any] | None, sites: Iterable[Any] | None, max_hops: int | None
) -> Graph:
    nodes, tails, heads, costs, directed = edges
    if not directed:
        tails, heads, costs = np.append(tails, heads), np.append(heads, tails), np.tile(costs, 2)
    # No shortest path needs more edges than this.
    if max_hops is not None and max_hops >= len(nodes) - 1:
        max_hops = None
    sides = chosen_nodes(clients, "clients", nodes), chosen_nodes(sites, "sites", nodes)
    return Graph(len(nodes), (tails, heads, costs), *sides, max_hops)


def _rows(graph: Any) -> list[Any]:
    if is_instance(graph, "pandas", "DataFrame"):
        graph = graph.itertuples(index=False, name=None)
    if hasattr(graph, "tocoo"):
        raise InputError("graph is a sparse matrix: use networkx.from_scipy_sparse_array(graph)")
    rows = as_list(graph, "graph")
    for at, row in enumerate(rows):
        if not isinstance(row, tuple | list | np.ndarray) or len(row) != 3:
            raise InputError(f"graph[{at}] is {row!r:.60}: each row must be (u, v, cost)")
    return rows


def _weighted_rows(graph: Any, weight: str | None, caller: str) -> list[Any]:
    edges = list(graph.edges(data=True))
    if weight is None and not any(data for _, _, data in edges):
        return [(u, v, 1.0) for u, v, _ in edges]
    name = "weight" if weight is None else weight
    for u, v, data in edges:
        if name not in data:
            raise InputError(
                f"the edge from {u} to {v} has no {name!r}: name the attribute that holds every "
                f"edge's cost, with {caller}(graph, weight=...); "
                f"this edge has {', '.join(map(str, data)) or 'none'}"
            )
    return [(u, v, _cost(u, v, data[name], repr(name))) for u, v, data in edges]


def _cost(tail: Any, head: Any, value: Any, name: str) -> Any:
    """GraphML and CSV readers leave numbers as text."""
    if not isinstance(value, str):
        return value
    if numerals.is_plain_number(value.strip()):
        return float(value)
    raise InputError(
        f"the edge from {tail} to {head} has {shown(value)} for {name}: "
        "it must be one number, with a decimal point and no unit"
    )


def _edges(nodes: list[Any], rows: list[Any], directed: bool) -> Edges:
    if not nodes:
        raise InputError("graph is empty: at least one node is needed")
    position = {node: at for at, node in enumerate(nodes)}
    tails, heads = (np.array([position[row[end]] for row in rows], np.int64) for end in (0, 1))
    costs = floats([row[2] for row in rows], "the costs of graph")
    if costs.ndim != 1:
        raise InputError("each edge of graph must have one number as its cost")
    if (at := first_where(~((costs >= 0) & ((costs <= LARGEST) | np.isinf(costs))))) is not None:
        raise InputError(
            f"the edge from {rows[at][0]} to {rows[at][1]} costs {costs[at]}: "
            f"it must be a number from 0 to {LARGEST:g}, or inf"
        )
    usable = np.isfinite(costs)
    return Edges(as_labels(nodes, "graph"), tails[usable], heads[usable], costs[usable], directed)


def chosen_nodes(ids: Iterable[Any] | None, name: str, nodes: Labels) -> Integers:
    if ids is None:
        return np.arange(len(nodes), dtype=np.int64)
    wanted = as_labels(ids, name)
    if not len(wanted):
        raise InputError(f"{name} is empty: at least one node is needed")
    found = locate(wanted, nodes)
    if (found < 0).any():
        raise InputError(f"{name}: the graph has no {listing('node', wanted[found < 0])}")
    unique_labels(nodes[found], name)
    return found
