"""The single-source instances of Holmberg, Rönnqvist and Yuan.

`sites clients`; for each site `capacity cost`; the demands; then, site by site, the cost of
serving all of each client's demand.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..._problems.facility_location import FacilityLocation
from .orlib import layouts
from .source import Numbers, Source


def fits(source: Source) -> bool:
    pairs = [len(row.split()) for row in source.rows[1:2]] == [2]
    return source.starts_with_counts(2) and pairs and layouts(Numbers(source)) == (False, True)


def without_debris(data: bytes, name: str) -> bytes:
    """Some of the published files go on after their last line, with NUL bytes and then rubbish."""
    end = data.find(b"\n\0\0\0\0")
    before = data[: max(end, 0)]
    is_text = before.strip() and before.isascii() and b"\0" not in before
    return before if is_text and fits(Source(name, before.decode())) else data


def read(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    numbers = Numbers(source)
    n_sites, n_clients = numbers.count("sites"), numbers.count("clients")
    sites = numbers.table(n_sites, 2, f"{n_sites:,} sites")
    capacity = numbers.amounts(sites[:, 0], "a capacity")
    opening_cost = numbers.amounts(sites[:, 1], "an opening cost")
    demands = numbers.skip(n_clients, f"{n_clients:,} demands")
    if layouts(numbers) == (True, False):
        raise numbers.error(
            demands[0],
            'the costs come client by client, as in format "orlib-capacitated": '
            "Holmberg's files have them site by site",
        )
    demand = numbers.amounts(demands, "a demand")
    costs = numbers.amounts(numbers.table(n_sites, n_clients, "the costs"), "a cost")
    # Some of the published files end in stray numbers, but never in as many as a site has.
    if len(numbers.values) - numbers.taken >= n_clients or not layouts(numbers)[1]:
        numbers.finish()
    return FacilityLocation(costs.T, opening_cost=opening_cost, capacity=capacity, demand=demand)
