"""A matrix of signals that remembers where its clients, sites and walls are."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from .._base.errors import InputError, warn
from .._base.frozen import Floats
from .._base.numbers import floats
from .._space.distances import Distances
from .scene import Scene
from .walls import Walls, placed_walls

# A receiver at the very antenna gets no more than this many dBm.
_STRONGEST_RECEIVED = 20


class Signal(np.ndarray[Any, np.dtype[np.float64]]):
    """A clients × sites array of dBm, from `predict` or `read_signal`.

    It gives a `RadioCoverage` its ids, positions and walls. Copies and arithmetic, such as
    `signal - 5` for a fade margin, keep them. Slices and other rearrangements do not.
    """

    _scene: Scene | None = None

    @classmethod
    def _of(cls, values: Any, scene: Scene | None) -> Signal:
        signal: Signal = np.asarray(values).view(cls)
        signal._scene = scene
        return signal

    @classmethod
    def placed(cls, values: Any, clients: Any, sites: Any, *, walls: Any = None) -> Signal:
        """Measured dBm, with positions for maps.

        Parameters
        ----------
        values : array_like
            Clients × sites, in dBm.
        clients : points
            Those of its rows, in order.
        sites : points
            Those of its columns, in order.
        walls : Walls, optional
            Only to draw.

        Returns
        -------
        Signal
        """
        matrix, places = floats(values, "signal"), Distances.from_points(clients, sites)
        if matrix.shape != (places.n_clients, places.n_sites):
            raise InputError(f"signal has shape {matrix.shape}, for {places!r}")
        if not isinstance(values, Signal):
            doubt_decibels(matrix)
        known = getattr(values, "distances", None) if isinstance(values, Signal) else None
        for side in ("client", "site") if known else ():
            ids = [list(map(str, getattr(d, f"{side}_ids"))) for d in (known, places)]
            if getattr(places, f"_has_{side}_ids") and ids[0] != ids[1]:
                raise InputError(f"the {side}s must have the signal's ids, in the same order")
        return cls._of(
            matrix, Scene(places, None if walls is None else placed_walls(walls, places))
        )

    @property
    def distances(self) -> Distances | None:
        """The clients and sites, with their ids."""
        return None if self._scene is None else self._scene.distances

    @property
    def walls(self) -> Walls | None:
        """The walls among the clients and sites, if any are known."""
        return None if self._scene is None else self._scene.walls

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        plain = np.asarray(array)
        if context is not None and plain.shape == self.shape and plain.dtype.kind == "f":
            return self._of(plain, self._scene)
        return plain[()] if plain.ndim == 0 else plain

    def __getitem__(self, key: Any) -> Any:
        return np.asarray(self)[key]

    def copy(self, order: Literal["K", "A", "C", "F"] | None = "C") -> Signal:
        """As `numpy.ndarray.copy`, keeping the ids, positions and walls."""
        return self._of(np.asarray(self).copy(order), self._scene)

    # `numpy.sort` and `numpy.partition` rearrange a copy through these two.
    def sort(self, *arguments: Any, **options: Any) -> None:
        """As `numpy.ndarray.sort`. The ids, positions and walls no longer fit, and are dropped."""
        self._scene = None
        super().sort(*arguments, **options)

    def partition(self, *arguments: Any, **options: Any) -> None:
        """As `numpy.ndarray.partition`, dropping what `sort` drops."""
        self._scene = None
        super().partition(*arguments, **options)

    def __copy__(self) -> Signal:
        return self.copy()

    def __deepcopy__(self, memo: Any, /) -> Signal:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return Signal._of, (np.asarray(self), self._scene)


def doubt_decibels(matrix: Floats) -> None:
    """Surveys write 0 or 100 for "not heard", and some drop the minus signs."""
    strongest = matrix.max(initial=-np.inf)
    if not strongest >= 0:
        return
    is_all = not ((matrix < 0) & (matrix > -np.inf)).any()
    if is_all or strongest > _STRONGEST_RECEIVED or (matrix == 0).any():
        value = strongest if is_all or strongest > _STRONGEST_RECEIVED else 0
        warn(
            f"signal has {value:g}, which is taken as {value:g} dBm, far more than a receiver "
            'gets: if it means "not heard", put -inf there or use radio.read_signal(path, '
            f"not_heard={value:g}); if the minus signs were dropped, negate the values"
        )
