"""LP relaxations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base.frozen import Floats, read_only
from .._model.bridge import translated_for
from .._model.problem import Problem, require_problem


@dataclass(frozen=True, eq=False)
class Relaxation:
    """`value` is a proven bound on the optimum; `open` is how far each site is open, 0 to 1."""

    value: float
    open: Floats


def relaxation(problem: Problem, **options: Any) -> Relaxation:
    """Solve the problem's LP relaxation with Clarabel."""
    require_problem(problem)
    with translated_for(problem):
        value, fractions = problem._native.relaxation(options)
    return Relaxation(value, read_only(fractions))
