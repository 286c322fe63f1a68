"""The links of a network, and its clusters."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from .._model.result import Result
from .._space.graph import Graph
from . import layers
from .ground import Ground
from .style import FAINT, MUTED, Keys, contrasting, key, station_key


def clusters(ax: Axes, solution: Result, ground: Ground, graph: Graph) -> Keys:
    """Every link faintly. In a cluster's colour: its nodes, and the links that can serve them."""
    places = np.full((graph.n_nodes, 2), np.nan)
    places[graph.clients], places[graph.sites] = ground.clients, ground.sites
    served = solution.assignment >= 0
    members, rows = graph.clients[served], solution._rows_of(solution.assignment[served])
    centres = graph.sites[solution.open]
    cluster = np.full(graph.n_nodes, -1)
    cluster[centres], cluster[members] = np.arange(len(centres)), rows
    colours = contrasting(places[centres])
    layers.stations(ax, places[centres], colours)
    keys: Keys = [station_key(f"open {solution.problem._site_noun}", "white")]
    if len(members):
        layers.members(ax, places[members], colours[rows])
        keys.append(key("node, by cluster", MUTED, "o", 4.5, markeredgewidth=0))

    tails, heads = np.unique(np.sort(np.column_stack(graph.arcs[:2]), axis=1), axis=0).T
    if len(tails):
        layers.mesh(ax, places[tails], places[heads])
        keys.append(key("link", FAINT, "_", 13))
    if graph.max_hops == 1:
        tails, heads, label = members, centres[rows], "link in use"
    else:
        inside = (cluster[tails] == cluster[heads]) & (cluster[tails] >= 0)
        tails, heads, label = tails[inside], heads[inside], "link within a cluster"
    if len(tails):
        ends = places[tails], places[heads]
        keys += layers.links(ax, *ends, colours[cluster[tails]], label, boldness=1.7)
    return keys
