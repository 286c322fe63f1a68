"""Covering with variable capacities: a site's capacity depends on the radius that it takes."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.figures import figure
from .._base.frozen import Floats
from .._core import most
from .._model.keywords import amounts, as_distances
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.radii import by_column, by_radius, radius_choices, radius_summary
from .._space.distances import Distances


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
        unstated = {"opening_cost": 0.0, "profit": 1.0}
        arguments = {**unstated, **super()._core_arguments()}
        for name in ("radii", "capacities", "opening_cost"):
            arguments[name] = by_column(arguments[name], self.distances, self.radii)
        return arguments

    def _loads(self, plan: ServedPlan) -> Floats:
        return plan._carried(self.demand)

    def _charged(self, plan: ServedPlan) -> tuple[Floats, Floats, Floats]:
        """The load, capacity and cost of each open site, from the entry that it is charged."""
        load = self._loads(plan)
        assert plan.radius is not None
        shape = (self.distances.n_sites, self.radii.shape[-1])
        radii, capacity, cost = (
            np.broadcast_to(values, shape)[plan.open]
            for values in (self.radii, self.capacities, getattr(self, "opening_cost", 0.0))
        )
        other = radii != plan.radius[:, None]
        short = load[:, None] > most(capacity.astype(float).ravel()).reshape(capacity.shape)
        at = np.arange(len(load)), np.lexsort((-capacity, cost, short, other))[:, 0]
        return load, capacity[at], cost[at]

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        load, capacity, _ = (float(values.sum()) for values in self._charged(plan))
        share = f" ({load / capacity:.0%})" if capacity else ""
        used = f"{figure(load)} of {figure(capacity)}{share}"
        return {**radius_summary(plan), "capacity used": used}

    def _capacities(self, plan: ServedPlan) -> Floats:
        return self._charged(plan)[1]

    def _plain_bound(self) -> float:
        return float(np.broadcast_to(getattr(self, "profit", 0), self.distances.n_clients).sum())
