"""Maximal covering: the most weight in range of so many sites."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers, Labels
from .._model.keywords import amounts, as_distances
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import counted_site_rules
from .._space.distances import Distances


class MaxCover(Problem):
    """At most `max_open` sites that have the most weight within `radius`.

    This is the maximal covering location problem (MCLP).

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radius : float or array_like
        How far a site serves, the boundary included. One for all sites, or one each.
    max_open : int
        The most sites that may open, those of `must_open` included.
    weight : float or array_like, default 1
        How much a client counts. One for all, or one each.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i] = 1 for an open site i, and z[j] = 1 for a covered client j::

        maximise    Σ weight[j] z[j]
        subject to  Σ y[i] over i within radius[i] of j  ≥  z[j]   for each client j
                    Σ y[i]  ≤  max_open

    References
    ----------
    Church and ReVelle, "The Maximal Covering Location Problem".

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> plan = facloc.solve(facloc.MaxCover(homes, radius=1, max_open=2, weight=[1, 1, 1, 2, 5]))
    >>> plan.objective, plan.open.tolist()
    (8.0, [1, 4])
    """

    radius: float | Floats
    max_open: int
    weight: float | Floats
    must_open: Integers

    _kind = "max-cover"
    _maximises = True
    _objective_noun = "weight covered"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radius: ArrayLike,
        max_open: int,
        weight: ArrayLike = 1,
        must_open: ArrayLike = (),
    ) -> None:
        distances = as_distances(distances)
        self._set(
            distances=distances,
            radius=amounts(radius, "radius", distances, "site", infinite=True),
            weight=amounts(weight, "weight", distances, "client"),
            **counted_site_rules(distances, must_open, max_open),
        )

    @property
    def _weights(self) -> Floats:
        return np.broadcast_to(self.weight, self.distances.n_clients)

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        total = self._weights.sum()
        return {"coverage": f"{plan.objective / total:.2%} of the weight"} if total else {}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        client, site, _ = plan.flows
        served = np.bincount(plan._rows_of(site), self._weights[client], len(plan.open))
        return {"weight_served": served}
