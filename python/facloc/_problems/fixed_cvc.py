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

    A client is served whole by one site, and then earns its `profit`, or not at all.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radii : array_like
        The radii to choose from: one list, or a row for each site.
    capacities : float or array_like
        The capacity at each radius. It broadcasts to (sites, radii).
    demand : float or array_like, default 1
        The capacity that a client uses up. One for all, or one each.
    profit : float or array_like, default 1
        The gain from serving a client. One for all, or one each.

    Notes
    -----
    With y[i, r] = 1 for site i at radius r, and x[j, i] = 1 where it serves client j::

        maximise    Σ profit[j] x[j, i]
        subject to  Σ y[i, r] over r  =  1                                      for each site i
                    Σ x[j, i] over i  ≤  1                                      for each client j
                    x[j, i]  ≤  Σ y[i, r] over the r that reach j               for each pair
                    Σ demand[j] x[j, i] over j  ≤  Σ capacities[i, r] y[i, r]   for each site i

    References
    ----------
    Akl et al., "On a class of covering problems with variable capacities in wireless networks",
    problem 1.

    Examples
    --------
    >>> import facloc
    >>> one_mast = [[0], [1], [1], [2]]
    >>> plan = facloc.solve(facloc.FixedCVC(one_mast, radii=[1, 2], capacities=[3, 2]))
    >>> plan.objective, plan.radius.tolist()
    (3.0, [1.0])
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
