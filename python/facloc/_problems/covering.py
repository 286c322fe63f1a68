"""What the covering problems share."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers
from .._base.numbers import number
from .._model.keywords import amounts, as_distances, counts
from .._model.problem import Problem
from .._model.site_rules import site_rules
from .._space.distances import Distances


class CoverProblem(Problem):
    """The arguments that `SetCover` and `FixedInterference` share."""

    radius: float | Floats
    opening_cost: float | Floats
    redundancy: int | Integers
    coverage: float
    weight: float | Floats
    must_open: Integers

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radius: ArrayLike,
        opening_cost: ArrayLike = 1,
        redundancy: ArrayLike = 1,
        coverage: float = 1.0,
        weight: ArrayLike = 1,
        must_open: ArrayLike = (),
    ) -> None:
        distances = as_distances(distances)
        self._set(
            distances=distances,
            radius=amounts(radius, "radius", distances, "site", infinite=True),
            opening_cost=amounts(opening_cost, "opening_cost", distances, "site"),
            redundancy=counts(redundancy, "redundancy", distances, "client", least=1),
            coverage=number(coverage, "coverage", most=1.0),
            weight=amounts(weight, "weight", distances, "client"),
            **site_rules(distances, must_open),
        )
