"""Colours, sizes and legend keys."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from .._base.frozen import Floats
from .._base.ids import locate
from .._model.result import Result

# A layer returns the legend entries for what it drew.
Keys = list[Artist]

INK = "#1f2933"
MUTED = "#66717e"
FAINT = "#c5ccd3"
CLIENT = "#414b57"
UNSERVED = "#d7001d"
# Okabe and Ito's colours for colour-blind readers come first. Red is kept for the unserved.
_PALETTE = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#6a3d9a", "#a6b727", "#8c564b", "#17becf", "#f0e442", "#555555"),
)
_MOST_CHANNEL_KEYS = 16
# Vector files stay small and quick when larger collections go in as an image.
MOST_VECTOR_SHAPES = 3000


def palette(size: int) -> Floats:
    """`size` distinct colours, as rows of RGBA."""
    if size <= len(_PALETTE):
        return np.asarray(to_rgba_array(_PALETTE)[:size], dtype=np.float64)
    return np.asarray(colormaps["turbo"](np.linspace(0.03, 0.9, size)))


def contrasting(places: Floats) -> Floats:
    """A colour for each place: the one whose nearest earlier use is farthest away."""
    shades = 10
    shade = np.arange(len(places)) % shades
    for at in range(shades, len(places) if len(places) <= MOST_VECTOR_SHAPES else 0):
        nearest = np.full(shades, np.inf)
        np.minimum.at(nearest, shade[:at], np.abs(places[:at] - places[at]).sum(axis=1))
        shade[at] = nearest.argmax()
    return palette(shades)[shade]


def station_colours(solution: Result) -> tuple[Floats, Keys]:
    """A colour for each open site. A channel has the same one in every plan of a problem."""
    noun = solution.problem._site_noun
    labels = (solution.relaxed or solution.problem)._channel_labels
    if solution.channel is None or labels is None:
        colours = palette(1).repeat(len(solution.open), axis=0)
        return colours, [station_key(f"open {noun}", _PALETTE[0])]
    index = locate(solution.channel, labels)
    colours = palette(len(labels))
    used, counts = np.unique(index, return_counts=True)
    if len(used) > _MOST_CHANNEL_KEYS:
        return colours[index], [station_key(f"{noun}, by channel", "white")]
    return colours[index], [
        station_key(f"channel {labels[at]} ({count:,})", colours[at])
        for at, count in zip(used, counts, strict=True)
    ]


def station_key(label: str, colour: Any) -> Line2D:
    return key(label, colour, "o", 8, markeredgecolor=INK, markeredgewidth=0.7)


def key(label: str, colour: Any, marker: str, size: float, **style: Any) -> Line2D:
    return Line2D([], [], ls="", label=label, color=colour, marker=marker, ms=size, **style)


def marker_area(ax: Axes, count: int, ink: float, least: float, most: float) -> float:
    """The area in points² at which `count` markers fill the share `ink` of the axes."""
    room = ax.bbox.width * ax.bbox.height * (72 / ax.figure.dpi) ** 2
    return float(np.clip(ink * room / max(count, 1), least, most))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
