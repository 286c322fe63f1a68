"""The arguments that every generator takes."""

from __future__ import annotations

import numpy as np

from .._base.numbers import count

MOST_POINTS = 10_000_000


def sizes(n_clients: int, n_sites: int) -> tuple[int, int]:
    n_clients = count(n_clients, "n_clients", most=MOST_POINTS)
    return n_clients, count(n_sites, "n_sites", most=MOST_POINTS)


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(count(seed, "seed", 0, 2**64 - 1))
