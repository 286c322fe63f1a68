"""Market share: the most custom against rival sites, under Huff's model."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError, warn
from .._base.figures import figure
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import locate
from .._base.numbers import first_where, number
from .._model.keywords import amounts, as_distances
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import counted_site_rules
from .._space.distances import Distances

_STEEPEST_DECAY = 100
_SAMPLED_PAIRS = 200


class MarketShare(Problem):
    """At most `max_open` sites that win the most custom from the competitors.

    In Huff's model each client shares its weight among all sites, ours and the rivals', in
    proportion to their pull. Distances need not be metric.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each of our candidate sites. At `inf` a site has no pull.
    competitors : Distances or array_like
        From the same clients, in the same order and unit, to each rival site.
    max_open : int
        The most sites that may open, those of `must_open` included.
    weight : float or array_like, default 1
        How much a client spends. One for all, or one each.
    attraction, competitor_attraction : float or array_like, default 1
        Such as floor area. One for all, or one for each of our sites and each rival site.
    decay : float, default 2
        The power of the distance by which a pull falls. At most 100.
    min_distance : float, default 1
        A shorter distance counts as this, so that no pull is infinite. Above zero.
    must_open : array_like of int, optional
        The positions of sites that are open in any case, such as those that we have already.

    Notes
    -----
    With pull[j, i] = attraction[i] / max(distance[j, i], min_distance) ^ decay, own[j] the sum of
    the open sites' pulls on client j, and rivals[j] that of the competitors'::

        maximise    Σ weight[j] own[j] / (own[j] + rivals[j])
        subject to  at most max_open sites are open

    A client on whom no site pulls counts for nothing. A plan's `assignment` gives each client the
    open site that pulls most.

    References
    ----------
    Huff, "Defining and Estimating a Trading Area".

    Examples
    --------
    >>> import facloc
    >>> homes, shops, rival = [(0, 0), (4, 0), (10, 0)], [(2, 0), (9, 0)], [(8, 0)]
    >>> problem = facloc.MarketShare(
    ...     facloc.Distances.from_points(homes, shops),
    ...     competitors=facloc.Distances.from_points(homes, rival),
    ...     max_open=1,
    ... )
    >>> plan = facloc.solve(problem)
    >>> plan.open.tolist(), round(plan.objective, 3)
    ([0], 1.8)
    """

    competitors: Distances
    max_open: int
    weight: float | Floats
    attraction: float | Floats
    competitor_attraction: float | Floats
    decay: float
    min_distance: float
    must_open: Integers

    _kind = "market-share"
    _maximises = True
    _objective_noun = "weight won"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        competitors: Distances | ArrayLike,
        max_open: int,
        weight: ArrayLike = 1,
        attraction: ArrayLike = 1,
        competitor_attraction: ArrayLike = 1,
        decay: float = 2,
        min_distance: float = 1,
        must_open: ArrayLike = (),
    ) -> None:
        distances = as_distances(distances)
        try:
            competitors = as_distances(competitors)
        except InputError as error:
            raise InputError(f"competitors: {error}") from None
        _require_same_clients(distances, competitors)
        if number(min_distance, "min_distance") == 0:
            raise InputError(
                "min_distance is 0: it must be above zero, or a pull could be infinite"
            )
        self._set(
            distances=distances,
            competitors=competitors,
            weight=amounts(weight, "weight", distances, "client"),
            attraction=amounts(attraction, "attraction", distances, "site"),
            competitor_attraction=amounts(
                competitor_attraction, "competitor_attraction", competitors, "site"
            ),
            decay=number(decay, "decay", most=_STEEPEST_DECAY),
            min_distance=number(min_distance, "min_distance"),
            **counted_site_rules(distances, must_open, max_open),
        )
        self._doubt_min_distance()

    def _doubt_min_distance(self) -> None:
        """The default suits metres and minutes, and would flatten a map of the unit square."""
        turns = np.arange(_SAMPLED_PAIRS)
        clients, sites = turns % self.distances.n_clients, turns * 7919 % self.distances.n_sites
        lengths = self.distances._between(clients, sites)
        lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
        if len(lengths) and np.median(lengths) < self.min_distance:
            warn(
                f"most distances are below min_distance, which is {figure(self.min_distance)}, "
                "so they hardly matter: give one in the unit of the distances"
            )

    def _core_arguments(self) -> dict[str, Any]:
        return super()._core_arguments() | {"competitors": self.competitors._native}

    def _log_pulls(self, distances: Distances, attraction: float | Floats, site: int) -> Floats:
        """Logarithms, since powers of distances could overflow."""
        clients = np.arange(distances.n_clients)
        lengths = distances._between(clients, np.full_like(clients, site))
        own = np.broadcast_to(attraction, distances.n_sites)[site]
        reached = np.isfinite(lengths) & (own > 0)
        pulls = np.full(len(clients), -np.inf)
        if reached.any():
            counted = np.maximum(lengths[reached], self.min_distance)
            pulls[reached] = np.log(own) - self.decay * np.log(counted)
        return pulls

    def _shares(self, plan: ServedPlan) -> tuple[Floats, Floats]:
        """Our share of each client, and the weight that each open site wins."""
        every = np.full(self.distances.n_clients, -np.inf)
        for rival in range(self.competitors.n_sites):
            theirs = self._log_pulls(self.competitors, self.competitor_attraction, rival)
            every = np.logaddexp(every, theirs)
        for site in plan.open:
            every = np.logaddexp(every, self._log_pulls(self.distances, self.attraction, site))
        every[np.isinf(every)] = 0
        ours, won = np.zeros(len(every)), np.zeros(len(plan.open))
        for row, site in enumerate(plan.open):
            shares = np.exp(self._log_pulls(self.distances, self.attraction, site) - every)
            ours, won[row] = ours + shares, (shares * self.weight).sum()
        return ours, won

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        rows = {"competitors": f"{self.competitors.n_sites:,}"}
        if market := np.broadcast_to(self.weight, self.distances.n_clients).sum():
            rows["market share"] = f"{plan.objective / market:.2%}"
        return rows

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return {"weight_won": self._shares(plan)[1]}

    def _client_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        return {"share": self._shares(plan)[0]}


def _require_same_clients(distances: Distances, competitors: Distances) -> None:
    if competitors.n_clients != distances.n_clients:
        raise InputError(
            f"competitors has {competitors.n_clients:,} rows: it needs one for each of the "
            f"{distances.n_clients:,} clients, and a column for each rival site"
        )
    if distances._has_client_ids and competitors._has_client_ids:
        found = locate(distances.client_ids, competitors.client_ids)
        if (row := first_where(found != np.arange(len(found)))) is not None:
            raise InputError(
                f"competitors has client {competitors.client_ids[row]} where the distances have "
                f"{distances.client_ids[row]}: both need the same clients, in the same order"
            )
    units = distances._unit(), competitors._unit()
    if all(units) and units[0] != units[1]:
        raise InputError(f"the distances are in {units[0]}, but those of competitors in {units[1]}")
