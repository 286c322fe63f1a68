"""k-center: the least worst distance."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .._base.frozen import Floats, Integers, Labels
from .._model.keywords import as_distances, open_limit, site_positions
from .._model.problem import Problem
from .._report.view import longest_trips
from .._solving.solution import figure
from .._space.distances import Distances

if TYPE_CHECKING:
    from .._solving.solution import Solution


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
        required = site_positions(must_open, "must_open", distances)
        self._set(distances=distances, max_open=open_limit(max_open, required), must_open=required)

    def _trips(self, solution: Solution) -> Floats:
        return self.distances._between(solution.flows.client, solution.flows.site)

    def _summary_rows(self, solution: Solution) -> dict[str, str]:
        trips = self._trips(solution)
        farthest = self._client_ids[solution.flows.client[trips.argmax()]]
        return {"farthest client": str(farthest), "mean distance": figure(trips.mean())}

    def _site_columns(self, solution: Solution) -> dict[str, Labels]:
        return {"max_distance": longest_trips(solution, self._trips(solution))}
