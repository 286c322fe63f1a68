"""Solutions as data frames and files."""

from __future__ import annotations

from os import PathLike
from typing import Any

from .._base.errors import InputError
from .._base.extras import require
from .._base.output import ending, replacing
from .._model.problem import Problem
from .._model.result import Result
from .._space.systems import PLANAR, WGS84, system_of
from .table import PlanTable, plan_table, require_table
from .view import dimensions, points_of
from .writers import write_csv, write_geojson

_GEOJSON = (".geojson", ".json")


def to_frame(solution: Result, table: str) -> Any:
    pandas = require("pandas", "geo", "to_frame")
    return _frame(pandas, plan_table(solution, table))


def to_geodataframe(solution: Result, table: str) -> Any:
    geopandas = require("geopandas", "geo", "to_geodataframe")
    _require_geometry(solution.problem, table, "to_geodataframe", "use to_frame")
    rows = plan_table(solution, table)
    assert rows.points is not None
    assert rows.coordinates is not None
    frame = _frame(require("pandas", "geo", "to_geodataframe"), rows).drop(columns=rows.axes)
    name = "geometry"
    while name in frame:
        name = f"plan_{name}"
    frame[name] = geopandas.points_from_xy(*rows.coordinates.T)
    system = system_of(rows.points)
    crs = (
        None
        if system.name == PLANAR
        else system.name or (WGS84.name if system.geographic else None)
    )
    return geopandas.GeoDataFrame(frame, geometry=name, crs=crs)


def write(solution: Result, path: str | PathLike[str], table: str) -> None:
    require_exportable(solution.problem, path, table)
    rows = plan_table(solution, table)
    with replacing(path) as file:
        if ending(path) in _GEOJSON:
            write_geojson(file, rows)
        else:
            write_csv(file, rows)


def require_exportable(problem: Problem, path: str | PathLike[str], table: str) -> None:
    """Fail unless a solution of `problem` can go into this kind of file."""
    if ending(path) in _GEOJSON:
        _require_geometry(problem, table, f"writing {path}", "write a .csv file")
    elif ending(path) != ".csv":
        raise InputError(f"cannot write {path}: a table must end in .csv, .geojson or .json")


def _require_geometry(problem: Problem, table: str, purpose: str, remedy: str) -> None:
    require_table(table)
    width = dimensions(points_of(problem, table))
    if width not in (2, 3):
        raise InputError(
            f"{purpose} needs 2 or 3 coordinates for each point, "
            f"but the {table} have {width or 'none'}: {remedy}"
        )


def _frame(pandas: Any, rows: PlanTable) -> Any:
    # Ids that are tuples must not become the levels of a MultiIndex.
    index = pandas.Index(rows.ids, tupleize_cols=False, copy=True)
    return pandas.DataFrame(rows.columns, index=index, copy=True)
