"""The user's own names for clients, sites and channels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from .errors import InputError, warn
from .frozen import Integers, Labels
from .printable import printable

_NAMED_IN_MESSAGES = 8
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def as_list(values: Iterable[Any], name: str) -> list[Any]:
    """A flat sequence as a list of plain Python values."""
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise InputError(f"{name} must be a sequence, not {values!r}")
    if hasattr(values, "tolist"):
        return list(values.tolist())
    items = list(values)
    if not any(issubclass(kind, np.generic) for kind in set(map(type, items))):
        return items
    return [item.item() if isinstance(item, np.generic) else item for item in items]


def as_labels(values: Iterable[Any], name: str) -> Labels:
    """An integer array if every label is an integer, else an array of the objects as given."""
    items = as_list(values, name)
    if all(type(item) is int and abs(item) < 2**63 for item in items):
        return np.array(items, dtype=np.int64)
    return np.fromiter(items, dtype=object, count=len(items))


def unique_labels(values: Iterable[Any], name: str) -> Labels:
    """As `as_labels`, refusing repeats."""
    labels = as_labels(values, name)
    with suppress(TypeError):
        if len(set(labels.tolist())) == len(labels):
            return labels
    first: dict[Any, int] = {}
    for position, label in enumerate(labels.tolist()):
        try:
            earlier = first.setdefault(label, position)
        except TypeError:
            raise InputError(f"{name}[{position}] is {label!r}: not usable as a label") from None
        if earlier != position:
            raise InputError(f"{name} has {label!r} twice, at positions {earlier} and {position}")
    return labels


def factorize(values: Iterable[Any], name: str) -> tuple[Labels, Integers]:
    """The distinct ids in order of first appearance, and each value's position among them."""
    seen: dict[Any, int] = {}
    try:
        codes = [seen.setdefault(value, len(seen)) for value in as_list(values, name)]
    except TypeError:
        raise InputError(f"{name} must be one column of ids") from None
    for label, code in seen.items():
        if label is None or str(label) == "<NA>" or label != label:
            raise InputError(f"{name}[{codes.index(code)}] has no id")
    doubt_lookalikes(seen, name)
    return as_labels(seen, name), np.array(codes, dtype=np.int64)


def doubt_lookalikes(labels: Iterable[Any], name: str) -> None:
    """Warn of distinct ids that no reader could tell apart."""
    texts = [label for label in labels if isinstance(label, str)]
    if "".join(texts).isascii():
        return
    first: dict[str, str] = {}
    for text in texts:
        if (earlier := first.setdefault(_as_seen(text), text)) != text:
            warn(
                f"{name}: {earlier!a} and {text!a} look alike but are taken as two ids: "
                "if they are one, spell it one way"
            )
            return


def locate(wanted: Iterable[Any], among: Labels) -> Integers:
    """The position of each wanted label, or -1.

    The number 7 finds the text "7", and back. Text finds the one label that looks the same.
    """
    labels = among.tolist()
    exact = {label: position for position, label in enumerate(labels)}
    items = as_list(wanted, "ids")
    try:
        found = [exact.get(item, -1) for item in items]
    except TypeError as error:
        raise InputError(f"an id must be a number or text: {error}") from None
    for key in (str, _as_seen):
        if -1 in found:
            known = _positions_by(key, labels)
            found = [
                known.get(key(item), -1) if position < 0 else position
                for item, position in zip(items, found, strict=True)
            ]
    return np.array(found, dtype=np.int64)


def positions_of(ids: Iterable[Any], among: Labels, noun: str) -> Integers:
    """As `locate`, refusing an id that is not there."""
    wanted = as_labels(ids, "ids")
    found = locate(wanted, among)
    if (found < 0).any():
        absent = wanted[found < 0]
        raise InputError(f"no {noun} has the {listing('id', absent)}{near_miss(absent, among)}")
    return found


def near_miss(absent: Labels, among: Labels) -> str:
    """For a message on ids that were not found: one that is there in another spelling."""
    labels = among.tolist()
    known = _positions_by(_loosely, labels)
    for label in absent[:_NAMED_IN_MESSAGES].tolist():
        if (position := known.get(_loosely(label), -1)) >= 0:
            return f"; {labels[position]!r} is not {label!r}: spell them one way"
    return ""


def _positions_by(key: Callable[[Any], str], labels: list[Any]) -> dict[str, int]:
    """A key that two labels share gives -1."""
    positions: dict[str, int] = {}
    for position, text in enumerate(map(key, labels)):
        positions[text] = -1 if text in positions else position
    return positions


def _as_seen(label: Any) -> str:
    """The same for composed and decomposed accents, and for every kind of space."""
    return " ".join(unicodedata.normalize("NFC", str(label)).translate(_INVISIBLE).split())


def _loosely(label: Any) -> str:
    """Without what spreadsheets change: letter case, leading zeros and a final ".0"."""
    return re.sub(r"^0+|\.0+$", "", unicodedata.normalize("NFKC", _as_seen(label)).casefold())


def listing(noun: str, ids: Iterable[Any]) -> str:
    """For messages: "client a", or "12 clients (a, b, ...)"."""
    items = as_list(ids, noun)
    if len(items) == 1:
        return f"{noun} {printable(items[0])}"
    shown = ", ".join(map(printable, items[:_NAMED_IN_MESSAGES]))
    more = ", ..." if len(items) > _NAMED_IN_MESSAGES else ""
    return f"{len(items):,} {noun}s ({shown}{more})"
