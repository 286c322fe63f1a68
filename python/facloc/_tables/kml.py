"""The placemarks of KML and the waypoints of GPX.

GDAL's plain KML driver drops `ExtendedData`, which holds the columns, so this reads the XML.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from .._base.errors import InputError
from .._base.printable import shown
from .table import Column, Geometry, Table, not_a_point, require_cells

_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "Model", "Track")
_OWN_FIELDS = ("name", "description", "address", "desc", "ele", "type")


class _Mark(NamedTuple):
    element: Element
    folders: tuple[str, ...]


def read_kml(text: str, source: str, layer: str | None) -> Table:
    """`layer` names a folder. Without it, all are read, with a column "folder"."""
    try:
        root = ElementTree.fromstring(text.lstrip())
        marks = list(_marks(root, ()))
    except (ElementTree.ParseError, RecursionError) as error:
        raise InputError(f"{source} is not valid XML: {error}") from None
    folders = list(dict.fromkeys(name for mark in marks for name in mark.folders))
    if layer is not None:
        if layer not in folders:
            raise InputError(f"{source} has no folder {layer!r}; its folders: {folders or 'none'}")
        marks = [mark for mark in marks if layer in mark.folders]
    if not marks:
        raise InputError(f"{source} has no placemarks or waypoints")
    records = [_fields(mark.element) for mark in marks]
    if len({mark.folders for mark in marks}) > 1:
        for record, mark in zip(records, marks, strict=True):
            record.setdefault("folder", "/".join(mark.folders))
    names = list(dict.fromkeys(name for record in records for name in record))
    require_cells(len(records), len(names), source)
    columns: list[Column] = [[record.get(name, "") for record in records] for name in names]
    table = Table(source, names, columns, range(1, len(marks) + 1), "placemark")
    advice = ", or name a folder of points as layer (--layer)" if len(folders) > 1 else ""
    table.geometry = lambda: Geometry(
        np.array([_position(mark.element, row, table, advice) for row, mark in enumerate(marks)]),
        "EPSG:4326",
    )
    return table


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _marks(parent: Element, folders: tuple[str, ...]) -> Iterator[_Mark]:
    if _tag(parent) == "Folder":
        folders = (*folders, (parent.findtext("{*}name") or "").strip())
    for child in parent:
        if _tag(child) in ("Placemark", "wpt"):
            yield _Mark(child, folders)
        else:
            yield from _marks(child, folders)


def _fields(mark: Element) -> dict[str, str]:
    fields = {_tag(child): child.text for child in mark if _tag(child) in _OWN_FIELDS}
    for element in mark.iter():
        if _tag(element) == "SimpleData":
            fields[element.get("name", "")] = element.text
        elif _tag(element) == "Data":
            fields[element.get("name", "")] = element.findtext("{*}value")
    return {name: (value or "").strip() for name, value in fields.items() if name}


def _position(mark: Element, row: int, table: Table, advice: str) -> tuple[float, float]:
    if _tag(mark) == "wpt":
        written = f"{mark.get('lon')},{mark.get('lat')}"
    else:
        shapes = [element for element in mark.iter() if _tag(element) in _SHAPES]
        if not shapes:
            return np.nan, np.nan
        if len(shapes) > 1 or _tag(shapes[0]) != "Point":
            kind = next((_tag(shape) for shape in shapes if _tag(shape) != "Point"), "MultiPoint")
            raise table.error(row, None, not_a_point(kind) + advice)
        written = shapes[0].findtext("{*}coordinates") or ""
    try:
        longitude, latitude, *height = map(float, re.split(r"\s*,\s*", written.strip()))
        if len(height) <= 1:
            return longitude, latitude
    except ValueError:
        pass
    raise table.error(row, None, f"the coordinates are {shown(written)}, not longitude,latitude")
