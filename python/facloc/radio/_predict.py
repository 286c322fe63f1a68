"""The arguments of a prediction, and the ranges in which its models hold."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError, warn
from .._base.frozen import Floats
from .._base.memory import within_memory
from .._base.numbers import floats, number, refuse
from .._signals.scene import ENVIRONMENTS, ModelledScene
from .._signals.signal import Signal
from .._signals.walls import Walls, placed_walls
from .._space.distances import Distances

Model = Literal["free-space", "log-distance", "multi-wall", "okumura-hata"]
Environment = Literal["large-city", "city", "suburban", "open"]

# The options that each model reads, with their defaults.
_OPTIONS: dict[str, dict[str, Any]] = {
    "free-space": {"site_height": 2.7},
    "log-distance": {"site_height": 2.7, "exponent": 3.0, "reference": 1.0},
    "multi-wall": {"site_height": 2.7, "exponent": 2.0, "reference": 1.0, "walls": None},
    "okumura-hata": {"site_height": 30.0, "environment": "city"},
}


class ValidityWarning(UserWarning):
    """A propagation model is used outside the range in which it is known to hold."""


@within_memory("this prediction", "use fewer clients or sites")
def predict(
    clients: Any,
    sites: Any = None,
    *,
    frequency: float,
    model: Model | None = None,
    walls: Walls | ArrayLike | None = None,
    power: ArrayLike = 20,
    gain: ArrayLike = 0,
    client_gain: float = 0,
    site_height: ArrayLike | None = None,
    client_height: float = 1.0,
    exponent: float | None = None,
    reference: float | None = None,
    environment: Environment | None = None,
) -> Signal:
    """The power in dBm that each client receives from each site.

    Parameters
    ----------
    clients : points or Distances
        Lengths in no stated unit are taken as metres.
    sites : points, optional
        Without them, every client is a site.
    frequency : float
        In MHz.
    model : {"free-space", "log-distance", "multi-wall", "okumura-hata"}, optional
        By default "multi-wall" if there are `walls`, and else "free-space".
    walls : Walls or array_like, optional
        For "multi-wall".
    power : float or array_like, default 20
        In dBm. One for all sites, or one each.
    gain : float or array_like, default 0
        Of the sites' antennas, in dBi.
    client_gain : float, default 0
        In dBi.
    site_height : float or array_like, optional
        In metres. By default 2.7, or 30 for "okumura-hata".
    client_height : float, default 1.0
        In metres.
    exponent : float, optional
        Of the distance: by default 3 for "log-distance", and 2 for "multi-wall".
    reference : float, optional
        For those two: up to so many metres, by default 1, the loss is that of free space.
    environment : {"large-city", "city", "suburban", "open"}, optional
        For "okumura-hata".

    Returns
    -------
    Signal

    Warns
    -----
    ValidityWarning
        If a model is used outside its range.
    """
    if isinstance(clients, Distances) and sites is not None:
        raise InputError("the Distances have their own sites: do not give sites too")
    distances = clients if isinstance(clients, Distances) else Distances.from_points(clients, sites)
    if (unit := distances._unit()) in ("minutes", "seconds", "hours", "degrees"):
        warn(f"the distances are in {unit}, but a prediction takes them as metres: give lengths")
    if model is None:
        model = "free-space" if walls is None else "multi-wall"
    options = _options(
        model,
        walls=walls,
        site_height=site_height,
        exponent=exponent,
        reference=reference,
        environment=environment,
    )
    lowest = 0.01 if model == "okumura-hata" else 0.0
    settings = {
        "law": options.get("environment", "log-distance" if "exponent" in options else model),
        "frequency": number(frequency, "frequency, in MHz,", 1, 1e6),
        "client_height": number(client_height, "client_height", lowest, 1e5),
    }
    if "exponent" in options:
        settings["exponent"] = number(options["exponent"], "exponent", 0.1, 20)
        settings["reference"] = number(options["reference"], "reference", 1e-3, 1e6)
    radiated = _per_site(power, "power", distances, -200, 200)
    radiated += _per_site(gain, "gain", distances, -200, 200)
    radiated += number(client_gain, "client_gain", -200, 200)
    heights = _per_site(options["site_height"], "site_height", distances, lowest, 1e5)
    placed = placed_walls(walls, distances) if model == "multi-wall" else None
    scene = ModelledScene(distances, placed, power=radiated, site_height=heights, settings=settings)
    values, strays = scene.received()
    for doubt in _doubts(model, scene, strays):
        warn(f"{model} holds for {doubt}", ValidityWarning)
    return Signal._of(values, scene)


def _options(model: str, **given: Any) -> dict[str, Any]:
    if not isinstance(model, str) or model not in _OPTIONS:
        raise InputError(f"model is {model!r}: it must be one of {', '.join(_OPTIONS)}")
    given = {name: value for name, value in given.items() if value is not None}
    if name := min(given.keys() - _OPTIONS[model].keys(), default=""):
        owners = " or ".join(owner for owner, options in _OPTIONS.items() if name in options)
        raise InputError(f"the model {model} does not use {name}: choose {owners}")
    if given.get("environment", "city") not in ENVIRONMENTS:
        known = ", ".join(ENVIRONMENTS)
        raise InputError(f"environment is {given['environment']!r}: it must be one of {known}")
    return _OPTIONS[model] | given


def _per_site(value: Any, name: str, distances: Distances, least: float, most: float) -> Floats:
    array = floats(value, name)
    if array.shape not in ((), (distances.n_sites,)):
        raise InputError(f"{name} has shape {array.shape}, for {distances.n_sites:,} sites")
    refuse(~((array >= least) & (array <= most)), array, name, f"from {least:g} to {most:g}")
    return np.full(distances.n_sites, array)


def _doubts(model: str, scene: ModelledScene, strays: int) -> list[str]:
    """Each range that the prediction leaves."""
    settings = scene.settings
    ranges: list[tuple[str, Any, float, float]] = []
    span = "distances of a wavelength or more"
    if model == "okumura-hata":
        span = "distances of 1 to 20 km"
        ranges = [
            ("a frequency in MHz", settings["frequency"], 150, 1500),
            ("a site_height", scene.site_height, 30, 200),
            ("a client_height", settings["client_height"], 1, 10),
        ]
    elif model != "free-space":
        span += f", and at least the reference of {settings['reference']:g} m"
        ranges = [("an exponent", settings["exponent"], 1.6, 6)]
    if model == "multi-wall":
        ranges.append(("a frequency in MHz", settings["frequency"], 800, 7125))
    elif model != "okumura-hata":
        # Also catches a frequency that was given in GHz.
        ranges.append(("a frequency in MHz", settings["frequency"], 30, 100_000))
    doubts = [
        f"{name} of {least:g} to {most:g}, not {value:g}"
        for name, values, least, most in ranges
        for value in [v for v in np.atleast_1d(values) if not least <= v <= most][:1]
    ]
    if strays:
        pairs = scene.distances.n_clients * scene.distances.n_sites
        doubts.append(f"{span}: {strays:,} of the {pairs:,} client-site pairs are outside that")
    if scene.walls is not None and len(scene.walls) and _apart(scene.walls, scene.distances):
        doubts.append("walls among the points, and these lie elsewhere: check their coordinates")
    return doubts


def _apart(walls: Walls, distances: Distances) -> bool:
    """Whether the box around the walls misses the box around the points."""
    sides = [side for side in (distances._clients, distances._sites) if side is not None]
    points = np.vstack([side.coordinates[:, :2] for side in sides])
    ends = walls.segments.reshape(-1, 2)
    return bool(((ends.min(0) > points.max(0)) | (ends.max(0) < points.min(0))).any())
