"""A whole position in one cell: WKT, WKB, a GeoJSON point, or a pair such as "(59.9, 10.7)"."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from .._base.extras import require
from .._base.frozen import Floats
from .._base.printable import shown
from . import angles
from .numerals import is_number
from .table import NO_VALUE, Table, not_a_point

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_WKT = re.compile(
    r"(?:SRID=(\d+);\s*)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r"\s*(?:ZM?|M)?\s*(\(.*\)|EMPTY)",
    re.IGNORECASE | re.DOTALL,
)
_WKT_POINT = re.compile(rf"\(+\s*{_NUMBER}\s+{_NUMBER}(?:\s+{_NUMBER}){{0,2}}\s*\)+", re.IGNORECASE)
_WKB = re.compile(r"(?:\\x)?(0[01][0-9a-f]{40,})", re.IGNORECASE)
_GEOJSON = re.compile(
    rf"""\{{.*["']coordinates["']:\s*\[\s*{_NUMBER},\s*{_NUMBER}[^\[\]]*\].*\}}""", re.DOTALL
)
# An address may stand before the brackets.
_BRACKETED = re.compile(r"(?:.*\s|c)?[(\[]([^()\[\]]+)[)\]]", re.DOTALL)
_SEPARATORS = (
    r"\s*[;/|]\s*",
    r",\s+",
    r",",
    r"(?<=[NS])\s*(?=\d.*[EW]$)",
    r"(?<=[EW])\s*(?=\d.*[NS]$)",
    r"\s+(?=[EW]\s*\d)",
    r"\s+",
)
_CELLS_SAMPLED = 20


class Positions(NamedTuple):
    """A row of NaN where the cell is empty."""

    coordinates: Floats
    # Whether the first number is known to be x, or the longitude.
    is_ordered: bool
    is_degrees: bool
    crs: str | None


class _Cell(NamedTuple):
    first: float
    second: float
    is_ordered: bool = True
    is_degrees: bool = False
    crs: str | None = None


def holds_positions(table: Table, column: int) -> bool:
    """Whether most of the column's first cells are positions, or other geometries."""
    cells = [cell for cell in _texts(table, column, 50 * _CELLS_SAMPLED) if cell][:_CELLS_SAMPLED]
    return 2 * sum(map(_is_position, cells)) > len(cells)


def read_positions(table: Table, column: int) -> Positions:
    cells: list[_Cell | None] = []
    for row, text in enumerate(_texts(table, column, len(table))):
        try:
            cells.append(_parse(text) if text else None)
        except ValueError as error:
            raise table.error(row, column, str(error)) from None
    filled = [(row, cell) for row, cell in enumerate(cells) if cell]
    model = filled[0][1] if filled else _Cell(0, 0)
    for row, cell in filled:
        if (cell.is_ordered, cell.crs) != (model.is_ordered, model.crs):
            cause = f"its form or coordinate system is not that of {table.place(filled[0][0])}"
            raise table.error(row, column, cause)
    coordinates = np.array([cell[:2] if cell else (np.nan, np.nan) for cell in cells], dtype=float)
    return Positions(coordinates, model.is_ordered, model.is_degrees, model.crs)


def _texts(table: Table, column: int, count: int) -> list[str]:
    def text(value: Any) -> str:
        if isinstance(value, bytes):
            return value.hex()
        value = value.tolist() if isinstance(value, np.ndarray) else value
        written = str(value).strip()
        return "" if written.casefold() in NO_VALUE else written

    return list(map(text, table.columns[column][:count]))


def _is_position(text: str) -> bool:
    if _WKT.fullmatch(text) or _WKB.fullmatch(text):
        return True
    try:
        cell = _parse(text)
    except ValueError:
        return False
    if cell is None or is_number(text):
        return False
    # Without brackets, signs of degrees or fractions, "12, 14" may as well be house numbers.
    return cell.is_degrees or text[-1] in ")]}" or bool(cell.first % 1 or cell.second % 1)


def _parse(text: str) -> _Cell | None:
    """Raises `ValueError` with the cause."""
    if wkb := _WKB.fullmatch(text):
        text = _as_wkt(wkb[1])
    if wkt := _WKT.fullmatch(text):
        if wkt[3].upper() == "EMPTY":
            return None
        point = _WKT_POINT.fullmatch(wkt[3])
        if point is None or "POINT" not in wkt[2].upper():
            raise ValueError(not_a_point(wkt[2]))
        crs = f"EPSG:{wkt[1]}" if int(wkt[1] or 0) else None
        return _Cell(float(point[1]), float(point[2]), crs=crs)
    if point := _GEOJSON.fullmatch(text):
        x, y = float(point[1]), float(point[2])
        return _Cell(x, y, is_degrees=abs(x) <= 180 and abs(y) <= 90)
    inner = bracketed[1].strip() if (bracketed := _BRACKETED.fullmatch(text)) else text
    for separator in _SEPARATORS:
        halves = re.split(separator, inner)
        if len(halves) == 2:
            return _pair(halves, text)
    raise ValueError(f"{shown(text)} is not a position")


def _pair(halves: list[str], text: str) -> _Cell:
    (first, first_axis), (second, second_axis) = (angles.parse(half.strip()) for half in halves)
    is_degrees = any(map(angles.is_marked_angle, halves))
    if first_axis is not None and first_axis == second_axis:
        raise ValueError(f"{shown(text)} needs one latitude and one longitude")
    if first_axis == "lat" or second_axis == "lon":
        first, second = second, first
    return _Cell(first, second, bool(first_axis or second_axis), is_degrees)


def _as_wkt(digits: str) -> str:
    shapely = require("shapely", "geo", "reading positions in WKB")
    try:
        shape = shapely.from_wkb(digits)
    except shapely.errors.ShapelyError:
        raise ValueError(f"{shown(digits)} is not valid WKB") from None
    return f"SRID={shapely.get_srid(shape)};{shapely.to_wkt(shape, rounding_precision=-1)}"
