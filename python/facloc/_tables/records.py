"""JSON that is not GeoJSON: the records that web services, ArcGIS and pandas write."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError, warn
from .._base.printable import shown
from . import axis_names
from .table import Column, Geometry, Table, require_cells, typed_column

Record = dict[str, Any]
_DEEPEST = 4
# These hold a record's fields, and add nothing to their names.
_WRAPPERS = frozenset({"attributes", "fields", "properties", "tags"})
# These describe a service's records, and are none themselves.
_SCHEMAS = frozenset({"fields", "links", "columns", "schema", "meta", "metadata"})


def read_records(documents: list[Any], source: str) -> Table:
    """Nested objects give columns such as "location.lat"."""
    document = documents[0] if len(documents) == 1 else documents
    found = _tables(document, "", _DEEPEST, source)
    if len(found) != 1:
        cause = f"has the tables {', '.join(map(shown, found))}: save one by itself"
        raise InputError(
            f"{source} {cause if found else 'is JSON, but not a GeoJSON file or a list of records'}"
        )
    (rows,) = found.values()
    is_listed = isinstance(rows[0], list)
    table = Table(source, [], [], range(1, len(rows) + 1), "record", has_header=not is_listed)
    records = []
    for at, row in enumerate(rows):
        if is_listed and isinstance(row, list) and len(row) == len(rows[0]):
            row = {f"column{place}": value for place, value in enumerate(row, 1)}
        elif is_listed or not isinstance(row, dict):
            raise table.error(at, None, f"{shown(row)} is not a record like the first")
        records.append(_flat(row, "", _DEEPEST))
    table.names = list(dict.fromkeys(name for record in records for name in record))
    require_cells(len(records), len(table.names), source)
    table.columns = [_column([record.get(name) for record in records]) for name in table.names]
    if isinstance(document, dict) and {"geometry.x", "geometry.y"} <= set(table.names):
        _add_esri_geometry(table, document.get("spatialReference"))
    return table


def _tables(node: Any, path: str, depth: int, source: str) -> dict[str, list[Any]]:
    """Each list of records in a document, by the way to it."""
    if isinstance(node, list):
        first = node[0] if node else None
        if isinstance(first, list) and len(node) > 1 and _is_header(first):
            return _tables({"columns": first, "data": node[1:]}, path, depth, source)
        return {path: node} if isinstance(first, dict) or (first and not path) else {}
    if not isinstance(node, dict) or not node or not depth:
        return {}
    if rows := _from_columns(node):
        return {path: rows}
    found: dict[str, list[Any]] = {}
    for name, child in node.items():
        if name not in _SCHEMAS:
            found |= _tables(child, f"{path}.{name}".lstrip("."), depth - 1, source)
    if not found and not path and all(isinstance(child, dict) for child in node.values()):
        return {path: _from_mappings(node, source)}
    return found


def _from_mappings(node: Record, source: str) -> list[Record]:
    """An object of objects, whose outer keys may name the rows or the columns."""
    inner = list(dict.fromkeys(key for child in node.values() for key in child))
    if axis_names.coordinate_pairs(list(node)):
        return [{"id": key, **{name: node[name].get(key) for name in node}} for key in inner]
    if not axis_names.coordinate_pairs(inner):
        warn(
            f"{source}: its outer keys, such as {shown(next(iter(node)))}, are taken as the rows: "
            'if they are the columns, as pandas writes by default, save it with orient="index"'
        )
    return [{"id": name, **child} for name, child in node.items()]


def _is_header(names: Any) -> bool:
    return isinstance(names, list) and bool(names) and all(isinstance(name, str) for name in names)


def _from_columns(node: Record) -> list[Record]:
    """The records of the layouts that pandas calls "split", "list" and "columns"."""
    names, rows = node.get("columns"), node.get("data")
    if _is_header(names) and isinstance(rows, list) and isinstance(names, list):
        if all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return [dict(zip(names, row, strict=True)) for row in rows]
        return []
    columns = list(node.values())
    is_keyed = all(isinstance(c, dict) and list(c) == list(columns[0]) for c in columns)
    if is_keyed and all(key.isdecimal() for key in columns[0]):
        columns = [list(column.values()) for column in columns]
    if len(columns) < 2 or not all(isinstance(column, list) for column in columns):
        return []
    if any(len(c) != len(columns[0]) or isinstance(next(iter(c), {}), dict) for c in columns):
        return []
    return [dict(zip(node, row, strict=True)) for row in zip(*columns, strict=True)]


def _flat(record: Record, prefix: str, depth: int) -> Record:
    flat: Record = {}
    for name, value in record.items():
        # A GeoJSON point stays whole, to be read as one cell.
        if isinstance(value, dict) and depth and "coordinates" not in value:
            inner = _flat(value, f"{prefix}{name}.", depth - 1)
            for key, item in inner.items():
                short = key.removeprefix(f"{name}.") if name in _WRAPPERS else key
                flat[key if short in record else short] = item
        else:
            flat[prefix + name] = value
    return flat


def _column(values: list[Any]) -> Column:
    """Many services write numbers as text, so text is read as a CSV's is."""
    if all(value is None or isinstance(value, str) for value in values):
        return [(value or "").strip() for value in values]
    return typed_column(values)


def _add_esri_geometry(table: Table, reference: Any) -> None:
    if not isinstance(reference, dict):
        return
    code = reference.get("latestWkid") or reference.get("wkid")
    # Esri numbers its own systems from 100,000.
    crs = (
        f"{'ESRI' if code > 100_000 else 'EPSG'}:{code}"
        if type(code) is int
        else reference.get("wkt")
    )
    pair = [table.names.index(name) for name in ("geometry.x", "geometry.y")]
    coordinates = np.hstack([table.numbers([at], blank=frozenset({"nan"})) for at in pair])
    table.geometry = lambda: Geometry(coordinates, crs)
    for at in sorted(pair, reverse=True):
        del table.names[at], table.columns[at]
