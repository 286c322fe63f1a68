"""Distances from clients to sites."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._base.core import translated
from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Frozen, Integers, Labels
from .._base.ids import (
    as_list,
    factorize,
    positions_of,
    unique_labels,
)
from .._base.memory import require_memory, within_memory
from .._base.numbers import count, floats, non_negative
from .._tables.long import Named
from .._tables.reading import Reading
from .distance_table import distinct_pairs, doubt_matrix, frame_parts
from .frames import points_from
from .graph import Graph, edges_of, graph_of
from .measuring import METRICS, Metric, doubt_reach, measure, settled
from .points import Points
from .systems import METRE, Unit, system_of

_TOO_MANY = ("holding these distances", "use fewer clients or sites")


class Distances(Frozen):
    """The distance from each client to each site. Build one with a `from_` constructor.

    Attributes
    ----------
    client_ids, site_ids : numpy.ndarray
        Your ids, or positions from 0 if there are none.
    is_metric : bool
        Whether the triangle inequality is known to hold.
    """

    client_ids: Labels
    site_ids: Labels
    is_metric: bool
    # The name of a `_core.Distances` constructor, and its arguments. For "graph" these are a
    # `Graph`, so the edges stay known.
    _source: tuple[str, tuple[Any, ...]]
    # Where the clients and the sites are, if that is known.
    _clients: Points | None
    _sites: Points | None
    _has_client_ids: bool
    _has_site_ids: bool
    # Of the table that the distances, or a signal, came from.
    _reading: Reading | None = None

    def __init__(self) -> None:
        raise InputError(
            "use Distances.from_points, from_table, from_matrix, from_pairs or from_graph"
        )

    @classmethod
    def _create(
        cls,
        source: tuple[str, tuple[Any, ...]],
        clients: Points | Labels | int,
        sites: Points | Labels | int,
        is_metric: bool,
        reading: Reading | None = None,
    ) -> Distances:
        """Each side is given as its points, its ids, or only its count."""
        self = cls.__new__(cls)
        self._set(_source=source, is_metric=is_metric, _reading=reading)
        for side, given in (("client", clients), ("site", sites)):
            if isinstance(given, Points):
                points, ids, named = given, given.ids, given._has_ids
            elif isinstance(given, int):
                points, ids, named = None, np.arange(given), False
            else:
                points, ids, named = None, given, True
            self._set(**{f"_{side}s": points, f"{side}_ids": ids, f"_has_{side}_ids": named})
        return self

    @classmethod
    @within_memory(*_TOO_MANY)
    def from_points(
        cls, clients: Any, sites: Any = None, *, metric: Metric | None = None
    ) -> Distances:
        """Distances between points.

        Sides in different coordinate systems are converted to one, and points on a map that
        stretches lengths, as Web Mercator does, are measured on the ground. Both need the extra
        `geo`.

        Parameters
        ----------
        clients : array_like, Points, DataFrame or GeoDataFrame
            A row for each point.
        sites : the same, optional
            Without them, every client is a site.
        metric : {"euclidean", "manhattan", "haversine", "euclidean-floor"}, optional
            "haversine" takes rows of (longitude, latitude) in degrees and gives metres. It is the
            default for geographic points, and "euclidean" for others. "euclidean-floor" rounds
            down, as the TSPLIB k-median benchmarks do.

        Returns
        -------
        Distances

        Warns
        -----
        InputWarning
            If planar points look like degrees, and neither `metric` nor their `crs` settles it.
        """
        if metric is not None and metric not in METRICS:
            raise InputError(f"metric is {metric!r}: it must be one of {', '.join(METRICS)}")
        spherical = metric == "haversine"
        client_points = points_from(clients, "clients", spherical)
        site_points = client_points if sites is None else points_from(sites, "sites", spherical)
        return cls._measured(*settled(client_points, site_points, metric))

    @classmethod
    def _measured(cls, clients: Points, sites: Points, metric: str) -> Distances:
        """From points that are known to share a system, with nothing left to doubt."""
        source = ("points", tuple(measure(clients, sites, metric)))
        return cls._create(source, clients, sites, metric != "euclidean-floor")

    @classmethod
    @within_memory(*_TOO_MANY)
    def from_table(
        cls,
        frame: Any,
        *,
        columns: str | Sequence[str | None] | None = None,
        extras: Sequence[str] = (),
    ) -> Distances:
        """Distances in a DataFrame, which is read as `read_distances` reads a file.

        Parameters
        ----------
        frame : DataFrame or Series
            Long, with a row per pair, or wide, with a column per site and the clients' ids in a
            column or in the index. NaN means no route.
        columns : (str, str, str) or str, optional
            As for `read_distances`.
        extras : sequence of str, optional
            As for `read_distances`.

        Returns
        -------
        Distances
        """
        if is_instance(frame, "pandas", "Series") and frame.index.nlevels == 2:
            names = [
                name or side
                for name, side in zip(frame.index.names, ("client", "site"), strict=True)
            ]
            frame = frame.rename_axis(names).rename(frame.name or "distance").reset_index()
        if not is_instance(frame, "pandas", "DataFrame"):
            raise InputError(
                f"frame must be a DataFrame, not a {type(frame).__name__}: "
                "use read_distances for a file, and Distances.from_matrix for an array"
            )
        return cls._create(*frame_parts(frame, Named.of(columns, "distance"), extra_names(extras)))

    @classmethod
    @within_memory(*_TOO_MANY)
    def from_matrix(cls, matrix: Any, *, is_metric: bool = False) -> Distances:
        """Distances in a full matrix.

        Parameters
        ----------
        matrix : array_like or DataFrame
            Clients × sites. A frame's index and header are the ids. `inf` means unreachable.
        is_metric : bool, default False
            Your promise that the triangle inequality holds. Only the `guarantee` of approximation
            algorithms depends on it.

        Returns
        -------
        Distances
        """
        if isinstance(matrix, Points) or is_instance(matrix, "geopandas", "GeoDataFrame"):
            raise InputError("these are points, not distances: use Distances.from_points(points)")
        if hasattr(matrix, "tocoo"):
            raise InputError(
                "a sparse matrix does not say whether a missing entry is zero or unreachable: "
                "use Distances.from_pairs, or matrix.toarray()"
            )
        if is_instance(matrix, "pandas", "DataFrame"):
            doubt_matrix(matrix, "distances", "use Distances.from_table(frame)")
        array = non_negative(floats(matrix, "distances", copies=2), "distances", infinite=True)
        if array.ndim != 2 or array.size == 0:
            raise InputError(
                f"distances has shape {array.shape}: it must be a clients × sites matrix "
                "with at least one of each"
            )
        clients: Labels | int = int(array.shape[0])
        sites: Labels | int = int(array.shape[1])
        if is_instance(matrix, "pandas", "DataFrame"):
            clients = unique_labels(matrix.index, "the index of distances")
            sites = unique_labels(matrix.columns, "the header of distances")
        return cls._create(("dense", (array,)), clients, sites, bool(is_metric))

    @classmethod
    @within_memory(*_TOO_MANY)
    def from_pairs(cls, clients: Iterable[Any], sites: Iterable[Any], distances: Any) -> Distances:
        """An origin-destination table, as three columns. Missing pairs are unreachable.

        Parameters
        ----------
        clients : iterable
            The id of each row's client. Clients take their positions in order of first appearance.
        sites : iterable
            The same for the sites.
        distances : array_like
            The distance of each row.

        Returns
        -------
        Distances
        """
        client_ids, rows = factorize(clients, "clients")
        site_ids, columns = factorize(sites, "sites")
        values = non_negative(floats(distances, "distances"), "distances", infinite=True)
        if not (values.shape == rows.shape == columns.shape and len(rows)):
            raise InputError(
                "clients, sites and distances must be columns of one length, at least 1: "
                f"they have shapes {rows.shape}, {columns.shape} and {values.shape}"
            )
        keep, clash = distinct_pairs(rows, columns, values)
        if clash is not None:
            raise InputError(
                f"distances[{clash[0]}] and distances[{clash[1]}] differ, but both are from "
                f"client {client_ids[rows[clash[0]]]} to site {site_ids[columns[clash[0]]]}"
            )
        return cls._sparse(client_ids, site_ids, rows[keep], columns[keep], values[keep])

    @classmethod
    @within_memory(*_TOO_MANY)
    def from_graph(
        cls,
        graph: Any,
        *,
        clients: Iterable[Any] | None = None,
        sites: Iterable[Any] | None = None,
        max_hops: int | None = None,
        weight: str | None = None,
        directed: bool | None = None,
    ) -> Distances:
        """Shortest paths from clients to sites.

        Parameters
        ----------
        graph : array_like or networkx.Graph
            Rows of (u, v, cost), or a NetworkX graph.
        clients : iterable, optional
            Nodes. By default, all.
        sites : iterable, optional
            Nodes. By default, all.
        max_hops : int, optional
            The most edges that a path may have.
        weight : str, optional
            The attribute that holds the costs in a NetworkX graph: by default "weight", or 1 if
            edges have no attributes.
        directed : bool, optional
            Whether rows go only from u to v. A NetworkX graph says this itself.

        Returns
        -------
        Distances
        """
        hops = None if max_hops is None else count(max_hops, "max_hops", least=0)
        edges = edges_of(graph, weight, directed)
        kept = graph_of(edges, clients, sites, hops)
        return cls._over(kept, edges.directed, edges.nodes[kept.clients], edges.nodes[kept.sites])

    @classmethod
    def _over(
        cls, graph: Graph, directed: bool, clients: Points | Labels, sites: Points | Labels
    ) -> Distances:
        is_metric = not directed and graph.max_hops is None
        self = cls._create(("graph", graph), clients, sites, is_metric)
        # Search now, so that the paths are not charged to the time limit of a solve.
        _ = self._native
        return self

    @classmethod
    def _sparse(
        cls,
        clients: Labels | int,
        sites: Labels | int,
        rows: Integers,
        columns: Integers,
        values: Floats,
    ) -> Distances:
        """From distinct pairs of positions with finite distances."""
        shape = [side if isinstance(side, int) else len(side) for side in (clients, sites)]
        return cls._create(("sparse", (*shape, rows, columns, values)), clients, sites, False)

    @cached_property
    def _native(self) -> _core.Distances:
        constructor, arguments = self._source
        if constructor == "dense":
            advice = "use fewer clients or sites, or Distances.from_points or from_pairs"
            require_memory(arguments[0].nbytes, "the solver's copy of the distances", advice)
        with translated():
            native: _core.Distances = getattr(_core.Distances, constructor)(*arguments)
        return native

    @property
    def n_clients(self) -> int:
        """The number of clients."""
        return len(self.client_ids)

    @property
    def n_sites(self) -> int:
        """The number of sites."""
        return len(self.site_ids)

    @property
    def clients(self) -> Points | None:
        """The clients with their columns, and coordinates if they have any; else `None`."""
        return self._clients

    @property
    def sites(self) -> Points | None:
        """The same for the sites."""
        return self._sites

    def _side(self, side: str) -> Points | Labels | int:
        """The "client" or "site" side, as `_create` takes it."""
        points: Points | None = getattr(self, f"_{side}s")
        ids: Labels = getattr(self, f"{side}_ids")
        return points or (ids if getattr(self, f"_has_{side}_ids") else len(ids))

    def _doubt_reach(self, reach: float, name: str) -> None:
        if self._source[0] == "points" and self._clients is not None:
            doubt_reach(self._clients, reach, name)

    def _length_unit(self, *, needed: bool = False) -> Unit | None:
        """Of distances between points. Only a unit that is `needed` may need an extra."""
        kind, arguments = self._source
        if kind != "points" or self._clients is None or self._sites is None:
            return None
        system = system_of(self._clients, self._sites)
        if arguments[-1] == "haversine" or system.geographic:
            return METRE if arguments[-1] == "haversine" else None
        return system.unit() if needed else system.known_unit()

    def _unit(self) -> str | None:
        """The unit's name, where it is known."""
        if self._source[0] != "points":
            return self._reading.unit if self._reading else None
        unit = self._length_unit()
        return (
            unit.name if unit else "degrees" if self._clients and self._clients.geographic else None
        )

    def site_index(self, ids: Iterable[Any]) -> Integers:
        """The positions of sites, as problems take them.

        Parameters
        ----------
        ids : iterable
            The sites' ids.

        Returns
        -------
        numpy.ndarray

        Raises
        ------
        InputError
            If no site has one of the ids.
        """
        return positions_of(ids, self.site_ids, "site")

    def to_matrix(self) -> Floats:
        """The full clients × sites matrix, as a new array."""
        with translated():
            return self._native.to_matrix()

    def _between(self, clients: Integers, sites: Integers) -> Floats:
        """The distance of each (client, site) pair of positions."""
        with translated():
            return self._native.between(clients, sites)

    def __repr__(self) -> str:
        return f"<Distances: {self.n_clients:,} clients × {self.n_sites:,} sites>"


def extra_names(extras: Sequence[str]) -> list[str]:
    names = [extras] if isinstance(extras, str) else as_list(extras, "extras")
    if not all(isinstance(name, str) for name in names):
        raise InputError(f"extras must be the names of columns or rows, not {extras!r}")
    return names
