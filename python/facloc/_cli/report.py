"""What a run prints, and its exit code."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from .._base.core import internal_error
from .._base.errors import (
    FaclocError,
    InfeasibleError,
    InputError,
    InputWarning,
    MissingExtraError,
    NoSolutionError,
)
from .._base.printable import printable_lines
from .._model.problem import Problem
from .._report.understood import Taken, understood
from .._report.writers import jsonable
from .._solving.evaluation import Evaluation
from .._solving.solution import Solution
from ..radio import ValidityWarning

_PLAN, _NO_PLAN, _BAD_INPUT = 0, 1, 2
_FIELDS = (
    *("status", "objective", "bound", "gap", "open", "open_ids", "channel", "radius"),
    *("guarantee", "method", "seed", "seconds", "stopped_by"),
)


class _Failure(NamedTuple):
    status: str
    code: int
    message: str


@dataclass
class Account:
    """What came of a run: a plan, an error, or both if a file could not be written."""

    problem: Problem | None = None
    taken: list[Taken] = field(default_factory=list)
    plan: Solution | Evaluation | None = None
    written: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: list[BaseException] = field(default_factory=list)


@contextmanager
def warnings_noted(account: Account) -> Iterator[None]:
    """Show each warning once, at once, and without Python's file and line."""

    def show(message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in account.warnings:
            account.warnings.append(str(message))
            note(f"warning: {message}")

    with warnings.catch_warnings():
        for category in (InputWarning, ValidityWarning):
            warnings.simplefilter("always", category)
        warnings.showwarning = show
        yield


def report(account: Account, *, as_json: bool) -> int:
    solution, written, errors = account.plan, account.written, account.errors
    failures = [_failure(error) for error in errors]
    if as_json:
        record: dict[str, Any] = {name: getattr(solution, name, None) for name in _FIELDS}
        if solution is None:
            clients = getattr(errors[0], "clients", [])
            record.update(status=failures[0].status, open=[], open_ids=[], clients=clients)
        elif solution.positions is not None:
            record["positions"] = solution.positions
        record |= _particulars(solution)
        record["input"] = account.problem and understood(account.problem, account.taken)
        record["warnings"] = account.warnings
        record["written"] = written
        record["error"] = "; ".join(failure.message for failure in failures) or None
        _print(json.dumps(jsonable(record), allow_nan=False))
    elif solution is not None:
        _print(
            "\n".join(
                [
                    solution._summary(account.taken),
                    *(f"wrote {printable_lines(path)}" for path in written),
                ]
            )
        )
    for failure in failures:
        note(failure.message)
    is_broken = isinstance(solution, Evaluation) and not solution.ok
    return max([_NO_PLAN if is_broken else _PLAN, *(failure.code for failure in failures)])


def _particulars(plan: Solution | Evaluation | None) -> dict[str, Any]:
    if isinstance(plan, Solution):
        return {"relaxed": plan._loosened_arguments() or None, "stats": dict(plan.stats)}
    record: dict[str, Any] = {"relaxed": None, "stats": {}}
    if plan is not None:
        record["status"] = "feasible" if plan.ok else "invalid"
        record["ok"], record["violations"] = plan.ok, [asdict(one) for one in plan.violations]
    return record


def note(message: str) -> None:
    print(f"facloc: {printable_lines(message)}", file=sys.stderr)


def _failure(error: BaseException) -> _Failure:
    match error:
        case InfeasibleError():
            return _Failure("infeasible", _NO_PLAN, f"no plan exists: {error}")
        case NoSolutionError():
            return _Failure("no_solution", _NO_PLAN, str(error))
        case KeyboardInterrupt():
            return _Failure("interrupted", _NO_PLAN, str(error) or "interrupted")
        case InputError() | MissingExtraError() | OSError():
            return _Failure("bad_input", _BAD_INPUT, str(error))
        case MemoryError():
            return _Failure("bad_input", _BAD_INPUT, "the input does not fit in memory")
        case FaclocError():
            return _Failure("error", _NO_PLAN, str(error))
    return _Failure("error", _NO_PLAN, str(internal_error(f"{type(error).__name__}: {error}")))


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would fail again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            note(f"cannot print the result: {error.strerror}")
