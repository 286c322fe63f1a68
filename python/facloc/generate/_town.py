"""A town: districts with street grids of their own, on a river, with parks.

Positions are complex numbers here, so that turning a grid is one multiplication.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._base.frozen import Floats
from .._space.distances import Distances
from .._space.points import Points
from ._arguments import generator, sizes

Places = NDArray[np.complex128]

# Lengths are in metres.
_POST_SPACING = 30.0
_SETBACK = 8.0
_RIVER_HALF_WIDTH = 75.0
# The ground that a lamp post accounts for, in square metres. It sets the size of the town.
_GROUND_PER_POST = 2200.0
_DISTRICTS = 16
_SUBURBS = 6
_PARKS = 3


def town(n_clients: int = 8000, n_sites: int = 1500, *, seed: int = 0) -> Distances:
    """A town in metres, with homes as clients and lamp posts as sites.

    It has a dense centre, suburbs, a river and parks. Posts stand 30 m apart along the streets, so
    `n_sites` sets the size of the town. Every home has a post within 25 m.

    Parameters
    ----------
    n_clients : int, default 8000
        The number of clients.
    n_sites : int, default 1500
        The number of sites.
    seed : int, default 0
        Seeds every random choice.

    Returns
    -------
    Distances
    """
    n_clients, n_sites = sizes(n_clients, n_sites)
    rng = generator(seed)
    size = max(float(np.sqrt(n_sites * _GROUND_PER_POST / np.pi)), 250.0)
    posts, headings = _streets(rng, size)
    appeal = _appeal(rng, posts / size) - 100 * _open_ground(rng, posts, size)
    built = np.sort(np.argsort(-appeal, kind="stable")[:n_sites])
    posts, headings = posts[built], headings[built]

    # Homes take even plots on alternate sides of the street, narrower ones in the centre.
    density = 0.6 + np.exp(-((np.abs(posts) / (0.55 * size)) ** 2))
    frontage = np.append(0, density.cumsum()) / density.sum()
    plots = (np.arange(n_clients) + rng.uniform(0.2, 0.8, n_clients)) / n_clients
    position = np.interp(plots, frontage, np.arange(n_sites + 1))
    beside = position.astype(np.int64)
    along = (position - beside - 0.5) * _POST_SPACING
    back = (-1) ** np.arange(n_clients) * rng.uniform(0.85, 1.15, n_clients) * _SETBACK
    homes = posts[beside] + headings[beside] * (along + 1j * back)

    homes, posts = _bent(homes, size), _bent(posts, size)
    return Distances.from_points(_points(homes, "home"), _points(posts, "post"))


def _streets(rng: np.random.Generator, size: float) -> tuple[Places, Places]:
    """Lamp posts over more land than the town needs, and the heading of each one's street."""
    # A sunflower spiral spreads the districts evenly, with the smallest in the middle.
    rank = np.arange(_DISTRICTS)
    turn = rank * np.pi * (3 - np.sqrt(5)) + rng.uniform(0, 2 * np.pi)
    centres = 1.7 * size * (rank / _DISTRICTS) ** 0.6 * np.exp(1j * turn)
    reach = int(size / _POST_SPACING)
    posts, headings = [], []
    for centre in centres:
        heading = np.exp(1j * (np.angle(centre) + rng.normal(0, 0.35)))
        block = (3, 5) if abs(centre) < 0.5 * size else (4, int(rng.integers(6, 9)))
        steps = np.arange(-reach, reach + 1)
        avenues = (steps[:, None] + 1j * steps[steps % block[0] == 0]).ravel()
        lanes = (steps[steps % block[1] == 0, None] + 1j * steps[steps % block[0] != 0]).ravel()
        for grid, direction in ((avenues, heading), (lanes, heading * 1j)):
            places = centre + grid * heading * _POST_SPACING
            for other in centres[centres != centre]:
                places = places[np.abs(places - centre) + 2 * _SETBACK < np.abs(places - other)]
            posts.append(places)
            headings.append(np.full(len(places), direction))
    return np.concatenate(posts), np.concatenate(headings)


def _appeal(rng: np.random.Generator, places: Places) -> Floats:
    """How early each place is built on: the centre first, then the suburbs around it."""
    turns = (np.arange(_SUBURBS) + rng.uniform(-0.3, 0.3, _SUBURBS)) * 2 * np.pi / _SUBURBS
    suburbs = rng.uniform(0.75, 1.15, _SUBURBS) * (1.15 * np.cos(turns) + 0.8j * np.sin(turns))
    appeal = -np.abs(places) / 0.7
    for suburb, extent in zip(suburbs, rng.uniform(0.25, 0.45, _SUBURBS), strict=True):
        appeal = np.maximum(appeal, -np.abs(places - suburb) / extent)
    return np.asarray(appeal)


def _open_ground(rng: np.random.Generator, places: Places, size: float) -> NDArray[np.bool_]:
    """Which places are in the river or a park."""
    turned = places * np.exp(1j * rng.uniform(-0.7, 0.7))
    course = size * (0.2 + 0.17 * np.sin(3 * turned.real / size + rng.uniform(0, 2 * np.pi)))
    is_open: NDArray[np.bool_] = np.abs(turned.imag - course) < min(_RIVER_HALF_WIDTH, size / 8)
    for park in size * rng.uniform(0.4, 0.8, _PARKS) * np.exp(2j * np.pi * rng.random(_PARKS)):
        is_open |= np.abs(places - park) < 0.13 * size
    return is_open


def _bent(places: Places, size: float) -> Places:
    """Streets that curve gently. No length changes by more than 15%."""
    wave = 5 / size
    sway = np.sin(wave * places.imag) + 1j * np.sin(wave * places.real + 1)
    return np.asarray(places + 0.15 / wave * sway)


def _points(places: Places, noun: str) -> Points:
    ids = [f"{noun}-{number}" for number in range(1, len(places) + 1)]
    return Points(np.column_stack([places.real, places.imag]).round(1), ids=ids)
