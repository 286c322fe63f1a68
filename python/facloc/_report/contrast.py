"""The figures by which plans are compared, whatever their problems."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.frozen import Floats
from .._base.ids import locate
from .._model.result import Result
from .._problems.line_cvc import LineCVC
from .._problems.market_share import MarketShare

# Sums of weights round, and a client that ends exactly on the percentile is within it.
_ROUNDING = 1e-12


def figures(plan: Result, first: Result) -> dict[str, Any]:
    """The sites that open and close are those against `first`, by id."""
    weights = _weights(plan)
    client, lengths, shares = _trips(plan)
    travelling = weights[client] * shares
    opened, closed = (
        one.open_ids[locate(one.open_ids, other.open_ids) < 0].tolist()
        for one, other in ((plan, first), (first, plan))
    )
    total = weights.sum() if plan.problem._serves_clients else 0
    served = plan.objective if isinstance(plan.problem, MarketShare) else travelling.sum()
    return {
        "sites": len(plan.open),
        "objective": plan.objective,
        "ok": getattr(plan, "ok", plan.relaxed is None),
        "share_served": float(served / total) if total else np.nan,
        **_spread(lengths, travelling if total else np.zeros_like(travelling)),
        "opened": len(opened),
        "closed": len(closed),
        "opened_ids": opened,
        "closed_ids": closed,
    }


def _weights(plan: Result) -> Floats:
    problem = plan.problem
    given = getattr(problem, "weight", getattr(problem, "profit", 1.0))
    return np.broadcast_to(np.asarray(given, dtype=float), len(plan.assignment))


def _trips(plan: Result) -> tuple[Any, Floats, Floats]:
    """Clients, distances and shares. A further site of a client with redundancy is no trip."""
    client = np.flatnonzero(plan.assignment >= 0)
    site, share = plan.assignment[client], np.ones(len(client))
    if getattr(plan.problem, "split", False):
        client, site, share = plan.flows
    if isinstance(plan.problem, LineCVC) and plan.positions is not None:
        places = plan.problem.positions[client]
        return client, abs(places - plan.positions[plan._rows_of(site)]), share
    distances = getattr(plan.problem, "distances", None)
    lengths = (
        np.full(len(client), np.nan) if distances is None else distances._between(client, site)
    )
    return client, lengths, share


def _spread(lengths: Floats, weights: Floats) -> dict[str, float]:
    names = ("mean_distance", "p90_distance", "worst_distance")
    if not weights.any():
        return dict.fromkeys(names, np.nan)
    order = np.argsort(lengths)
    counted = order[weights[order] > 0]
    reached = np.cumsum(weights[counted])
    ninetieth = lengths[counted[np.searchsorted(reached, (0.9 - _ROUNDING) * reached[-1])]]
    mean = lengths[counted] @ weights[counted] / reached[-1]
    return dict(zip(names, map(float, (mean, ninetieth, lengths.max())), strict=True))
