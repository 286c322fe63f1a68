"""OR-Library warehouse files (Beasley), which the M* instances of Kratica et al. also use.

`sites clients`; for each site `capacity cost`; for each client its demand, then for each site the
cost of serving all of that demand. So the demand is no weight.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.frozen import Floats
from ..._problems.facility_location import FacilityLocation
from .source import Numbers, Source

_ROWS_TO_RECOGNISE = 3


def fits(source: Source) -> bool:
    # Set cover files have the same header, but longer rows below it.
    pairs = [len(row.split()) for row in source.rows[1:2]] == [2]
    if not (source.starts_with_counts(2) and pairs):
        return False
    return layouts(Numbers(source)) == (True, False)


def read(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    if changes.get("capacity") is not None and "demand" not in changes:
        raise InputError(
            'capacity needs the demands, which format "orlib" leaves out: '
            'use format="orlib-capacitated" (--format on the command line)'
        )
    tables = _tables(source)
    return FacilityLocation(tables.costs, opening_cost=tables.opening_cost)


def read_capacitated(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    """With split demands, for which the optima are published."""
    tables = _tables(source)
    if "capacity" not in changes and (np.isnan(tables.capacity).any() or not tables.capacity.any()):
        raise source.error(
            1, "the file leaves the capacity open: give capacity= (--capacity on the command line)"
        )
    return FacilityLocation(
        tables.costs,
        opening_cost=tables.opening_cost,
        capacity=np.nan_to_num(tables.capacity),
        demand=tables.demand,
        split=True,
    )


class _Tables(NamedTuple):
    costs: Floats
    opening_cost: Floats
    # NaN where the file has the word.
    capacity: Floats
    demand: Floats


def _tables(source: Source) -> _Tables:
    numbers = Numbers(source)
    n_sites, n_clients = numbers.count("sites"), numbers.count("clients")
    sites = numbers.table(n_sites, 2, f"{n_sites:,} sites")
    # Some files leave the capacity to the reader, and have the word in its place.
    stated = [at for at in sites[:, 0] if numbers.word(at).lower() != "capacity"]
    numbers.amounts(np.array(stated, dtype=np.int64), "a capacity")
    opening_cost = numbers.amounts(sites[:, 1], "an opening cost")
    clients = numbers.table(n_clients, n_sites + 1, f"{n_clients:,} clients")
    if layouts(numbers) == (False, True):
        raise numbers.error(
            clients[0, 0],
            "the demands come first and then the costs site by site, as in Holmberg's files: "
            "an orlib file has them client by client",
        )
    demand = numbers.amounts(clients[:, 0], "a demand")
    costs = numbers.amounts(clients[:, 1:], "a cost")
    numbers.finish()
    return _Tables(costs, opening_cost, numbers.values[sites[:, 0]], demand)


def layouts(numbers: Numbers) -> tuple[bool, bool]:
    """Whether the lines break client by client, and whether they break site by site.

    Holmberg's files have the same header and as many numbers, in the second order.
    """
    total = len(numbers.values)
    n_sites, n_clients = (int(min(count, total)) for count in numbers.values[:2])
    first = 2 + 2 * n_sites
    by_client = first + (n_sites + 1) * np.arange(min(n_clients, _ROWS_TO_RECOGNISE) + 1)
    by_site = first + n_clients * np.arange(n_sites + 2)
    # Both sets of breaks may be there by chance, but no list of demands starts with a short line.
    widths = numbers.widths[numbers.starts[:-1] >= first][:2].tolist()
    lone_demand = len(widths) == 2 and widths[0] == 1 < min(widths[1], n_clients)
    return (
        bool(np.isin(by_client[by_client <= total], numbers.starts).all()),
        bool(np.isin(by_site, numbers.starts).all()) and not lone_demand,
    )
