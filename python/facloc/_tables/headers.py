"""What a column's name says about its content."""

from __future__ import annotations

import re
from collections.abc import Sequence


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


CLIENT_WORDS = vocabulary("client clients customer customers user tract zone")
SITE_WORDS = vocabulary("site sites facility facilities candidate store warehouse depot station")
ID_WORDS = vocabulary("id ids name names label code key index no nr number")
_THINGS = CLIENT_WORDS | SITE_WORDS | vocabulary("point node sensor mote pole tower location")
COUNT_WORDS = vocabulary(
    "people population pop persons residents inhabitants households homes einwohner habitantes "
    "einwohnerzahl habitants demand visits orders patients pupils students jobs"
)
_WORD, _HUMP = re.compile(r"[^\W_]+"), re.compile(r"(?<=[a-z])(?=[A-Z])")
_ROW_NUMBERS = vocabulary("objectid fid gid oid ogcfid")


def words(name: str) -> list[str]:
    """The same for "DestinationName", "destination_name" and "Destination name"."""
    return _WORD.findall(_HUMP.sub(" ", name).casefold())


def names_a_count(name: str) -> bool:
    return any(word.rstrip("0123456789") in COUNT_WORDS for word in words(name))


def id_rank(name: str, position: int) -> int | None:
    """How surely a column holds ids, from 0 for "id" itself; None if nothing suggests it."""
    parts = words(name)
    joined = "".join(parts)
    if joined == "id":
        return 0
    if joined in _ROW_NUMBERS:
        return 3
    if joined.endswith("id") and (joined[:-2] in _THINGS or (position == 0 and "id" in parts)):
        return 1
    if joined in ("name", "label") or (set(parts) & _THINGS and set(parts) <= _THINGS | ID_WORDS):
        # Not a plural, which heads a count.
        return None if joined.endswith("s") else 2
    return None


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """The columns of that name; failing that, of that name in another case or spacing."""
    exact = [at for at, name in enumerate(names) if name == wanted]
    key = "".join(words(wanted))
    return exact or [at for at, name in enumerate(names) if key and "".join(words(name)) == key]


def columns_about(
    names: Sequence[str], subjects: frozenset[str], others: frozenset[str]
) -> list[int]:
    """The columns whose names have one of `subjects`, and beside it only `others`."""

    def stem(word: str) -> str:
        """Capitals hide where the words of ORIGINOID meet."""
        stems = (word.removesuffix(key) for key in ("", "id", "oid", "vid", "fid", "name"))
        return word if word in others else next((s for s in stems if s in subjects), word)

    found = []
    # A wide table has thousands of names, and one search rules out nearly all.
    mentions = re.compile("|".join(map(re.escape, subjects))).search
    for at, name in enumerate(names):
        if not mentions(name.casefold()):
            continue
        parts = set(map(stem, words(name)))
        if parts & subjects and parts <= subjects | others:
            found.append(at)
    return found
