"""What tables and pictures read from a solution, whatever its problem."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from .._base.frozen import Floats, Integers
from .._space.graph import Graph

if TYPE_CHECKING:
    from .._model.problem import Problem
    from .._solving.solution import Solution
    from .._space.distances import Distances
    from .._space.points import Points


def points_of(problem: Problem, table: str) -> Points | None:
    """The user's "sites" or "clients", where the problem was built from points."""
    if table == "clients" and hasattr(problem, "_points"):
        return cast("Points", problem._points)
    return getattr(distances_of(problem), f"_{table}", None)


def distances_of(problem: Problem) -> Distances | None:
    """Those of a radio problem may hold only ids and positions."""
    return getattr(problem, "distances", None) or getattr(problem, "_axes", None)


def graph_behind(problem: Problem) -> Graph | None:
    """The network whose shortest paths are the problem's distances, if there is one."""
    constructor, arguments = getattr(getattr(problem, "distances", None), "_source", ("", ()))
    return Graph(*arguments) if constructor == "graph" else None


def dimensions(points: Points | None) -> int:
    return 0 if points is None else int(points.coordinates.shape[1])


def radii(solution: Solution) -> Floats | None:
    """How far each open site reaches, where the problem has such a thing."""
    if solution.radius is not None:
        return solution.radius
    problem = solution.relaxed or solution.problem
    radius = getattr(problem, "radius", None)
    if radius is None:
        return None
    return np.broadcast_to(np.asarray(radius, dtype=float), len(problem._site_ids))[solution.open]


def rows_of(solution: Solution, sites: Integers) -> Integers:
    """Where each of these open sites stands in `solution.open`."""
    return np.searchsorted(solution.open, sites).astype(np.int64)


def client_counts(solution: Solution) -> Integers:
    """How many clients each open site serves, wholly or in part."""
    rows = rows_of(solution, solution.flows.site)
    return np.bincount(rows, minlength=len(solution.open)).astype(np.int64)


def longest_trips(solution: Solution, distances: Floats) -> Floats:
    """The largest of `distances`, one for each flow, at each open site; NaN if it serves none."""
    longest = np.full(len(solution.open), np.nan)
    np.fmax.at(longest, rows_of(solution, solution.flows.site), distances)
    return longest


def loads(solution: Solution) -> Floats | None:
    """The demand that each open site carries, where the problem has demands."""
    demand = getattr(solution.problem, "demand", None)
    if demand is None or getattr(solution.problem, "capacity", 0) is None:
        return None
    client, site, share = solution.flows
    carried = share * np.broadcast_to(demand, len(solution.assignment))[client]
    return np.bincount(rows_of(solution, site), carried, len(solution.open)).astype(np.float64)
