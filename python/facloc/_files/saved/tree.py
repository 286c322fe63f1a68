"""Values as JSON with arrays in it, and back. What JSON lacks is an object tagged with "$"."""

from __future__ import annotations

import datetime
import math
import warnings
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy as np

from ..._base.errors import InputError
from ..._base.extras import is_missing
from ..._base.frozen import Labels
from ..._model.problem import Problem
from ..._signals.signal import Signal
from ..._signals.walls import Walls
from ..._solving.comparison import Comparison, compare
from ..._solving.evaluation import Evaluation
from ..._solving.solution import Solution
from ..._space.distances import Distances
from ..._space.points import Points
from ..._space.sparse import SparseMatrix
from ..._tables.reading import Reading
from . import places, results, signals
from .archive import KINDS, UnknownError
from .fields import typed


def _text(value: object) -> dict[str, Any]:
    return {"text": str(value)}


def _items(value: Any) -> dict[str, Any]:
    return {"items": list(value)}


def _objects(items: Any) -> Labels:
    return np.fromiter(typed(items, list, "items"), dtype=object, count=len(items))


def _duration(value: datetime.timedelta) -> dict[str, Any]:
    return {name: getattr(value, name) for name in ("days", "seconds", "microseconds")}


# For each tag: its class, the fields of a value, and the value of those fields. Only add to these.
# A subclass comes before its base.
_TAGS: dict[str, tuple[type, Callable[[Any], dict[str, Any]], Callable[..., Any]]] = {
    "tuple": (tuple, _items, lambda items: tuple(items)),
    "Signal": (Signal, signals.signal_fields, signals.build_signal),
    "Walls": (Walls, signals.walls_fields, Walls),
    "objects": (np.ndarray, _items, _objects),
    "Points": (Points, places.points_fields, places.build_points),
    "Reading": (Reading, vars, places.build_reading),
    "Distances": (Distances, places.distances_fields, places.build_distances),
    "SparseMatrix": (SparseMatrix, places.sparse_fields, places.build_sparse),
    "Problem": (Problem, results.problem_fields, results.build_problem),
    "Solution": (Solution, results.solution_fields, results.build_solution),
    "Evaluation": (Evaluation, results.evaluation_fields, results.build_evaluation),
    "Comparison": (Comparison, results.comparison_fields, compare),
    "mapping": (Mapping, lambda value: _items(map(list, value.items())), lambda items: dict(items)),
    "frozenset": (frozenset, _items, lambda items: frozenset(items)),
    "set": (set, _items, lambda items: set(items)),
    "float": (float, _text, lambda text: float(text)),
    "bytes": (bytes, lambda value: _text(value.hex()), lambda text: bytes.fromhex(text)),
    "decimal": (Decimal, _text, lambda text: Decimal(text)),
    "uuid": (UUID, _text, lambda text: UUID(text)),
    "datetime": (datetime.datetime, _text, lambda text: datetime.datetime.fromisoformat(text)),
    "date": (datetime.date, _text, lambda text: datetime.date.fromisoformat(text)),
    "time": (datetime.time, _text, lambda text: datetime.time.fromisoformat(text)),
    "timedelta": (datetime.timedelta, _duration, datetime.timedelta),
}
_JSON = frozenset({str, int, bool, type(None)})


def encode(value: Any, where: str) -> Any:
    """`where` is the way to the value, for messages."""
    if type(value) is np.ndarray and value.dtype.kind in KINDS and value.dtype.char not in "gG":
        return value
    if isinstance(value, np.generic) and value.dtype.kind in "biufSUV":
        value = float(value) if isinstance(value, np.floating) else value.item()
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if value is None or is_missing(value):
        return None
    if isinstance(value, list):
        if _JSON.issuperset(map(type, value)):
            return value
        return [encode(item, where) for item in value]
    is_plain = isinstance(value, Mapping) and not isinstance(value, Comparison)
    if is_plain and all(type(key) is str and key != "$" for key in value):
        return {key: encode(item, f"{where}.{key}") for key, item in value.items()}
    # Python's own times have no nanoseconds.
    if not (getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0)):
        for tag, (kind, fields, _) in _TAGS.items():
            if isinstance(value, kind):
                return {"$": tag, **encode(fields(value), where)}
    found = (
        f"{where.replace('.items', '')} holds a {type(value).__name__}, which a saved file cannot"
    )
    if ".columns" not in where:
        raise InputError(f"{found}: use text or numbers")
    # No result depends on the user's columns, so they must not cost a long run its file.
    warnings.warn(f"{found}: it is saved as text", stacklevel=1)
    return str(value)


def decode(node: Any, take: Callable[[str], Labels]) -> Any:
    """`take` gives the array of a name."""
    if isinstance(node, list):
        return node if _JSON.issuperset(map(type, node)) else [decode(item, take) for item in node]
    if not isinstance(node, dict):
        return node
    tag = node.get("$")
    if tag == "array":
        return take(node["member"])
    if "$" in node and typed(tag, str, "a tag") not in _TAGS:
        raise UnknownError(f"a value of the type {tag!r:.60}")
    fields = {key: decode(item, take) for key, item in node.items() if key != "$"}
    return fields if tag is None else _TAGS[tag][2](**fields)
