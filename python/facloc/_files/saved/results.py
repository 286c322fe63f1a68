"""Problems and solutions, as the fields of a saved file and back.

A problem is its class's name and every argument of its constructor, so a new problem needs no
code here, and a new default changes no old file. A renamed argument must be translated here.
"""

from __future__ import annotations

import inspect
import math
from typing import Any

import numpy as np

from ..._base.errors import InputError, warn
from ..._base.figures import OPTIMAL_GAP, relative_gap
from ..._base.numbers import count, number
from ..._model.check import Report, check
from ..._model.plan import Flows, Plan
from ..._model.problem import Problem
from ..._problems.catalogue import PROBLEMS
from ..._solving.comparison import Comparison
from ..._solving.evaluation import Evaluation, evaluate
from ..._solving.solution import STOPS, Solution
from .archive import UnknownError
from .fields import require, typed

SAVED = (Problem, Solution, Evaluation, Comparison)
_PLAN = ("open", "channel", "radius", "assignment", "positions")
_RUN = ("objective", "bound", "guarantee", "method", "seed", "seconds", "stopped_by", "stats")
# Sums may round differently on another machine.
_ROUNDING = 1e-9
# Earlier versions let a sum of any size miss its limit by a billionth, and a share likewise.
_FORMER_TOLERANCE = 2e-9
_LIMITS = ("capacity", "capacities", "limit")


def problem_fields(problem: Problem) -> dict[str, Any]:
    name = type(problem).__name__
    if PROBLEMS.get(name) is not type(problem):
        raise InputError(f"cannot save a {name}: load builds only facloc's own classes of problem")
    return {"kind": name, "arguments": problem._arguments()}


def build_problem(kind: Any, arguments: Any) -> Problem:
    found = PROBLEMS.get(typed(kind, str, "kind"))
    if found is None:
        raise UnknownError(f"a problem of the kind {kind!r:.60}")
    known = inspect.signature(found).parameters.keys()
    if name := min(typed(arguments, dict, "arguments").keys() - known, default=""):
        raise UnknownError(f"a {kind} with the argument {name!r:.60}")
    problem = found(**arguments)
    # Only a signal's clients and sites may come without distances.
    require("distances" not in arguments or problem.distances._source[0], "it has no distances")
    return problem


def evaluation_fields(evaluation: Evaluation) -> dict[str, Any]:
    """The plan that was judged. Its figures are found again on loading."""
    return {"problem": evaluation.problem, "plan": _plan_fields(evaluation._judged)}


def build_evaluation(problem: Any, plan: Any) -> Evaluation:
    return evaluate(typed(problem, Problem, "problem"), Plan(**plan))


def comparison_fields(comparison: Comparison) -> dict[str, Any]:
    return {"plans": dict(comparison)}


def _plan_fields(plan: Plan) -> dict[str, Any]:
    flows = None if plan.flows is None else tuple(plan.flows)
    return {**{name: getattr(plan, name) for name in _PLAN}, "flows": flows}


def solution_fields(solution: Solution) -> dict[str, Any]:
    return {
        "problem": solution.problem,
        "relaxed": None if solution.relaxed is None else _changes(solution, solution.relaxed),
        "plan": _plan_fields(solution),
        **{name: getattr(solution, name) for name in _RUN},
    }


def _changes(solution: Solution, relaxed: Problem) -> dict[str, Any]:
    """The arguments of `relaxed`, less those that the problem has too, such as its distances."""
    stated = solution.problem._arguments()

    def same(a: object, b: object) -> bool:
        if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
            return np.array_equal(a, b)
        return type(a) is type(b) and a == b

    return {name: new for name, new in relaxed._arguments().items() if not same(new, stated[name])}


def build_solution(problem: Any, relaxed: Any, plan: Any, **run: Any) -> Solution:
    problem = typed(problem, Problem, "problem")
    if name := min(run.keys() - _RUN, default=""):
        raise UnknownError(f"a solution with {name!r:.60}")
    if run["stopped_by"] not in STOPS:
        raise UnknownError(f"a solve that was stopped by {run['stopped_by']!r:.60}")
    if relaxed is not None:
        relaxed = build_problem(type(problem).__name__, problem._arguments() | relaxed)
    guarantee = run["guarantee"]
    solution = Solution._create(
        Plan(**plan),
        problem=problem,
        relaxed=relaxed,
        objective=number(run["objective"], "objective", -math.inf, math.inf),
        bound=number(run["bound"], "bound", -math.inf, math.inf),
        guarantee=None if guarantee is None else number(guarantee, "guarantee", most=math.inf),
        method=typed(run["method"], str, "method"),
        seed=count(run["seed"], "seed", 0, 2**64 - 1),
        seconds=number(run["seconds"], "seconds"),
        stopped_by=run["stopped_by"],
        _stats=typed(run["stats"], dict, "stats"),
    )
    _require_valid(solution)
    return solution


def _require_valid(solution: Solution) -> None:
    """No unchecked plan reaches a user. The bound's proof is not in the file."""
    require((np.diff(solution.open) > 0).all(), "the open sites are not in order")
    served = np.flatnonzero(typed(solution.assignment, np.ndarray, "assignment") >= 0)
    client, site, _ = typed(solution.flows, Flows, "flows")
    disagree = "the flows and the assignment disagree"
    require(np.isin(client, served).all() and np.isin(site, solution.open).all(), disagree)
    require(np.isin(served, client[site == solution.assignment[client]]).all(), disagree)
    problem = solution.relaxed or solution.problem
    objective, bound = solution.objective, solution.bound

    def is_true(report: Report) -> bool:
        return report.ok and relative_gap(report.objective, objective) <= _ROUNDING

    if not is_true(report := check(problem, solution)):
        wrong = f"its plan's objective is {report.objective}, not {objective}"
        fault = wrong if report.ok else str(report)
        require(is_true(check(_as_formerly_checked(problem), solution)), fault)
        warn(
            "the saved solution no longer passes check, whose tolerance was wider when it was "
            f"saved: solve its problem again. {fault}"
        )
    if solution.relaxed is None and (bound < objective) == solution.problem._maximises:
        require(relative_gap(objective, bound) <= OPTIMAL_GAP, "its bound is beyond its plan")


def _as_formerly_checked(problem: Problem) -> Problem:
    stated = problem._arguments()
    limits = (name for name in _LIMITS if stated.get(name) is not None)
    changes = {name: stated[name] * (1 + _FORMER_TOLERANCE) for name in limits}
    if stated.get("coverage", 1) < 1:
        changes["coverage"] = max(stated["coverage"] - _FORMER_TOLERANCE, 0)
    return problem.replace(**changes)
