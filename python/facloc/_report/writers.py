"""A plan's table as CSV or GeoJSON, with the standard library alone."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from .._base.extras import is_missing
from .._space.systems import for_geojson, system_of
from .._tables.formulas import guarded
from .table import PlanTable


def write_csv(file: IO[str], table: PlanTable) -> None:
    writer = csv.writer(file)
    writer.writerow(_cell(str(name)) for name in table.columns)
    cells = (map(_cell, _values(column)) for column in table.columns.values())
    writer.writerows(zip(*cells, strict=True))


def write_geojson(file: IO[str], table: PlanTable) -> None:
    assert table.points is not None
    assert table.coordinates is not None
    file.write('{"type": "FeatureCollection", ')
    coordinates, system = for_geojson(table.coordinates, system_of(table.points))
    if system is not None:
        crs = {"type": "name", "properties": {"name": system}}
        file.write(f'"crs": {json.dumps(crs)}, ')
    file.write('"features": [')
    names = [name for name in table.columns if name not in table.axes]
    columns = (map(jsonable, _values(table.columns[name])) for name in names)
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    rows = zip(table.ids.tolist(), coordinates.tolist(), *columns, strict=True)
    for row, (label, place, *values) in enumerate(rows):
        feature = {
            "type": "Feature",
            "id": label if type(label) is int else str(label),
            "geometry": {"type": "Point", "coordinates": place},
            "properties": dict(zip(map(str, names), values, strict=True)),
        }
        file.write(("," if row else "") + "\n" + encode(feature))
    file.write("\n]}\n")


def jsonable(value: Any) -> Any:
    """`value` as strict JSON holds it: null for what is missing or infinite, else text if odd."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, np.ndarray | np.number | np.bool_):
        plain = value.tolist()
        return jsonable(float(plain) if isinstance(plain, np.floating) else plain)
    if isinstance(value, Mapping):
        return {str(name): jsonable(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if is_missing(value) else str(value)


def _values(column: Any) -> list[Any]:
    if column.dtype.kind in "mM":
        # `tolist` would turn times in nanoseconds into bare integers.
        return [None if np.isnat(value) else str(value) for value in column]
    return list(column.tolist())


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return None if math.isnan(value) else value
    value = jsonable(value)
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return guarded(value) if isinstance(value, str) else value
