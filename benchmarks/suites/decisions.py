"""`Dispersion`, `MarketShare` and `penalty`, on uniform points and on towns, in 10 s."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import facloc
import numpy as np
from scipy.spatial.distance import cdist

from ..harness import Case, Row, at_most, timed
from ..runs import allowed_overshoot
from ..town_instances import KM, metres, towns
from ..verify import Floats, require

SECONDS = 10
# A gap of this many percent is a proof.
PROVED = 1e-4
SIDE = 10 * KM


def cases(quick: bool) -> Iterator[Case]:
    for count in (10,) if quick else (10, 20, 50):
        target = PROVED if count <= 20 else None
        yield Case(f"dispersion, {count} of 1,000 uniform", _dispersion, None, count, target)
    if quick:
        return
    for country in ("DE", "GB"):
        yield Case(f"dispersion, 20 of 1,000 towns, {country}", _dispersion, country, 20, PROVED)
    for rivals in (5, 20, 100):
        yield Case(f"market share, 5,000 × 500 uniform, {rivals} rivals", _market, None, rivals)
    yield Case("market share, 5,000 × 500 towns, DE, 20 rivals", _market, "DE", 20)
    yield Case("penalty of 40 km, 50 sites, DE", _penalty, "DE")


def _places(country: str | None, count: int) -> tuple[Floats, Floats]:
    if country is None:
        return SIDE * np.random.default_rng(1).random((count, 2)), np.ones(count)
    places, people = towns(country)
    return places[:count], people[:count]


def _measured(country: str | None, clients: Floats, sites: Floats) -> facloc.Distances:
    return facloc.Distances.from_points(
        clients, sites, metric="haversine" if country else "euclidean"
    )


def _lengths(country: str | None, clients: Floats, sites: Floats) -> Floats:
    return metres(clients[:, None], sites) if country else cdist(clients, sites)


def _solved(
    problem: facloc.Problem, objective: Callable[[Floats], float], gap: float | None
) -> Iterator[Row]:
    solution, seconds = timed(facloc.solve, problem, time_limit=SECONDS, progress=False)
    value = objective(solution.open)
    require(math.isclose(value, solution.objective, rel_tol=1e-7), f"the plan gives {value}")
    yield Row("objective", solution.objective)
    yield Row("gap, %", 100 * solution.gap, gap and at_most(gap))
    yield Row("seconds", seconds, at_most(SECONDS + allowed_overshoot(SECONDS)))


def _dispersion(country: str | None, count: int, gap: float | None) -> Iterator[Row]:
    places = _places(country, 1000)[0]

    def objective(open: Floats) -> float:
        require(len(set(open)) == count, "the number of sites is wrong")
        return _lengths(country, places[open], places[open])[np.triu_indices(count, 1)].min()

    problem = facloc.Dispersion(_measured(country, places, places), n_open=count)
    yield from _solved(problem, objective, gap)


def _market(country: str | None, n_rivals: int) -> Iterator[Row]:
    """Sites and rivals stand in random places, or in the largest towns."""
    clients, weight = _places(country, 5000)
    shops = clients if country else SIDE * np.random.default_rng(2).random((500 + n_rivals, 2))
    rivals, sites = shops[:n_rivals], shops[n_rivals : n_rivals + 500]

    def objective(open: Floats) -> float:
        require(len(open) <= 20, "too many sites are open")
        own, theirs = (
            (np.maximum(_lengths(country, clients, ends), 1) ** -2).sum(axis=1)
            for ends in (sites[open], rivals)
        )
        return weight @ (own / (own + theirs))

    ours, competitors = (_measured(country, clients, ends) for ends in (sites, rivals))
    problem = facloc.MarketShare(ours, competitors=competitors, max_open=20, weight=weight)
    yield from _solved(problem, objective, 1)


def _penalty(country: str) -> Iterator[Row]:
    places, people = towns(country)

    def objective(open: Floats) -> float:
        require(len(open) <= 50, "too many sites are open")
        return people @ _lengths(country, places, places[open]).min(axis=1, initial=40 * KM)

    distances = _measured(country, places, places)
    problem = facloc.FacilityLocation(distances, weight=people, max_open=50, penalty=40 * KM)
    yield from _solved(problem, objective, None)
