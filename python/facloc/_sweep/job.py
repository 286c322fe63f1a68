"""The work of a sweep. It travels to a worker once; after that, a run is only a number."""

from __future__ import annotations

import io
import pickle
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.errors import FaclocError, InputError
from .._model.problem import Problem
from .._solving.solution import Solution
from .._solving.solve import solve

Outcome = Solution | Exception


@dataclass(frozen=True)
class Job:
    problem: Problem
    settings: list[dict[str, Any]]
    options: dict[str, Any]

    def __len__(self) -> int:
        return len(self.settings)

    def run(self, index: int) -> Outcome:
        keywords = self.problem._arguments()
        own = {name: value for name, value in self.settings[index].items() if name not in keywords}
        try:
            solution = solve(self._variant(index), progress=False, **(self.options | own))
        except FaclocError as error:
            # The frames would keep the run's neighbour lists alive.
            error.__context__ = None
            return error.with_traceback(None)
        except Exception as error:
            return error
        for problem in (solution.problem, solution.relaxed):
            if problem is not None and problem is not self.problem:
                # So would this cache, which is rebuilt on demand.
                problem.__dict__.pop("_native", None)
        return solution

    def packed(self) -> bytes:
        try:
            return pickle.dumps(self, pickle.HIGHEST_PROTOCOL)
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            raise InputError(f"the sweep cannot be sent to other processes: {error}") from None

    def reply(self, index: int) -> bytes:
        """A run's outcome for the way home, without the problem's data."""
        outcome, file = self.run(index), io.BytesIO()
        _Packer(file, outcome.problem if isinstance(outcome, Solution) else None).dump(outcome)
        return file.getvalue()

    def outcome(self, index: int, reply: bytes) -> Outcome:
        outcome: Outcome = _Unpacker(reply, self, index).load()
        return outcome

    def _variant(self, index: int) -> Problem:
        keywords = self.problem._arguments()
        changes = {name: value for name, value in self.settings[index].items() if name in keywords}
        return self.problem.replace(**changes) if changes else self.problem


class _Packer(pickle.Pickler):
    """Writes "" for the problem, and the attribute's name for a part that a relaxed one shares."""

    def __init__(self, file: io.BytesIO, problem: Problem | None) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._parts = {} if problem is None else {"": problem, **problem.__getstate__()}

    def persistent_id(self, value: Any) -> str | None:
        if value is None or isinstance(value, str | int | float):
            return None
        for name, part in self._parts.items():
            if value is part or _equal_matrices(value, part):
                return name
        return None


class _Unpacker(pickle.Unpickler):
    def __init__(self, reply: bytes, job: Job, index: int) -> None:
        super().__init__(io.BytesIO(reply))
        self._job, self._index = job, index
        self._problem: Problem | None = None

    def persistent_load(self, name: str) -> Any:
        self._problem = self._problem or self._job._variant(self._index)
        return getattr(self._problem, name) if name else self._problem


def _equal_matrices(a: Any, b: Any) -> bool:
    """`replace` copies arrays, so a relaxed problem has its own copy of a matrix."""
    both = type(a) is type(b) is np.ndarray
    return both and a.ndim == 2 and a.dtype == b.dtype and np.array_equal(a, b)
