"""TSPLIB files (Reinelt) as k-median problems, in which every city is a client and a site.

Distances are rounded down, as in the published k-median values. TSPLIB's own tours round to the
nearest.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.numbers import LARGEST, LARGEST_COUNT
from ..._base.printable import shown
from ..._problems.facility_location import FacilityLocation
from ..._space.distances import Distances
from ..._space.points import Points
from .source import Numbers, Source

_OPENING = re.compile(r"\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.IGNORECASE)
_SECTION = "NODE_COORD_SECTION"
_REQUIRED = {"TYPE": "TSP", "EDGE_WEIGHT_TYPE": "EUC_2D"}


def fits(source: Source) -> bool:
    return _OPENING.match(source.rows[0]) is not None


def read(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    n_cities, first = _header(source)
    rows = range(first, len(source.rows))
    last = next((row for row in rows if source.rows[row].strip().upper() == "EOF"), None)
    numbers = Numbers(source, first, last)
    numbers.require_rows_of(3, "a city's number, x and y")
    cities = numbers.table(n_cities, 3, f"{n_cities:,} cities")
    numbers.finish()
    numbers.require_whole(cities[:, 0], "a city's number", 0, LARGEST_COUNT)
    ids = numbers.values[cities[:, 0]].astype(np.int64)
    is_first = np.isin(np.arange(n_cities), np.unique(ids, return_index=True)[1])
    numbers.require(is_first, cities[:, 0], "each city needs a number of its own")
    points = Points(numbers.amounts(cities[:, 1:], "a coordinate", -LARGEST), ids=ids)
    if changes.get("max_open") is None and "opening_cost" not in changes:
        raise InputError(
            f"{source.name} does not say how many sites to open: "
            "give max_open (--max-open on the command line)"
        )
    return FacilityLocation(Distances.from_points(points, metric="euclidean-floor"))


def _header(source: Source) -> tuple[int, int]:
    """The number of cities, and the row of the first."""
    fields: dict[str, str] = {}
    for row, line in enumerate(source.rows):
        key, colon, value = (part.strip() for part in line.upper().partition(":"))
        if key == _SECTION:
            if missing := min({"DIMENSION", "EDGE_WEIGHT_TYPE"} - fields.keys(), default=""):
                raise source.error(row, f"the header has no {missing}")
            return int(fields["DIMENSION"]), row + 1
        if not colon:
            raise source.error(row, f"expected KEY : VALUE or {_SECTION}, not {shown(line)}")
        if key in _REQUIRED and value.split()[:1] != [_REQUIRED[key]]:
            raise source.error(row, f"{key} is {shown(value)}: only {_REQUIRED[key]} can be read")
        if key == "DIMENSION" and not re.fullmatch(r"0{0,9}[1-9][0-9]{0,17}", value):
            raise source.error(row, f"DIMENSION must be a number of cities, not {shown(value)}")
        fields[key] = value
    raise source.error(-1, f"the file ends before its {_SECTION}")
