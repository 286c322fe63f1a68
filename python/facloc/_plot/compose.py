"""Choosing the picture for a solution, and giving it a title and a legend."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._base.figures import figure
from .._model.result import Bounded, Result
from .._problems.facility_location import FacilityLocation
from .._problems.k_center import KCenter
from .._problems.line_cvc import LineCVC
from .._problems.radio_coverage import RadioCoverage
from .._report.view import dimensions, points_of
from . import charts
from .ground import Ground
from .heat import HeatMaps
from .map import Map
from .profile import profile
from .style import FAINT, INK, MUTED, Keys, counted

# In inches: the longer side of a map, and the room around it for the legend and the titles.
_MAP_SIDE = 8.5
_MARGINS = (2.7, 1.2)
# A plan among several, and the room above and below it for its title and its legend.
_PANEL_SIDE, _PANEL_TEXT = 5.5, 2.2
_MOST_PANELS_ACROSS = 3


def draw(solution: Result, ax: Axes, *, own_figure: bool, show: str | None = None) -> Axes:
    """A figure of our own is sized to fit, with the legend beside the picture."""
    problem = solution.problem
    width = min(dimensions(points_of(problem, table)) for table in ("clients", "sites"))
    if isinstance(problem, RadioCoverage):
        if width >= 2:
            return _heat(HeatMaps(problem, solution), ax, own_figure, show)
        width = 0
    picture = Map(solution) if width >= 2 else None
    if own_figure and isinstance(ax.figure, Figure):
        shape = picture.shape if picture else 0.3 if width or isinstance(problem, LineCVC) else 0.5
        inches = _MAP_SIDE * np.array([1, shape]) / max(1, shape)
        ax.figure.set_size_inches(*(np.maximum(inches, (5, 0)) + _MARGINS))
    if picture:
        keys = picture.draw(ax)
    elif isinstance(problem, LineCVC) and solution.positions is not None:
        keys = charts.line(ax, solution, problem.positions, solution.positions, True)
    elif width:
        ground = Ground.of(problem.distances)
        stations = ground.sites[solution.open, 0]
        keys = charts.line(ax, solution, ground.clients[:, 0], stations, bool(ground.metric))
    elif isinstance(problem, FacilityLocation | KCenter) and len(solution.flows.client):
        keys = profile(ax, problem, solution)
    else:
        keys = charts.bars(ax, solution)
    _decorate(ax, solution, keys, own_figure)
    return ax


def draw_named(plans: Sequence[tuple[str, Result]], figure: Figure) -> None:
    columns = min(len(plans), _MOST_PANELS_ACROSS if len(plans) != 4 else 2)
    rows = -(-len(plans) // columns)
    figure.set_size_inches(_PANEL_SIDE * columns, (_PANEL_SIDE + _PANEL_TEXT) * rows)
    for at, (name, plan) in enumerate(plans, start=1):
        ax = draw(plan, figure.add_subplot(rows, columns, at), own_figure=False)
        ax.set_title("\n".join([name, *_title(plan)]), color=INK, fontsize=9, parse_math=False)
        if legend := ax.get_legend():
            # Below the picture, where it hides nothing.
            labels = [text.get_text() for text in legend.get_texts()]
            _legend_below(ax, legend.legend_handles, labels, ncols=2, drop=0.12)


def _legend_below(ax: Axes, keys: Any, labels: list[str], *, ncols: int, drop: float) -> None:
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -drop), "ncols": ncols}
    legend = ax.legend(keys, labels, fontsize=8, frameon=False, labelcolor=INK, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _heat(maps: HeatMaps, ax: Axes, own_figure: bool, show: str | None) -> Axes:
    if own_figure and isinstance(ax.figure, Figure):
        if show is None:
            return maps.fill(ax.figure, _title(maps.solution))
        ax.figure.set_size_inches(11, 7)
    keys = maps.draw(ax, show or "signal", 1.0 if own_figure else 0.6)
    _legend_below(ax, keys, [str(key.get_label()) for key in keys], ncols=4, drop=0.07)
    return ax


def _decorate(ax: Axes, solution: Result, keys: Keys, roomy: bool) -> None:
    ax.set_title("\n".join(_title(solution)), color=INK, fontsize=12 if roomy else 9, pad=9)
    ax.tick_params(colors=MUTED, labelsize=8, length=3)
    for axis in (ax.xaxis, ax.yaxis):
        axis.label.set(color=MUTED, fontsize=9)
    for spine in ax.spines.values():
        spine.set_color(FAINT)
    place: dict[str, Any] = {"loc": "upper right", "fontsize": 7, "edgecolor": FAINT}
    if roomy:
        place = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "fontsize": 9, "frameon": False}
    legend = ax.legend(handles=keys, labelspacing=0.8, labelcolor=INK, **place)
    legend.set_zorder(10)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _title(solution: Result) -> tuple[str, str]:
    problem = solution.problem
    what = counted(len(solution.open), problem._site_noun)
    if solution.channel is not None:
        what += f" on {counted(len(set(solution.channel.tolist())), 'channel')}"
    served, everyone = int((solution.assignment >= 0).sum()), len(solution.assignment)
    whom = ("" if served == everyone else f"{served:,} of ") + counted(everyone, "client")
    figures = [f"{problem._objective_noun} {figure(solution.objective)}", *_standing(solution)]
    return f"{what}, serving {whom}" if problem._serves_clients else what, "  ·  ".join(figures)


def _standing(solution: Result) -> list[str]:
    if not isinstance(solution, Bounded):
        return [solution._verdict()]
    if solution.gap is None:
        verdict = "meets only loosened constraints"
    else:
        verdict = "proved optimal" if solution.status == "optimal" else f"gap {solution.gap:.2%}"
    side = "upper" if solution.problem._maximises else "lower"
    return [f"{side} bound {figure(solution.bound)}", verdict]
