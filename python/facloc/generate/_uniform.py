"""Random points in the unit square."""

from __future__ import annotations

from itertools import product

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.numbers import number
from .._space.distances import Distances
from ._arguments import generator, sizes

# Cell numbers stay within an int64 however small the radius is.
_SMALLEST_CELL = 1e-6


def uniform(
    n_clients: int, n_sites: int, *, seed: int = 0, radius: float | None = None
) -> Distances:
    """Clients and sites drawn uniformly from the unit square.

    `numpy.random.default_rng(seed)` draws the clients, then the sites.

    Parameters
    ----------
    n_clients : int
        The number of clients.
    n_sites : int
        The number of sites.
    seed : int, default 0
        Seeds every random choice.
    radius : float, optional
        Clients with no site that near are dropped, so that a cover exists.

    Returns
    -------
    Distances
    """
    n_clients, n_sites = sizes(n_clients, n_sites)
    rng = generator(seed)
    clients, sites = rng.random((n_clients, 2)), rng.random((n_sites, 2))
    if radius is not None:
        clients = clients[_in_range(clients, sites, number(radius, "radius", most=np.inf))]
        if not len(clients):
            raise InputError(f"no client has a site within radius {radius}")
    return Distances.from_points(clients, sites)


def _in_range(clients: Floats, sites: Floats, radius: float) -> NDArray[np.bool_]:
    """Whether each client has a site within `radius`, by a grid of cells at least that wide."""
    cell = max(radius * 1.001, _SMALLEST_CELL)
    stride = int(1 / cell) + 3
    client_cell, site_cell = (
        (points / cell).astype(np.int64) @ (stride, 1) for points in (clients, sites)
    )
    order = np.argsort(site_cell)
    sites, site_cell = sites[order], site_cell[order]
    found = np.zeros(len(clients), dtype=bool)
    for across, up in product((0, -1, 1), repeat=2):
        waiting = np.flatnonzero(~found)
        wanted = client_cell[waiting] + across * stride + up
        at, end = np.searchsorted(site_cell, wanted), np.searchsorted(site_cell, wanted, "right")
        # Each round tries one more site of the cell for each client that still has none.
        while (more := (at < end) & ~found[waiting]).any():
            waiting, at, end = waiting[more], at[more], end[more]
            found[waiting] = np.linalg.norm(clients[waiting] - sites[at], axis=1) <= radius
            at += 1
    return found
