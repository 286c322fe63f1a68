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

    With one radius this is capacitated set covering. A site may list a radius twice, as for two
    sizes of station: it is charged the cheapest that holds its load.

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
    opening_cost : float or array_like, default 1
        The cost of a site at each radius. It broadcasts to (sites, radii).
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i, r] = 1 for site i at radius r, and x[j, i] = 1 where it serves client j::

        minimise    Σ opening_cost[i, r] y[i, r]
        subject to  Σ y[i, r] over r  ≤  1                                      for each site i
                    Σ x[j, i] over i  =  1                                      for each client j
                    x[j, i]  ≤  Σ y[i, r] over the r that reach j               for each pair
                    Σ demand[j] x[j, i] over j  ≤  Σ capacities[i, r] y[i, r]   for each site i

    References
    ----------
    Akl et al., "On a class of covering problems with variable capacities in wireless networks",
    problem 3.

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> masts = {"radii": [1, 2], "capacities": [4, 2], "demand": [1, 2, 1, 2, 1]}
    >>> facloc.solve(facloc.CoverCVC(homes, **masts)).objective
    3.0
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
