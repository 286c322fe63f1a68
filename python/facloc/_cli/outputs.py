"""The files that a run writes. All are checked before the solve, so that no result is lost."""

from __future__ import annotations

import os
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial

from .._base.errors import InputError, MissingExtraError
from .._base.output import require_writable
from .._model.problem import Problem
from .._model.result import Result
from .._plot import require_plottable, save_plot
from .._report.export import require_exportable, write
from .parser import DEMO_PLOT
from .report import note

_INPUTS = (
    *("file", "points", "sites", "distances", "interference", "signal", "walls"),
    *("competitors", "plan"),
)


class Outputs:
    def __init__(self, flags: Namespace) -> None:
        tables = {"sites": flags.out, "clients": flags.out_clients}
        self._tables = {table: path for table, path in tables.items() if path is not None}
        self._plot: str | None = flags.plot
        if self._plot is not None:
            require_plottable(self._plot)
        elif flags.command == "demo":
            self._plot = _demo_plot()
        taken = {
            os.path.realpath(os.path.expanduser(path)): "it is an input of this run"
            for name in _INPUTS
            if (path := getattr(flags, name, None))
        }
        for path, _ in self.writers():
            require_writable(path)
            target = os.path.realpath(os.path.expanduser(path))
            if target in taken:
                raise InputError(f"cannot write {path}: {taken[target]}")
            taken[target] = "two outputs have that name"

    def require_fit(self, problem: Problem) -> None:
        for table, path in self._tables.items():
            require_exportable(problem, path, table)

    def writers(self) -> Iterator[tuple[str, Callable[[Result], None]]]:
        for table, path in self._tables.items():
            yield path, partial(write, path=path, table=table)
        if self._plot is not None:
            yield self._plot, partial(save_plot, path=self._plot)


def _demo_plot() -> str | None:
    """The demo runs on a bare install too, as long as no picture was asked for."""
    try:
        require_plottable(DEMO_PLOT)
    except MissingExtraError as error:
        note(f"no map is drawn: {error}")
        return None
    return DEMO_PLOT
