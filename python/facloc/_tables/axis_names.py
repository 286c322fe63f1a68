"""Which columns hold coordinates, or parts of them, by their names."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from .headers import vocabulary, words

Axis = Literal["lon", "lat", "x", "y"]
_AXES: dict[Axis, frozenset[str]] = {
    "lon": vocabulary("lon lng long longitude longitud longitudine längengrad"),
    "lat": vocabulary("lat latitude latitud latitudine breitengrad"),
    "x": vocabulary("x xcoord xpos easting eastings east"),
    "y": vocabulary("y ycoord ypos northing northings north"),
}
_ANY_AXIS = frozenset().union(*_AXES.values())
# These count only as a pair that differs in nothing else, as INTPTLONG and INTPTLAT do.
_TRANSLATIONS = vocabulary(
    "länge/breite laenge/breite laengengrad/breitengrad lengtegraad/breedtegraad "
    "lengdegrad/breddegrad længdegrad/breddegrad długość/szerokość boylam/enlem "
    "долгота/широта 经度/纬度 経度/緯度 經度/緯度 경도/위도"
)
_SPELLINGS: list[tuple[str, str, bool]] = [
    ("longitude", "latitude", True),
    *((lon, "lat", True) for lon in ("long", "lng", "lon")),
    *((pair.split("/")[0], pair.split("/")[1], True) for pair in sorted(_TRANSLATIONS)),
    ("rechtswert", "hochwert", False),
    ("easting", "northing", False),
]
_ALSO_A_LENGTH = "länge|laenge|długość"
_GLUED_PLANAR = re.compile(
    r"(?:coord|coordinate|coordenada|pos|utm|point|geo|map)*#(?:coord|coordinate|koordinate|pos|utm)*"
)
_ANGLE_NAME = re.compile(r"(.*?)(latitude|lat|longitude|long(?!ra[du])|lng|lon)(.*)")
_ANGLE_PARTS = {
    word: part
    for part, spellings in {
        "degrees": "d dd dg deg degs degree degrees grad grados graus",
        "minutes": "m mm mn min mins minute minutes minutos decmin decminutes decimalminutes",
        "seconds": "s ss sc sec secs second seconds sek seg segundos decsec decimalseconds",
        "hemisphere": "h dir direction hem hemi hemis hemisphere ns ew ref card",
        "limit": "max",
    }.items()
    for word in spellings.split()
}
_BACKWARDS = {"lon": vocabulary("w west"), "lat": vocabulary("s south")}
_FILLER = vocabulary(
    "coord coords coordinate location loc position pos point decimal dec dd deg degree degrees "
    "in m km ft metres meters feet n e wgs84 wgs 84"
)


class Pair(NamedTuple):
    """The positions of two coordinate columns."""

    x: int
    y: int
    geographic: bool


def axis(name: str) -> Axis | None:
    parts = set(words(name))
    # "X (longitude)" is a longitude; "Location (Lat, Long)" is neither.
    found = [axis for axis, spellings in _AXES.items() if parts & spellings]
    found = [axis for axis in found if axis in ("lon", "lat")] or found
    return found[0] if len(found) == 1 else None


def coordinate_pairs(names: Sequence[str]) -> list[Pair]:
    """The likeliest pairs of coordinate columns. Those of minutes and seconds are none."""
    helpers: set[int] = set()
    for parts in _angle_groups(names).values():
        if parts.keys() & {"", "degrees"}:
            helpers.update(parts[part] for part in parts.keys() - {"", "degrees"})
    plain = ["" if at in helpers else name for at, name in enumerate(names)]
    pairs = _pairs_by_words(plain) or _pairs_by_spelling(plain)
    # Beside degrees, minutes and seconds, a file may have the same place in decimals.
    whole = [pair for pair in pairs if not any(_is_split(names, at) for at in pair[:2])]
    return whole or pairs


def certain_pairs(names: Sequence[str]) -> list[Pair]:
    """Among the names of sites, "North" and "East" are no coordinates."""
    return [p for p in coordinate_pairs(names) if p.geographic or "east" not in words(names[p.x])]


def _is_split(names: Sequence[str], column: int) -> bool:
    return "minutes" in angle_parts(names, column)


def are_degrees(x: str, y: str) -> bool:
    """Whether these two names say longitude and latitude."""
    spelled = _pairs_by_spelling([x, y])
    return axis(x) == "lon" or axis(y) == "lat" or Pair(0, 1, True) in spelled


def angle_parts(names: Sequence[str], column: int) -> dict[str, int]:
    """The columns of "minutes", "seconds" and "hemisphere" that go with one of degrees."""
    for parts in _angle_groups(names).values():
        if column == parts.get("degrees", parts.get("")):
            return parts
        if column == parts.get("") and "hemisphere" in parts:
            return {"hemisphere": parts["hemisphere"]}
    return {}


def _angle_groups(names: Sequence[str]) -> dict[tuple[str, str], dict[str, int]]:
    """For each axis and subject, the column of each part. That of a bare "lat" is ""."""
    groups: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    latest: dict[str, int] = {}
    for at, name in enumerate(names):
        if found := _angle_name(name):
            latest = groups[found[:2]]
            latest.setdefault(found[2], at)
        elif at - 1 in latest.values():
            # "Latitude, Min, Sec", where pandas numbers the second pair.
            part = _ANGLE_PARTS.get("".join(words(name)).rstrip("0123456789"), "")
            if part in ("minutes", "seconds") and len(name) > 1:
                latest.setdefault(part, at)
    for (side, _), parts in groups.items():
        placed = [other for key, other in groups.items() if key[0] == side and "degrees" in other]
        if parts.keys() == {"hemisphere"} and len(placed) == 1:
            placed[0].setdefault("hemisphere", parts["hemisphere"])
    for parts in groups.values():
        # "lat_min" beside "lat_max" is the edge of a box, and "lat_s" alone is south.
        if parts.pop("limit", None) is not None or "minutes" not in parts:
            parts.pop("minutes", None)
            parts.pop("seconds", None)
    return groups


def _angle_name(name: str) -> tuple[str, str, str] | None:
    """The axis, the subject and the part: of "site_lat_min", "SITELATMIN" or "site_min_lat"."""
    parts = words(name)
    match = _ANGLE_NAME.fullmatch("".join(parts))
    if match is None:
        return None
    subject, spelling, part = match.groups()
    before = parts[-2] if len(parts) > 1 else subject
    if not part and before in _ANGLE_PARTS:
        subject, part = subject.removesuffix(before), before
    if part and part not in _ANGLE_PARTS:
        return None
    return "lat" if spelling.startswith("lat") else "lon", subject, _ANGLE_PARTS.get(part, "")


def counts_backwards(name: str, axis: str) -> bool:
    """Whether the header says that its degrees are west, or south: "Longitude (°W)"."""
    parts = words(name)
    if parts == {"lon": ["west", "longitude"], "lat": ["south", "latitude"]}[axis]:
        return True
    return parts[-1:] != [] and parts[-1] in _BACKWARDS[axis] and parts[-2:-1] not in (["n"], ["e"])


def may_name_a_side(name: str) -> bool:
    return bool(re.match(r"hem|dir|card|column\d|unnamed", name.casefold()))


def stated_order(name: str) -> Pair | None:
    """Where x and y stand in a cell that holds both, if its header says: "Location (Lat, Long)"."""
    joined = "".join(words(name))
    for pattern, geographic in (
        (r"(lon|lng).*lat|(lat).*(?:lon|lng)", True),
        (r"(xy)$|(yx)$", False),
    ):
        if match := re.search(pattern, joined):
            return Pair(0, 1, geographic) if match[1] else Pair(1, 0, geographic)
    return None


def _pairs_by_spelling(names: Sequence[str]) -> list[Pair]:
    joined = [re.sub("^x(?=lon)|^y(?=lat)", "", "".join(words(name))) for name in names]
    positions = {name: at for at, name in enumerate(joined)}
    pairs = []
    for x, name in enumerate(joined):
        twins = [
            (name.replace(ours, theirs), geographic)
            for ours, theirs, geographic in _SPELLINGS
            if ours in name
        ]
        if _GLUED_PLANAR.fullmatch(name.replace("x", "#", 1)):
            twins.append((name.replace("x", "y", 1), False))
        pairs += [Pair(x, positions[twin], kind) for twin, kind in twins if twin in positions]
    pairs = list(dict.fromkeys(pairs))
    sure = [pair for pair in pairs if not re.search(_ALSO_A_LENGTH, joined[pair.x])] or pairs
    return [pair for pair in sure if pair.geographic] or sure


def _pairs_by_words(names: Sequence[str]) -> list[Pair]:
    """Geographic before planar, then "lat" before "depot_lat"."""
    columns: dict[tuple[str, ...], dict[Axis, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, name in enumerate(names):
        if found := axis(name):
            ignored = _ANY_AXIS | _FILLER
            if found in _BACKWARDS and counts_backwards(name, found):
                ignored |= _BACKWARDS[found]
            subject = tuple(word for word in words(name) if word not in ignored)
            columns[subject][found].append(position)
    ranked: dict[tuple[bool, bool], list[Pair]] = defaultdict(list)
    for subject, at in columns.items():
        for xs, ys, geographic in ((at["lon"], at["lat"], True), (at["x"], at["y"], False)):
            for x in xs[:2]:
                for y in ys[:2]:
                    ranked[geographic, not subject].append(Pair(x, y, geographic))
    return ranked[max(ranked)] if ranked else []
