"""Lines and polygons in GeoJSON."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.printable import shown

# How deep the lists of positions lie in each kind of geometry.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}


def lines(geometry: Any) -> list[Floats]:
    """The corners of each line or ring. Rings come back closed."""
    return [line for _, part in _parts(geometry) for line in part]


def polygons(geometry: Any) -> list[list[Floats]]:
    """The closed rings of each polygon."""
    parts = _parts(geometry)
    for kind, _ in parts:
        if "Polygon" not in kind:
            raise InputError(f"the geometry is a {kind}, not a polygon")
    return [rings for _, rings in parts]


def _parts(geometry: Any) -> list[tuple[str, list[Floats]]]:
    if not isinstance(geometry, dict):
        raise InputError("the geometry is missing")
    kind = geometry.get("type")
    if kind == "GeometryCollection":
        return [part for member in _listed(geometry.get("geometries")) for part in _parts(member)]
    if not isinstance(kind, str) or kind not in _DEPTHS:
        raise InputError(f"the geometry is a {shown(kind)}, not a line or a polygon")
    nested = geometry.get("coordinates")
    for _ in range(2 - _DEPTHS[kind]):
        nested = [nested]
    closed = "Polygon" in kind
    return [(kind, [_corners(line, closed) for line in _listed(part)]) for part in _listed(nested)]


def _listed(value: Any) -> list[Any]:
    if not isinstance(value, list | tuple) or not value:
        raise InputError(f"the geometry has {shown(value)} where it needs a list of coordinates")
    return list(value)


def _corners(line: Any, closed: bool) -> Floats:
    pairs = [_listed(position)[:2] for position in _listed(line)]
    for pair in pairs:
        if len(pair) < 2 or not all(type(v) in (int, float) and abs(v) < 1e100 for v in pair):
            raise InputError(f"the coordinates are {shown(pair)}, not two numbers")
    if closed and pairs[0] != pairs[-1]:
        pairs.append(pairs[0])
    if len(pairs) < (4 if closed else 2):
        raise InputError("a ring needs three corners" if closed else "a line needs two ends")
    return np.array(pairs, dtype=np.float64)
