"""The result of a solve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from os import PathLike
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal

from .._base import html
from .._model.plan import Plan
from .._model.result import Result
from .._plot import plot_solution
from .._report import export, summary
from .._report.understood import Taken

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Table = Literal["sites", "clients"]


STOPS = {
    "proof": "the plan is proved optimal",
    "gap": "the requested gap was reached",
    "time_limit": "the time limit was reached",
    "stall": "the search stalled; a time_limit makes it work on",
    "interrupt": "it was interrupted",
    "memory": "memory ran short",
    "finished": "the method ran to its end",
}


class Solution(Result):
    """A checked plan, with a proven bound on the best possible objective.

    `bound` holds for `problem` as stated. If `status` is "relaxed", the plan meets only the
    loosened problem in `relaxed`. `stopped_by` is "proof", "gap", "time_limit", "stall",
    "interrupt", "memory" or "finished".
    """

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
    def stats(self) -> Mapping[str, Any]:
        """Figures that the method reports, such as `lp_value`."""
        return MappingProxyType(self._stats)

    def summary(self) -> str:
        """The solution, and what was understood of its input, in a few lines of text."""
        return self._summary()

    def _summary(self, taken: Sequence[Taken] = ()) -> str:
        return summary.as_text(
            summary.title(self), summary.summary_rows(self, self._run_rows(), taken)
        )

    def _run_rows(self) -> dict[str, str]:
        rows = {} if self.guarantee is None else {"guarantee": f"a factor of {self.guarantee:.4g}"}
        rows["method"] = f"{self.method}, seed {self.seed}, {self.seconds:.2f} s"
        rows["stopped because"] = STOPS[self.stopped_by]
        return rows

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the plan, and return the axes. Needs the extra `plot`."""
        return plot_solution(self, ax)

    def to_frame(self, table: Table = "sites") -> Any:
        """A pandas DataFrame with a row per open site, or per client. Needs the extra `geo`."""
        return export.to_frame(self, table)

    def to_geodataframe(self, table: Table = "sites") -> Any:
        """As `to_frame`, with point geometries. Needs the extra `geo`."""
        return export.to_geodataframe(self, table)

    def write(self, path: str | PathLike[str], table: Table = "sites") -> None:
        """Write the table of `to_frame` as CSV or GeoJSON, by the file's ending."""
        export.write(self, path, table)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return html.table(summary.title(self), summary.summary_rows(self, self._run_rows()).items())
