"""The keywords of problems in which each site chooses one of several radii."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.figures import figure
from .._base.frozen import Floats
from .._base.numbers import floats, non_negative, refuse
from .._space.distances import Distances
from .keywords import in_id_order
from .plan import ServedPlan

_MOST_LISTED_RADII = 6


def radius_choices(value: Any, distances: Distances, *, distinct: bool = True) -> Floats:
    """Radii in the user's order: one list for all sites, or a row for each."""
    if is_instance(value, "pandas", "DataFrame"):
        value = in_id_order(value, "radii", distances, "site")
    if value is None:
        raise InputError("radii must be a list of numbers, not None")
    radii = np.atleast_1d(floats(value, "radii"))
    if radii.shape[:-1] not in ((), (1,), (distances.n_sites,)) or not radii.size:
        raise InputError(
            f"radii has shape {radii.shape}: give a list of at least one radius, "
            f"or such a row for each of the {distances.n_sites:,} sites"
        )
    non_negative(radii, "radii")
    distances._doubt_reach(float(radii.min()), "the least of radii")
    if not distinct:
        return radii
    order = np.argsort(radii, axis=-1, kind="stable")
    repeats = np.diff(np.take_along_axis(radii, order, -1), prepend=-1) == 0
    repeated = np.empty_like(repeats)
    np.put_along_axis(repeated, order, repeats, -1)
    refuse(repeated, radii, "radii", "different from the site's other radii")
    return radii


def by_radius(value: Any, name: str, distances: Distances, radii: Floats) -> float | Floats:
    """Non-negative numbers that broadcast to (sites, radii). A pandas Series runs over sites."""
    if value is None:
        raise InputError(f"{name} must be a number, or one for each radius, not None")
    array = floats(in_id_order(value, name, distances, "site"), name)
    if is_instance(value, "pandas", "Series"):
        array = array[:, None]
    n_sites, n_radii = distances.n_sites, radii.shape[-1]
    sizes = zip(array.shape[::-1], (n_radii, n_sites), strict=False)
    if array.ndim > 2 or any(size not in (1, full) for size, full in sizes):
        raise InputError(
            f"{name} has shape {array.shape}: give one number, or the shape ({n_radii},) for each "
            f"radius, ({n_sites}, 1) for each site, or ({n_sites}, {n_radii}) for both"
        )
    non_negative(array, name)
    return array if array.ndim else float(array)


def by_column(value: float | Floats, distances: Distances, radii: Floats) -> Floats:
    """As the core takes it: flat, with the radii of a site side by side."""
    return np.broadcast_to(value, (distances.n_sites, radii.shape[-1])).flatten()


def radius_summary(plan: ServedPlan) -> dict[str, str]:
    """The line of a summary that says how many sites take each radius."""
    assert plan.radius is not None
    radii, counts = np.unique(plan.radius, return_counts=True)
    if len(radii) > _MOST_LISTED_RADII:
        return {"radii": f"{figure(radii[0])} to {figure(radii[-1])}"}
    parts = [f"{count:,} at {figure(radius)}" for radius, count in zip(radii, counts, strict=True)]
    return {"radii": ", ".join(parts)} if parts else {}
