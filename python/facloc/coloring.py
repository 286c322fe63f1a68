"""Channels for stations that are already placed: colourings of a conflict graph.

A graph is an array of edges `(u, v)` over the vertices 0, 1, 2, ..., or a NetworkX graph.
Colours are 0, 1, 2, ... without gaps: an array by vertex for edges, and a dictionary by node
for a NetworkX graph. Each vertex has at most `overlap` − 1 neighbours of its own colour.
"""

from __future__ import annotations

import math
import time
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._base.core import translated
from ._base.errors import InfeasibleError, InputError, Interrupted, NoSolutionError
from ._base.extras import is_instance
from ._base.frozen import Integers
from ._base.ids import listing
from ._base.numbers import count, floats, number, refuse, whole

__all__ = ["color", "directed", "lovasz"]


def color(
    graph: Any,
    *,
    overlap: int = 1,
    colors: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    n_vertices: int | None = None,
) -> Any:
    """A colour for each vertex, with as few colours as DSATUR and tabu search can find.

    It stops once no fewer can do. Otherwise it works until `time_limit` or, without one, until it
    stalls; the same `seed` then gives the same colours.

    Parameters
    ----------
    graph : array_like or networkx.Graph
        Rows of `(u, v)` over the vertices 0, 1, 2, ..., or a NetworkX graph.
    overlap : int, default 1
        A vertex may have `overlap` − 1 neighbours of its own colour.
    colors : int, optional
        Stop at so many colours, or fewer.
    seed : int, default 0
        Seeds every random choice.
    time_limit : float, optional
        In seconds.
    n_vertices : int, optional
        For an array of edges: the number of vertices, if the last have no edges.

    Returns
    -------
    numpy.ndarray or dict
        The colours from 0 up: by vertex for an array, and by node for a NetworkX graph.

    Raises
    ------
    InfeasibleError
        If `colors` are proved too few.
    NoSolutionError
        If they were not reached. Its `best` is the best colouring.
    Interrupted
        On Ctrl-C. Its `best` is the best colouring so far.
    """
    began = time.perf_counter()
    overlap, seed = count(overlap, "overlap"), count(seed, "seed", 0, 2**64 - 1)
    colors = None if colors is None else count(colors, "colors")
    limit = math.inf if time_limit is None else number(time_limit, "time_limit", most=math.inf)
    read = _read(graph, n_vertices, is_directed=False)
    left = max(limit - (time.perf_counter() - began), 0.0) if math.isfinite(limit) else None
    outcome = _run("fewest", read, overlap, (colors, seed, left))
    used, best = int(outcome["colors"].max(initial=-1)) + 1, read.labelled(outcome["colors"])
    if colors is None or used <= colors:
        return best
    if colors < outcome["bound"]:
        raise _too_few(read, outcome, colors, overlap, used)
    why = "the time limit was reached" if outcome["timed_out"] else "the search stalled"
    raise NoSolutionError(
        f"found no colouring with colors={colors}, and no proof that there is none: {why}. "
        f"The one in .best has {used} colours. Raise colors or overlap, or give more time_limit",
        best,
    )


def lovasz(graph: Any, *, overlap: int = 1, n_vertices: int | None = None) -> Any:
    """Lovász's colouring: at most ⌈(d + 1) / overlap⌉ colours, for a largest degree of d.

    Lemma 3.5 of Abrams et al., "Facility Location with Interference".

    Parameters
    ----------
    graph : array_like or networkx.Graph
        Rows of `(u, v)` over the vertices 0, 1, 2, ..., or a NetworkX graph.
    overlap : int, default 1
        A vertex may have `overlap` − 1 neighbours of its own colour.
    n_vertices : int, optional
        For an array of edges: the number of vertices, if the last have no edges.

    Returns
    -------
    numpy.ndarray or dict
        The colours from 0 up: by vertex for an array, and by node for a NetworkX graph.
    """
    read = _read(graph, n_vertices, is_directed=False)
    return read.labelled(_run("lovasz", read, count(overlap, "overlap"))["colors"])


