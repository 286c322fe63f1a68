"""The container: a ZIP file of one JSON document and its arrays.

Nothing is compressed and no array is used twice, so a file cannot claim more than it holds.
"""

from __future__ import annotations

import json
import math
import os
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from ..._base.errors import InputError
from ..._base.frozen import Labels
from ..._base.memory import require_memory
from ..._base.output import replacing
from ..._core import __version__

VERSION = 1
KINDS = "biufcmMSU"
_DOCUMENT = "facloc.json"
_CHUNK = 2**24
# A byte of JSON as Python objects, and a byte of an array with the copies that constructors make.
_JSON_GROWTH, _ARRAY_GROWTH = 40, 3


class UnknownError(Exception):
    """The file names something that a newer version may have added."""


def write(name: str, content: Any) -> None:
    """`content` is JSON, but for the arrays in it."""
    with replacing(name, binary=True) as file, zipfile.ZipFile(file, "w") as archive:

        def stored(array: Labels) -> dict[str, str]:
            member = f"arrays/{len(archive.filelist)}.npy"
            little = array.astype(array.dtype.newbyteorder("<"), order="C", copy=False)
            with archive.open(_entry(member), "w", force_zip64=True) as stream:
                npy.write_array(stream, little, version=(1, 0), allow_pickle=False)
            return {"$": "array", "member": member}

        head = {"format": "facloc", "version": VERSION, "written_by": __version__}
        text = json.dumps({**head, "content": content}, default=stored, allow_nan=False)
        archive.writestr(_entry(_DOCUMENT), text)


def _entry(member: str) -> zipfile.ZipInfo:
    """Without a date, so that the same content gives the same bytes."""
    entry = zipfile.ZipInfo(member)
    entry.external_attr = 0o644 << 16
    return entry


@contextmanager
def opened(name: str) -> Iterator[Archive]:
    """Whatever goes wrong in the block becomes an `InputError` that names the file."""
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            raise OSError("it is not a regular file")
        file = open(name, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', 0) or error}") from None
    with file:
        try:
            yield Archive(file)
        except UnknownError as error:
            raise InputError(
                f"{name} needs a newer facloc than {__version__}: it has {error}"
            ) from None
        except InputError as error:
            raise InputError(f"cannot load {name}: {error}") from None
        except MemoryError:
            raise InputError(f"cannot load {name}: it does not fit in memory") from None
        except Exception as error:  # zipfile, NumPy and a wrong type in any field raise anything
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(f"{name} is damaged: {cause or 'it ends early':.200}") from None


class Archive:
    def __init__(self, file: IO[bytes]) -> None:
        foreign = InputError("facloc.save did not write it; try read_points or read_problem")
        if file.read(2) != b"PK":
            raise foreign
        self._size = os.fstat(file.fileno()).st_size
        try:
            self._zip = zipfile.ZipFile(file)
        except zipfile.BadZipFile:
            raise ValueError("it is cut short, or its list of contents is broken") from None
        self._unread = {entry.filename: entry for entry in self._zip.infolist()}
        if _DOCUMENT not in self._unread:
            raise foreign
        if sum(entry.compress_size for entry in self._unread.values()) > self._size:
            raise ValueError("it claims more than it holds")
        size = self._unread[_DOCUMENT].compress_size * _JSON_GROWTH + self._size * _ARRAY_GROWTH
        require_memory(size, "it", "load it where there is more memory")
        with self._open(_DOCUMENT)[0] as stream:
            document = json.load(stream)
        if document["format"] != "facloc":
            raise foreign
        version = document["version"]
        if type(version) is not int or version < 1:
            raise ValueError(f"its format version is {version!r}")
        if version > VERSION:
            raise UnknownError(f"format version {version}, and this one reads up to {VERSION}")
        self.content = document["content"]

    def take(self, member: str) -> Labels:
        stream, size = self._open(member)
        with stream, warnings.catch_warnings():
            # NumPy warns of some broken headers before it fails on them.
            warnings.simplefilter("ignore")
            if npy.read_magic(stream) != (1, 0):
                raise ValueError(f"{member} is not in version 1.0 of the npy format")
            shape, by_column, dtype = npy.read_array_header_1_0(stream)
            if dtype.kind not in KINDS or not dtype.itemsize or by_column:
                raise ValueError(f"{member} is not a plain array in row order")
            size -= stream.tell()
            if math.prod(shape) * dtype.itemsize != size or max(shape, default=0) > self._size:
                raise ValueError(f"{member} claims the shape {shape}, but holds {size:,} bytes")
            data = np.empty(size, np.uint8)
            for at in range(0, size, _CHUNK):
                data[at : at + _CHUNK] = np.frombuffer(stream.read(_CHUNK), np.uint8)
        array = data.view(dtype).reshape(shape).astype(dtype.newbyteorder("="), copy=False)
        if dtype.kind == "U" and array.ravel().view(np.uint32).max(initial=0) > 0x10FFFF:
            raise ValueError(f"{member} holds text that is not Unicode")
        return array

    def _open(self, member: str) -> tuple[IO[bytes], int]:
        entry = self._unread.pop(member)
        if entry.compress_type != zipfile.ZIP_STORED or entry.file_size != entry.compress_size:
            raise ValueError(f"{member} is compressed, which facloc.save never does")
        return self._zip.open(entry), entry.file_size
