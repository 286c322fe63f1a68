"""The simple format of Hoefer's UflLib.

`FILE: name`; `sites clients 0`; for each site its number, its opening cost and a cost for each
client.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._problems.facility_location import FacilityLocation
from ..._space.distances import Distances
from .source import Numbers, Source


def fits(source: Source) -> bool:
    return _is_titled(source) or (source.starts_with_counts(3) and source.rows[0].split()[2] == "0")


def read(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    numbers = Numbers(source, first=int(_is_titled(source)))
    n_sites, n_clients = numbers.count("sites"), numbers.count("clients")
    zero = numbers.skip(1, "the end of the header")
    numbers.require(numbers.values[zero] == 0, zero, "the header must end in 0")
    sites = numbers.table(n_sites, n_clients + 2, f"{n_sites:,} sites")
    ids = np.arange(1, n_sites + 1)
    rule = f"expected the next site's number, counting from 1, after each {n_clients + 1:,} costs"
    numbers.require(numbers.values[sites[:, 0]] == ids, sites[:, 0], rule)
    opening_cost = numbers.amounts(sites[:, 1], "an opening cost")
    costs = numbers.amounts(sites[:, 2:].T, "a cost")
    numbers.finish()
    distances = Distances._create(("dense", (costs,)), n_clients, ids, is_metric=False)
    return FacilityLocation(distances, opening_cost=opening_cost)


def _is_titled(source: Source) -> bool:
    return source.rows[0].partition(":")[0].strip().upper() == "FILE"
