"""The layers of a map. Each takes arrays, draws one collection and returns its legend keys."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from .._base.frozen import Floats, Labels
from .._base.printable import printable
from .style import CLIENT, FAINT, INK, MOST_VECTOR_SHAPES, MUTED, UNSERVED, Keys, key, marker_area


def discs(ax: Axes, outlines: Floats, colours: Floats, label: str, tint: float = 0.17) -> Keys:
    faces, edges = colours.copy(), colours.copy()
    faces[:, 3], edges[:, 3] = tint, 0.7
    collection = PolyCollection(
        list(outlines),
        facecolors=faces,
        edgecolors=edges,
        linewidths=float(np.clip(10 / np.sqrt(len(outlines)), 0.15, 0.9)),
        zorder=1,
        gid="coverage",
        rasterized=len(outlines) > MOST_VECTOR_SHAPES,
    )
    ax.add_collection(collection, autolim=False)
    fill = to_rgba(MUTED, tint)
    return [key(label, MUTED, "o", 13, markerfacecolor=fill, markeredgecolor=to_rgba(MUTED, 0.7))]


def links(
    ax: Axes,
    starts: Floats,
    ends: Floats,
    colours: Floats,
    label: str = "client to its site",
    boldness: float = 1.0,
) -> Keys:
    """A line from each client to a site that serves it."""
    # One broken line for many links is far quicker to build and to draw than a line each.
    segments = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1)
    shades, shade = np.unique(colours, axis=0, return_inverse=True)
    lines, line_colours = [], []
    for index, colour in enumerate(shades):
        alike = segments[shade.ravel() == index]
        for batch in np.array_split(alike, len(alike) // 500 + 1):
            lines.append(batch.reshape(-1, 2))
            line_colours.append(colour)
    collection = LineCollection(
        lines,
        colors=line_colours,
        alpha=0.55,
        linewidths=boldness * float(np.clip(25 / np.sqrt(len(starts)), 0.15, 1.0)),
        zorder=2,
        gid="links",
        rasterized=len(starts) > MOST_VECTOR_SHAPES,
    )
    ax.add_collection(collection, autolim=False)
    return [key(label, MUTED, "_", 13)]


def mesh(ax: Axes, starts: Floats, ends: Floats) -> None:
    """The links of a network, behind everything else."""
    segments = np.stack([starts, ends, np.full_like(starts, np.nan)], axis=1)
    collection = LineCollection(
        [batch.reshape(-1, 2) for batch in np.array_split(segments, len(starts) // 500 + 1)],
        colors=FAINT,
        linewidths=float(np.clip(25 / np.sqrt(len(starts)), 0.15, 0.7)),
        zorder=1,
        gid="network",
        rasterized=len(starts) > MOST_VECTOR_SHAPES,
    )
    ax.add_collection(collection, autolim=False)


def members(ax: Axes, places: Floats, colours: Floats) -> None:
    area = marker_area(ax, len(places), 0.05, 0.5, 26)
    _dots(ax, places, "clients", s=area, c=colours, linewidths=0, zorder=3)


def unused_sites(ax: Axes, places: Floats, noun: str) -> Keys:
    area = marker_area(ax, len(places), 0.02, 0.2, 18)
    # Hollow, to differ from clients, and above the discs, whose tint would hide them.
    look = {"facecolors": "white", "edgecolors": MUTED, "linewidths": np.sqrt(area) / 7}
    _dots(ax, places, "unused", s=area, marker="s", zorder=1.5, **look)
    return [key(f"unused {noun}", MUTED, "s", 4.5, markerfacecolor="white", markeredgewidth=0.7)]


def clients(ax: Axes, places: Floats) -> Keys:
    area = marker_area(ax, len(places), 0.04, 0.25, 16)
    # A crowd of clients must not hide the colours beneath it.
    alpha = float(np.clip(50_000 / len(places), 0.12, 0.8))
    _dots(ax, places, "clients", s=area, color=CLIENT, alpha=alpha, linewidths=0, zorder=3)
    return [key("client", CLIENT, "o", 3.5, markeredgewidth=0)]


def unserved(ax: Axes, places: Floats) -> Keys:
    area = marker_area(ax, len(places), 0.025, 1, 34)
    width = np.sqrt(area) / 4.5
    _dots(ax, places, "unserved", s=area, color=UNSERVED, marker="x", linewidths=width, zorder=4)
    return [key(f"unserved ({len(places):,})", UNSERVED, "x", 6, markeredgewidth=1.4)]


def stations(ax: Axes, places: Floats, colours: Floats, loads: Floats | None = None) -> None:
    """With `loads`, a marker's area grows with its load."""
    area = marker_area(ax, len(places), 0.028, 2, 80)
    areas = np.full(len(places), area)
    if loads is not None and loads.any():
        areas *= 0.3 + 1.9 * loads / loads.max()
    edge = np.sqrt(area) / 10
    _dots(ax, places, "stations", s=areas, c=colours, edgecolors=INK, linewidths=edge, zorder=5)


