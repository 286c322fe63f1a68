"""A plan with its problem and any bound: all that tables and pictures are made from."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .._base.figures import OPTIMAL_GAP, relative_gap
from .._base.frozen import Labels
from .plan import ServedPlan
from .problem import Problem

Status = Literal["optimal", "feasible", "relaxed"]


class Result(ServedPlan):
    problem: Problem
    relaxed: Problem | None

    @property
    def open_ids(self) -> Labels:
        """The ids of the open sites, aligned with `open`."""
        return self.problem._site_ids[self.open]

    def _verdict(self) -> str:
        """For titles."""
        raise NotImplementedError


class Bounded(Result):
    bound: float

    @property
    def gap(self) -> float | None:
        """abs(objective − bound) / abs(objective), or `None` for a relaxed plan."""
        return None if self.relaxed is not None else relative_gap(self.objective, self.bound)

    @property
    def status(self) -> Status:
        """One of "optimal" (proved, to a relative 1e-6), "feasible" or "relaxed"."""
        gap = self.gap
        return "relaxed" if gap is None else "optimal" if gap <= OPTIMAL_GAP else "feasible"

    def _verdict(self) -> str:
        return self.status

    def _loosened_arguments(self) -> dict[str, Any]:
        """The arguments in which `relaxed` differs from `problem`."""
        stated = self.problem._arguments()
        reached = {} if self.relaxed is None else self.relaxed._arguments()
        return {name: value for name, value in reached.items() if _differ(value, stated[name])}


def _differ(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return not np.array_equal(a, b)
    # Distances and sparse matrices are never loosened, and have no plain equality.
    return isinstance(a, int | float | tuple) and a != b
