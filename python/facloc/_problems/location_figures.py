"""What a facility location plan costs, and where: for summaries, tables and pictures."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._base.frozen import Floats, Labels
from .._report.view import loads, longest_trips, rows_of
from .._solving.solution import figure

if TYPE_CHECKING:
    from .._model.problem import Problem
    from .._solving.solution import Solution
    from .facility_location import FacilityLocation


class Trips(NamedTuple):
    """Aligned with `solution.flows`: the weight that travels, and how far."""

    weight: Floats
    distance: Floats

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> Trips:
        client, site, share = solution.flows
        weights = np.broadcast_to(getattr(problem, "weight", 1), problem.distances.n_clients)
        return cls(share * weights[client], problem.distances._between(client, site))

    @property
    def cost(self) -> Floats:
        return self.weight * self.distance


def opening_costs(problem: FacilityLocation, solution: Solution) -> Floats:
    return np.broadcast_to(problem.opening_cost, problem.distances.n_sites)[solution.open]


def summary_rows(problem: FacilityLocation, solution: Solution) -> dict[str, str]:
    trips = Trips.of(problem, solution)
    rows = {"distance": f"at most {figure(trips.distance.max(initial=0))}"}
    if trips.weight.any():
        mean = "weighted mean" if np.ptp(problem.weight) else "mean"
        rows["distance"] = (
            f"{mean} {figure(trips.cost.sum() / trips.weight.sum())}, {rows['distance']}"
        )
    rows |= _capacity_rows(problem, solution)
    if np.any(problem.redundancy != 1):
        least, most = np.min(problem.redundancy), np.max(problem.redundancy)
        rows["sites per client"] = f"{least} to {most}" if least < most else str(most)
    if np.any(problem.opening_cost):
        rows["opening cost"] = figure(opening_costs(problem, solution).sum())
        rows["service cost"] = figure(trips.cost.sum())
    return rows


def _capacity_rows(problem: FacilityLocation, solution: Solution) -> dict[str, str]:
    load, capacity = loads(solution), problem._capacities(solution)
    if load is None or capacity is None:
        return {}
    rows, limited = {}, np.isfinite(capacity)
    if room := capacity[limited].sum():
        used, full = load[limited].sum(), (_core.most(load.astype(float)) >= capacity).sum()
        where = "" if limited.all() else " where it is limited"
        rows["capacity used"] = f"{figure(used)} of {figure(room)} ({used / room:.0%}){where}"
        rows["full sites"] = f"{full:,} of {len(load):,}"
    if problem.split:
        rows["split clients"] = f"{(_site_counts(solution) > 1).sum():,}"
    return rows


def _site_counts(solution: Solution) -> Labels:
    return np.bincount(solution.flows.client, minlength=len(solution.assignment))


def site_columns(problem: FacilityLocation, solution: Solution) -> dict[str, Labels]:
    trips, size = Trips.of(problem, solution), len(solution.open)
    rows = rows_of(solution, solution.flows.site)
    weight, cost = (np.bincount(rows, values, size) for values in (trips.weight, trips.cost))
    return {
        "weight_served": weight,
        "opening_cost": opening_costs(problem, solution),
        "service_cost": cost,
        "mean_distance": np.divide(cost, weight, out=np.full(size, np.nan), where=weight > 0),
        "max_distance": longest_trips(solution, trips.distance),
    }


def client_columns(problem: FacilityLocation, solution: Solution) -> dict[str, Labels]:
    cost = Trips.of(problem, solution).cost
    client, site, share = solution.flows
    size = len(solution.assignment)
    columns: dict[str, Labels] = {"service_cost": np.bincount(client, cost, size)}
    if problem.split or np.any(problem.redundancy != 1):
        is_main = site == solution.assignment[client]
        others: list[list[str]] = [[] for _ in range(size)]
        for at in np.flatnonzero(~is_main):
            part = f" ({share[at]:.6g})" if problem.split else ""
            others[client[at]].append(f"{problem._site_ids[site[at]]}{part}")
        if problem.split:
            columns["share"] = np.bincount(client, share * is_main, size)
        columns["other_sites"] = np.array(["; ".join(names) for names in others], dtype=object)
    return columns
