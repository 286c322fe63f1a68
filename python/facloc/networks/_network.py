"""A communication graph: its nodes, its links and their costs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.core import translated
from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Frozen, Integers, Labels
from .._base.ids import listing, locate
from .._base.memory import within_memory
from .._base.numbers import count, non_negative, number
from .._space.distances import Distances
from .._space.frames import points_from
from .._space.graph import Edges, chosen_nodes, edges_of, graph_of
from .._space.points import Points, coordinate_rows


class Network(Frozen):
    """Nodes and the two-way links between them. Build one with a `from_` constructor.

    Attributes
    ----------
    positions : Points or None
        Where the nodes are, if that is known.
    radio_range, exponent : float or None
        `None` for a network that was given as a graph.
    """

    # Where the nodes are, if that is known.
    positions: Points | None
    # Both are `None` for a network that was given as a graph.
    radio_range: float | None
    exponent: float | None
    _edges: Edges

    def __init__(self) -> None:
        raise InputError("use Network.from_positions or Network.from_graph")

    @classmethod
    def _create(
        cls,
        edges: Edges,
        positions: Points | None,
        radio_range: float | None = None,
        exponent: float | None = None,
    ) -> Network:
        self = cls.__new__(cls)
        self._set(_edges=edges, positions=positions, radio_range=radio_range, exponent=exponent)
        return self

    @classmethod
    @within_memory("holding these links", "use a smaller radio_range, or fewer nodes")
    def from_positions(cls, positions: Any, radio_range: float, *, exponent: float = 1) -> Network:
        """Link the points that are within `radio_range` of each other.

        Parameters
        ----------
        positions : array_like, Points or DataFrame
            Where the nodes are.
        radio_range : float
            In metres if the points are geographic.
        exponent : float, default 1
            A link costs its length to this power: 0 counts hops, and 2 to 4 model energy.

        Returns
        -------
        Network
        """
        points = points_from(positions, "positions", False)
        reach, power = number(radio_range, "radio_range"), number(exponent, "exponent")
        tails, heads, costs = links_between(points, points, reach, power)
        once = tails < heads
        edges = Edges(points.ids, tails[once], heads[once], costs[once], False)
        return cls._create(edges, points, reach, power)

    @classmethod
    def from_graph(cls, graph: Any, *, weight: str | None = None, positions: Any = None) -> Network:
        """A network whose links are given.

        Parameters
        ----------
        graph : array_like or networkx.Graph
            Rows of (u, v, cost), or a NetworkX graph.
        weight : str, optional
            The attribute that holds the costs in a NetworkX graph: by default "weight", or 1 if
            edges have no attributes.
        positions : mapping or points, optional
            For pictures and exports only: from each node to (x, y), or points whose ids are the
            nodes. By default the attribute "pos", if every node has it.

        Returns
        -------
        Network
        """
        edges = edges_of(graph, weight, None, "Network.from_graph")
        if edges.directed:
            raise InputError("the links of a network go both ways: use graph.to_undirected()")
        if positions is None and is_instance(graph, "networkx", "Graph"):
            known = dict(graph.nodes(data="pos"))
            positions = None if any(place is None for place in known.values()) else known
        return cls._create(edges, None if positions is None else _placed(edges.nodes, positions))

    @property
    def nodes(self) -> Labels:
        """The ids of the nodes."""
        return self._edges.nodes

    @property
    def links(self) -> tuple[Integers, Integers, Floats]:
        """Each link once: its two ends, as positions in `nodes`, and its cost."""
        return self._edges.tails, self._edges.heads, self._edges.costs

    def __repr__(self) -> str:
        return f"<Network: {len(self.nodes):,} nodes, {len(self._edges.costs):,} links>"

    def _side(self, nodes: Integers) -> Points | Labels:
        """Some nodes as the clients or the sites of `Distances`."""
        points = self.positions
        if points is None:
            return self.nodes[nodes]
        everyone = np.array_equal(nodes, np.arange(len(points)))
        return Points(
            points.coordinates[nodes],
            ids=None if everyone and not points._has_ids else self.nodes[nodes],
            geographic=points.geographic,
            columns={name: points[name][nodes] for name in points.columns},
            crs=points.crs,
        )._with(_reading=points._reading)

    def _find(self, ids: list[Any], name: str) -> Integers:
        if any(isinstance(item, bool) for item in ids):
            raise InputError(f"{name} takes the ids of nodes, not a mask: use network.nodes[mask]")
        return chosen_nodes(ids, name, self.nodes)


def as_network(value: Any, radio_range: float | None) -> Network:
    """With a `radio_range`, `value` is positions. Without, it is a network or a graph."""
    is_graph = isinstance(value, Network) or is_instance(value, "networkx", "Graph")
    if radio_range is not None:
        if is_graph:
            raise InputError("radio_range goes with positions: this network has its links already")
        return Network.from_positions(value, radio_range)
    if isinstance(value, Network):
        return value
    if not is_graph and _looks_like_points(value):
        raise InputError("positions need a radio_range; a graph needs rows of (u, v, cost)")
    return Network.from_graph(value)


def links_between(
    tails: Points, heads: Points, reach: float, exponent: float
) -> tuple[Integers, Integers, Floats]:
    """The pairs within `reach` and their costs, by the spatial index."""
    distances = Distances.from_points(tails, heads)
    try:
        with translated():
            starts, ends, lengths = distances._native.within(reach)
    except InputError as error:
        # The core calls the reach by its name in `path_loss`.
        raise InputError(str(error).replace("cutoff", "radio_range or station_range")) from None
    with np.errstate(over="ignore"):
        costs = non_negative(lengths**exponent, "length ** exponent of link")
    return np.repeat(np.arange(len(tails)), np.diff(starts)), ends, costs


def paths(
    edges: Edges,
    clients: tuple[Integers, Points | Labels],
    sites: tuple[Integers, Points | Labels],
    max_hops: int | None,
) -> Distances:
    """Shortest paths. Each side is given as positions among the nodes, and as users know it."""
    hops = None if max_hops is None else count(max_hops, "max_hops", least=0)
    graph = graph_of(edges, None, None, hops)._replace(clients=clients[0], sites=sites[0])
    return Distances._over(graph, edges.directed, clients[1], sites[1])


def _looks_like_points(value: Any) -> bool:
    if isinstance(value, Points) or is_instance(value, "geopandas", "GeoDataFrame"):
        return True
    try:
        return bool(np.shape(value)[1:] == (2,))
    except ValueError:
        return False


def _placed(nodes: Labels, positions: Any) -> Points:
    if isinstance(positions, Mapping):
        rows = coordinate_rows(list(positions.values()), "positions", False)
        points = Points(rows, ids=list(positions))
    else:
        points = points_from(positions, "positions", False)
    found = locate(nodes, points.ids)
    if (found < 0).any():
        raise InputError(f"positions has no place for {listing('node', nodes[found < 0])}")
    columns = {name: points[name][found] for name in points.columns}
    place = points.coordinates[found]
    return Points(place, ids=nodes, geographic=points.geographic, columns=columns, crs=points.crs)
