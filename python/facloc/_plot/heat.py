"""Heat maps of a radio plan over its floor: signal, SINR and the serving channel."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._base.frozen import Floats
from .._model.result import Result
from .field import Field
from .ground import Ground
from .style import INK, MUTED, UNSERVED, Keys, key, marker_area, station_colours, station_key

if TYPE_CHECKING:
    from .._problems.radio_coverage import RadioCoverage

_BELOW_TARGET = "#f9d5d3"
_BANDS = 7
_MOST_LABELS = 80
# The least loss in dB, the width and the name of each kind of wall line.
_WALLS = ((0, 0.6, "wall under 6 dB"), (6, 1.3, "6 to 12 dB"), (12, 2.3, "12 dB or more"))


class HeatMaps:
    def __init__(self, problem: RadioCoverage, solution: Result) -> None:
        self.problem, self.solution = problem, solution
        self.ground = Ground.of(problem._axes)
        self.field = Field.of(problem, solution, self.ground)
        self.stations = self.ground.sites[solution.open]
        self.colours, self.channel_keys = station_colours(solution)
        corners = np.vstack([self.field.low, self.field.high, self.stations])
        low, high = corners.min(axis=0), corners.max(axis=0)
        self.stretch = self.ground.stretch(low, high)
        margin = 0.012 * (high - low).max()
        self.low, self.high = low - margin, high + margin

    def fill(self, figure: Figure, title: tuple[str, str]) -> Axes:
        """All three maps, on a figure of our own. Returns the axes of the signal."""
        width, height = self.high - self.low
        shape = float(np.clip(self.stretch * height / width, 0.15, 2.5))
        figure.clear()
        figure.set_layout_engine("constrained")
        axes: dict[Any, Axes]
        if shape < 0.85:
            figure.set_size_inches(11, 14.7 * shape + 1.9)
            axes = figure.subplot_mosaic("AA;BC", height_ratios=(2.1, 1))
        else:
            figure.set_size_inches(13, 3.7 * shape + 1.7)
            axes = figure.subplot_mosaic("ABC")
        keys = self.draw(axes["A"], "signal", 1.0 if shape < 0.85 else 0.6)
        self.draw(axes["B"], "sinr", 0.6)
        self.draw(axes["C"], "channel", 0.6)
        figure.suptitle("\n".join(title), color=INK, fontsize=13, linespacing=1.4)
        legend = figure.legend(
            handles=keys,
            loc="outside lower center",
            ncols=len(keys) if len(keys) <= 8 else min(-(-len(keys) // 2), 8),
            frameon=False,
            fontsize=9,
            labelcolor=INK,
            columnspacing=1.3,
            handletextpad=0.4,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        return axes["A"]

    def draw(self, ax: Axes, show: str, size: float) -> Keys:
        """One map. `size` scales its lines and markers."""
        problem, field = self.problem, self.field
        if show == "signal":
            name = f"Strongest signal (target {problem.min_signal:g} dBm)"
            self._bands(ax, field.signal, problem.min_signal, "YlGnBu", "dBm")
        elif show == "sinr":
            name = f"SINR (target {problem.min_sinr:g} dB)"
            self._bands(ax, field.sinr, problem.min_sinr, "BuPu", "dB")
        else:
            name = "Serving channel"
            self._cells(ax)
        keys = [*self._stations(ax, size), *self._walls(ax, size), *self._unserved(ax, size)]
        ax.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]))
        ax.set_aspect(self.stretch)
        ax.set_title(name.replace("target -", "target −"), loc="left", color=INK, fontsize=10)
        ax.tick_params(colors=MUTED, labelsize=8, length=2)
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.locator_params(nbins=4 if self.ground.geographic else 7)
        ax.spines[:].set_visible(False)
        return keys

    def _image(self, ax: Axes, image: Any, **style: Any) -> Any:
        (left, bottom), (right, top) = self.field.low, self.field.high
        extent = (left, right, bottom, top)
        return ax.imshow(image, extent=extent, origin="lower", interpolation="nearest", **style)

    def _bands(self, ax: Axes, image: Any, target: float, shades: str, unit: str) -> None:
        """Bands count up from the target, so that its edge is always a change of colour."""
        known = image.compressed()
        spread = np.percentile(known, 98) - target if len(known) else 0
        step = float(np.clip(np.round(spread / _BANDS), 1, 10))
        edges = target + step * np.arange(_BANDS + 1)
        colours = colormaps[shades](np.linspace(0.07, 0.72, _BANDS + 1))
        scale = ListedColormap(colours[:-1]).with_extremes(under=_BELOW_TARGET, over=colours[-1])
        shown = self._image(ax, image, cmap=scale, norm=BoundaryNorm(edges, _BANDS))
        beside = ax.inset_axes((1.01, 0.04, 0.02, 0.86))
        bar = ax.figure.colorbar(shown, cax=beside, extend="both")
        bar.outline.set_visible(False)
        beside.tick_params(colors=MUTED, labelsize=8, length=0)
        beside.set_title(unit, color=MUTED, fontsize=8, loc="left", pad=12)

    def _cells(self, ax: Axes) -> None:
        if not len(self.stations):
            return
        station = self.field.station.filled(0)
        image = 0.55 * self.colours[station] + 0.45
        # A white seam parts neighbours that share a channel.
        image[1:][station[1:] != station[:-1]] = 1
        image[:, 1:][station[:, 1:] != station[:, :-1]] = 1
        image[np.ma.getmaskarray(self.field.station)] = 0
        self._image(ax, image)

    def _stations(self, ax: Axes, size: float) -> Keys:
        channel = self.solution.channel
        labels = [] if channel is None else [str(label) for label in channel.tolist()]
        named = size == 1 and len(labels) <= _MOST_LABELS and max(map(len, labels), default=0) <= 3
        area = 270 if named else marker_area(ax, len(self.stations), 0.02, 8, 70 * size)
        edge: dict[str, Any] = {"edgecolors": "white", "linewidths": 1.4 * size}
        xs, ys = self.stations.T
        ax.scatter(xs, ys, s=area, c=self.colours, zorder=5, clip_on=False, **edge)
        for x, y, label, colour in zip(xs, ys, labels, self.colours, strict=False):
            if named:
                ink = INK if colour[:3] @ (0.3, 0.59, 0.11) > 0.6 else "white"
                style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "weight": "bold"}
                ax.text(x, y, label, color=ink, size=6.5, zorder=6, parse_math=False, **style)
        return self.channel_keys or [station_key("no station", "white")]

    def _walls(self, ax: Axes, size: float) -> Keys:
        scene = self.problem._scene
        if scene is None or scene.walls is None:
            return []
        # A measured signal has no frequency, and the widths need only a rough one.
        losses: Floats = scene.walls.loss(getattr(scene, "settings", {}).get("frequency", 2437))
        kinds = np.digitize(losses, [least for least, _, _ in _WALLS]) - 1
        keys: Keys = []
        for kind in np.unique(kinds):
            _, width, name = _WALLS[kind]
            segments = list(scene.walls.segments[kinds == kind].reshape(-1, 2, 2))
            style: dict[str, Any] = {"color": INK, "linewidth": width * size}
            ax.add_collection(LineCollection(segments, capstyle="projecting", zorder=3, **style))
            label = name if keys or not kind else f"wall {name}"
            keys.append(Line2D([], [], label=label, **style))
        return keys

    def _unserved(self, ax: Axes, size: float) -> Keys:
        spots = self.ground.clients[self.solution.assignment < 0]
        if not len(spots):
            return []
        area = marker_area(ax, len(self.ground.clients), 0.25, 4, 40) * size
        xs, ys = spots.T
        ax.scatter(xs, ys, s=area, c=UNSERVED, marker="x", linewidths=1.1 * size, zorder=4)
        return [key(f"unserved ({len(spots):,})", UNSERVED, "x", 6)]
