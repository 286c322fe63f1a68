"""`solve` and `methods`."""

from __future__ import annotations

import math
import time
from typing import Any

from .._base.errors import FaclocError, InputError, Interrupted, NoSolutionError
from .._base.memory import LESS, TooLargeError, within_memory
from .._base.numbers import count, number
from .._model.bridge import plan_to_core, translated_for
from .._model.plan import Plan
from .._model.problem import Problem, require_problem
from .mip.search import run_mip
from .progress import Callback, reporter
from .run import Run
from .solution import Solution

_MOST_THREADS = 1024
_METHODS_WITH_START = ("auto", "mip")


@within_memory("solving this problem", LESS)
def solve(
    problem: Problem,
    method: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float = 0.0,
    threads: int | None = None,
    start: Plan | None = None,
    progress: bool | Callback | None = None,
    **options: Any,
) -> Solution:
    """Find a plan that meets every constraint, with a bound on the best possible objective.

    Without `time_limit`, "auto" stops at proof, at `gap` or when it stalls, and the same `seed`
    gives the same plan on any number of `threads`. With one, it works on until proof, `gap` or the
    deadline.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.
    method : str, default "auto"
        "auto" meets every constraint as stated. `methods(problem)` lists the others, some of which
        loosen the problem or prove only a weak bound.
    seed : int, default 0
        Seeds every random choice.
    time_limit : float, optional
        In seconds, set-up included.
    gap : float, default 0.0
        Stop once the relative gap is this small: 0.01 is 1%.
    threads : int, optional
        By default, one for each core.
    start : Plan or Solution, optional
        For "auto" and "mip". If it is valid, the result is no worse. If not, "auto" repairs it and
        "mip" starts afresh.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes a `Progress`.
    **options
        Those of the method.

    Returns
    -------
    Solution
        It has passed `check`.

    Raises
    ------
    InputError
        If an argument is bad, or the problem is too large for memory.
    InfeasibleError
        If it is proved that no plan exists.
    NoSolutionError
        If no plan was found, and none was ruled out.
    Interrupted
        On Ctrl-C. Its `best` is the best solution so far.
    """
    began = time.perf_counter()
    require_problem(problem)
    _require_method(problem, method)
    if time_limit is not None:
        time_limit = number(time_limit, "time_limit", most=math.inf)
        time_limit = time_limit if math.isfinite(time_limit) else None
    if start is not None:
        _require_start(problem, method, start)
    with reporter(progress, time_limit) as callback:
        run = Run(
            problem=problem,
            method=method,
            options=options,
            seed=count(seed, "seed", 0, 2**64 - 1),
            time_limit=time_limit,
            gap=number(gap, "gap"),
            threads=None if threads is None else count(threads, "threads", most=_MOST_THREADS),
            start=start,
            callback=callback,
            began=began,
        )
        return _carry_out(run)


def methods(problem: Problem) -> list[str]:
    """The methods that fit this problem.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.

    Returns
    -------
    list of str
        The names that `solve` takes.
    """
    require_problem(problem)
    return [name for name, refusal in problem._native.methods() if refusal is None]


def _require_method(problem: Problem, method: str) -> None:
    refusals = dict(problem._native.methods())
    if not isinstance(method, str) or method not in refusals:
        raise InputError(
            f"{type(problem).__name__} has no method {method!r}; "
            f"these fit: {', '.join(methods(problem))}"
        )
    if refusals[method] is not None:
        raise InputError(f"method {method!r} does not fit this problem: {refusals[method]}")


def _require_start(problem: Problem, method: str, start: Plan) -> None:
    if method not in _METHODS_WITH_START:
        raise InputError(f'method {method!r} takes no start; only "auto" and "mip" do')
    if not isinstance(start, Plan):
        raise InputError(f"start must be a Solution or a Plan, not {type(start).__name__}")
    sites = len(problem._site_ids)
    if isinstance(start, Solution) and len(start.problem._site_ids) != sites:
        raise InputError(
            f"start is a plan for {len(start.problem._site_ids):,} sites; the problem has {sites:,}"
        )
    if outside := start.open[(start.open < 0) | (start.open >= sites)].tolist():
        raise InputError(f"start opens position {outside[0]}, but the problem has {sites:,} sites")


def _carry_out(run: Run) -> Solution:
    attempt = _Attempt(run)
    try:
        solution = attempt.complete()
        run.report(solution.objective, solution.bound)
    except KeyboardInterrupt:
        try:
            best = attempt.best("interrupt")
        except FaclocError as error:
            raise Interrupted() from error
        kept = "no plan had been found" if best is None else "the best solution so far is in .best"
        raise Interrupted(f"interrupted: {kept}", best) from None
    return solution


class _Attempt:
    """A method's run, with the start to fall back on if that is a valid plan."""

    def __init__(self, run: Run) -> None:
        self.run = run
        # A method hands over what it has, even when Ctrl-C or the callback stops it by raising.
        self.outcomes: list[dict[str, Any]] = []
        self.fallback: dict[str, Any] | None = None
        self.fallback_objective = math.nan
        self.bound = run.problem._plain_bound()

    def complete(self) -> Solution:
        run, stopped_by = self.run, None
        try:
            self._run_method()
        except NoSolutionError:
            if self.fallback is None:
                raise
            stopped_by = "stall" if run.time_limit is None else "time_limit"
        except TooLargeError:
            if self.fallback is None and not self.outcomes:
                raise
            stopped_by = "memory"
        solution = self.best(stopped_by)
        assert solution is not None
        return solution

    def best(self, stopped_by: str | None) -> Solution | None:
        """The better of the method's plan and the start, with the method's bound."""
        outcome: dict[str, Any] = {"guarantee": None, "relaxed": {}, "stats": {}}
        outcome.update(self.outcomes[0] if self.outcomes else {"bound": self.bound})
        if stopped_by is not None:
            outcome["stopped_by"] = stopped_by
        found = self.run.conclude(outcome) if self.outcomes else None
        sign = -1 if self.run.problem._maximises else 1
        if self.fallback is None or (
            found is not None and sign * found.objective <= sign * self.fallback_objective
        ):
            return found
        return self.run.conclude({**outcome, "plan": self.fallback})

    def _run_method(self) -> None:
        run, native = self.run, self.run.problem._native
        start = None if run.start is None else plan_to_core(run.problem, run.start)
        with translated_for(run.problem):
            if start is not None and (adopted := native.adopt(start)):
                self.fallback, self.fallback_objective = adopted
            if run.method == "mip":
                run_mip(run, self.fallback, self.outcomes)
            else:
                settings = (run.seed, run.seconds_left, run.gap, run.threads)
                native.solve(self.outcomes, run.method, run.options, settings, start, self._report)

    def _report(self, best: float | None, bound: float | None) -> None:
        if bound is not None:
            self.bound = bound
        self.run.report(best, bound)
