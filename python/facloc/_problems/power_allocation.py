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

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radii : array_like
        The radii to choose from: one list, or a row for each site.
    gamma : float
        A station is heard within `gamma` times its radius.
    channels : int or sequence
        A count, or labels such as `[1, 6, 11]`.
    overlap : int, default 1
        The most stations of one channel that a client may hear, its own included.
    opening_cost : float or array_like, optional
        It broadcasts to (sites, radii). By default a station costs its radius.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.
    fixed_channels : mapping, optional
        From a site's position to its channel. It opens these sites.

    Notes
    -----
    With x[i, s, c] = 1 for site i at radius s on channel c::

        minimise    Σ opening_cost[i, s] x[i, s, c]
        subject to  Σ x[i, s, c] over s and c  ≤  1                         for each site i
                    Σ x[i, s, c] with i within s of j  ≥  1                 for each client j
                    Σ x[i, s, c] with i within gamma × s of j  ≤  overlap   for each j and c

    References
    ----------
    Abrams, Könemann, Meyerson, Munagala and Plotkin, "Facility Location with Interference",
    section 4.

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> problem = facloc.PowerAllocation(homes, radii=[1, 4], gamma=2, channels=2)
    >>> plan = facloc.solve(problem)
    >>> plan.open.tolist(), plan.radius.tolist()
    ([1, 3, 4], [1.0, 1.0, 1.0])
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