def gauges(ax: Axes, places: Floats, colours: Floats, shares: Floats) -> Keys:
    """Stations as dials, filled clockwise by the share of their capacity that is used."""
    area = marker_area(ax, len(places), 0.04, 4, 230)
    rim = {"s": area, "linewidths": np.sqrt(area) / 11}
    _dots(ax, places, "stations", c="white", edgecolors=colours, zorder=5, **rim)
    x, y = places.T
    dials = ax.scatter(x, y, s=area, c=colours, linewidths=0, zorder=5.1, gid="loads")
    dials.set_paths([_sector(share) for share in shares])
    dials.set_rasterized(len(places) > MOST_VECTOR_SHAPES)
    half = {"fillstyle": "right", "markerfacecoloralt": "white"}
    return [key("load, of capacity", MUTED, "o", 11, **half)]


def _sector(share: float) -> Path:
    angles = np.linspace(0, 2 * np.pi * share, 33)
    arc = np.column_stack([np.sin(angles), np.cos(angles)]) / 2
    return Path(np.vstack([(0, 0), arc, (0, 0)]), closed=True)


def names(ax: Axes, places: Floats, ids: Labels) -> None:
    for (x, y), name in zip(places, ids, strict=True):
        text = ax.annotate(
            shortened(name),
            (x, y),
            xytext=(0, 7),
            textcoords="offset points",
            ha="center",
            color=INK,
            fontsize=8,
            zorder=6,
            parse_math=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
        text.set_in_layout(False)


def scale_bar(ax: Axes, metres_per_unit: float) -> None:
    """A bar of a round length, true along the middle of the map."""
    left, right = ax.get_xlim()
    room = (right - left) * metres_per_unit / 5
    power = 10 ** np.floor(np.log10(room))
    metres = power * max(step for step in (1, 2, 5) if step * power <= room * 1.001)
    start = left + 0.03 * (right - left)
    ends = [start, start + metres / metres_per_unit]
    frame = ax.get_xaxis_transform()
    ax.plot(ends, [0.025] * 2, color=INK, lw=2, solid_capstyle="butt", transform=frame, zorder=7)
    ax.annotate(
        length(metres),
        (sum(ends) / 2, 0.025),
        xycoords=frame,
        xytext=(0, 4),
        textcoords="offset points",
        ha="center",
        color=INK,
        fontsize=8,
        zorder=7,
        path_effects=[withStroke(linewidth=2.5, foreground="white")],
    )


def length(metres: float) -> str:
    return f"{metres / 1000:,.5g} km" if metres >= 1000 else f"{metres:.5g} m"


def shortened(name: object, most: int = 24) -> str:
    text = printable(" ".join(str(name).split()))
    return text if len(text) <= most else text[: most - 1] + "…"


def _dots(ax: Axes, places: Floats, gid: str, **style: Any) -> None:
    many = len(places) > MOST_VECTOR_SHAPES
    ax.scatter(places[:, 0], places[:, 1], gid=gid, rasterized=many, **style)
