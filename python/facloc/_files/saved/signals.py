"""Received power with its places, walls and model, as the fields of a saved file and back."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.numbers import number
from ..._signals.scene import ENVIRONMENTS, ModelledScene, Scene
from ..._signals.signal import Signal
from ..._signals.walls import Walls, placed_walls
from ..._space.distances import Distances
from .archive import UnknownError
from .fields import array, require, typed

# The numbers that each law needs, beside the frequency and the height of the clients.
_LAWS: dict[str, tuple[str, ...]] = {
    "free-space": (),
    "log-distance": ("exponent", "reference"),
    **dict.fromkeys(ENVIRONMENTS, ()),
}


def walls_fields(walls: Walls) -> dict[str, Any]:
    return {
        "segments": walls.segments,
        "loss": walls._loss.tolist(),
        "geographic": walls.geographic,
        "crs": None if walls.crs is None else str(walls.crs),
    }


def signal_fields(signal: Signal) -> dict[str, Any]:
    scene, model = signal._scene, None
    if isinstance(scene, ModelledScene):
        model = {**scene.settings, "power": scene.power, "site_height": scene.site_height}
    places = {"distances": signal.distances, "walls": signal.walls}
    return {"dbm": np.asarray(signal), **places, "model": model}


def build_signal(dbm: Any, distances: Any, walls: Any, model: Any) -> Signal:
    distances = typed(distances, Distances, "distances")
    values = array(dbm, np.float64, "dbm", distances.n_clients, distances.n_sites)
    if walls is not None:
        walls = placed_walls(typed(walls, Walls, "walls"), distances)
    scene = Scene(distances, walls) if model is None else _modelled(distances, walls, **model)
    return Signal._of(values, scene)


def _modelled(
    distances: Distances, walls: Walls | None, law: Any, power: Any, site_height: Any, **rest: Any
) -> ModelledScene:
    if law not in _LAWS:
        raise UnknownError(f"the propagation law {law!r:.60}")
    names = ("frequency", "client_height", *_LAWS[law])
    if name := min(rest.keys() - names, default=""):
        raise UnknownError(f"a propagation model with {name!r:.60}")
    require(distances._source[0], "a predicted signal has no distances")
    return ModelledScene(
        distances,
        walls,
        power=array(power, np.float64, "power", distances.n_sites),
        site_height=array(site_height, np.float64, "site_height", distances.n_sites),
        settings={"law": law, **{name: number(rest[name], name) for name in names}},
    )
