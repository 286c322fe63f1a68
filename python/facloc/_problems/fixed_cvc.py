"""Covering with variable capacities: a radius for each site that exists."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from .._base.frozen import Floats
from .._model.keywords import amounts
from .._model.site_rules import all_open
from .._space.distances import Distances
from .variable_capacities import VariableCapacities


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

    def _core_arguments(self) -> dict[str, Any]:
        return super()._core_arguments() | all_open(self.distances)
