"""k-center: the least worst distance."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._base.figures import figure
from .._base.frozen import Floats, Integers, Labels
from .._model.keywords import as_distances
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import counted_site_rules
from .._space.distances import Distances


class KCenter(Problem):
    """At most `max_open` sites that bring the farthest client as near as can be.

    Minimise the largest distance from a client to its nearest open site. This is the vertex
    p-center problem. Distances need not be metric.

    `must_open` holds site positions, and counts towards `max_open`.
    """

    max_open: int
    must_open: Integers

    _kind = "k-center"
    _objective_noun = "worst distance"

    def __init__(
        self, distances: Distances | ArrayLike, *, max_open: int, must_open: ArrayLike = ()
    ) -> None:
        distances = as_distances(distances)
        self._set(distances=distances, **counted_site_rules(distances, must_open, max_open))

    def _trips(self, plan: ServedPlan) -> Floats:
        return self.distances._between(plan.flows.client, plan.flows.site)

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        trips = self._trips(plan)
        farthest = self._client_ids[plan.flows.client[trips.argmax()]]
        return {"farthest client": str(farthest), "mean distance": figure(trips.mean())}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return {"max_distance": plan._longest(self._trips(plan))}
