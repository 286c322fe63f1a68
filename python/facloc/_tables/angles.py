"""Angles as people write them: 59.9N, 59°54′3.6″N, N 59 54.06, 595403N."""

from __future__ import annotations

import re
from typing import Literal

from .._base.printable import shown

_NUMBER = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_SIDE = r"(north|south|east|west|[nsewo])"
_ANGLE = re.compile(
    rf"{_SIDE}?\s*([-+−]?)\s*{_NUMBER}\s*(?:(?:deg|[°º˚d*:-]|\s)\s*"
    rf"(?:{_NUMBER}\s*(?:(min|[′'’‘´`m:-]|\s)\s*"
    rf"(?:{_NUMBER}\s*(?:sec|[″\"”“]|[′'’´]{{2}})?)?)?)?)?\s*{_SIDE}?\s*{_SIDE}?\.?",
    re.IGNORECASE,
)
_MARKED = re.compile(r"[°º˚]|deg|^[nsew]|[nsew]\.?$|north|south|east|west", re.IGNORECASE)
# With a hemisphere, ddmm.mm and ddmmss are written with nothing between the parts.
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)|(\d{2,3})(\d\d(?:\.\d+)?)")
SIDES = {"lon": "ew", "lat": "ns"}


def is_marked_angle(cell: str) -> bool:
    """Whether the cell is an angle that says so, by a degree sign or a hemisphere."""
    return bool(_MARKED.search(cell) and _ANGLE.fullmatch(cell))


def parse(cell: str) -> tuple[float, Literal["lon", "lat"] | None]:
    """Degrees, and the axis if a hemisphere shows it. Raises `ValueError` with the cause."""
    match = _ANGLE.fullmatch(cell)
    if match is None:
        raise ValueError(f"{shown(cell)} is not a number or an angle")
    before, sign, degrees, minutes, mark, seconds, after, last = match.groups()
    if after == "s" and seconds and (last or before or mark.lower() == "m"):
        after, last = last, None
    if last or (before and after):
        raise ValueError(f"{shown(cell)} has two hemispheres")
    side = (before or after or "")[:1].lower()
    if side == "o":
        raise ValueError(
            f"{shown(cell)}: O is east in some languages and west in others: use E or W"
        )
    if side and minutes is None and (packed := _PACKED.fullmatch(degrees)):
        degrees, minutes, seconds = (
            packed.groups()[:3] if packed[1] else (*packed.groups()[3:], None)
        )
    parts = [float(part.replace(",", ".")) for part in (degrees, minutes, seconds) if part]
    if any(part > 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(f"{shown(cell)} is no angle in degrees, minutes and seconds")
    is_negative = sign in ("-", "−")
    value = sum(part / 60**place for place, part in enumerate(parts))
    axis: Literal["lon", "lat"] | None = None if not side else "lat" if side in "ns" else "lon"
    return (-value if is_negative or side in ("s", "w") else value), axis
