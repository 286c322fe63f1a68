"""Pictures of networks, with a layout for those that have no positions."""

from __future__ import annotations

from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._base.core import translated
from .._base.errors import InputError
from .._base.frozen import Floats
from .._report.view import dimensions, graph_behind
from .._solving.solution import Solution
from .._space.distances import Distances
from .._space.graph import Graph
from .._space.points import Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_PIVOTS = 100


def plot(solution: Solution, ax: Axes | None = None) -> Axes:
    """The network's links and its clusters. Nodes without positions are laid out by their hops.

    Parameters
    ----------
    solution : Solution
        Of a problem on a network or a graph.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    graph = graph_behind(solution.problem) if isinstance(solution, Solution) else None
    if graph is None:
        raise InputError("plot needs a solution of a problem on a network or a graph")
    distances = solution.problem.distances
    if dimensions(distances._clients) >= 2:
        return solution.plot(ax)
    places = _layout(graph)
    clients = Points(places[graph.clients], ids=distances.client_ids)
    sites = Points(places[graph.sites], ids=distances.site_ids)
    placed = Distances._create(distances._source, clients, sites, distances.is_metric)
    placed._set(_native=distances._native)
    shown = copy(solution)
    shown._set(problem=solution.problem.replace(distances=placed))
    ax = shown.plot(ax)
    ax.set(xticks=[], yticks=[])
    return ax


def _layout(graph: Graph) -> Floats:
    """Multidimensional scaling of the hops from a sample of the nodes."""
    tails, heads, _ = graph.arcs
    arcs = np.append(tails, heads), np.append(heads, tails), np.ones(2 * len(tails))
    rng, nodes = np.random.default_rng(0), np.arange(graph.n_nodes)
    with translated():
        pivots = rng.permutation(nodes)[:_PIVOTS]
        hops = _core.Distances.graph(len(nodes), arcs, nodes, pivots, None).to_matrix()
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    vectors, values, _ = np.linalg.svd(centred, full_matrices=False)
    places = np.zeros((len(nodes), 2))
    places[:, : len(values)] = vectors[:, :2] * np.sqrt(values[:2])
    # Nodes with the same neighbours would hide each other.
    spread = 0.1 * (np.ptp(places) or 1) / np.sqrt(len(nodes))
    return places + rng.normal(0, spread, places.shape)
