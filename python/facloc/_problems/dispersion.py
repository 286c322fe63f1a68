"""Dispersion: sites as far from each other as can be."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InfeasibleError, InputError
from .._base.figures import figure
from .._base.frozen import Floats, Integers, Labels
from .._base.numbers import count, first_where
from .._model.keywords import as_distances
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._model.site_rules import site_rules
from .._space.distances import Distances

# The distance from a place to itself may round to this share of that to another.
_ROUNDING = 1e-6


class Dispersion(Problem):
    """Exactly `n_open` sites, with the nearest two as far apart as can be.

    This is the p-dispersion problem. Distances need not be metric. Where the two directions
    differ, the shorter counts.

    Parameters
    ----------
    distances : Distances or array_like
        From each site to each site, in the same order both ways. All must be finite.
    n_open : int
        How many sites open, those of `must_open` included. Two or more.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i] = 1 for an open site i::

        maximise    min over open sites i ≠ k of  distance[i, k]
        subject to  Σ y[i]  =  n_open

    There are no clients. A plan's `assignment` gives each site its nearest open one.

    References
    ----------
    Kuby, "Programming Models for Facility Dispersion: The p-Dispersion and Maxisum Dispersion
    Problems".

    Examples
    --------
    >>> import facloc
    >>> sites = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> plan = facloc.solve(facloc.Dispersion(sites, n_open=3))
    >>> plan.objective, plan.open.tolist()
    (4.0, [0, 3, 4])
    """

    n_open: int
    must_open: Integers

    _kind = "dispersion"
    _maximises = True
    _objective_noun = "least distance"
    _serves_clients = False

    def __init__(
        self, distances: Distances | ArrayLike, *, n_open: int, must_open: ArrayLike = ()
    ) -> None:
        distances = as_distances(distances)
        _require_square(distances)
        _require_routes(distances)
        self._set(
            distances=distances,
            n_open=count(n_open, "n_open", least=2),
            **site_rules(distances, must_open),
        )
        if not len(self.must_open) <= self.n_open <= distances.n_sites:
            raise InfeasibleError(
                f"n_open is {self.n_open:,}, but there are {distances.n_sites:,} sites"
                + (f", and must_open has {len(self.must_open):,}" if len(self.must_open) else "")
            )

    def _neighbours(self, plan: ServedPlan) -> tuple[Integers, Floats]:
        """For each open site, the nearest other and its distance."""
        nearest, lengths = np.empty_like(plan.open), np.empty(len(plan.open))
        for row, site in enumerate(plan.open):
            own = np.full_like(plan.open, site)
            apart = np.minimum(
                self.distances._between(own, plan.open), self.distances._between(plan.open, own)
            )
            apart[row] = np.inf
            nearest[row], lengths[row] = plan.open[apart.argmin()], apart.min()
        return nearest, lengths

    def _nearest_pair(self, plan: ServedPlan) -> tuple[int, int] | None:
        if len(plan.open) < 2:
            return None
        nearest, lengths = self._neighbours(plan)
        return int(plan.open[lengths.argmin()]), int(nearest[lengths.argmin()])

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        pair = self._nearest_pair(plan)
        return {"nearest two": " and ".join(map(str, self._site_ids[list(pair)]))} if pair else {}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        if len(plan.open) < 2:
            return {}
        nearest, lengths = self._neighbours(plan)
        return {"neighbour": self._site_ids[nearest], "neighbour_distance": lengths}


def _require_square(distances: Distances) -> None:
    need = "Dispersion needs the distances from the sites to the same sites, in the same order"
    if distances.n_clients != distances.n_sites:
        raise InputError(f"{need}, not {distances.n_clients:,} × {distances.n_sites:,}")
    every = np.arange(distances.n_sites)
    own, others = (distances._between(every, sites) for sites in (every, np.roll(every, 1)))
    typical = np.median(np.where(np.isfinite(others), others, 0))
    ends = distances.clients, distances.sites
    if distances._source[0] == "points" and ends[0] and ends[1]:
        # The core measures these one way only.
        moved = (ends[0].coordinates != ends[1].coordinates).any(axis=1)
        if (site := first_where(moved)) is not None:
            raise InputError(f"{need}, but site {distances.site_ids[site]} has two positions")
    if (site := first_where(~(own <= _ROUNDING * typical))) is not None:
        raise InputError(
            f"{need}, but from row {distances.client_ids[site]} to column "
            f"{distances.site_ids[site]} is {figure(own[site])}, not 0"
        )


def _require_routes(distances: Distances) -> None:
    if distances._source[0] == "points":
        return
    every = np.arange(distances.n_sites)
    for site in every:
        row = distances._between(np.full_like(every, site), every)
        if (other := first_where(np.isinf(row))) is not None:
            first, second = distances.site_ids[site], distances.site_ids[other]
            raise InputError(
                f"there is no route from site {first} to site {second}: Dispersion needs every "
                "distance, so give a large one in its place"
            )
