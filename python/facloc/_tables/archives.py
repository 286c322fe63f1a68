"""Compressed files and ZIP archives, opened to the one file of data that they hold."""

from __future__ import annotations

import io
import zipfile
import zlib
from importlib import import_module
from pathlib import PurePosixPath
from typing import NamedTuple

from .._base.errors import InputError
from .headers import vocabulary
from .text import LARGEST_FILE, LESS

ZIP = b"PK\x03\x04"
# The start of each kind of file, and the module of the standard library that reads it.
_COMPRESSED = {b"\x1f\x8b": "gzip", b"BZh91AY": "bz2", b"\xfd7zXZ\0": "lzma"}
_DATA = vocabulary(
    ".csv .tsv .tab .geojson .geojsonl .json .jsonl .ndjson .shp .gpkg .fgb .kml .gpx .xlsx .xls "
    ".ods .parquet .geoparquet .feather"
)
_BESIDE_A_SHAPEFILE = frozenset({".shx", ".dbf", ".prj", ".cpg"})
_PAPERS = ("readme", "license", "licence", "metadata", "datapackage", "citation")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile)


class Member(NamedTuple):
    name: str
    data: bytes
    # The other parts of a shapefile, by their endings.
    parts: dict[str, bytes]
    # The caller's `layer`, unless it named this member.
    layer: str | None


def decompressed(data: bytes, source: str) -> bytes:
    """`data` itself, unless it is gzip, bzip2 or xz."""
    start = b"BZh9" + data[4:8] if data.startswith(b"BZh") else data[:8]
    for magic, module in _COMPRESSED.items():
        if start.startswith(magic):
            try:
                with import_module(module).open(io.BytesIO(data)) as file:
                    data = file.read(LARGEST_FILE + 1)
            except MemoryError:
                raise
            except Exception as error:  # each module has errors of its own
                raise InputError(f"{source} is a damaged {module} file: {error}") from None
            _require_size(len(data), source)
    return data


def member_names(data: bytes, source: str) -> list[str]:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except _DAMAGE as error:
        raise InputError(f"{source} is a damaged workbook or archive: {error}") from None
    _require_size(sum(member.file_size for member in members), source)
    return [member.filename for member in members if not member.is_dir()]


def chosen_member(data: bytes, source: str, layer: str | None) -> Member:
    """The archive's only file of data, or the one that `layer` names."""
    paths = [PurePosixPath(name) for name in member_names(data, source)]
    # macOS adds a hidden twin of each file.
    paths = [path for path in paths if not path.name.startswith(".")]
    own = [path for path in paths if not path.name.casefold().startswith(_PAPERS)]
    found = [path for path in own if path.suffix.casefold() in _DATA] or own
    named = [path for path in paths if layer in (str(path), path.name)]
    if named := named or [path for path in found if layer == path.stem]:
        found, layer = named, None
    if not found:
        raise InputError(f"{source} holds no table")
    if len(found) > 1:
        names = ", ".join(repr(str(path)) for path in found[:30])
        raise InputError(f"{source} holds the files {names}: give one's name as layer (--layer)")
    (path,) = found
    parts = [
        other
        for other in paths
        if other.with_suffix("") == path.with_suffix("")
        and other.suffix.casefold() in _BESIDE_A_SHAPEFILE
    ]
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names_in_archive = {PurePosixPath(name): name for name in archive.namelist()}
            main, *others = (archive.read(names_in_archive[one]) for one in (path, *parts))
    except _DAMAGE as error:
        raise InputError(f"cannot unpack {source}: {error}") from None
    endings = [part.suffix.casefold() for part in parts]
    return Member(str(path), main, dict(zip(endings, others, strict=True)), layer)


def _require_size(size: int, source: str) -> None:
    if size > LARGEST_FILE:
        raise InputError(f"{source} unpacks to over {LARGEST_FILE >> 20} MiB: {LESS}")
