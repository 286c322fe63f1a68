"""Base stations that choose their power."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers
from .._base.numbers import count, number
from .._model.keywords import as_distances, channel_set, pinned_channels
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.radii import by_column, by_radius, radius_choices, radius_summary
from .._model.site_rules import site_rules
from .._space.distances import Distances


class PowerAllocation(Problem):
    """A cheapest cover in which every station has a radius and a channel.

    Each open site takes one radius s of `radii`, covers the clients within s, and is heard within
    `gamma` × s. Every client must be covered, and may hear at most `overlap` stations of one
    channel. This is section 4 of Abrams et al., "Facility Location with Interference".

    `radii` is one list, or a row for each site. `opening_cost` broadcasts to (sites, radii), and
    by default a station costs its radius. `channels` is a count or a list of labels.
    `fixed_channels` maps a site's position to its channel, and opens it at some radius.
    """

    radii: Floats
    gamma: float
    channels: int | tuple[Any, ...]
    overlap: int
    opening_cost: float | Floats | None
    must_open: Integers
    fixed_channels: Mapping[int, Any] | None

    _kind = "power-allocation"
    _site_noun = "station"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radii: ArrayLike,
        gamma: float,
        channels: int | Iterable[Any],
        overlap: int = 1,
        opening_cost: ArrayLike | None = None,
        must_open: ArrayLike = (),
        fixed_channels: Mapping[int, Any] | None = None,
    ) -> None:
        distances = as_distances(distances)
        radii = radius_choices(radii, distances)
        channels = channel_set(channels)
        self._set(
            distances=distances,
            radii=radii,
            gamma=number(gamma, "gamma"),
            channels=channels,
            overlap=count(overlap, "overlap"),
            opening_cost=None
            if opening_cost is None
            else by_radius(opening_cost, "opening_cost", distances, radii),
            **site_rules(distances, must_open),
            fixed_channels=pinned_channels(fixed_channels, channels, distances),
        )

    def _core_arguments(self) -> dict[str, Any]:
        cost = self.radii if self.opening_cost is None else self.opening_cost
        return {
            **super()._core_arguments(),
            "n_radii": self.radii.shape[-1],
            "radii": by_column(self.radii, self.distances, self.radii),
            "opening_cost": by_column(cost, self.distances, self.radii),
        }

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        return radius_summary(plan)
