"""Work from half to four times its limit, under a 2 GB cap on the address space."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import facloc

from .. import memory_instances as made
from ..child import Log, run_in_child
from ..harness import Case, Row, Skip, at_most, one_of

CAP = 2**31
FACTORS = (0.5, 0.9, 1.2, 2, 4)
QUICK_FACTORS = (4,)
REFUSAL_SECONDS = 2
TIME_LIMIT = 6
# `relaxation` has no time limit, and can take an hour near its limit. Its memory peaks early.
PATIENCE = 9
RESULT, AT_WORK, REFUSED = "result", "at work", "refused"

Maker = Callable[[float], made.Builder]

# Each with the pairs from which it is refused, or about that.
SOLVES: dict[str, tuple[Maker, str, float]] = {
    "SetCover": (made.set_cover, "auto", 4.3e7),
    "MaxCover": (made.max_cover, "auto", 4.3e7),
    "KCenter": (made.k_center, "auto", 1.1e8),
    "FacilityLocation": (made.location, "auto", 1.1e8),
    "FixedInterference": (made.fixed_interference, "auto", 1.1e7),
    "PowerAllocation": (made.power, "auto", 1.6e7),
    "GeneralInterference": (made.general_interference, "auto", 1.05e7),
    "RadioCoverage": (made.radio_coverage, "auto", 2.7e7),
    "FixedCVC": (made.fixed_cvc, "auto", 1.35e7),
    "MaxCVC": (made.max_cvc, "auto", 1.35e7),
    "CoverCVC": (made.cover_cvc, "auto", 1.35e7),
    "LineCVC": (made.line_cvc, "auto", 3e10),
    "FacilityLocation, jms": (made.dear_sites, "jms", 1.1e8),
    "FacilityLocation, mip": (made.dear_sites, "mip", 8e5),
}
RELAXATIONS: dict[str, tuple[Maker, float]] = {
    "SetCover": (made.set_cover, 8e6),
    "SetCover, random pairs": (made.random_cover, 1.1e5),
    "MaxCover": (made.max_cover, 6e6),
    "k-median": (made.k_median, 4.2e5),
    "FacilityLocation": (made.dear_sites, 6.5e5),
    "capacitated": (made.capacitated, 5e5),
}
CALLS: dict[str, tuple[Callable[[float], made.Call], float]] = {
    "check": (made.check, 3.6e7),
    "path_loss": (made.path_loss, 2.2e8),
    "path_loss with cutoff": (made.sparse_path_loss, 3.2e7),
    "radio.predict": (made.prediction, 2.2e8),
    "from_graph": (made.shortest_paths, 2.2e8),
}


def cases(quick: bool) -> Iterator[Case]:
    sweep = partial(_sweep, QUICK_FACTORS if quick else FACTORS)
    for name, (make, method, limit) in SOLVES.items():
        yield Case(f"solve, {name}", sweep, partial(_solving, make, method), limit)
    for name, (make, limit) in RELAXATIONS.items():
        yield Case(f"relaxation, {name}", sweep, partial(_relaxing, make), limit)
    for name, (call, limit) in CALLS.items():
        yield Case(name, sweep, call, limit)


def _solving(make: Maker, method: str, pairs: float) -> made.Call:
    problem = make(pairs)
    return lambda: facloc.solve(problem(), method, time_limit=TIME_LIMIT)


def _relaxing(make: Maker, pairs: float) -> made.Call:
    problem = make(pairs)
    return lambda: facloc.relaxation(problem())


def _sweep(
    factors: Sequence[float], prepare: Callable[[float], made.Call], limit: float
) -> Iterator[Row]:
    """A child that dies, or raises anything else, fails the case."""
    if sys.platform != "linux":
        raise Skip("the cap is read on Linux only")
    outcomes, refusals = [], []
    for factor in factors:
        trace = run_in_child(_attempt, prepare, factor * limit, kill_after=PATIENCE)
        outcomes.append(AT_WORK if trace.killed else REFUSED if trace.events else RESULT)
        refusals += [event.seconds for event in trace.events]
    shares = ", ".join(f"{factor:g}" for factor in factors)
    yield Row(f"at {shares} × {limit:.2g} pairs", ", ".join(outcomes))
    if factors[0] < 1:
        yield Row("the smallest is taken on", outcomes[0] != REFUSED, one_of(True))
    yield Row("slowest refusal, s", max(refusals, default=None), at_most(REFUSAL_SECONDS))


def _attempt(log: Log, prepare: Callable[[float], made.Call], pairs: float) -> None:
    """Reports an event if the work is refused."""
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    call = prepare(pairs)
    log.start()
    try:
        with suppress(facloc.NoSolutionError):
            call()
    except facloc.InputError as error:
        if "memory" not in str(error) and "GB are free" not in str(error):
            raise
        log.report()
