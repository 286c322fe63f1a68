"""The settings of one solve, and the checked solution that comes of it."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import Any

from .._base.core import internal_error
from .._base.figures import OPTIMAL_GAP, relative_gap
from .._model.bridge import plan_from_core
from .._model.check import check
from .._model.plan import Plan
from .._model.problem import Problem
from .progress import Callback, Progress
from .shown import flows_of
from .solution import Solution


@dataclass(frozen=True)
class Run:
    problem: Problem
    method: str
    options: dict[str, Any]
    seed: int
    time_limit: float | None
    gap: float
    threads: int | None
    start: Plan | None
    callback: Callback | None
    began: float

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def seconds_left(self) -> float | None:
        return None if self.time_limit is None else max(self.time_limit - self.seconds, 0.0)

    def report(self, best: float | None, bound: float | None) -> None:
        if self.callback is not None:
            self.callback(Progress(self.seconds, best, bound))

    def conclude(self, outcome: dict[str, Any]) -> Solution:
        """Every method's result passes here, so that no unchecked plan reaches a user."""
        problem = self.problem
        relaxed = problem._loosened(outcome["relaxed"]) if outcome["relaxed"] else None
        plan = plan_from_core(relaxed or problem, outcome["plan"])
        report = check(relaxed or problem, plan)
        if not report.ok:
            raise internal_error(f"method {self.method!r} made a bad plan. {report}")
        bound, stopped_by = outcome["bound"], outcome["stopped_by"]
        if relaxed is None:
            gap = relative_gap(report.objective, bound)
            if (bound < report.objective) == problem._maximises:
                if gap > OPTIMAL_GAP:
                    raise internal_error(
                        f"the bound {bound} is beyond a plan of {report.objective}"
                    )
                bound = report.objective
            if gap <= OPTIMAL_GAP and stopped_by not in ("interrupt", "finished"):
                stopped_by = "proof"
        return Solution._create(
            plan,
            flows=flows_of(plan),
            problem=problem,
            objective=report.objective,
            # Adding zero turns -0.0, the negated bound of a maximum, into 0.0.
            bound=bound + 0.0,
            relaxed=relaxed,
            guarantee=outcome["guarantee"],
            method=self.method,
            seed=self.seed,
            seconds=self.seconds,
            stopped_by=stopped_by,
            _stats=outcome["stats"],
        )
