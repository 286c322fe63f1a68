"""The method "mip": any problem's integer program, on HiGHS.

HiGHS only proposes. It gets a relaxation whose rows are clear of its tolerances. Each of its points
becomes a plan that is checked, and a point that fails is cut off before the search goes on. Each of
its bounds is weakened by its tolerances. Its events are taken in order, so that timing does not
change a result.
In here everything is minimised.
"""

from __future__ import annotations

import math
import time
from queue import Empty, SimpleQueue
from typing import Any

from ..._base.errors import FaclocError, InfeasibleError, NoSolutionError
from ..._base.extras import require
from ..._base.figures import OPTIMAL_GAP, relative_gap
from ..._base.frozen import Floats
from ..._base.memory import within_memory
from ..._model.bridge import translated_for
from ..._model.plan import Plan
from ..run import Run
from .highs import OUT_OF_MEMORY, Event
from .launch import launch
from .scaling import Scaling

_POLL_SECONDS = 0.02
_REPORT_SECONDS = 0.1
# Of a time limit, the most that goes to a bound of our own, in case HiGHS reaches none.
_EARLY_BOUND_SHARE = 0.1
# Cutting off a single point costs a whole search, so after this many the result stays unproved.
_MOST_EXCLUDED = 40
_INFEASIBLE = ("kInfeasible", "kUnboundedOrInfeasible")


def run_mip(run: Run, start: dict[str, Any] | None, outcomes: list[dict[str, Any]]) -> None:
    """Append the outcome, even when interrupted. `start` is a valid plan, as the core has it."""
    require("highspy", "mip", 'method "mip"')
    with translated_for(run.problem), within_memory("HiGHS", 'method "auto" needs far less'):
        search = _Search(run)
        stopped_by = "interrupt"
        try:
            if start is not None:
                search.offer(start)
            stopped_by = search.finish()
        finally:
            if search.plan is not None:
                outcomes.append(search.outcome(stopped_by))
    if search.plan is None:
        cause = (
            "in the time allowed, and none was proved impossible: allow more time"
            if stopped_by == "time_limit"
            else "that meets the constraints exactly: the numbers may span too wide a range"
        )
        message = f'HiGHS found no plan {cause}, or try method "auto"'
        raise NoSolutionError(message, Plan([]), run.problem._client_ids.tolist())


