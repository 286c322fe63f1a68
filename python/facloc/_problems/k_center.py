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

    This is the vertex p-center problem. Distances need not be metric.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    max_open : int
        The most sites that may open, those of `must_open` included.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i] = 1 for an open site i::

        minimise    max over clients j of  min over open sites i of  distance[j, i]
        subject to  Σ y[i]  ≤  max_open

    References
    ----------
    Hakimi, "Optimum Locations of Switching Centers and the Absolute Centers and Medians of a
    Graph".

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> facloc.solve(facloc.KCenter(homes, max_open=2)).objective
    3.0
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
        if not len(trips):
            return {}
        farthest = self._client_ids[plan.flows.client[trips.argmax()]]
        return {"farthest client": str(farthest), "mean distance": figure(trips.mean())}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return {"max_distance": plan._longest(self._trips(plan))}