def directed(graph: Any, *, overlap: int = 1, n_vertices: int | None = None) -> Any:
    """A colouring in which each vertex has at most `overlap` − 1 predecessors of its colour.

    An arc `(u, v)` says that u disturbs v. If every arc on a cycle has its reverse, a largest
    in-degree of d gives at most ⌊d / overlap⌋ + 1 colours. Other arcs on cycles count both ways.
    Section 4.3.1 of Abrams et al., "Facility Location with Interference".

    Parameters
    ----------
    graph : array_like or networkx.DiGraph
        Rows of arcs `(u, v)`, or a directed NetworkX graph.
    overlap : int, default 1
        A vertex may have `overlap` − 1 predecessors of its own colour.
    n_vertices : int, optional
        For an array of edges: the number of vertices, if the last have no edges.

    Returns
    -------
    numpy.ndarray or dict
        The colours from 0 up: by vertex for an array, and by node for a NetworkX graph.
    """
    read = _read(graph, n_vertices, is_directed=True)
    return read.labelled(_run("directed", read, count(overlap, "overlap"))["colors"])


class _Graph(NamedTuple):
    n_vertices: int
    edges: Integers
    # Those of a NetworkX graph.
    nodes: list[Any] | None

    def labelled(self, colors: Integers) -> Any:
        return colors if self.nodes is None else dict(zip(self.nodes, colors.tolist(), strict=True))

    def names(self, vertices: list[int]) -> list[Any]:
        return vertices if self.nodes is None else [self.nodes[vertex] for vertex in vertices]


def _read(graph: Any, n_vertices: int | None, *, is_directed: bool) -> _Graph:
    if is_instance(graph, "networkx", "Graph"):
        if n_vertices is not None:
            raise InputError("n_vertices is for edge arrays: a NetworkX graph has its own nodes")
        if graph.is_directed() != is_directed:
            raise InputError(
                "graph is undirected: use coloring.lovasz, or graph.to_directed()"
                if is_directed
                else "graph is directed: use coloring.directed, or graph.to_undirected()"
            )
        position = {node: at for at, node in enumerate(graph)}
        ends = np.fromiter((position[end] for edge in graph.edges() for end in edge), np.int64)
        read = _Graph(len(position), ends.reshape(-1, 2), list(position))
    else:
        read = _from_array(graph, n_vertices)
    if loops := read.edges[read.edges[:, 0] == read.edges[:, 1], 0].tolist():
        name = read.names(loops)[0]
        raise InputError(f"graph has an edge from vertex {name!r} to itself: remove such loops")
    return read


def _from_array(graph: Any, n_vertices: int | None) -> _Graph:
    if hasattr(graph, "tocoo"):
        raise InputError("graph is a sparse matrix: use numpy.transpose(graph.nonzero())")
    array = floats(list(graph) if isinstance(graph, set | frozenset | zip) else graph, "graph")
    if array.shape == (0,):
        array = array.reshape(0, 2)
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError(
            f"graph has shape {array.shape}: give a row (u, v) for each edge, or a NetworkX graph. "
            "For an adjacency matrix, use numpy.argwhere(matrix)"
        )
    edges = whole(array, "graph", 0)
    if n_vertices is None:
        return _Graph(int(edges.max(initial=-1)) + 1, edges, None)
    n_vertices = count(n_vertices, "n_vertices", 0)
    refuse(edges >= n_vertices, edges, "graph", f"below n_vertices, which is {n_vertices:,}")
    return _Graph(n_vertices, edges, None)


def _run(
    method: str,
    graph: _Graph,
    overlap: int,
    settings: tuple[int | None, int, float | None] = (None, 0, None),
) -> dict[str, Any]:
    outcomes: list[dict[str, Any]] = []
    try:
        with translated():
            _core.color(outcomes, method, graph.n_vertices, graph.edges, overlap, settings)
    except KeyboardInterrupt:
        if not outcomes:
            raise Interrupted("interrupted: no colouring had been found") from None
        best = graph.labelled(outcomes[0]["colors"])
        raise Interrupted("interrupted: the best colouring so far is in .best", best) from None
    if not outcomes:
        raise NoSolutionError("the time limit came before the first colouring: allow more time")
    return outcomes[0]


def _too_few(
    graph: _Graph, outcome: dict[str, Any], colors: int, overlap: int, used: int
) -> InfeasibleError:
    clique = graph.names(sorted(outcome["clique"]))
    if len(clique) > colors * overlap:
        reason = f"{listing('node', clique)} are all adjacent"
    elif colors == 1:
        clique, reason = [], f"some vertex has {overlap} or more neighbours"
    else:
        clique, reason = [], "the graph has a cycle of odd length"
    return InfeasibleError(
        f"{reason}, so with overlap={overlap} colors must be at least {outcome['bound']}, "
        f"not {colors}; {used} are enough",
        clique,
    )
