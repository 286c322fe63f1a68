"""The curves of a sweep."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .._base.errors import InputError
from .._base.frozen import Floats
from .._report.runs import FIGURES, RunRow, label, parameter_names
from .style import FAINT, INK, MUTED, Keys, key, palette

# How a run without a plan is marked, below the curves.
_FAILURES = {
    "infeasible": ("x", "proved infeasible"),
    "no solution": ("v", "no plan found"),
    "error": ("s", "error"),
}
# As shares of the height.
_LANE = 0.035
_MOST_FOR_LANES = 0.3
_MOST_CURVE_KEYS = 16


def curves(sweep: Sequence[RunRow], x: str | None, y: str, ax: Axes | None) -> Axes:
    names = parameter_names(sweep)
    if not names:
        raise InputError("the sweep has no runs to plot")
    varied = [name for name in names if len({_identity(run, name) for run in sweep}) > 1]
    if x is None:
        x = next((name for name in varied if name != "seed"), (varied or names)[0])
    if x not in names:
        raise InputError(f"x is {x!r}: it must be one of {', '.join(names)}")
    if y not in FIGURES:
        raise InputError(f"y is {y!r}: it must be one of {', '.join(FIGURES)}")
    roomy = ax is None
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(8.5, 4.5), layout="constrained").add_subplot()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be matplotlib axes, not {type(ax).__name__}")

    places, joined = _places(ax, sweep, x)
    others = [name for name in varied if name not in (x, "seed")]
    groups: dict[Hashable, list[int]] = {}
    for at, run in enumerate(sweep):
        groups.setdefault(tuple(_identity(run, name) for name in others), []).append(at)
    keys: Keys = []
    lanes, lane = 0, min(_LANE, _MOST_FOR_LANES / len(groups))
    for members, colour in zip(groups.values(), palette(len(groups)), strict=True):
        runs = [sweep[at] for at in members]
        given = runs[0].parameters
        name = ", ".join(f"{one} = {label(given[one])}" for one in others if one in given)
        keys.append(_curve(ax, places[members], runs, y, colour, name or "plan", joined))
        if any(run.solution is None for run in runs):
            lanes += 1
            _failures(ax, places[members], runs, colour, lanes * lane)
    _decorate(ax, sweep, x, y)
    if lanes:
        _set_apart(ax, (lanes + 1) * lane)
    _legend(ax, keys[:_MOST_CURVE_KEYS] + _marks(sweep, y, joined), roomy)
    return ax


def _whole_ticks() -> MaxNLocator:
    return MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)


def _identity(run: RunRow, name: str) -> Hashable:
    """Equal for equal values, even where they are arrays."""
    value = run.parameters.get(name)
    if isinstance(value, np.ndarray):
        return value.shape, value.tobytes()
    if isinstance(value, list | tuple | dict):
        return repr(value)
    return value if isinstance(value, Hashable) else id(value)


def _places(ax: Axes, sweep: Sequence[RunRow], x: str) -> tuple[Floats, bool]:
    """Where each run stands, and whether that is a scale rather than a row of categories."""
    values: list[Any] = [run.parameters.get(x) for run in sweep]
    if all(isinstance(value, int | float) and np.isfinite(value) for value in values):
        if all(isinstance(value, int) for value in values):
            ax.xaxis.set_major_locator(_whole_ticks())
        return np.array(values, dtype=float), True
    kinds = {_identity(run, x): label(value) for run, value in zip(sweep, values, strict=True)}
    position = {kind: at for at, kind in enumerate(kinds)}
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    crowded = sum(map(len, kinds.values())) > 50
    ax.set_xticks(range(len(kinds)), kinds.values(), parse_math=False, **(slant if crowded else {}))
    ax.set_xlim(-0.5, len(kinds) - 0.5)
    return np.array([position[_identity(run, x)] for run in sweep], dtype=float), False


def _curve(
    ax: Axes, places: Floats, runs: list[RunRow], y: str, colour: Any, name: str, joined: bool
) -> Line2D:
    steps, step = np.unique(places, return_inverse=True)

    def means(values: Floats) -> Floats:
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            totals = np.bincount(step[known], values[known], len(steps))
            return np.asarray(totals / np.bincount(step[known], minlength=len(steps)))

    values = np.array([run._figure(y) for run in runs], dtype=float)
    if y == "objective":
        bounds = means(np.array([run._figure("bound") for run in runs]))
        ax.plot(steps, bounds, "--" if joined else "_", color=colour, lw=1, ms=16, gid="bound")
        if joined:
            ax.fill_between(steps, bounds, means(values), color=colour, alpha=0.15, lw=0)
    if joined:
        ax.plot(steps, means(values), color=colour, lw=1.8, gid="curve")
    relaxed = np.array([run.status == "relaxed" for run in runs])
    for chosen, fill in ((~relaxed, colour), (relaxed, "white")):
        ax.plot(places[chosen], values[chosen], "o", color=colour, mfc=fill, ms=5, gid="runs")
    return Line2D([], [], color=colour, marker="o", ms=5, ls="-" if joined else "", label=name)


def _failures(ax: Axes, places: Floats, runs: list[RunRow], colour: Any, height: float) -> None:
    for status, (marker, _) in _FAILURES.items():
        failed = places[[run.status == status for run in runs]]
        style = {"color": colour, "mfc": "none", "mew": 1.5, "transform": ax.get_xaxis_transform()}
        if len(failed):
            ax.plot(failed, np.full(len(failed), height), marker, gid=status, **style)


def _set_apart(ax: Axes, share: float) -> None:
    """Gives the failures a strip below the scale, so that they do not read as values."""
    low, high = ax.get_ylim()
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    floor = low - (high - low) * share / (1 - share)
    ax.axhspan(floor, low, color=FAINT, alpha=0.3, lw=0)
    ax.set_ylim(floor, high)


def _marks(sweep: Sequence[RunRow], y: str, joined: bool) -> Keys:
    statuses = {run.status for run in sweep}
    keys: Keys = []
    if y == "objective":
        keys.append(Line2D([], [], color=MUTED, ls="--" if joined else "-", label="proven bound"))
    for status, (marker, meaning) in {"relaxed": ("o", "loosened plan"), **_FAILURES}.items():
        if status in statuses:
            keys.append(key(meaning, MUTED, marker, 6, mfc="none", mew=1.3))
    return keys


def _decorate(ax: Axes, sweep: Sequence[RunRow], x: str, y: str) -> None:
    words = {}
    if problem := next((run.solution.problem for run in sweep if run.solution), None):
        words = {"objective": problem._objective_noun, "n_open": f"open {problem._site_noun}s"}
    ax.set_xlabel(x, color=INK)
    ax.set_ylabel(words.get(y, y), color=INK)
    if y == "gap":
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    elif all(float(run._figure(y)).is_integer() for run in sweep if run.solution):
        ax.yaxis.set_major_locator(_whole_ticks())
    ax.tick_params(colors=MUTED, labelsize=9, length=3)
    ax.grid(axis="y", color=FAINT, lw=0.5)
    for spine in ax.spines.values():
        spine.set_color(FAINT)


def _legend(ax: Axes, keys: Keys, roomy: bool) -> None:
    beside: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    legend = ax.legend(handles=keys, fontsize=9, labelcolor=INK, **(beside if roomy else {}))
    for text in legend.get_texts():
        text.set_parse_math(False)
