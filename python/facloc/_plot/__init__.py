"""Pictures of solutions. Importing this package does not import matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from .._base.errors import InputError
from .._base.extras import require
from .._base.output import ending, replacing
from .._model.result import Result
from .._report.view import dimensions, points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


_ENDINGS = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".webp")
_SAVED_DPI = 160
_CROP: dict[str, Any] = {"bbox_inches": "tight", "pad_inches": 0.2}


def plot_solution(solution: Result, ax: Axes | None = None, show: str | None = None) -> Axes:
    """A map where the points have two coordinates or more, else a chart."""
    axes = require("matplotlib.axes", "plot", "plotting")
    from .compose import draw

    if ax is None:
        pyplot = require("matplotlib.pyplot", "plot", "plotting")
        new: Axes = pyplot.figure(layout="compressed").add_subplot()
        return draw(solution, new, own_figure=True, show=show)
    if not isinstance(ax, axes.Axes):
        raise InputError(f"ax must be matplotlib axes, not {type(ax).__name__}")
    return draw(solution, ax, own_figure=False, show=show)


def plot_plans(plans: Sequence[tuple[str, Result]]) -> Figure:
    """Side by side, each under its name."""
    pyplot = require("matplotlib.pyplot", "plot", "plotting")
    from .compose import draw_named

    figure: Figure = pyplot.figure(layout="compressed")
    draw_named(plans, figure)
    return figure


def heat_map(
    solution: Result, show: Literal["signal", "sinr", "channel"], ax: Axes | None = None
) -> Axes:
    """Draw one of the three maps of a `RadioCoverage` plan. Needs the extra `plot`.

    Parameters
    ----------
    solution : Solution
        Of a `RadioCoverage` whose signal has positions.
    show : {"signal", "sinr", "channel"}
        Which map.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib.axes.Axes
    """
    if show not in ("signal", "sinr", "channel"):
        raise InputError(f"show is {show!r}: it must be signal, sinr or channel")
    problem: Any = getattr(solution, "problem", None)
    if getattr(problem, "_kind", None) != "radio-coverage":
        raise InputError("a heat map needs a solution of RadioCoverage")
    if min(dimensions(points_of(problem, table)) for table in ("clients", "sites")) < 2:
        raise InputError("a heat map needs positions: use radio.predict, or Signal.placed")
    return plot_solution(solution, ax, show)


def require_plottable(path: str | PathLike[str]) -> None:
    """Fail unless `save_plot` can make this kind of file."""
    if ending(path) not in _ENDINGS:
        raise InputError(f"cannot write {path}: a picture must end in {', '.join(_ENDINGS)}")
    require("matplotlib.figure", "plot", "plotting")


def save_plot(solution: Result, path: str | PathLike[str]) -> None:
    """Write the picture without pyplot, so that no display is needed."""
    require_plottable(path)
    from matplotlib.figure import Figure

    from .compose import draw

    figure = Figure(layout="compressed")
    draw(solution, figure.add_subplot(), own_figure=True)
    with replacing(path, binary=True) as file:
        figure.savefig(file, format=ending(path)[1:], dpi=_SAVED_DPI, **_CROP)
