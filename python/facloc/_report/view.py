"""What tables and pictures read from a solution, whatever its problem."""

from __future__ import annotations

from typing import cast

import numpy as np

from .._base.frozen import Floats
from .._model.problem import Problem
from .._model.result import Result
from .._space.distances import Distances
from .._space.graph import Graph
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


def radii(solution: Result) -> Floats | None:
    """How far each open site reaches, where the problem has such a thing."""
    if solution.radius is not None:
        return solution.radius
    problem = solution.relaxed or solution.problem
    radius = getattr(problem, "radius", None)
    if radius is None:
        return None
    return np.broadcast_to(np.asarray(radius, dtype=float), len(problem._site_ids))[solution.open]