class _Search:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.sign = -1.0 if run.problem._maximises else 1.0
        self.formulation = run.problem._native.formulate(run.options, run.seconds_left, run.threads)
        self.plan: dict[str, Any] | None = None
        self.objective = math.inf
        # The bound that does not rest on HiGHS, and the best one.
        self.own_bound = self.bound = self.formulation.plain_bound()
        # The digits that HiGHS gets of each row, the points that it may not take, and a bound on
        # the plans at those points.
        self.digits = 1
        self.excluded: list[Floats] = []
        self.excluded_bound = math.inf
        self.checking_seconds = 0.0
        self.reported = -math.inf

    def offer(self, plan: dict[str, Any]) -> float:
        """Keep the plan if it is the best so far. Gives its objective, or inf if invalid."""
        objective, violations = self.run.problem._native.check(plan)
        objective = math.inf if violations else self.sign * objective
        if objective < self.objective:
            self.plan, self.objective = plan, objective
        return objective

    def finish(self) -> str:
        """Search until there is a reason to stop, and give it."""
        if left := self.run.seconds_left:
            early = self.formulation.early_bound(_EARLY_BOUND_SHARE * left)
            self.own_bound = self.bound = max(self.bound, early)
        verdict = "again"
        while verdict == "again":
            verdict = self._stop() or self._attempt()
        return verdict

    def outcome(self, stopped_by: str) -> dict[str, Any]:
        columns, rows = self.formulation.shape()
        return {
            "plan": self.plan,
            "bound": self.sign * (self.own_bound if self._is_bound_refuted() else self.bound),
            "stopped_by": stopped_by,
            "guarantee": None,
            "relaxed": {},
            "stats": {"columns": columns, "rows": rows},
        }

    def _is_bound_refuted(self) -> bool:
        """Whether a checked plan beats the bound, which shows that HiGHS has erred."""
        is_beyond = self.bound > self.objective
        return is_beyond and relative_gap(self.objective, self.bound) > OPTIMAL_GAP

    def _stop(self) -> str | None:
        if self.plan is not None:
            gap = relative_gap(self.objective, self.bound)
            if gap <= max(self.run.gap, OPTIMAL_GAP / 2):
                return "proof" if gap <= OPTIMAL_GAP else "gap"
        left = self.run.seconds_left
        return "time_limit" if left is not None and left <= self.checking_seconds else None

    def _attempt(self) -> str:
        arrays = self.formulation.arrays(self.digits, self.excluded, self.plan)
        scaling = Scaling(arrays, self.objective)
        options = self._options(arrays.pop("tolerance"))
        job = {**arrays, "cost": scaling.cost, "offset": scaling.offset, "options": options}
        last: Floats | None = None
        with launch(job) as events:
            while True:
                kind, value = self._next(events)
                if kind == "point":
                    last = value
                    # HiGHS would prune by a point that is no plan, and so find no more plans.
                    if math.isinf(self._take(value)) and self._cut_off(value):
                        return "again"
                elif kind == "bound":
                    self._raise_bound(scaling.proved(value))
                elif kind == "failed":
                    raise FaclocError(f"HiGHS failed: {value}")
                elif (kind, value) == OUT_OF_MEMORY:
                    raise MemoryError
                elif kind == "end":
                    return self._verdict(value, last)
                if stop := self._stop():
                    return stop
                self._report()
                if scaling.is_too_coarse(self.objective):
                    return "again"

    def _raise_bound(self, on_the_rest: float) -> None:
        proved = self.formulation.round_up(min(on_the_rest, self.excluded_bound))
        self.bound = max(self.bound, proved)

    def _cut_off(self, point: Floats) -> bool:
        """Keep HiGHS from this point: by more digits if it breaks a row, or else by itself."""
        digits = self.formulation.digits_against(point)
        if digits is not None and digits > self.digits:
            self.digits = digits
        elif len(self.excluded) < _MOST_EXCLUDED:
            plan = self.formulation.decode(point)
            alike = self.run.problem._native.bound_alike(plan)
            bound = self.offer(plan) if alike is None else alike
            self.excluded_bound = min(self.excluded_bound, bound)
            self.excluded.append(point)
        else:
            return False
        return True

    def _options(self, tolerance: float) -> dict[str, Any]:
        left = self.run.seconds_left
        return {
            "random_seed": self.run.seed % (2**31 - 1),
            "threads": self.run.threads or 0,
            "time_limit": math.inf if left is None else left,
            # With a gap of its own, HiGHS would prune what its bound then does not cover.
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": tolerance,
        }

    @staticmethod
    def _next(events: SimpleQueue[Event]) -> Event:
        try:
            return events.get(timeout=_POLL_SECONDS)
        except Empty:
            return "nothing", None

    def _take(self, point: Floats) -> float:
        began = time.perf_counter()
        objective = self.offer(self.formulation.decode(point))
        self.checking_seconds = time.perf_counter() - began
        return objective

    def _verdict(self, status: str, last: Floats | None) -> str:
        """What follows a search that has ended with no proof so far."""
        if status == "kTimeLimit":
            return "time_limit"
        if status in _INFEASIBLE and last is None:
            if math.isfinite(self.excluded_bound):
                self._raise_bound(math.inf)
            elif self.plan is None:
                raise InfeasibleError(self.formulation.impossible())
            return self._stop() or "finished"
        # The best point promised more than its plan gives. The proof lies among the others.
        can_rise = self.bound < min(self.objective, self.excluded_bound)
        is_cut = status == "kOptimal" and last is not None and can_rise and self._cut_off(last)
        return "again" if is_cut else "finished"

    def _report(self) -> None:
        if self.run.seconds >= self.reported + _REPORT_SECONDS:
            self.reported = self.run.seconds
            best = None if self.plan is None else self.sign * self.objective
            self.run.report(best, self.sign * min(self.bound, self.objective))
