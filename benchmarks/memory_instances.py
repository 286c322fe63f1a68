"""Work of any size, for the suite `memory`.

Each function makes the input for about so many pairs, and gives the call to try on it.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import facloc
import numpy as np

Call = Callable[[], object]
Builder = Callable[[], Any]

# In the unit square, this radius reaches about a quarter of all pairs.
RADIUS, IN_RANGE = 0.33, 0.25
CLIENTS_PER_SITE = 5 / 3
SITES_PER_SPARSE_CLIENT = 5


def plane(pairs: float) -> facloc.Distances:
    n_sites = math.sqrt(pairs / CLIENTS_PER_SITE)
    return facloc.generate.uniform(round(CLIENTS_PER_SITE * n_sites), round(n_sites))


def in_range(pairs: float) -> facloc.Distances:
    return plane(pairs / IN_RANGE)


def set_cover(pairs: float) -> Builder:
    return partial(facloc.SetCover, in_range(pairs), radius=RADIUS)


def random_cover(pairs: float) -> Builder:
    """Pairs with no geometry, which fill a factorisation in."""
    n = round(pairs / SITES_PER_SPARSE_CLIENT)
    drawn = np.random.default_rng(0).integers(n, size=(n, SITES_PER_SPARSE_CLIENT))
    clients, sites = np.divmod(np.unique(drawn + n * np.arange(n)[:, None]), n)
    distances = facloc.Distances.from_pairs(clients, sites, np.ones(len(sites)))
    return partial(facloc.SetCover, distances, radius=1)


def max_cover(pairs: float) -> Builder:
    return partial(facloc.MaxCover, in_range(pairs), radius=RADIUS, max_open=3)


def k_center(pairs: float) -> Builder:
    matrix = _matrix(pairs)
    return lambda: facloc.KCenter(matrix, max_open=10)


def location(pairs: float) -> Builder:
    matrix = _matrix(pairs)
    return lambda: facloc.FacilityLocation(matrix, opening_cost=10)


def k_median(pairs: float) -> Builder:
    """Each client needs about the tenth of the sites that is nearest."""
    return partial(facloc.FacilityLocation, plane(10 * pairs), max_open=10)


def dear_sites(pairs: float) -> Builder:
    """Every client would pay towards every site."""
    return partial(facloc.FacilityLocation, plane(pairs), opening_cost=1e6)


def capacitated(pairs: float, split: bool = False) -> Builder:
    distances = plane(pairs)
    room = distances.n_clients / 4
    return partial(facloc.FacilityLocation, distances, opening_cost=50, capacity=room, split=split)


def fixed_interference(pairs: float) -> Builder:
    radii = {"radius": RADIUS, "interference_radius": 1.1 * RADIUS}
    return partial(facloc.FixedInterference, in_range(pairs), channels=6, **radii)


def power(pairs: float) -> Builder:
    radii = [0.7 * RADIUS, RADIUS]
    return partial(facloc.PowerAllocation, in_range(pairs), radii=radii, gamma=1.1, channels=6)


def general_interference(pairs: float) -> Builder:
    distances = plane(pairs)
    given = {"radius": RADIUS, "limit": 5, "channels": 3, "interference": _matrix(pairs)}
    return partial(facloc.GeneralInterference, distances, **given)


def radio_coverage(pairs: float) -> Builder:
    signal = _matrix(pairs, low=-100, high=-50)
    return partial(facloc.RadioCoverage, signal, channels=6, min_sinr=3)


def _loads(pairs: float) -> tuple[facloc.Distances, dict[str, Any]]:
    return in_range(pairs), {"radii": [RADIUS / 2, RADIUS], "capacities": [9, 5]}


def fixed_cvc(pairs: float) -> Builder:
    distances, loads = _loads(pairs)
    return partial(facloc.FixedCVC, distances, **loads)


def max_cvc(pairs: float) -> Builder:
    distances, loads = _loads(pairs)
    return partial(facloc.MaxCVC, distances, max_open=50, **loads)


def cover_cvc(pairs: float) -> Builder:
    distances, loads = _loads(pairs)
    return partial(facloc.CoverCVC, distances, **loads)


def line_cvc(pairs: float) -> Builder:
    """Its table has a cell for each client and number of stations."""
    n = round(math.sqrt(4 * pairs))
    positions = np.random.default_rng(0).random(n) * n
    return partial(facloc.LineCVC, positions, radii=[1, 2], max_open=n // 4)


def path_loss(pairs: float) -> Call:
    return partial(facloc.path_loss, plane(pairs), 3)


def sparse_path_loss(pairs: float) -> Call:
    return partial(facloc.path_loss, in_range(pairs), 3, cutoff=RADIUS)


def prediction(pairs: float) -> Call:
    return partial(facloc.radio.predict, plane(pairs), frequency=2400)


def shortest_paths(pairs: float) -> Call:
    edges = [(node, node + 1, 1) for node in range(round(math.sqrt(pairs)))]
    return lambda: facloc.SetCover(facloc.Distances.from_graph(edges), radius=1)


def check(pairs: float) -> Call:
    problem = fixed_interference(pairs)()
    sites = np.arange(problem.distances.n_sites)
    return partial(facloc.check, problem, facloc.Plan(sites, channel=sites % 6))


def _matrix(pairs: float, low: float = 0, high: float = 1) -> Any:
    """Random numbers in a view that takes no memory, so that the cap is all the library's."""
    places = plane(pairs)
    n_clients, n_sites = places.n_clients, places.n_sites
    numbers = np.random.default_rng(0).uniform(low, high, n_clients + n_sites - 1)
    return np.lib.stride_tricks.sliding_window_view(numbers, n_sites)
