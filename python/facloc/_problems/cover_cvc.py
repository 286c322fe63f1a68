"""Covering with variable capacities: the cheapest sites that serve everyone."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers, Labels
from .._model.plan import ServedPlan
from .._model.radii import by_radius
from .._model.site_rules import site_rules
from .._space.distances import Distances
from .variable_capacities import VariableCapacities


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
            **site_rules(distances, must_open),
        )

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return {"opening_cost": self._charged(plan)[2]}
