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

    It comes from `solve`, and has the attributes of a `Plan`, with `open` sorted.

    Attributes
    ----------
    problem : Problem
        The problem as stated.
    objective : float
        The plan's value.
    bound : float
        No plan of `problem` is better. A method that proves nothing gives a trivial one.
    relaxed : Problem or None
        If `status` is "relaxed", the loosened problem that the plan meets.
    guarantee : float or None
        The method's proven approximation factor.
    method, seed, seconds
        How it came about.
    stopped_by : str
        "proof", "gap", "time_limit", "stall", "interrupt", "memory" or "finished".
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
        """Draw the plan: a map, or a chart if there are no coordinates. Needs the extra `plot`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plot_solution(self, ax)

    def to_frame(self, table: Table = "sites") -> Any:
        """The plan as a table. Needs the extra `geo`.

        Parameters
        ----------
        table : {"sites", "clients"}, default "sites"
            A row for each open site, or for each client.

        Returns
        -------
        pandas.DataFrame
        """
        return export.to_frame(self, table)

    def to_geodataframe(self, table: Table = "sites") -> Any:
        """As `to_frame`, with point geometries. Needs the extra `geo`.

        Parameters
        ----------
        table : {"sites", "clients"}, default "sites"
            A row for each open site, or for each client.

        Returns
        -------
        geopandas.GeoDataFrame
        """
        return export.to_geodataframe(self, table)

    def write(self, path: str | PathLike[str], table: Table = "sites") -> None:
        """Write the table of `to_frame`. It needs no extra.

        Parameters
        ----------
        path : str or path
            Its ending chooses CSV or GeoJSON. The file is replaced whole or not at all.
        table : {"sites", "clients"}, default "sites"
            A row for each open site, or for each client.
        """
        export.write(self, path, table)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return html.table(summary.title(self), summary.summary_rows(self, self._run_rows()).items())
