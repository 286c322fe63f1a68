"""A solution as columns: a row per open site, or per client."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats, Labels
from .._model.result import Result
from .._space.points import Points
from .._tables.axis_names import axis
from .view import dimensions, points_of, radii

_CLASH_PREFIX = "plan_"


@dataclass(frozen=True)
class PlanTable:
    ids: Labels
    columns: dict[str, Labels]
    # The names of the columns that facloc added for the coordinates.
    axes: list[str]
    coordinates: Floats | None
    points: Points | None


def plan_table(solution: Result, table: str) -> PlanTable:
    """The id, the coordinates and the plan's figures, and then the user's own columns."""
    problem = solution.problem
    require_table(table)
    if table == "sites":
        rows, ids = solution.open, solution.open_ids
        results = _site_results(solution) | problem._site_columns(solution)
    else:
        rows, ids = np.arange(len(problem._client_ids)), problem._client_ids
        results = _client_results(solution) | problem._client_columns(solution)
    points = points_of(problem, table)
    theirs = {} if points is None else {name: points[name][rows] for name in points.columns}
    coordinates = points.coordinates[rows] if points is not None and dimensions(points) else None

    ours: dict[str, Labels] = {}
    taken = {str(name).strip().casefold() for name in theirs}

    def add(name: str, values: Labels) -> str:
        while name.casefold() in taken:
            name = _CLASH_PREFIX + name
        taken.add(name.casefold())
        ours[name] = values
        return name

    def add_unless_present(name: str, values: Labels) -> str:
        for own, column in theirs.items():
            if _meaning(str(own)) == _meaning(name) and _same(column, values):
                ours[own] = column
                return own
        return add(name, values)

    add_unless_present("id", ids)
    axes = []
    if points is not None and coordinates is not None:
        names = _axis_names(points)
        axes = [add_unless_present(*pair) for pair in zip(names, coordinates.T, strict=True)]
    for name, values in results.items():
        add(name, np.asarray(values))
    axes = [name for name in axes if name not in theirs]
    return PlanTable(ids, ours | theirs, axes, coordinates, points)


def require_table(table: str) -> None:
    if not isinstance(table, str) or table not in ("sites", "clients"):
        raise InputError(f'table is {table!r}: it must be "sites" or "clients"')


def _site_results(solution: Result) -> dict[str, Labels]:
    columns = {
        "channel": solution.channel,
        "radius": radii(solution),
        "clients": solution._client_counts(),
        "load": solution.problem._loads(solution),
        "capacity": solution.problem._capacities(solution),
    }
    return {name: values for name, values in columns.items() if values is not None}


def _client_results(solution: Result) -> dict[str, Labels]:
    is_served = solution.assignment >= 0
    served = np.flatnonzero(is_served)
    sites = solution.assignment[served]

    def for_served(values: Labels) -> Labels:
        if is_served.all():
            return values
        column = np.full(len(is_served), None, dtype=object)
        column[served] = values
        return column

    columns = {"served": is_served, "site": for_served(solution.problem._site_ids[sites])}
    if solution.channel is not None:
        columns["channel"] = for_served(solution.channel[solution._rows_of(sites)])
    distances = getattr(solution.problem, "distances", None)
    if distances is not None:
        columns["distance"] = np.full(len(is_served), np.nan)
        columns["distance"][served] = distances._between(served, sites)
    return columns


def _axis_names(points: Points) -> list[str]:
    if points.geographic:
        return ["longitude", "latitude"]
    width = dimensions(points)
    return list("xyz"[:width]) if width <= 3 else [f"x{at + 1}" for at in range(width)]


def _meaning(name: str) -> str:
    """The same for "Lng" and "longitude"."""
    return axis(name) or name.casefold()


def _same(theirs: Labels, ours: Labels) -> bool:
    """Equal as values, as text, or as coordinates that were read from that text."""
    if ours.dtype.kind == "f":
        try:
            return bool(np.array_equal(theirs.astype(float), ours))
        except (TypeError, ValueError):
            return False
    return list(map(str, theirs.tolist())) == list(map(str, ours.tolist()))
