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

    With one radius this is capacitated maximal covering.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radii : array_like
        The radii to choose from: one list, or a row for each site.
    capacities : float or array_like
        The capacity at each radius. It broadcasts to (sites, radii).
    max_open : int
        The most sites that may open, those of `must_open` included.
    demand : float or array_like, default 1
        The capacity that a client uses up. One for all, or one each.
    profit : float or array_like, default 1
        The gain from serving a client. One for all, or one each.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i, r] = 1 for site i at radius r, and x[j, i] = 1 where it serves client j::

        maximise    Σ profit[j] x[j, i]
        subject to  Σ y[i, r] over r  ≤  1                                      for each site i
                    Σ x[j, i] over i  ≤  1                                      for each client j
                    x[j, i]  ≤  Σ y[i, r] over the r that reach j               for each pair
                    Σ demand[j] x[j, i] over j  ≤  Σ capacities[i, r] y[i, r]   for each site i
                    Σ y[i, r]  ≤  max_open

    References
    ----------
    Akl et al., "On a class of covering problems with variable capacities in wireless networks",
    problem 2.

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> masts = {"radii": [1, 2], "capacities": [4, 2], "demand": [1, 2, 1, 2, 1]}
    >>> plan = facloc.solve(facloc.MaxCVC(homes, **masts, max_open=1))
    >>> plan.objective, plan.assignment.tolist()
    (3.0, [1, 1, 1, -1, -1])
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
