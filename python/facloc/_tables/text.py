"""A file's bytes, and the text that they hold."""

from __future__ import annotations

import codecs
import os
import re

from .._base.errors import GuessedEncodingWarning, InputError, warn

FilePath = str | os.PathLike[str]
LARGEST_FILE = 2**29
LESS = "remove the columns that you do not need, or load it yourself and pass arrays"

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western words seldom have four accented letters in a row; Cyrillic, Greek and CJK always do.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_ENCODING_FIX = "save it as UTF-8, or give its encoding (--encoding), such as cp1251"


def file_name(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must name a file, not be a {type(path).__name__}")
    return os.path.expanduser(os.fsdecode(path))


def read_bytes(name: str) -> bytes:
    try:
        size = os.stat(name).st_size
        if size <= LARGEST_FILE:
            with open(name, "rb") as file:
                return file.read()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    raise InputError(
        f"{name} has {size >> 20:,} MiB, and the limit is {LARGEST_FILE >> 20} MiB: {LESS}"
    )


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text, with "\\n" at the end of each line."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{name}: byte {error.start:,} is not valid {encoding}") from None
        text = _as_western(data, name, error.start)
    except (LookupError, TypeError, UnicodeError):
        raise InputError(f"encoding is {encoding!r}: no text encoding has that name") from None
    # Old Windows programs pad a file with NUL or end it with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise _not_text(name, text.count("\n", 0, text.index("\0")) + 1)
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows in the zero byte beside each digit.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def _as_western(data: bytes, name: str, first: int) -> str:
    """No byte says which code page a file is in, so the likeliest comes with a warning."""
    if b"\0" in data.rstrip(b"\0"):
        raise _not_text(name, data.count(b"\n", 0, data.index(b"\0")) + 1)
    foreign = _NOT_WESTERN.search(data)
    at = foreign.start() if foreign else first
    where = f"{name}, line {len(data[: at + 1].splitlines()):,}"
    if foreign:
        raise InputError(f"{where}: the text is neither UTF-8 nor Windows-1252: {_ENCODING_FIX}")
    if not data.decode("utf-8", "ignore").isascii():
        raise InputError(f"{where}: the text is UTF-8 only in part: {_ENCODING_FIX}")
    text = data.decode("cp1252")
    before = re.split(r"[\s,;]", text[max(at - 20, 0) : at])[-1]
    after = re.split(r"[\s,;]", text[at + 1 : at + 20])[0]
    warn(
        f"{where}: not UTF-8, so read as Windows-1252, which gives "
        f"{before + text[at] + after!r}. If that is wrong, {_ENCODING_FIX}",
        GuessedEncodingWarning,
    )
    return text


def _not_text(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: a NUL byte, so this is damaged or is not text, a workbook "
        "or a GIS file that facloc reads: save it as CSV"
    )
