"""Maximal covering: the most weight in range of so many sites."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers, Labels
from .._model.keywords import amounts, as_distances, open_limit, site_positions
from .._model.problem import Problem
from .._report.view import rows_of
from .._space.distances import Distances

if TYPE_CHECKING:
    from .._solving.solution import Solution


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
        required = site_positions(must_open, "must_open", distances)
        self._set(
            distances=distances,
            radius=amounts(radius, "radius", distances, "site", infinite=True),
            max_open=open_limit(max_open, required),
            weight=amounts(weight, "weight", distances, "client"),
            must_open=required,
        )

    @property
    def _weights(self) -> Floats:
        return np.broadcast_to(self.weight, self.distances.n_clients)

    def _summary_rows(self, solution: Solution) -> dict[str, str]:
        total = self._weights.sum()
        return {"coverage": f"{solution.objective / total:.2%} of the weight"} if total else {}

    def _site_columns(self, solution: Solution) -> dict[str, Labels]:
        client, site, _ = solution.flows
        served = np.bincount(rows_of(solution, site), self._weights[client], len(solution.open))
        return {"weight_served": served}
