"""What was understood of a problem's input: its files and columns, the metric and the unit."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from .._model.problem import Problem
from .._space.systems import PLANAR, system_of
from .._tables.reading import Reading
from .view import dimensions, distances_of, points_of

# The reading's key, a column's name, and what it was taken as.
Taken = tuple[str, str, str]
_KINDS = {"dense": "table", "sparse": "table", "graph": "shortest paths"}


def understood(problem: Problem, taken: Sequence[Taken] = ()) -> dict[str, Any]:
    """As plain values. `taken` lists the columns that became the problem's arguments."""
    distances = distances_of(problem)
    sides = {side: points_of(problem, side) for side in ("clients", "sites")}
    readings = {side: points and points._reading for side, points in sides.items()}
    readings["table"] = distances._reading if distances else None
    if readings["sites"] == readings["clients"]:
        readings["sites"] = None
    for key, name, role in taken:
        key = "clients" if key == "sites" and not readings[key] else key
        if reading := readings[key]:
            readings[key] = reading.taking((name, role))
    placed = [points for points in sides.values() if points and dimensions(points)]
    crs = next((system_of(points).name for points in placed if points.crs), None)
    kind, arguments = distances._source if distances else ("line", ())
    metric = (
        arguments[-1] if kind == "points" else _KINDS.get(kind, "along a line" if kind else None)
    )
    unit = distances._unit() if distances else None
    return {
        "files": {key: _plain(reading) for key, reading in readings.items() if reading},
        "metric": metric,
        "unit": unit,
        "crs": None if crs == PLANAR else crs,
    }


def summary_rows(facts: dict[str, Any]) -> dict[str, str]:
    rows, left_out = {}, []
    for key, file in facts["files"].items():
        name = os.path.basename(file["source"]) or file["source"]
        columns = ", ".join(f"{column['name']} as {column['as']}" for column in file["columns"])
        parts = [
            f"{name}: {file['rows']:,} row{'s' * (file['rows'] != 1)}",
            columns,
            *file["notes"],
        ]
        rows[f"{key} read"] = "; ".join(filter(None, parts))
        left_out += [f"{name}, {lines}" for lines in file["left_out"]]
    if facts["files"]:
        rows["rows left out"] = "; ".join(left_out) or "none"
    metric, unit, crs = facts["metric"], facts["unit"], facts["crs"]
    if metric is not None:
        own = "its own unit" if metric in _KINDS.values() else "the unit of the coordinates"
        rows["distances"] = f"{metric}, in {unit or own}" + (f" ({crs})" if crs else "")
    return rows


def _plain(reading: Reading) -> dict[str, Any]:
    return {
        "source": reading.source,
        "rows": reading.rows,
        "columns": [{"name": name, "as": role} for name, role in reading.columns],
        "left_out": list(reading.left_out),
        "notes": list(reading.notes),
    }
