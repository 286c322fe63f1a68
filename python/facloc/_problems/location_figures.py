"""What a facility location plan costs, and where: for summaries, tables and pictures."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from .. import _core
from .._base.figures import figure
from .._base.frozen import Floats, Integers, Labels
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._space.distances import Distances


class Priced(Protocol):
    """A `FacilityLocation`, which uses this module."""

    distances: Distances
    opening_cost: float | Floats
    weight: float | Floats
    redundancy: int | Integers
    split: bool
    penalty: float | Floats | None

    @property
    def _site_ids(self) -> Labels: ...
    def _loads(self, plan: ServedPlan) -> Floats | None: ...
    def _capacities(self, plan: ServedPlan) -> Floats | None: ...


class Trips(NamedTuple):
    """Aligned with `plan.flows`: the weight that travels, and how far."""

    weight: Floats
    distance: Floats

    @classmethod
    def of(cls, problem: Problem | Priced, plan: ServedPlan) -> Trips:
        client, site, share = plan.flows
        weights = np.broadcast_to(getattr(problem, "weight", 1), problem.distances.n_clients)
        return cls(share * weights[client], problem.distances._between(client, site))

    @property
    def cost(self) -> Floats:
        return self.weight * self.distance


def opening_costs(problem: Priced, plan: ServedPlan) -> Floats:
    return np.broadcast_to(problem.opening_cost, problem.distances.n_sites)[plan.open]


def summary_rows(problem: Priced, plan: ServedPlan) -> dict[str, str]:
    trips = Trips.of(problem, plan)
    rows = {"distance": f"at most {figure(trips.distance.max(initial=0))}"}
    if trips.weight.any():
        mean = "weighted mean" if np.ptp(problem.weight) else "mean"
        rows["distance"] = (
            f"{mean} {figure(trips.cost.sum() / trips.weight.sum())}, {rows['distance']}"
        )
    rows |= _capacity_rows(problem, plan)
    if np.any(problem.redundancy != 1):
        least, most = np.min(problem.redundancy), np.max(problem.redundancy)
        rows["sites per client"] = f"{least} to {most}" if least < most else str(most)
    if np.any(problem.opening_cost):
        rows["opening cost"] = figure(opening_costs(problem, plan).sum())
    if np.any(problem.opening_cost) or problem.penalty is not None:
        rows["service cost"] = figure(trips.cost.sum())
    if problem.penalty is not None:
        rows["penalties"] = figure(_penalties(problem, plan).sum())
    return rows


def _penalties(problem: Priced, plan: ServedPlan) -> Floats:
    """What each client pays for the part of it that is not served."""
    left = 1 - np.bincount(plan.flows.client, plan.flows.share, len(plan.assignment))
    unserved = np.where(left > _core.TOLERANCE, left, 0) * problem.weight
    paid: Floats = unserved * np.asarray(problem.penalty, dtype=float)
    return paid


def _capacity_rows(problem: Priced, plan: ServedPlan) -> dict[str, str]:
    load, capacity = problem._loads(plan), problem._capacities(plan)
    if load is None or capacity is None:
        return {}
    rows, limited = {}, np.isfinite(capacity)
    if room := capacity[limited].sum():
        used, full = load[limited].sum(), (_core.most(load.astype(float)) >= capacity).sum()
        where = "" if limited.all() else " where it is limited"
        rows["capacity used"] = f"{figure(used)} of {figure(room)} ({used / room:.0%}){where}"
        rows["full sites"] = f"{full:,} of {len(load):,}"
    if problem.split:
        rows["split clients"] = f"{(_site_counts(plan) > 1).sum():,}"
    return rows


def _site_counts(plan: ServedPlan) -> Labels:
    return np.bincount(plan.flows.client, minlength=len(plan.assignment))


def site_columns(problem: Priced, plan: ServedPlan) -> dict[str, Labels]:
    trips, size = Trips.of(problem, plan), len(plan.open)
    rows = plan._rows_of(plan.flows.site)
    weight, cost = (np.bincount(rows, values, size) for values in (trips.weight, trips.cost))
    return {
        "weight_served": weight,
        "opening_cost": opening_costs(problem, plan),
        "service_cost": cost,
        "mean_distance": np.divide(cost, weight, out=np.full(size, np.nan), where=weight > 0),
        "max_distance": plan._longest(trips.distance),
    }


def client_columns(problem: Priced, plan: ServedPlan) -> dict[str, Labels]:
    cost = Trips.of(problem, plan).cost
    client, site, share = plan.flows
    size = len(plan.assignment)
    columns: dict[str, Labels] = {"service_cost": np.bincount(client, cost, size)}
    if problem.penalty is not None:
        columns["penalty_paid"] = _penalties(problem, plan)
    if problem.split or np.any(problem.redundancy != 1):
        is_main = site == plan.assignment[client]
        others: list[list[str]] = [[] for _ in range(size)]
        for at in np.flatnonzero(~is_main):
            part = f" ({share[at]:.6g})" if problem.split else ""
            others[client[at]].append(f"{problem._site_ids[site[at]]}{part}")
        if problem.split:
            columns["share"] = np.bincount(client, share * is_main, size)
        columns["other_sites"] = np.array(["; ".join(names) for names in others], dtype=object)
    return columns
