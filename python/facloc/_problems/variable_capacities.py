"""Covering with variable capacities: a site's capacity depends on the radius that it takes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers, Labels
from .._core import most
from .._model.keywords import amounts, as_distances, open_limit, site_positions
from .._model.problem import Problem
from .._model.radii import by_column, by_radius, radius_choices, radius_summary
from .._report.view import loads
from .._solving.solution import figure
from .._space.distances import Distances

if TYPE_CHECKING:
    from .._solving.solution import Solution


class VariableCapacities(Problem):
    """What the three problems share."""

    radii: Floats
    capacities: float | Floats
    demand: float | Floats

    _site_noun = "station"

    def _set_shared(self, distances: Any, radii: Any, capacities: Any, demand: Any) -> Distances:
        distances = as_distances(distances)
        radii = radius_choices(radii, distances, distinct=False)
        self._set(
            distances=distances,
            radii=radii,
            capacities=by_radius(capacities, "capacities", distances, radii),
            demand=amounts(demand, "demand", distances, "client"),
        )
        return self.distances

    def _core_arguments(self) -> dict[str, Any]:
        everywhere = np.arange(self.distances.n_sites, dtype=np.int64)
        unstated = {"opening_cost": 0.0, "profit": 1.0, "must_open": everywhere}
        arguments = {**unstated, **super()._core_arguments()}
        for name in ("radii", "capacities", "opening_cost"):
            arguments[name] = by_column(arguments[name], self.distances, self.radii)
        return arguments

    def _loads(self, solution: Solution) -> tuple[Floats, Floats, Floats]:
        """The load, capacity and cost of each open site, from the entry that it is charged."""
        load = loads(solution)
        assert load is not None
        assert solution.radius is not None
        shape = (self.distances.n_sites, self.radii.shape[-1])
        radii, capacity, cost = (
            np.broadcast_to(values, shape)[solution.open]
            for values in (self.radii, self.capacities, getattr(self, "opening_cost", 0.0))
        )
        other = radii != solution.radius[:, None]
        short = load[:, None] > most(capacity.astype(float).ravel()).reshape(capacity.shape)
        at = np.arange(len(load)), np.lexsort((-capacity, cost, short, other))[:, 0]
        return load, capacity[at], cost[at]

    def _summary_rows(self, solution: Solution) -> dict[str, str]:
        load, capacity, _ = (float(values.sum()) for values in self._loads(solution))
        share = f" ({load / capacity:.0%})" if capacity else ""
        used = f"{figure(load)} of {figure(capacity)}{share}"
        return {**radius_summary(solution), "capacity used": used}

    def _capacities(self, solution: Solution) -> Floats:
        return self._loads(solution)[1]

    def _plain_bound(self) -> float:
        return float(np.broadcast_to(getattr(self, "profit", 0), self.distances.n_clients).sum())


class FixedCVC(VariableCapacities):
    """The most profit from sites that are all open, each at one of its radii.

    A site serves clients within its radius, up to the capacity of that radius in total `demand`.
    A client is served whole by one site, and then earns its `profit`, or not at all. This is
    problem 1 of Akl et al., "On a class of covering problems with variable capacities in wireless
    networks".

    `radii` is one list, or a row for each site, in any order. `capacities` broadcasts to
    (sites, radii).
    """

    profit: float | Floats

    _kind = "fixed-cvc"
    _maximises = True
    _objective_noun = "profit"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radii: ArrayLike,
        capacities: ArrayLike,
        demand: ArrayLike = 1,
        profit: ArrayLike = 1,
    ) -> None:
        distances = self._set_shared(distances, radii, capacities, demand)
        self._set(profit=amounts(profit, "profit", distances, "client"))


class MaxCVC(VariableCapacities):
    """The most profit from at most `max_open` sites, each at one of its radii.

    The other arguments are those of `FixedCVC`. With one radius this is capacitated maximal
    covering.
    """

    max_open: int
    profit: float | Floats
    must_open: Integers

    _kind = "max-cvc"
    _maximises = True
    _objective_noun = "profit"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radii: ArrayLike,
        capacities: ArrayLike,
        max_open: int,
        demand: ArrayLike = 1,
        profit: ArrayLike = 1,
        must_open: ArrayLike = (),
    ) -> None:
        distances = self._set_shared(distances, radii, capacities, demand)
        must_open = site_positions(must_open, "must_open", distances)
        self._set(
            max_open=open_limit(max_open, must_open),
            profit=amounts(profit, "profit", distances, "client"),
            must_open=must_open,
        )


class CoverCVC(VariableCapacities):
    """The cheapest sites that serve every client, each site at one of its radii.

    A site serves clients within its radius, up to the capacity of that radius in total `demand`,
    and a client is served whole by one site. With one radius this is capacitated set covering.

    `radii` is one list, or a row for each site, in any order. `capacities` and `opening_cost`
    broadcast to (sites, radii). A site may list a radius twice, as for two sizes of station: it
    is charged the cheapest that holds its load.
    """

    opening_cost: float | Floats
    must_open: Integers

    _kind = "cover-cvc"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radii: ArrayLike,
        capacities: ArrayLike,
        demand: ArrayLike = 1,
        opening_cost: ArrayLike = 1,
        must_open: ArrayLike = (),
    ) -> None:
        distances = self._set_shared(distances, radii, capacities, demand)
        self._set(
            opening_cost=by_radius(opening_cost, "opening_cost", distances, self.radii),
            must_open=site_positions(must_open, "must_open", distances),
        )

    def _site_columns(self, solution: Solution) -> dict[str, Labels]:
        return {"opening_cost": self._loads(solution)[2]}
