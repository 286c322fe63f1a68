"""From the user's grid to the settings of each run."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Sized
from itertools import islice, product
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._model.problem import Problem

Grid = Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]]

MOST_RUNS = 1_000_000
_SOLVE_KEYWORDS = ("method", "seed", "time_limit", "gap", "threads", "start")


def combinations(problem: Problem, grid: Grid, shared: dict[str, Any]) -> list[dict[str, Any]]:
    """The parameters of each run. The last name changes fastest."""
    if isinstance(grid, Mapping):
        axes = [_values(name, values) for name, values in grid.items()]
        _require_few(math.prod(map(len, axes)))
        runs = [dict(zip(grid, values, strict=True)) for values in product(*axes)]
    elif isinstance(grid, Sequence) and all(isinstance(run, Mapping) for run in grid):
        _require_few(len(grid))
        runs = [{name: _plain(value) for name, value in run.items()} for run in grid]
    else:
        raise InputError(
            'grid must map names to lists of values, as {"radius": [100, 150]}, '
            "or be a list with one mapping for each run"
        )
    if not any(runs):
        raise InputError("grid is empty: name at least one thing to vary")
    _require_names(problem, runs, shared)
    return runs


def _values(name: str, values: Any) -> list[Any]:
    is_scalar = not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    if is_scalar or isinstance(values, str | bytes | Mapping):
        raise InputError(f"grid[{name!r}] must be a list of values, such as [{values!r}]")
    if isinstance(values, Sized):
        _require_few(len(values))
    listed = [_plain(value) for value in islice(values, MOST_RUNS + 1)]
    if not listed:
        raise InputError(f"grid[{name!r}] has no values")
    return listed


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _require_few(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(f"the grid has {runs:,} runs or more: the limit is {MOST_RUNS:,}")


def _require_names(problem: Problem, runs: list[dict[str, Any]], shared: dict[str, Any]) -> None:
    """A misspelt name would fail every run in the same way, so it is refused before any."""
    names = dict.fromkeys(name for run in runs for name in run)
    keywords = list(problem._arguments())
    for name in shared:
        if name in names:
            raise InputError(f"{name} is both in the grid and a keyword: give it once")
        if name in keywords:
            raise InputError(
                f"{name} belongs to the problem: put it in the grid, or use problem.replace"
            )
    # Only the named methods have options, and each checks its own.
    methods = (run.get("method", shared.get("method", "auto")) for run in runs)
    has_options = any(not isinstance(method, str) or method != "auto" for method in methods)
    for name in [*names, *shared]:
        may_be_option = has_options and isinstance(name, str) and name != "progress"
        if name not in keywords and name not in _SOLVE_KEYWORDS and not may_be_option:
            raise InputError(
                f"cannot sweep with {name!r}: {type(problem).__name__} has {', '.join(keywords)}, "
                f"and solve has {', '.join(_SOLVE_KEYWORDS)}"
            )
