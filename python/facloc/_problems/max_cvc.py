"""Covering with variable capacities: the most profit from so many sites."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers
from .._model.keywords import amounts
from .._model.site_rules import counted_site_rules
from .._space.distances import Distances
from .variable_capacities import VariableCapacities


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
        self._set(
            profit=amounts(profit, "profit", distances, "client"),
            **counted_site_rules(distances, must_open, max_open),
        )
