"""Facility location: opening costs against the distance that clients travel."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.frozen import Floats, Integers, Labels
from .._model.keywords import amounts, as_distances, counts
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import counted_site_rules
from .._space.distances import Distances
from . import location_figures


class FacilityLocation(Problem):
    """Open sites, and assign every client to one that it can reach.

    With opening costs this is uncapacitated facility location (UFL), with `max_open` it is
    k-median, and with both k-UFL. Distances need not be metric.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    opening_cost : float or array_like, default 0
        The cost of opening a site. One for all, or one each.
    weight : float or array_like, default 1
        How much a client counts. One for all, or one each.
    max_open : int, optional
        The most sites that may open, those of `must_open` included.
    redundancy : int or array_like, default 1
        How many open sites serve a client. It pays for each. Not with `capacity`.
    capacity : float or array_like, optional
        The most demand that a site serves. One for all, or one each; `inf` is no limit.
    demand : float or array_like, default 1
        The capacity that a client uses up. For a cost per unit, pass it as `weight` too.
    split : bool, default False
        Whether several sites may share a client's demand.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.
    penalty : float or array_like, optional
        Lets a client stay unserved, at this times its weight. So it is in the unit of the
        distances, and no longer trip is made. One for all, or one each. Not with `redundancy`.

    Notes
    -----
    With y[i] = 1 for an open site i, and x[j, i] = 1 where it serves client j::

        minimise    Σ opening_cost[i] y[i]  +  Σ weight[j] distance[j, i] x[j, i]
        subject to  Σ x[j, i] over i  =  redundancy[j]                for each client j
                    x[j, i]  ≤  y[i]                                  for each pair
                    Σ demand[j] x[j, i] over j  ≤  capacity[i] y[i]   for each site i
                    Σ y[i]  ≤  max_open

    With `penalty`, a client's x may add up to less, and the rest costs weight[j] penalty[j].

    References
    ----------
    Balinski, "Integer Programming: Methods, Uses, Computation".

    ReVelle and Swain, "Central Facilities Location".

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> plan = facloc.solve(facloc.FacilityLocation(homes, weight=[1, 2, 1, 2, 5], max_open=2))
    >>> plan.status, plan.objective, plan.open.tolist()
    ('optimal', 10.0, [1, 4])
    """

    opening_cost: float | Floats
    weight: float | Floats
    max_open: int | None
    redundancy: int | Integers
    capacity: float | Floats | None
    demand: float | Floats
    split: bool
    must_open: Integers
    penalty: float | Floats | None

    _kind = "facility-location"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        opening_cost: ArrayLike = 0,
        weight: ArrayLike = 1,
        max_open: int | None = None,
        redundancy: ArrayLike = 1,
        capacity: ArrayLike | None = None,
        demand: ArrayLike = 1,
        split: bool = False,
        must_open: ArrayLike = (),
        penalty: ArrayLike | None = None,
    ) -> None:
        distances = as_distances(distances)
        if not isinstance(split, bool | np.bool_):
            raise InputError(f"split must be True or False, not {split!r}")
        if capacity is not None:
            capacity = amounts(capacity, "capacity", distances, "site", infinite=True)
        self._set(
            distances=distances,
            opening_cost=amounts(opening_cost, "opening_cost", distances, "site"),
            weight=amounts(weight, "weight", distances, "client"),
            redundancy=counts(redundancy, "redundancy", distances, "client", least=1),
            capacity=capacity,
            demand=amounts(demand, "demand", distances, "client"),
            split=bool(split),
            penalty=None if penalty is None else amounts(penalty, "penalty", distances, "client"),
            **counted_site_rules(distances, must_open, max_open, optional=True),
        )
        self._refuse_combinations()

    def _refuse_combinations(self) -> None:
        if self.penalty is not None and np.any(self.redundancy != 1):
            raise InputError("penalty and redundancy cannot be combined: leave one out")
        if self.capacity is not None:
            if np.any(self.redundancy != 1):
                raise InputError("capacity and redundancy cannot be combined: leave one out")
        elif self.split:
            raise InputError("split has no effect without capacity: give one, or leave split out")
        elif np.any(self.demand != 1):
            raise InputError(
                "demand has no effect without capacity: give one, "
                "or use weight to make some clients count for more"
            )

    def _loads(self, plan: ServedPlan) -> Floats | None:
        return None if self.capacity is None else plan._carried(self.demand)

    def _capacities(self, plan: ServedPlan) -> Floats | None:
        if self.capacity is None:
            return None
        return np.broadcast_to(self.capacity, self.distances.n_sites)[plan.open]

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        return location_figures.summary_rows(self, plan)

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return location_figures.site_columns(self, plan)

    def _client_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return location_figures.client_columns(self, plan)
