"""Base stations with channels.

The models are those of Abrams, Könemann, Meyerson, Munagala and Plotkin, "Facility Location
with Interference".
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers
from .._base.numbers import count
from .._model.keywords import amounts, channel_set, counts, pinned_channels
from .._space.distances import Distances
from .covering import CoverProblem


class FixedInterference(CoverProblem):
    """A cheapest cover in which every station has a channel.

    It is a `SetCover` in which no client, served or not, hears too many stations of one channel.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radius : float or array_like
        How far a site serves, the boundary included. One for all sites, or one each.
    interference_radius : float or array_like
        How far a station is heard. One for all, or one each.
    channels : int or sequence
        A count, or labels such as `[1, 6, 11]`.
    overlap : int, default 1
        The most stations of one channel that a client may hear, its own included.
    max_clients : int or array_like, optional
        The most clients that a station serves. One for all, or one each.
    fixed_channels : mapping, optional
        From a site's position to its channel. It opens these sites.
    opening_cost : float or array_like, default 1
        The cost of opening a site. One for all, or one each.
    redundancy : int or array_like, default 1
        How many open sites a client needs. One for all, or one each.
    coverage : float, default 1.0
        The share of the total weight to serve, from 0 to 1.
    weight : float or array_like, default 1
        How much a client counts. One for all, or one each.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With x[i, c] = 1 for a station i on channel c, it adds to `SetCover`::

        Σ x[i, c] over c  =  y[i]                                         for each site i
        Σ x[i, c] over i within interference_radius[i] of j  ≤  overlap   for each client j and c

    With `max_clients`, each served client is also assigned to one station in range. The paper's r,
    D, Δ, B and U are `radius`, `interference_radius`, `channels`, `overlap` and `max_clients`.

    References
    ----------
    Abrams, Könemann, Meyerson, Munagala and Plotkin, "Facility Location with Interference",
    section 3.

    Examples
    --------
    >>> import facloc
    >>> street = facloc.Distances.from_points([(x, 0) for x in range(0, 900, 100)])
    >>> problem = facloc.FixedInterference(
    ...     street, radius=100, interference_radius=200, channels=[1, 6], fixed_channels={1: 6}
    ... )
    >>> plan = facloc.solve(problem)
    >>> plan.open.tolist(), plan.channel.tolist()
    ([1, 4, 7], [6, 1, 6])
    """

    interference_radius: float | Floats
    channels: int | tuple[Any, ...]
    overlap: int
    max_clients: int | Integers | None
    fixed_channels: Mapping[int, Any] | None

    _kind = "fixed-interference"
    _site_noun = "station"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radius: ArrayLike,
        interference_radius: ArrayLike,
        channels: int | Iterable[Any],
        overlap: int = 1,
        max_clients: ArrayLike | None = None,
        fixed_channels: Mapping[int, Any] | None = None,
        opening_cost: ArrayLike = 1,
        redundancy: ArrayLike = 1,
        coverage: float = 1.0,
        weight: ArrayLike = 1,
        must_open: ArrayLike = (),
    ) -> None:
        super().__init__(
            distances,
            radius=radius,
            opening_cost=opening_cost,
            redundancy=redundancy,
            coverage=coverage,
            weight=weight,
            must_open=must_open,
        )
        channels = channel_set(channels)
        self._set(
            interference_radius=amounts(
                interference_radius, "interference_radius", self.distances, "site", infinite=True
            ),
            channels=channels,
            overlap=count(overlap, "overlap"),
            max_clients=None
            if max_clients is None
            else counts(max_clients, "max_clients", self.distances, "site", least=0),
            fixed_channels=pinned_channels(fixed_channels, channels, self.distances),
        )
