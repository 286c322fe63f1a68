"""A square grid of points over a floor."""

from __future__ import annotations

import os
from itertools import pairwise
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.memory import within_memory
from .._base.numbers import number
from .._space.points import Points, coordinate_rows
from .._space.systems import METRES_PER_DEGREE, System, named
from .._tables import shapes
from .._tables.formats import Form, read_table
from ._plans import system_of_shapes

_MOST_POINTS = 10_000_000


@within_memory("this grid", "widen the spacing")
def grid(floor: Any, spacing: float, *, geographic: bool | None = None, crs: Any = None) -> Points:
    """A square grid of points inside a floor, and outside its holes.

    Parameters
    ----------
    floor : array_like, polygon or path
        The rows of a polygon's corners, a GeoJSON or Shapely polygon, or a GeoJSON file of
        polygons.
    spacing : float
        In metres.
    geographic : bool, optional
        Whether the floor is in degrees. By default only a file is, by the rule of `read_walls`.
    crs : str, int or pyproj.CRS, optional
        The coordinate system, where none is stated.

    Returns
    -------
    Points
    """
    step = np.full(2, number(spacing, "spacing", 1e-6))
    polygons, system = _polygons(floor, geographic, crs)
    geographic = system.geographic
    rings = np.vstack([ring for polygon in polygons for ring in polygon])
    corners = coordinate_rows(rings, "floor", geographic)
    low, high = corners.min(axis=0), corners.max(axis=0)
    middle = (low + high) / 2
    if geographic:
        step /= METRES_PER_DEGREE * np.array([np.cos(np.radians(middle[1])), 1])
    elif unit := system.unit():
        step *= system.distortion(corners) / unit.metres
    counts = np.maximum(np.round((high - low) / step), 1)
    if counts.prod() > _MOST_POINTS:
        advice = ", or pass geographic=False if the floor is in metres" if geographic else ""
        raise InputError(
            f"the grid would have {counts.prod():.3g} points, and the limit is {_MOST_POINTS:,}: "
            f"widen the spacing{advice}"
        )
    xs, ys = (middle[at] + step[at] * (np.arange(n) - (n - 1) / 2) for at, n in enumerate(counts))
    inside = np.zeros((len(ys), len(xs)), dtype=bool)
    for polygon in polygons:
        inside |= _covered(polygon, xs, ys)
    if not inside.any():
        raise InputError(f"no point of a grid with spacing {spacing} is inside the floor")
    rows, columns = np.nonzero(inside)
    return Points(np.column_stack([xs[columns], ys[rows]]), geographic=geographic, crs=system.name)


def _polygons(floor: Any, geographic: bool | None, crs: Any) -> tuple[list[list[Floats]], System]:
    if isinstance(floor, str | os.PathLike):
        table = read_table(floor, lambda _: True, Form())
        if table.shapes is None:
            raise InputError(f"{table.source} is not GeoJSON: a floor is read from its polygons")
        geometries, _ = table.shapes
        found = []
        for row, geometry in enumerate(geometries):
            try:
                found += shapes.polygons(geometry)
            except InputError as error:
                raise table.error(row, None, str(error)) from None
        corners = np.vstack([polygon[0] for polygon in found])
        return found, system_of_shapes(table, corners, geographic, crs)
    system = System(bool(geographic)) if crs is None else named(crs, "floor")
    if geographic not in (None, system.geographic):
        raise InputError(f"geographic is {geographic}, which contradicts the crs {system}")
    shape = getattr(floor, "__geo_interface__", floor)
    if not isinstance(shape, dict):
        corners = coordinate_rows(floor, "floor", system.geographic)
        shape = {"type": "Polygon", "coordinates": [corners.tolist()]}
    return shapes.polygons(shape.get("geometry", shape)), system


def _covered(rings: list[Floats], xs: Floats, ys: Floats) -> Any:
    """Which points have an odd number of edges to their left."""
    flips = np.zeros((len(ys), len(xs) + 1), dtype=bool)
    for ring in rings:
        for (x1, y1), (x2, y2) in pairwise(ring):
            rows = np.arange(*np.searchsorted(ys, sorted((y1, y2))))
            crossings = x1 + (ys[rows] - y1) / (y2 - y1) * (x2 - x1)
            flips[rows, np.searchsorted(xs, crossings)] ^= True
    return np.logical_xor.accumulate(flips, axis=1)[:, :-1]
