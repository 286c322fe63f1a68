"""Where a signal was measured or predicted, kept so that a plan can be named and drawn."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from .._base.core import translated
from .._base.frozen import Floats, Integers
from .._space.distances import Distances
from .._space.points import Points
from .walls import Walls

ENVIRONMENTS = ("large-city", "city", "suburban", "open")
# In metres, the units that the header of a table of distances may name.
_TABLE_UNITS = {"metres": 1.0, "kilometres": 1000.0, "miles": 1609.344, "feet": 0.3048}


@dataclass(frozen=True, eq=False)
class Scene:
    distances: Distances
    walls: Walls | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelledScene(Scene):
    """With all that a prediction depends on, so that a map can predict at other places."""

    # For each site. The power includes the gains.
    power: Floats
    site_height: Floats
    # The other arguments of `_core.predict`.
    settings: dict[str, Any]

    def received(self) -> tuple[Floats, int]:
        """The signal, and the number of pairs at distances where the model does not hold."""
        clients, sites = self.distances._clients, self.distances._sites
        geometry = dict.fromkeys(("clients", "sites", "walls"), np.empty((0, 5)))
        if self.walls is not None and clients is not None and sites is not None:
            losses = self.walls.loss(self.settings["frequency"])
            geometry = {
                "clients": clients.coordinates,
                "sites": sites.coordinates,
                "walls": np.column_stack([self.walls.segments, losses]),
            }
        per_site = {"power": self.power, "site_height": self.site_height}
        with translated():
            native = {"distances": _in_metres(self.distances)._native}
            return _core.predict(self.settings | geometry | per_site | native)

    def at(self, places: Floats, sites: Integers) -> Floats:
        """The signal of some sites at other places. The distances must come from points."""
        known = self.distances._sites
        assert known is not None
        system: dict[str, Any] = {
            "geographic": known.geographic,
            "crs": known.crs or (self.distances._clients or known).crs,
        }
        ends = Points(places, **system), Points(known.coordinates[sites], **system)
        distances = Distances._measured(*ends, self.distances._source[1][-1])
        power, height = self.power[sites], self.site_height[sites]
        return replace(self, distances=distances, power=power, site_height=height).received()[0]


def _in_metres(distances: Distances) -> Distances:
    """Distances in an unknown unit are taken as metres."""
    unit = distances._length_unit(needed=True)
    if unit is None:
        per_unit = _TABLE_UNITS.get(distances._unit() or "metres")
        if per_unit is None or per_unit == 1:
            return distances
        kind, (*shape, values) = distances._source
        source = (kind, (*shape, values * per_unit))
    elif unit.metres == 1:
        return distances
    else:
        clients, sites, metric = distances._source[1]
        source = ("points", (clients * unit.metres, sites * unit.metres, metric))
    return Distances._create(source, distances.n_clients, distances.n_sites, distances.is_metric)
