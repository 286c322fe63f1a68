"""What solutions and evaluations share: their summary, tables, files and picture."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import numpy as np

from .._base import html
from .._model.plan import Flows, Plan
from .._model.result import Result
from .._plot import plot_solution
from .._report import export, summary
from .._report.understood import Taken

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Table = Literal["sites", "clients"]
S = TypeVar("S", bound="Shown")


class Shown(Result):
    @classmethod
    def _create(cls: type[S], plan: Plan, **fields: Any) -> S:
        self = cls.__new__(cls)
        self._set(**{**plan.__dict__, **fields})
        return self

    def summary(self) -> str:
        """The plan, and what was understood of its input, in a few lines of text."""
        return self._summary()

    def _summary(self, taken: Sequence[Taken] = ()) -> str:
        return summary.as_text(
            summary.title(self), summary.summary_rows(self, self._run_rows(), taken)
        )

    def _run_rows(self) -> dict[str, str]:
        """The lines of the summary that follow the objective."""
        raise NotImplementedError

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


def flows_of(plan: Plan) -> Flows:
    """Its own, or else those of its assignment."""
    assert plan.assignment is not None
    served = np.flatnonzero(plan.assignment >= 0)
    return plan.flows or Flows(served, plan.assignment[served], np.ones(len(served)))
