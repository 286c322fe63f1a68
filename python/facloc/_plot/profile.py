"""Facility location without a map: who goes to which site, and how far."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .._base.figures import figure
from .._base.frozen import Floats
from .._model.problem import Problem
from .._model.result import Result
from .._problems.location_figures import Trips
from . import layers
from .style import INK, MOST_VECTOR_SHAPES, MUTED, Keys, key, palette, station_key

_MOST_NAMES = 40
# The share of the width that is left between the sites.
_GAPS = 0.2


def profile(ax: Axes, problem: Problem, solution: Result) -> Keys:
    """Above each open site its clients, nearest first: weight wide, distance high, cost in area."""
    weight, distance = Trips.of(problem, solution)
    widths = weight / weight.sum() if weight.any() else np.full(len(weight), 1 / len(weight))
    rows, size = solution._rows_of(solution.flows.site), len(solution.open)
    shares = np.bincount(rows, widths, size)
    busiest = np.argsort(-shares, kind="stable")
    order = np.lexsort((distance, rows))
    trips = np.split(order, np.searchsorted(rows[order], np.arange(1, size)))
    # A site with few clients still needs room for its name.
    named = size <= _MOST_NAMES
    rooms = np.maximum(shares[busiest] + _GAPS / size, 0.025 if named else 0)
    centres = np.cumsum(rooms) - rooms / 2
    outlines = [
        _steps(centre - shares[row] / 2, widths[trips[row]], distance[trips[row]])
        for row, centre in zip(busiest, centres, strict=True)
    ]
    colours = palette(10)[np.arange(size) % 10]
    shapes = PolyCollection(outlines, facecolors=colours, linewidths=0, alpha=0.75, gid="profile")
    shapes.set_rasterized(len(widths) > MOST_VECTOR_SHAPES)
    ax.add_collection(shapes, autolim=False)
    top = distance.max() or 1
    ax.set(xlim=(-0.01, rooms.sum() + 0.01), ylim=(-0.04 * top, 1.05 * top), ylabel="distance")
    ax.set(xlabel="open sites, busiest first, each with its clients from near to far", xticks=[])
    layers.stations(ax, np.column_stack([centres, np.zeros(size)]), colours)
    if named:
        names = [layers.shortened(name) for name in solution.open_ids[busiest]]
        upright = max(map(len, names)) + 1 > 110 * rooms.min() / rooms.sum()
        ax.set_xticks(centres, names, rotation=90 if upright else 0, parse_math=False)
    mean = float(widths @ distance)
    ax.axhline(mean, color=INK, lw=0.8, ls=(0, (4, 3)))
    weighted = bool(np.ptp(getattr(problem, "weight", 1)))
    clients = "clients, as wide as their weight" if weighted else "clients, each equally wide"
    average = key(f"{'weighted ' * weighted}mean {figure(mean)}", INK, "", 0, lw=0.8)
    average.set_linestyle((0, (4, 3)))
    return [station_key("open site", "white"), key(clients, MUTED, "s", 8, alpha=0.75), average]


def _steps(left: float, widths: Floats, heights: Floats) -> Floats:
    edges = left + np.append(0, np.cumsum(widths))
    return np.column_stack([edges.repeat(2), np.concatenate([[0], heights.repeat(2), [0]])])
