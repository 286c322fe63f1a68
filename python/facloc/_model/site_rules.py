"""The rules on which sites may open. Every problem that chooses sites states them through here."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InfeasibleError
from .._base.numbers import count
from .._space.distances import Distances
from .keywords import site_positions


def site_rules(distances: Distances, must_open: Any) -> dict[str, Any]:
    """The validated attributes of a problem that has no limit on its number of sites."""
    return {"must_open": site_positions(must_open, "must_open", distances)}


def counted_site_rules(
    distances: Distances, must_open: Any, max_open: Any, *, optional: bool = False
) -> dict[str, Any]:
    """Those of a problem that has one. If it is `optional`, None is no limit."""
    rules = site_rules(distances, must_open)
    if optional and max_open is None:
        return rules | {"max_open": None}
    required, most = len(rules["must_open"]), count(max_open, "max_open")
    if required > most:
        raise InfeasibleError(
            f"must_open has {required:,} sites, so max_open must be at least "
            f"{required:,}, not {most:,}"
        )
    return rules | {"max_open": most}


def all_open(distances: Distances) -> dict[str, Any]:
    """The rules of a problem whose sites all exist already."""
    return site_rules(distances, np.arange(distances.n_sites))
