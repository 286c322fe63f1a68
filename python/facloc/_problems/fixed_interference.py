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

    As `SetCover`, and no client, served or not, has more than `overlap` stations of one channel
    within `interference_radius`. With `max_clients`, each served client is assigned to one
    station in range, and no station gets more than that many. These are r, D, Δ, B and U in
    section 3 of Abrams et al., "Facility Location with Interference".

    `channels` is a count or a list of labels. `fixed_channels` maps a site's position to its
    channel, and opens it. Both radii and `max_clients` may differ by site.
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
