"""Plans that have no map: points on a line, or distances alone."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from .._base.frozen import Floats
from .._model.result import Result
from .._report.view import radii
from . import layers
from .style import INK, MOST_VECTOR_SHAPES, UNSERVED, Keys, key, station_colours

_MOST_NAMED_BARS = 50
_LANES = 4


def bars(ax: Axes, solution: Result) -> Keys:
    """A bar for each open site, the busiest first, and one for the unserved."""
    colours, keys = station_colours(solution)
    carried = solution.problem._loads(solution)
    heights = solution._client_counts().astype(float) if carried is None else carried
    order = np.argsort(-heights, kind="stable")
    heights, fills = heights[order], list(colours[order])
    names = [layers.shortened(name) for name in solution.open_ids[order]]
    missed = solution.assignment < 0
    if missed.any():
        demand = np.broadcast_to(getattr(solution.problem, "demand", 1), len(missed))
        heights = np.append(heights, demand[missed].sum())
        fills.append(UNSERVED)
        names.append("unserved")
        keys.append(key(f"unserved ({missed.sum():,})", UNSERVED, "s", 8))

    named = len(names) <= _MOST_NAMED_BARS
    places = np.arange(1, len(names) + 1)
    x = places[:, None] + np.array([-1, -1, 1, 1]) * (0.4 if named else 0.5)
    y = heights[:, None] * np.array([0, 1, 1, 0])
    shapes = PolyCollection(list(np.stack([x, y], axis=-1)), facecolors=fills, linewidths=0)
    shapes.set(gid="bars", rasterized=len(names) > MOST_VECTOR_SHAPES, antialiased=named)
    ax.add_collection(shapes, autolim=False)
    top = heights.max(initial=0)
    capacities = solution.problem._capacities(solution)
    if capacities is not None and len(order):
        left, right = x[: len(order), 1:3].T
        ax.hlines(capacities[order], left, right, INK, lw=1.5, gid="capacities")
        keys.append(key("capacity", INK, "_", 13, markeredgewidth=1.5))
        # A capacity that stands for "no limit" must not flatten the bars.
        top = capacities[capacities <= 10 * top].max(initial=top)
    ax.set(xlim=(0.3, len(names) + 0.7), ylim=(0, 1.05 * top or 1))
    ax.set_xlabel(f"open {solution.problem._site_noun}s, busiest first")
    ax.set_ylabel("clients" if carried is None else "load")
    ax.yaxis.set_major_locator(MaxNLocator(integer=carried is None))
    if named:
        upright = sum(map(len, names)) > 60
        ax.set_xticks(places, names, rotation=90 if upright else 0, parse_math=False)
    return keys


def line(ax: Axes, solution: Result, clients: Floats, stations: Floats, true_reach: bool) -> Keys:
    """Clients along the axis, and above them the stations, in lanes so that their spans show."""
    colours, keys = station_colours(solution)
    lane = 1.0 + np.argsort(np.argsort(stations)) % _LANES
    places = np.column_stack([stations, lane])
    on_axis = np.column_stack([clients, np.zeros(len(clients))])
    layers.stations(ax, places, colours)
    reach = radii(solution)
    if true_reach and reach is not None and len(reach) and np.isfinite(reach).all():
        ax.hlines(
            lane,
            stations - reach,
            stations + reach,
            list(colours),
            lw=7,
            alpha=0.35,
            gid="coverage",
        )
        keys.append(key("reach", colours[0], "_", 13, markeredgewidth=6, alpha=0.35))
    client, site, _ = solution.flows
    if len(client):
        rows = solution._rows_of(site)
        keys += layers.links(ax, on_axis[client], places[rows], colours[rows])
    served = solution.assignment >= 0
    if served.any():
        keys += layers.clients(ax, on_axis[served])
    if not served.all():
        keys += layers.unserved(ax, on_axis[~served])
    ax.set(xlabel="position", yticks=[], ylim=(-0.5, lane.max(initial=1) + 0.7))
    return keys
