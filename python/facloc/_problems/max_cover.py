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

    Maximise Σ weight[j] over the clients j with an open site in range. This is the maximal
    covering location problem (MCLP).

    `radius` may differ by site, and `weight` by client. `must_open` holds site positions, and
    counts towards `max_open`.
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
