"""An office floor: corridors with rooms on both sides, open-plan areas and concrete cores."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.numbers import count
from .._signals.signal import Signal
from .._signals.walls import Walls
from .._space.points import Points
from ..radio import predict
from ._arguments import generator, sizes

# Lengths are in metres.
_ROOM_DEPTH = 6.0
_ROOM_WIDTH = 4.8
_CORRIDOR = 2.4
_DOOR = 1.0
_WING = 2 * _ROOM_DEPTH + _CORRIDOR
# Rooms are laid out with this many times the walls wanted. Open-plan areas take the rest away.
_SURPLUS = 1.15

Wall = tuple[float, float, float, float, str]


@dataclass(frozen=True, eq=False)
class Office:
    """A floor in metres.

    Attributes
    ----------
    clients : Points
        The spots to serve.
    sites : Points
        The places for access points.
    walls : Walls
        With their materials.
    """

    clients: Points
    sites: Points
    walls: Walls

    def signal(self, *, frequency: float = 5200, power: Any = 14, **options: Any) -> Signal:
        """The multi-wall prediction for this floor.

        Parameters
        ----------
        frequency : float, default 5200
            In MHz.
        power : float or array_like, default 14
            In dBm.
        **options
            Further keywords of `radio.predict`.

        Returns
        -------
        Signal
        """
        return predict(
            self.clients, self.sites, walls=self.walls, frequency=frequency, power=power, **options
        )


def office(
    n_clients: int = 2000, n_sites: int = 200, n_walls: int = 120, *, seed: int = 0
) -> Office:
    """An office floor, with clients and ceiling sites spread evenly over it.

    Parameters
    ----------
    n_clients : int, default 2000
        The number of clients.
    n_sites : int, default 200
        The number of sites.
    n_walls : int, default 120
        It sets the size of the floor, at about 20 m² a wall.
    seed : int, default 0
        Seeds every random choice.

    Returns
    -------
    Office
        Its `signal()` is the matrix that `RadioCoverage` takes.
    """
    n_clients, n_sites = sizes(n_clients, n_sites)
    n_walls = count(n_walls, "n_walls", 4, 100_000)
    rng = generator(seed)
    wings = max(1, round(np.sqrt(n_walls / 36)))
    rooms = max(2, int(np.ceil(_SURPLUS * n_walls / (4 * wings))) + 1)
    width, depth = round(rooms * _ROOM_WIDTH, 1), round(wings * _WING, 1)
    corners = [(0.0, 0.0), (width, 0.0), (width, depth), (0.0, depth)]
    shell: list[Wall] = [(*corners[at - 1], *corners[at], "concrete") for at in range(4)]
    passage = width * rng.uniform(0.35, 0.65)
    inner: list[Wall] = []
    for wing in range(wings):
        low = wing * _WING
        if wing:
            shell += [(0, low, passage, low, "brick")]
            shell += [(passage + _CORRIDOR, low, width, low, "brick")]
        for back, front in ((low, low + _ROOM_DEPTH), (low + _WING, low + _WING - _ROOM_DEPTH)):
            inner += _row(rng, rooms, width, passage, back, front)
    walls = shell + _opened(rng, inner, n_walls - len(shell), width, depth)
    return Office(
        _spread(rng, n_clients, width, depth, 0.0, "spot"),
        _spread(rng, n_sites, width, depth, 0.25, "ap"),
        Walls(np.round([wall[:4] for wall in walls], 2), [wall[4] for wall in walls]),
    )


def _row(
    rng: np.random.Generator, rooms: int, width: float, passage: float, back: float, front: float
) -> list[Wall]:
    """The rooms along one side of a corridor, on both sides of the passage that crosses it."""
    before = int(np.clip(round(rooms * passage / width), 1, rooms - 1))
    walls: list[Wall] = []
    for outer, inner, number in (
        (0, passage, before),
        (width, passage + _CORRIDOR, rooms - before),
    ):
        shares = rng.choice([1.0, 1.4, 2.2], number, p=[0.55, 0.3, 0.15])
        edges = inner + (outer - inner) * np.append(0, shares.cumsum()) / shares.sum()
        # Lifts and stairs stand beside the passage, and large rooms have glass fronts.
        core = number > 2 and rng.random() < 0.25
        for at, share in enumerate(shares):
            start, end = edges[at : at + 2]
            facing = "concrete" if core and at == 0 else "glass" if share > 2 else "drywall"
            door = np.sign(end - start) * min(_DOOR, abs(end - start) / 3)
            walls.append((start, back, start, front, "concrete" if core and at < 2 else "drywall"))
            walls.append((start, front, end - door, front, facing))
    return walls


def _opened(
    rng: np.random.Generator, walls: list[Wall], keep: int, width: float, depth: float
) -> list[Wall]:
    """The `keep` walls that are left when open-plan areas grow from a few places."""
    middles = np.array([wall[:4] for wall in walls]).reshape(-1, 2, 2).mean(axis=1)
    clearance = np.full(len(walls), np.inf)
    for _ in range(1 + len(walls) // 150):
        corridor = (rng.integers(round(depth / _WING)) + 0.5) * _WING
        along, across = np.abs(middles - (rng.uniform(0, width), corridor)).T
        clearance = np.minimum(clearance, along + width * (across > _WING / 2))
    clearance[[wall[4] == "concrete" for wall in walls]] = np.inf
    return [walls[at] for at in np.sort(np.argsort(-clearance, kind="stable")[:keep])]


def _spread(
    rng: np.random.Generator, size: int, width: float, depth: float, jitter: float, noun: str
) -> Points:
    """Even rows of points. `jitter` moves each by up to that share of the spacing."""
    rows = int(np.clip(round(np.sqrt(size * depth / width)), 1, size))
    lengths = np.diff(np.arange(rows + 1) * size // rows)
    row = np.repeat(np.arange(rows), lengths)
    column = np.arange(size) - (lengths.cumsum() - lengths)[row]
    cells = np.column_stack([column, row]) + 0.5 + rng.uniform(-jitter, jitter, (size, 2))
    places = cells * np.column_stack([width / lengths[row], np.full(size, depth / rows)])
    # Walls stand on whole centimetres, and no point should be inside one.
    ids = [f"{noun}-{number}" for number in range(1, size + 1)]
    return Points((places.round(2) + 0.005).round(3), ids=ids)
