"""`sweep`: one problem, solved under many settings."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
from typing import Any

from .._base.errors import InputError, Interrupted
from .._base.extras import is_instance
from .._model.problem import Problem, require_problem
from .._solving.progress import QUIET_SECONDS, someone_is_watching
from .grid import Grid, combinations
from .job import Job, Outcome
from .results import Sweep, SweepRun

Callback = Callable[[SweepRun], object]


def sweep(
    problem: Problem,
    grid: Grid,
    *,
    executor: Any = None,
    progress: bool | Callback | None = None,
    **solve_options: Any,
) -> Sweep:
    """Solve `problem` for every combination of the values in `grid`.

    A run that fails is a row with its error.

    Parameters
    ----------
    problem : Problem
        Any of facloc's problems.
    grid : mapping or sequence of mappings
        From names to lists of values. A name is a keyword of the problem, a keyword of `solve` such
        as "method" or "seed", or an option of a method. For values that change together, give one
        mapping for each run.
    executor : concurrent.futures.Executor or distributed.Client, optional
        Where the runs go, each with one thread unless `threads` is given. By default they take
        turns here.
    progress : bool or callable, optional
        Whether to show a bar, or a function that takes each `SweepRun` as it ends.
    **solve_options
        These go to every run.

    Returns
    -------
    Sweep

    Raises
    ------
    Interrupted
        On Ctrl-C. Its `best` is a `Sweep` of the finished runs.
    """
    require_problem(problem)
    settings = combinations(problem, grid, solve_options)
    defaults = {} if executor is None else {"threads": 1}
    job = Job(problem, settings, defaults | solve_options)
    finished: dict[int, SweepRun] = {}

    def so_far() -> Sweep:
        return Sweep([finished[index] for index in sorted(finished)])

    try:
        with _reporter(progress, len(job)) as report, closing(_outcomes(job, executor)) as outcomes:
            for index, outcome in outcomes:
                finished[index] = SweepRun._of(settings[index], outcome)
                report(finished[index])
    except KeyboardInterrupt:
        kept = f"the {len(finished):,} finished runs of {len(job):,} are in .best"
        raise Interrupted(f"interrupted: {kept}", so_far()) from None
    return so_far()


def _outcomes(job: Job, executor: Any) -> Generator[tuple[int, Outcome]]:
    """Each run's number and outcome, as it ends."""
    if executor is None:
        return ((index, job.run(index)) for index in range(len(job)))
    if is_instance(executor, "distributed", "Client"):
        from .cluster import on_cluster

        return on_cluster(job, executor)
    from .pool import on_executor

    return on_executor(job, executor)


@contextmanager
def _reporter(progress: bool | Callback | None, runs: int) -> Iterator[Callback]:
    if callable(progress):
        yield progress
    elif progress is not None and not isinstance(progress, bool):
        raise InputError(f"progress must be None, True, False or a function, not {progress!r}")
    elif progress or (progress is None and someone_is_watching()):
        from tqdm import tqdm

        delay = 0.0 if progress else QUIET_SECONDS
        with tqdm(total=runs, unit="run", delay=delay, leave=False) as bar:
            yield lambda _: bar.update()
    else:
        yield lambda _: None
