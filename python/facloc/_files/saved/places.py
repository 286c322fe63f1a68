"""Points, distances and sparse matrices, as the fields of a saved file and back.

Every size is the length of a stored array, and the core gets no position that was not checked.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.frozen import Integers, Labels
from ..._base.ids import unique_labels
from ..._base.numbers import count, non_negative
from ..._space.distances import Distances
from ..._space.graph import Graph
from ..._space.measuring import METRICS, measure
from ..._space.points import Points
from ..._space.sparse import SparseMatrix, entry_rows
from ..._tables.reading import Reading
from .archive import UnknownError
from .fields import array, positions, require, typed

Side = Points | Labels | int


def points_fields(points: Points) -> dict[str, Any]:
    return {
        "coordinates": points.coordinates,
        "ids": points.ids,
        "named": points._has_ids,
        "geographic": points.geographic,
        "crs": None if points.crs is None else str(points.crs),
        "columns": points._columns,
        **_reading_field(points._reading),
    }


def _reading_field(reading: Reading | None) -> dict[str, Any]:
    """Left out where there is none, so that such a file opens in every version of facloc."""
    return {} if reading is None else {"reading": reading}


def build_reading(
    source: Any, rows: Any, columns: Any, left_out: Any, notes: Any, unit: Any
) -> Reading:
    def texts(values: Any, name: str) -> tuple[str, ...]:
        return tuple(typed(value, str, name) for value in typed(values, tuple, name))

    taken = tuple((name, role) for name, role in (texts(pair, "columns") for pair in columns))
    return Reading(
        typed(source, str, "source"),
        count(rows, "rows", least=0),
        taken,
        texts(left_out, "left_out"),
        texts(notes, "notes"),
        None if unit is None else typed(unit, str, "unit"),
    )


def _reading(value: Any) -> Reading | None:
    return None if value is None else typed(value, Reading, "reading")


def build_points(
    coordinates: Any,
    ids: Any,
    named: Any,
    geographic: Any,
    crs: Any,
    columns: Any,
    reading: Any = None,
) -> Points:
    rows = array(coordinates, np.float64, "coordinates", len(typed(ids, np.ndarray, "ids")), None)
    for name, column in typed(columns, dict, "columns").items():
        typed(column, np.ndarray, f"column {name!r}")
    points = Points(
        rows if rows.shape[1] else np.zeros((len(rows), 1)),
        ids=ids if typed(named, bool, "named") else None,
        geographic=typed(geographic, bool, "geographic"),
        columns=columns,
        crs=None if crs is None else typed(crs, str, "crs"),
    )
    # Rows that only describe the clients or sites of a table have no coordinates.
    points._set(coordinates=rows, _reading=_reading(reading))
    return points


def distances_fields(distances: Distances) -> dict[str, Any]:
    kind, parts = distances._source
    fields: dict[str, Any] = {"kind": kind or "none", "is_metric": distances.is_metric}
    fields["clients"] = distances._clients or _ids(distances.client_ids, distances._has_client_ids)
    fields["sites"] = distances._sites or _ids(distances.site_ids, distances._has_site_ids)
    fields |= _reading_field(distances._reading)
    if fields["sites"] is fields["clients"]:
        fields["sites"] = None
    if kind == "points":
        fields["metric"] = parts[2]
    elif kind == "dense":
        fields["matrix"] = parts[0]
    elif kind == "sparse":
        fields.update(zip(("client", "site", "distance"), parts[2:], strict=True))
    elif kind == "graph":
        n_nodes, arcs, clients, sites, fields["max_hops"] = parts
        fields.update(zip(("tail", "head", "cost"), arcs, strict=True))
        for name, nodes in (("client_at", clients), ("site_at", sites)):
            fields[name] = np.full(n_nodes, -1, np.int64)
            fields[name][nodes] = np.arange(len(nodes))
    return fields


def _ids(ids: Labels, named: bool) -> dict[str, Any]:
    return {"ids": ids, "named": named}


def build_distances(
    kind: Any, is_metric: Any, clients: Any, sites: Any, reading: Any = None, **parts: Any
) -> Distances:
    first = _side(clients)
    second = first if sites is None else _side(sites)
    shape = tuple(side if isinstance(side, int) else len(side) for side in (first, second))
    source: tuple[Any, ...]
    if kind == "points":
        source = _between_points(first, second, **parts)
    elif kind == "dense":
        source = _dense(shape, **parts)
    elif kind == "sparse":
        source = _sparse(shape, **parts)
    elif kind == "graph":
        source = _graph(shape, **parts)
    elif kind == "none":
        kind, source = "", ()
    else:
        raise UnknownError(f"distances of the kind {kind!r:.60}")
    distances = Distances._create(
        (kind, source), first, second, typed(is_metric, bool, "is_metric"), _reading(reading)
    )
    if kind == "graph":
        # As `from_graph` does, so that the paths are not charged to the time limit of a solve.
        _ = distances._native
    return distances


def _side(side: Any) -> Side:
    if isinstance(side, Points):
        return side
    ids = unique_labels(typed(side["ids"], np.ndarray, "ids"), "ids")
    require(len(ids), "the distances have no clients or no sites")
    return ids if typed(side["named"], bool, "named") else len(ids)


def _between_points(clients: Side, sites: Side, metric: Any) -> tuple[Any, ...]:
    if metric not in METRICS:
        raise UnknownError(f"the metric {metric!r:.60}")
    ends = typed(clients, Points, "clients"), typed(sites, Points, "sites")
    require(ends[0].coordinates.size, "the points have no coordinates")
    widths = {end.coordinates.shape[1] for end in ends}
    is_alike = len(widths) == 1 and ends[0].geographic == ends[1].geographic
    require(is_alike, "the clients and the sites are in different coordinates")
    require(
        metric != "haversine" or ends[0].geographic or ends[0].crs or ends[1].crs,
        "haversine needs degrees",
    )
    return tuple(measure(*ends, metric))


def _dense(shape: tuple[int, ...], matrix: Any) -> tuple[Any, ...]:
    return (non_negative(array(matrix, np.float64, "matrix", *shape), "matrix", infinite=True),)


def _sparse(shape: tuple[int, ...], client: Any, site: Any, distance: Any) -> tuple[Any, ...]:
    values = non_negative(array(distance, np.float64, "distance", None), "distance")
    return (*shape, *_pairs(shape, client, site, len(values)), values)


def _pairs(shape: tuple[int, ...], client: Any, site: Any, size: int) -> tuple[Integers, Integers]:
    rows = positions(client, "client", shape[0], size)
    columns = positions(site, "site", shape[1], size)
    require(np.diff(np.sort(rows * shape[1] + columns)).all(), "a pair is listed twice")
    return rows, columns


def _graph(
    shape: tuple[int, ...],
    *,
    tail: Any,
    head: Any,
    cost: Any,
    client_at: Any,
    site_at: Any,
    max_hops: Any,
) -> Graph:
    n_nodes = len(client_at)
    costs = non_negative(array(cost, np.float64, "cost", None), "cost", infinite=True)
    tails, heads = (positions(ends, "an arc", n_nodes, len(costs)) for ends in (tail, head))
    clients, sites = _nodes(client_at, n_nodes, shape[0]), _nodes(site_at, n_nodes, shape[1])
    hops = None if max_hops is None else count(max_hops, "max_hops", least=0)
    return Graph(n_nodes, (tails, heads, costs), clients, sites, hops)


def _nodes(at: Any, n_nodes: int, size: int) -> Integers:
    """The node of each client or site, from the client or site at each node."""
    at = array(at, np.int64, "the list of nodes", n_nodes)
    nodes = np.argsort(at)[np.count_nonzero(at == -1) :].astype(np.int64)
    require(np.array_equal(at[nodes], np.arange(size)), "a client or site is not at one node")
    return nodes


def sparse_fields(matrix: SparseMatrix) -> dict[str, Any]:
    n_sites = int(matrix.shape[1])
    return {"n_sites": n_sites, **{name: getattr(matrix, name) for name in _COMPRESSED_ROWS}}


_COMPRESSED_ROWS = ("indptr", "indices", "data")


def build_sparse(n_sites: Any, indptr: Any, indices: Any, data: Any) -> SparseMatrix:
    values = array(data, np.float64, "data", None)
    require((values >= 0).all(), "a sparse matrix has an entry that is not zero or more")
    starts = positions(indptr, "indptr", len(values) + 1)
    require(starts[0] == 0 and (np.diff(starts) >= 0).all(), "indptr does not rise from zero")
    shape = len(starts) - 1, count(n_sites, "n_sites")
    rows, columns = _pairs(shape, entry_rows(starts), indices, len(values))
    return SparseMatrix._from_entries(shape, rows, columns, values)
