"""The models of Figure 2.3 of the chapter on facility location in sensor networks.

Each takes a `Network`, a graph, or positions with a `radio_range`, and gives an ordinary problem
whose distances keep the links.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.frozen import Integers, Labels
from .._base.ids import as_list
from .._base.numbers import count, number
from .._problems.facility_location import FacilityLocation
from .._problems.set_cover import SetCover
from .._space.distances import Distances
from .._space.frames import points_from
from .._space.graph import Edges
from .._space.measuring import in_system_of
from .._space.points import Points
from ._network import Network, as_network, links_between, paths

Side = tuple[Integers, Points | Labels]


def clustering(
    network: Any,
    *,
    radio_range: float | None = None,
    opening_cost: ArrayLike,
    weight: ArrayLike = 1,
    eligible: Iterable[Any] | None = None,
) -> FacilityLocation:
    """One-hop clustering: each node is a cluster head, or pays for its link to one.

    Parameters
    ----------
    network : Network, graph or points
        A `Network`, a graph as `Network.from_graph` takes it, or positions.
    radio_range : float, optional
        With positions: how far a link reaches.
    opening_cost : float or array_like
        The cost of a chosen node or site. One for all, or one each.
    weight : float or array_like, default 1
        A node's traffic. One for all, or one each.
    eligible : sequence, optional
        The ids of the nodes that may be chosen. By default, all.

    Returns
    -------
    FacilityLocation
    """
    distances = _among_nodes(as_network(network, radio_range), eligible, max_hops=1)
    return FacilityLocation(distances, opening_cost=opening_cost, weight=weight)


def services(
    network: Any,
    *,
    radio_range: float | None = None,
    opening_cost: ArrayLike,
    weight: ArrayLike = 1,
    eligible: Iterable[Any] | None = None,
    max_hops: int | None = None,
) -> FacilityLocation:
    """Multi-hop services: each node pays for its cheapest path to a node that runs the service.

    Parameters
    ----------
    network : Network, graph or points
        A `Network`, a graph as `Network.from_graph` takes it, or positions.
    radio_range : float, optional
        With positions: how far a link reaches.
    opening_cost : float or array_like
        The cost of a chosen node or site. One for all, or one each.
    weight : float or array_like, default 1
        A node's traffic. One for all, or one each.
    eligible : sequence, optional
        The ids of the nodes that may run it, by default all. The others still relay.
    max_hops : int, optional
        The most links that a path may have. Without it the distances are a metric, and take 8 bytes
        for each node and eligible node.

    Returns
    -------
    FacilityLocation
    """
    distances = _among_nodes(as_network(network, radio_range), eligible, max_hops)
    return FacilityLocation(distances, opening_cost=opening_cost, weight=weight)


def base_stations(
    network: Any,
    sites: Any,
    *,
    radio_range: float | None = None,
    opening_cost: ArrayLike,
    weight: ArrayLike = 1,
    max_hops: int | None = 1,
    station_range: float | None = None,
) -> FacilityLocation:
    """Base stations at some of `sites`, which need no service and relay nothing.

    Parameters
    ----------
    network : Network, graph or points
        A `Network`, a graph as `Network.from_graph` takes it, or positions.
    sites : points or sequence
        Points, for a network from positions. For a graph, the ids of nodes.
    radio_range : float, optional
        With positions: how far a link reaches.
    opening_cost : float or array_like
        The cost of a chosen node or site. One for all, or one each.
    weight : float or array_like, default 1
        A node's traffic. One for all, or one each.
    max_hops : int or None, default 1
        Above 1, or with `None`, nodes relay for each other.
    station_range : float, optional
        How far a site reaches. By default, the radio range.

    Returns
    -------
    FacilityLocation
    """
    network = as_network(network, radio_range)
    if network.radio_range is not None:
        edges, clients, stations = _with_points(network, sites, station_range)
    elif station_range is None:
        edges, clients, stations = _with_nodes(network, sites)
    else:
        raise InputError("station_range goes with positions: a graph has its links already")
    if max_hops != 1:
        edges = _ending_at(edges, stations[0])
    distances = paths(edges, clients, stations, max_hops)
    return FacilityLocation(distances, opening_cost=opening_cost, weight=weight)


@overload
def dominating_set(
    network: Any,
    *,
    radio_range: float | None = ...,
    opening_cost: ArrayLike = ...,
    eligible: Iterable[Any] | None = ...,
    max_hops: int = ...,
    form: Literal["cover"] = ...,
) -> SetCover: ...
@overload
def dominating_set(
    network: Any,
    *,
    radio_range: float | None = ...,
    opening_cost: ArrayLike = ...,
    eligible: Iterable[Any] | None = ...,
    max_hops: int = ...,
    form: Literal["location"],
) -> FacilityLocation: ...
def dominating_set(
    network: Any,
    *,
    radio_range: float | None = None,
    opening_cost: ArrayLike = 1,
    eligible: Iterable[Any] | None = None,
    max_hops: int = 1,
    form: str = "cover",
) -> SetCover | FacilityLocation:
    """The fewest, or cheapest, nodes that have every node within `max_hops` links.

    Parameters
    ----------
    network : Network, graph or points
        A `Network`, a graph as `Network.from_graph` takes it, or positions.
    radio_range : float, optional
        With positions: how far a link reaches.
    opening_cost : float or array_like, default 1
        The cost of a chosen node or site. One for all, or one each.
    eligible : sequence, optional
        The ids of the nodes that may be chosen. By default, all.
    max_hops : int, default 1
        The most links that a path may have.
    form : {"cover", "location"}, default "cover"
        "cover" is a `SetCover`, which "auto" solves best. "location" is the same problem as a
        `FacilityLocation` with free links, for the distributed methods.

    Returns
    -------
    SetCover or FacilityLocation
    """
    if form not in ("cover", "location"):
        raise InputError(f'form is {form!r}: it must be "cover" or "location"')
    network, hops = as_network(network, radio_range), count(max_hops, "max_hops", least=0)
    costs = np.full(len(network._edges.costs), float(form == "cover"))
    recosted = Network._create(network._edges._replace(costs=costs), network.positions)
    distances = _among_nodes(recosted, eligible, hops)
    if form == "cover":
        return SetCover(distances, radius=hops, opening_cost=opening_cost)
    return FacilityLocation(distances, opening_cost=opening_cost)


def _among_nodes(
    network: Network, eligible: Iterable[Any] | None, max_hops: int | None
) -> Distances:
    nodes = np.arange(len(network.nodes))
    sites = nodes if eligible is None else network._find(as_list(eligible, "eligible"), "eligible")
    sides = (nodes, network._side(nodes)), (sites, network._side(sites))
    return paths(network._edges, *sides, max_hops)


def _with_points(network: Network, sites: Any, reach: float | None) -> tuple[Edges, Side, Side]:
    """The network with `sites` as further nodes, its clients and its sites."""
    nodes, radio_range, exponent = network.positions, network.radio_range, network.exponent
    assert nodes is not None
    assert radio_range is not None
    assert exponent is not None
    points = points_from(sites, "sites", False)
    # The radio range is in the unit of the nodes, so their system is the one to keep.
    points = in_system_of(nodes, points, ("nodes", "sites"))
    reach = radio_range if reach is None else number(reach, "station_range")
    tails, heads, costs = links_between(nodes, points, reach, exponent)
    own = network._edges
    ends = np.append(own.tails, tails), np.append(own.heads, heads + len(nodes))
    everyone = np.arange(len(nodes) + len(points))
    edges = Edges(everyone, *ends, np.append(own.costs, costs), False)
    return edges, (everyone[: len(nodes)], nodes), (everyone[len(nodes) :], points)


def _with_nodes(network: Network, sites: Any) -> tuple[Edges, Side, Side]:
    stations = network._find(as_list(sites, "sites"), "sites")
    clients = np.delete(np.arange(len(network.nodes)), stations)
    if not len(clients):
        raise InputError("sites names every node, so none is left to serve")
    return network._edges, (clients, network._side(clients)), (stations, network._side(stations))


def _ending_at(edges: Edges, sites: Integers) -> Edges:
    """Arcs both ways, but no path goes on from `sites`: one that stays closed cannot relay.

    The arcs out of them stay, at an infinite cost, to carry the answers of "multihop".
    """
    tails, heads = np.append(edges.tails, edges.heads), np.append(edges.heads, edges.tails)
    costs = np.where(np.isin(tails, sites), np.inf, np.tile(edges.costs, 2))
    return Edges(edges.nodes, tails, heads, costs, True)
