"""JSON as a table: GeoJSON, a router's reply, or plain records."""

from __future__ import annotations

import gc
import json
import re
from typing import Any

from .._base.errors import InputError
from .geojson import is_geojson, read_geojson
from .records import read_records
from .routers import read_reply
from .table import Table

# RFC 8142 puts a record separator before each feature of a sequence.
_GAP = re.compile(r"[\s\x1e]*")
_START = re.compile(r'[\s\x1e]*(?:\{\s*["}\'/]|\[\s*[\[\]{])')


def is_json(text: str) -> bool:
    return bool(_START.match(text))


def read_json(text: str, source: str) -> Table:
    documents = _documents(text, source)
    if not documents or is_geojson(documents[0]):
        return read_geojson(documents, source)
    reply = read_reply(documents[0], source) if len(documents) == 1 else None
    return read_records(documents, source) if reply is None else reply


def _documents(text: str, source: str) -> list[Any]:
    decoder, documents, at = json.JSONDecoder(), [], 0
    # JSON has no cycles, and looking for them among millions of new objects outlasts the parsing.
    collecting = gc.isenabled()
    gc.disable()
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            document, at = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{source}, {where}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{source}: its JSON is nested too deeply or has a huge number") from None
    finally:
        if collecting:
            gc.enable()
    return documents
