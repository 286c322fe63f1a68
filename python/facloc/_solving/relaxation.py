"""LP relaxations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base.frozen import Floats, read_only
from .._model.bridge import translated_for
from .._model.problem import Problem, require_problem


@dataclass(frozen=True, eq=False)
class Relaxation:
    """The solution of an LP relaxation.

    Attributes
    ----------
    value : float
        A proven bound on the optimum.
    open : numpy.ndarray
        How far each site is open, from 0 to 1.
    """

    value: float
    open: Floats


def relaxation(problem: Problem, **options: Any) -> Relaxation:
    """Solve the problem's LP relaxation with Clarabel.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.
    **options
        `formulation`, for the problems with variable capacities.

    Returns
    -------
    Relaxation

    Raises
    ------
    InfeasibleError
        If the relaxation, and so the problem, has no solution.
    InputError
        If the program is too large for memory, or the problem has none.
    """
    require_problem(problem)
    with translated_for(problem):
        value, fractions = problem._native.relaxation(options)
    return Relaxation(value, read_only(fractions))
