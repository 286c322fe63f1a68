"""The result of a solve."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from os import PathLike
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from .._base import html
from .._base.frozen import Integers, Labels
from .._base.printable import printable
from .._model.plan import Flows, Plan
from .._model.problem import Problem
from .._report import understood

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Status = Literal["optimal", "feasible", "relaxed"]
Table = Literal["sites", "clients"]

OPTIMAL_GAP = 1e-6
_NAMED_IN_SUMMARY = 10

_STOPS = {
    "proof": "the plan is proved optimal",
    "gap": "the requested gap was reached",
    "time_limit": "the time limit was reached",
    "stall": "the search stalled; a time_limit makes it work on",
    "interrupt": "it was interrupted",
    "memory": "memory ran short",
    "finished": "the method ran to its end",
}


class Solution(Plan):
    """A checked plan, with a proven bound on the best possible objective.

    `bound` holds for `problem` as stated. If `status` is "relaxed", the plan meets only the
    loosened problem in `relaxed`. `stopped_by` is "proof", "gap", "time_limit", "stall",
    "interrupt", "memory" or "finished".
    """

    assignment: Integers
    flows: Flows
    problem: Problem
    objective: float
    bound: float
    relaxed: Problem | None
    guarantee: float | None
    method: str
    seed: int
    seconds: float
    stopped_by: str
    _stats: dict[str, Any]

    def __init__(self) -> None:
        raise TypeError("solutions come from facloc.solve; for a plan of your own, use Plan")

    @classmethod
    def _create(cls, plan: Plan, **fields: Any) -> Solution:
        self = cls.__new__(cls)
        self._set(**{**plan.__dict__, **fields})
        return self

    @property
    def gap(self) -> float | None:
        """abs(objective − bound) / abs(objective), or `None` for a relaxed plan."""
        return None if self.relaxed is not None else relative_gap(self.objective, self.bound)

    @property
    def status(self) -> Status:
        """One of "optimal" (proved, to a relative 1e-6), "feasible" or "relaxed"."""
        gap = self.gap
        return "relaxed" if gap is None else "optimal" if gap <= OPTIMAL_GAP else "feasible"

    @property
    def open_ids(self) -> Labels:
        """The ids of the open sites, aligned with `open`."""
        return self.problem._site_ids[self.open]

    @property
    def stats(self) -> Mapping[str, Any]:
        """Figures that the method reports, such as `lp_value`."""
        return MappingProxyType(self._stats)

    def summary(self) -> str:
        """The solution, and what was understood of its input, in a few lines of text."""
        return self._summary()

    def _summary(self, taken: Sequence[understood.Taken] = ()) -> str:
        rows = self._summary_rows(taken)
        width = max(map(len, rows))
        lines = [f"  {label:<{width}}  {text}" for label, text in rows.items()]
        return "\n".join([f"{type(self.problem).__name__}: {self.status}", *lines])

    def _summary_rows(self, taken: Sequence[understood.Taken] = ()) -> dict[str, str]:
        problem = self.problem
        rows = {f"{problem._site_noun}s": f"{len(self.open):,} of {len(problem._site_ids):,}"}
        labels = (self.relaxed or problem)._channel_labels
        if self.channel is not None and labels is not None:
            rows["channels"] = f"{len(set(self.channel.tolist()))} of {len(labels)}"
        rows["clients served"] = f"{(self.assignment >= 0).sum():,} of {len(self.assignment):,}"
        if self.positions is None:
            names = [str(name) for name in self.open_ids[:_NAMED_IN_SUMMARY]]
            rows["open"] = ", ".join(names + ["..."] * (len(self.open) > len(names))) or "none"
        rows |= problem._summary_rows(self)
        rows[problem._objective_noun] = figure(self.objective)
        rows["upper bound" if problem._maximises else "lower bound"] = figure(self.bound)
        if self.gap is not None:
            rows["gap"] = f"{self.gap:.2%}"
        else:
            rows["meets only"] = ", ".join(
                f"{name} {_span(value)} (asked: {_span(getattr(problem, name))})"
                for name, value in self._loosened_arguments().items()
            )
        if self.guarantee is not None:
            rows["guarantee"] = f"a factor of {self.guarantee:.4g}"
        rows["method"] = f"{self.method}, seed {self.seed}, {self.seconds:.2f} s"
        rows["stopped because"] = _STOPS[self.stopped_by]
        rows |= understood.summary_rows(understood.understood(problem, taken))
        return {label: printable(text) for label, text in rows.items()}

    def _loosened_arguments(self) -> dict[str, Any]:
        """The arguments in which `relaxed` differs from `problem`."""
        stated = self.problem._arguments()
        reached = {} if self.relaxed is None else self.relaxed._arguments()
        return {name: value for name, value in reached.items() if _differ(value, stated[name])}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the plan, and return the axes. Needs the extra `plot`."""
        from .._plot import plot_solution

        return plot_solution(self, ax)

    def to_frame(self, table: Table = "sites") -> Any:
        """A pandas DataFrame with a row per open site, or per client. Needs the extra `geo`."""
        from .._report.export import to_frame

        return to_frame(self, table)

    def to_geodataframe(self, table: Table = "sites") -> Any:
        """As `to_frame`, with point geometries. Needs the extra `geo`."""
        from .._report.export import to_geodataframe

        return to_geodataframe(self, table)

    def write(self, path: str | PathLike[str], table: Table = "sites") -> None:
        """Write the table of `to_frame` as CSV or GeoJSON, by the file's ending."""
        from .._report.export import write

        write(self, path, table)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        title = f"{type(self.problem).__name__}: {self.status}"
        return html.table(title, self._summary_rows().items())


def _differ(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return not np.array_equal(a, b)
    # Distances and sparse matrices are never loosened, and have no plain equality.
    return isinstance(a, int | float | tuple) and a != b


def _span(value: Any) -> str:
    """An argument in a few characters: labels by their number, an array by its range."""
    if isinstance(value, tuple):
        return str(len(value))
    low, high = _careful_figure(np.min(value)), _careful_figure(np.max(value))
    return low if low == high else f"{low} to {high}"


def _careful_figure(value: float) -> str:
    """A radius that stops just short of a client must not read as if it reached it."""
    above = math.nextafter(value, math.inf)
    return (
        f"just under {figure(above)}"
        if float(f"{above:.6g}") == above > value > 0
        else figure(value)
    )


def relative_gap(objective: float, bound: float) -> float:
    if objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf


def figure(value: float) -> str:
    """A number for people: grouped digits, and no false precision."""
    if 1e3 <= abs(value) < 1e15:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.6g}"
