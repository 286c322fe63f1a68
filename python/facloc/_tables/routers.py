"""The table replies of OSRM, openrouteservice, Valhalla and GraphHopper, with a row per pair."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats
from .._base.printable import shown
from .table import Column, Table

_MATRICES = ("distances", "durations", "times")
_UNITS = {"m": "metres", "km": "kilometres", "kilometers": "kilometres", "mi": "miles"}


def read_reply(reply: Any, source: str) -> Table | None:
    """None if this is no router's reply. A null means that there is no route."""
    if not isinstance(reply, dict):
        return None
    if isinstance(reply.get("code"), str) and reply["code"] != "Ok" and "message" in reply:
        raise InputError(f"{source} is a router's error, not a table: {shown(reply['message'])}")
    holder = reply.get("sources_to_targets", reply)
    try:
        if isinstance(holder, list):
            holder = _from_cells(holder)
        found = [name for name in _MATRICES if isinstance(holder.get(name), list)]
        matrices = {
            name: _matrix(holder[name]) for name in found if isinstance(holder[name][0], list)
        }
        if not matrices:
            return None
        (shape,) = {matrix.shape for matrix in matrices.values()}
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        raise InputError(f"{source}: the router's table is not rows of numbers and nulls") from None
    ends = np.divmod(np.arange(shape[0] * shape[1]), shape[1])
    columns: list[Column] = [*ends, *(matrix.ravel() for matrix in matrices.values())]
    names = ["source", "destination", *matrices]
    table = Table(source, names, columns, range(1, len(ends[0]) + 1), "pair")
    table.units = {"distances": _length_unit(reply), "durations": "seconds", "times": "seconds"}
    destinations = reply.get("destinations", reply.get("targets"))
    table.sides = _places(reply.get("sources"), shape[0]), _places(destinations, shape[1])
    return table


def _from_cells(rows: list[Any]) -> dict[str, Any]:
    """Valhalla's verbose form has an object for each pair."""
    return {
        name: [[cell[key] for cell in row] for row in rows]
        for name, key in (("distances", "distance"), ("durations", "time"))
        if key in rows[0][0]
    }


def _matrix(rows: list[Any]) -> Floats:
    matrix = np.array(rows, dtype=np.float64)
    if matrix.ndim != 2 or not matrix.size:
        raise ValueError
    return matrix


def _length_unit(reply: dict[str, Any]) -> str:
    """openrouteservice repeats the request, and Valhalla's default is kilometres."""
    asked = reply.get("metadata")
    asked = asked.get("query") if isinstance(asked, dict) else None
    unit = (asked if isinstance(asked, dict) else reply).get("units")
    unit = str(unit or ("km" if "sources_to_targets" in reply else "m"))
    return _UNITS.get(unit, unit)


def _places(waypoints: Any, count: int) -> Floats:
    """Rows of (longitude, latitude), or empty rows where the reply has no positions."""
    try:
        # Older Valhallas wrap the list in another.
        waypoints = waypoints[0] if isinstance(waypoints[0], list) else waypoints
        pairs = [point.get("location") or (point["lon"], point["lat"]) for point in waypoints]
        places = np.array(pairs, dtype=np.float64)
        if places.shape == (count, 2) and (np.abs(places) <= (360, 90)).all():
            return places
    except (AttributeError, LookupError, TypeError, ValueError, OverflowError):
        pass
    return np.empty((count, 0))
