"""The one way into a file of rows and columns. Content decides the format, not the name."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, replace

from .._base.errors import InputError, UnfitArgumentError
from . import archives, layers
from .delimited import read_delimited
from .grid import Recogniser
from .json_tables import is_json, read_json
from .kml import read_kml
from .table import Table
from .text import FilePath, decode, file_name, read_bytes
from .workbook import read_other_workbook, read_workbook

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PARQUET, _FEATHER = b"PAR1", b"ARROW1"
# GDAL reads these, and knows them by their endings.
_LAYERS = {b"SQLite format 3\0": ".gpkg", b"\0\0\x27\x0a": ".shp", b"fgb\x03": ".fgb"}
_XML_ROOT = re.compile(r"\s*(?:<[?!].*?>\s*)*<(?:\w+:)?(\w+)(?:>|\s[^<>]*>)\s*<", re.DOTALL)
_TAR_MARK = slice(257, 262)
_XML_SEARCHED = 4096


@dataclass(frozen=True)
class Form:
    """What a file's content cannot say of how to read it."""

    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None


def read_table(path: FilePath, recognise: Recogniser, form: Form) -> Table:
    """A table with at least one row. `recognise` tells its header from a title above it."""
    if form.decimal not in (None, ".", ","):
        raise InputError(f'decimal is {form.decimal!r}: it must be "." or ","')
    source = file_name(path)
    if os.path.isdir(source) and source.rstrip("/\\").lower().endswith(".gdb"):
        _refuse(form, source, "encoding")
        return layers.read_layer(source, source, form.layer)
    table = _from_bytes(read_bytes(source), source, recognise, form, None)
    table.decimal = form.decimal
    return table


def _from_bytes(
    packed: bytes, source: str, recognise: Recogniser, form: Form, parts: dict[str, bytes] | None
) -> Table:
    """`parts` is None for the file `source` itself, and else its neighbours in an archive."""
    data = archives.decompressed(packed, source)
    is_on_disk = parts is None and data is packed
    del packed
    if data.startswith(archives.ZIP):
        names = archives.member_names(data, source)
        if any(name.startswith("xl/") for name in names) or "content.xml" in names:
            _refuse(form, source, "encoding")
            is_xlsx = "content.xml" not in names and "xl/workbook.bin" not in names
            reader = read_workbook if is_xlsx else read_other_workbook
            return reader(data, source, recognise, form.layer)
        if parts is not None:
            raise InputError(f"{source} is an archive within an archive: unpack it")
        member = archives.chosen_member(data, source, form.layer)
        inner = replace(form, layer=member.layer)
        return _from_bytes(member.data, f"{source}/{member.name}", recognise, inner, member.parts)
    if data.startswith(_OLD_EXCEL):
        _refuse(form, source, "encoding")
        return read_other_workbook(data, source, recognise, form.layer)
    if any(data.startswith(mark) and data.endswith(mark) for mark in (_PARQUET, _FEATHER)):
        _refuse(form, source, "encoding", "layer")
        return layers.read_columnar(data, source, is_parquet=data.startswith(_PARQUET))
    for mark, ending in _LAYERS.items():
        if data.startswith(mark):
            if ending != ".shp":
                _refuse(form, source, "encoding")
            if is_on_disk:
                return layers.read_layer(source, source, form.layer, form.encoding)
            files = {**(parts or {}), ending: data}
            return layers.read_unpacked(files, ending, source, form.layer, form.encoding)
    if data[_TAR_MARK] == b"ustar" and b"\0" in data[: _TAR_MARK.start]:
        raise InputError(f"{source} is a tar archive: unpack it")
    text = decode(data, source, form.encoding)
    del data
    return _from_text(text, source, recognise, form)


def _from_text(text: str, source: str, recognise: Recogniser, form: Form) -> Table:
    if root := _XML_ROOT.match(text[:_XML_SEARCHED]):
        if root[1] not in ("kml", "Document", "gpx"):
            raise InputError(f"{source} is XML or HTML, but not KML or GPX: save it as CSV")
        return read_kml(text, source, form.layer)
    _refuse(form, source, "layer")
    if is_json(text) or source.lower().endswith(".geojson"):
        return read_json(text, source)
    return read_delimited(text, source, recognise)


def _refuse(form: Form, source: str, *arguments: str) -> None:
    causes = {
        "encoding": f"encoding is for text files and shapefiles, and {source} is neither",
        "layer": f"layer is for workbooks, archives and files with layers, and {source} is none",
    }
    for argument in arguments:
        if getattr(form, argument) is not None:
            raise UnfitArgumentError(causes[argument], argument)
