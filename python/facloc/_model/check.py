"""Checking a plan against a problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError
from .._base.figures import figure
from .._base.memory import LESS, within_memory
from .bridge import named, plan_to_core, translated_for
from .plan import Plan
from .problem import Problem, require_problem


@dataclass(frozen=True)
class Violation:
    """One kind of broken constraint.

    Attributes
    ----------
    kind : str
        Such as "capacity".
    message : str
        In words.
    clients, sites : tuple
        The ids of those that it concerns.
    """

    kind: str
    message: str
    clients: tuple[Any, ...]
    sites: tuple[Any, ...]

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Report:
    """The recomputed objective of a plan, and whatever it breaks.

    Attributes
    ----------
    objective : float
        The plan's value.
    violations : list of Violation
        Empty if the plan is valid.
    """

    objective: float
    violations: list[Violation]

    @property
    def ok(self) -> bool:
        """Whether the plan meets every constraint."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        verdict = "meets every constraint" if self.ok else "is not valid"
        lines = [f"The plan {verdict}. Objective: {figure(self.objective)}"]
        return "\n".join(lines + [f"  {violation}" for violation in self.violations])


@within_memory("checking this plan", LESS)
def check(problem: Problem, solution: Plan) -> Report:
    """Recompute the objective and every constraint of a plan, with no code of the search.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.
    solution : Solution or Plan
        Without an assignment, it is given the best that can be found.

    Returns
    -------
    Report
    """
    require_problem(problem)
    if not isinstance(solution, Plan):
        raise InputError(f"solution must be a Solution or a Plan, not {type(solution).__name__}")
    with translated_for(problem):
        objective, found = problem._native.check(plan_to_core(problem, solution))
    violations = []
    for kind, template, clients, sites in found:
        message, client_ids, site_ids = named(problem, template, clients, sites)
        violations.append(Violation(kind, message, tuple(client_ids), tuple(site_ids)))
    return Report(objective, violations)
