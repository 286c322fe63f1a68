"""OR-Library p-median files (Beasley): `nodes edges p`, then `u v cost`, with nodes from 1."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._problems.facility_location import FacilityLocation
from ..._space.distances import Distances
from .source import Numbers, Source


def fits(source: Source) -> bool:
    return source.starts_with_counts(3) and source.rows[0].split()[2] != "0"


def read(source: Source, changes: Mapping[str, Any]) -> FacilityLocation:
    numbers = Numbers(source)
    n_nodes, n_edges = numbers.count("nodes"), numbers.count("edges")
    medians = numbers.count("medians")
    edges = numbers.table(n_edges, 3, f"{n_edges:,} edges")
    numbers.require_whole(edges[:, :2], "a node", 1, n_nodes)
    costs = numbers.amounts(edges[:, 2], "a cost")
    numbers.finish()
    ends = np.sort(numbers.values[edges[:, :2]].astype(np.int64), axis=1)
    joined = len(np.unique(ends))
    if joined < n_nodes:
        raise source.error(0, f"the header has {n_nodes:,} nodes, but the edges join {joined:,}")
    # The published optima take the last cost of an edge that repeats, not the least.
    last = dict(zip(map(tuple, ends.tolist()), costs.tolist(), strict=True))
    distances = Distances.from_graph([(*edge, cost) for edge, cost in last.items()])
    return FacilityLocation(distances, max_open=medians)
