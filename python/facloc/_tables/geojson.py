"""GeoJSON, with the standard library alone."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.printable import shown
from . import headers
from .table import Column, Geometry, Table, not_a_point, require_cells, typed_column


def is_geojson(document: Any) -> bool:
    """Whether it is, or starts with, a feature or a geometry. An empty collection counts."""
    if isinstance(document, dict) and isinstance(document.get("features"), list):
        first = next(iter(document["features"]), None)
        return not (isinstance(first, dict) and "attributes" in first)
    if isinstance(document, list):
        return not document or (_is_feature(document[0]))
    return _is_feature(document) or (
        isinstance(document, dict) and document.keys() >= {"type", "coordinates"}
    )


def _is_feature(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    if value.get("type") == "Feature":
        return True
    is_bare = value.keys() <= {"geometry", "properties", "id", "type", "bbox", "crs"}
    geometry = value.get("geometry")
    has_shape = isinstance(geometry, dict) and "coordinates" in geometry
    return (has_shape and (is_bare or "properties" in value)) or (is_bare and "properties" in value)


def read_geojson(documents: list[Any], source: str) -> Table:
    features, system = _features(documents, source)
    table = Table(source, [], [], range(1, len(features) + 1), "feature")
    records = []
    for row, feature in enumerate(features):
        if not isinstance(feature, dict) or not feature.keys() & {"geometry", "properties"}:
            raise table.error(row, None, f"{shown(feature)} is not a GeoJSON feature")
        record = feature.get("properties") or {}
        if not isinstance(record, dict):
            raise table.error(row, None, f"its properties are {shown(record)}, not an object")
        records.append(record)
    names = list(dict.fromkeys(name for record in records for name in record))
    require_cells(len(records), len(names), source)
    columns: list[Column] = [
        typed_column([record.get(name) for record in records]) for name in names
    ]
    # A property called "id" is the user's own; exporters make up the ids of features.
    ids = [feature.get("id") for feature in features]
    if ids.count(None) < len(ids) and not headers.matching(names, "id"):
        names.append("id")
        columns.append(typed_column(ids))
    table.names, table.columns = names, columns
    table.geometry = lambda: _geometry(features, system, table)
    table.shapes = [feature.get("geometry") for feature in features], _system_name(system, source)
    return table


def _features(documents: list[Any], source: str) -> tuple[list[Any], Any]:
    """The features of every document, and the `crs` member that they share."""
    features: list[Any] = []
    systems = [
        document.get("crs") if isinstance(document, dict) else None for document in documents
    ]
    for document, system in zip(documents, systems, strict=True):
        if system != systems[0]:
            raise InputError(f"{source} holds two coordinate systems: put all its points in one")
        if isinstance(document, list):
            features += document
        elif isinstance(document, dict) and isinstance(document.get("features"), list):
            features += document["features"]
        elif isinstance(document, dict) and "geometry" in document:
            features.append(document)
        elif isinstance(document, dict) and "coordinates" in document:
            features.append({"geometry": document})
        else:
            raise InputError(f"{source} is JSON, but not a GeoJSON FeatureCollection or Feature")
    if not features:
        raise InputError(f"{source} has no features")
    return features, systems[0]


def _geometry(features: list[Any], system: Any, table: Table) -> Geometry:
    flat: list[float] = []
    for row, feature in enumerate(features):
        geometry = feature.get("geometry")
        if not isinstance(geometry, dict):
            flat += (np.nan, np.nan)
            continue
        kind, position = geometry.get("type"), geometry.get("coordinates")
        if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
            kind, position = "Point", position[0]
        if kind == "Point" and position == []:
            flat += (np.nan, np.nan)
            continue
        if kind != "Point":
            raise table.error(row, None, not_a_point(kind))
        if (geometry.get("crs") or feature.get("crs") or system) != system:
            raise table.error(row, None, "it has a coordinate system (crs) of its own")
        pair = position[:2] if isinstance(position, list) else []
        if len(pair) < 2 or not all(type(v) in (int, float) and abs(v) < 1e300 for v in pair):
            raise table.error(row, None, f"the coordinates are {shown(position)}, not two numbers")
        flat += pair
    coordinates = np.array(flat, dtype=np.float64).reshape(-1, 2)
    return Geometry(coordinates, _system_name(system, table.source), implies_degrees=True)


def _system_name(system: Any, source: str) -> str | None:
    """The `crs` member is from GeoJSON of 2008, and GDAL still writes it."""
    if system is None:
        return None
    properties = system.get("properties") if isinstance(system, dict) else {"name": system}
    if isinstance(properties, dict):
        if isinstance(properties.get("name"), str):
            return str(properties["name"]).strip()
        if "code" in properties:
            return f"EPSG:{properties['code']}"
    raise InputError(f"{source}: its crs, {shown(system)}, names no coordinate system")
