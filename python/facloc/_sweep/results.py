"""The runs of a sweep, and their table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

from .._base import html
from .._base.errors import InfeasibleError, NoSolutionError
from .._base.extras import require
from .._base.figures import figure
from .._report.runs import FIGURES, label, parameter_names
from .._solving.solution import Solution

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SHOWN = 40


@dataclass(frozen=True, eq=False)
class SweepRun:
    """One run of a sweep.

    Attributes
    ----------
    parameters : mapping
        Its values from the grid.
    solution : Solution or None
        `None` if it failed.
    error : Exception or None
        Why it failed.
    """

    parameters: Mapping[str, Any]
    solution: Solution | None
    error: Exception | None

    @classmethod
    def _of(cls, parameters: Mapping[str, Any], outcome: Solution | Exception) -> SweepRun:
        if isinstance(outcome, Solution):
            return cls(parameters, outcome, None)
        return cls(parameters, None, outcome)

    @property
    def status(self) -> str:
        """The solution's status, or else "infeasible", "no solution" or "error"."""
        if self.solution is not None:
            return self.solution.status
        if isinstance(self.error, InfeasibleError):
            return "infeasible"
        return "no solution" if isinstance(self.error, NoSolutionError) else "error"

    def _figure(self, name: str) -> float:
        if self.solution is None:
            return math.nan
        value = len(self.solution.open) if name == "n_open" else getattr(self.solution, name)
        return math.nan if value is None else value

    @property
    def _message(self) -> str | None:
        return None if self.error is None else f"{type(self.error).__name__}: {self.error}"


class Sweep(Sequence[SweepRun]):
    """The runs of a sweep, in the order of its grid.

    Parameters
    ----------
    runs : iterable of SweepRun
        `sweep` gives them.
    """

    def __init__(self, runs: Iterable[SweepRun]) -> None:
        self._runs = tuple(runs)

    def __len__(self) -> int:
        return len(self._runs)

    @overload
    def __getitem__(self, index: int) -> SweepRun: ...
    @overload
    def __getitem__(self, index: slice) -> Sweep: ...
    def __getitem__(self, index: int | slice) -> SweepRun | Sweep:
        return Sweep(self._runs[index]) if isinstance(index, slice) else self._runs[index]

    @property
    def _names(self) -> list[str]:
        return parameter_names(self)

    @property
    def _header(self) -> list[str]:
        names = [f"requested_{name}" if name in FIGURES else name for name in self._names]
        return [*names, "status", *FIGURES, "error"]

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row per run. Needs the extra `geo`."""
        pandas = require("pandas", "geo", "to_frame")
        columns = [
            *([run.parameters.get(name) for run in self] for name in self._names),
            [run.status for run in self],
            *([run._figure(name) for run in self] for name in FIGURES),
            [run._message for run in self],
        ]
        frame = pandas.DataFrame(dict(zip(self._header, columns, strict=True)))
        return frame.astype({"n_open": "Int64"})

    def plot(self, x: str | None = None, y: str = "objective", ax: Axes | None = None) -> Axes:
        """Draw a figure of the runs against a parameter. Needs the extra `plot`.

        Each combination of the other parameters is a curve, through the mean over the seeds.

        Parameters
        ----------
        x : str, optional
            The parameter. By default, the first that varies.
        y : {"objective", "bound", "gap", "n_open", "seconds"}, default "objective"
            The figure.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        require("matplotlib.axes", "plot", "plotting")
        from .._plot.curves import curves

        return curves(self, x, y, ax)

    def _table(self) -> list[list[str]]:
        """The header and the first runs, as text."""
        names, forms = self._names, {"gap": "{:.2%}".format, "seconds": "{:.2f}".format}
        rows = [self._header]
        for run in self._runs[:_MOST_SHOWN]:
            row = [label(run.parameters[name]) if name in run.parameters else "" for name in names]
            row.append(run.status)
            for name in FIGURES:
                value = run._figure(name)
                row.append("" if math.isnan(value) else forms.get(name, figure)(value))
            rows.append([*row, run._message or ""])
        return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]

    @property
    def _title(self) -> str:
        failed = sum(run.solution is None for run in self)
        title = f"Sweep: {len(self):,} run{'' if len(self) == 1 else 's'}"
        title += f", {failed:,} without a plan" if failed else ""
        return title + (f" (the first {_MOST_SHOWN} are shown)" if len(self) > _MOST_SHOWN else "")

    def __repr__(self) -> str:
        rows = self._table()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self._title, *lines])

    def _repr_html_(self) -> str:
        header, *rows = self._table()
        return html.table(self._title, rows, header)
