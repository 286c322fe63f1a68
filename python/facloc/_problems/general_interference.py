"""Base stations whose interference is any matrix."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Integers
from .._base.numbers import first_where, floats
from .._model.keywords import (
    amounts,
    as_distances,
    channel_set,
    in_id_order,
    pinned_channels,
)
from .._model.problem import Problem
from .._model.site_rules import site_rules
from .._space.distances import Distances
from .._space.sparse import SparseMatrix


class GeneralInterference(Problem):
    """A cheapest cover in which the interference at each client stays within a limit.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radius : float or array_like
        How far a site serves, the boundary included. One for all sites, or one each.
    interference : array_like or sparse matrix
        Clients × sites, in linear units. `path_loss` makes one.
    limit : float or array_like
        The most that a client bears on one channel. One for all, or one each.
    channels : int or sequence, default 1
        A count, or labels such as `[1, 6, 11]`.
    opening_cost : float or array_like, default 1
        The cost of opening a site. One for all, or one each.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.
    fixed_channels : mapping, optional
        From a site's position to its channel. It opens these sites.

    Notes
    -----
    Each client j is assigned an open station s within `radius[s]`, and::

        minimise    Σ opening_cost[i] over the open sites i
        subject to  Σ interference[j, i] over stations i ≠ s on channel c  ≤  limit[j]
                                                                   for each client j and channel c

    The paper's r, δ, B and Δ are `radius`, `interference`, `limit` and `channels`.

    References
    ----------
    Abrams, Könemann, Meyerson, Munagala and Plotkin, "Facility Location with Interference",
    section 5.

    Examples
    --------
    >>> import facloc
    >>> street = facloc.Distances.from_points([(x, 0) for x in range(0, 900, 100)])
    >>> heard = facloc.path_loss(street, 2, reference=100)
    >>> problem = facloc.GeneralInterference(
    ...     street, radius=100, interference=heard, limit=0.25, channels=3
    ... )
    >>> facloc.solve(problem).open.tolist()
    [1, 4, 7]
    """

    radius: float | Floats
    interference: Floats | SparseMatrix
    limit: float | Floats
    channels: int | tuple[Any, ...]
    opening_cost: float | Floats
    must_open: Integers
    fixed_channels: Mapping[int, Any] | None

    _kind = "general-interference"
    _site_noun = "station"

    def __init__(
        self,
        distances: Distances | ArrayLike,
        *,
        radius: ArrayLike,
        interference: Any,
        limit: ArrayLike,
        channels: int | Iterable[Any] = 1,
        opening_cost: ArrayLike = 1,
        must_open: ArrayLike = (),
        fixed_channels: Mapping[int, Any] | None = None,
    ) -> None:
        distances, channels = as_distances(distances), channel_set(channels)
        self._set(
            distances=distances,
            radius=amounts(radius, "radius", distances, "site", infinite=True),
            interference=_matrix(interference, distances),
            limit=amounts(limit, "limit", distances, "client", infinite=True),
            channels=channels,
            opening_cost=amounts(opening_cost, "opening_cost", distances, "site"),
            **site_rules(distances, must_open),
            fixed_channels=pinned_channels(fixed_channels, channels, distances),
        )

    def _core_arguments(self) -> dict[str, Any]:
        arguments = {**super()._core_arguments(), "redundancy": 1, "coverage": 1, "weight": 1}
        if isinstance(matrix := self.interference, SparseMatrix):
            arguments["interference"] = matrix.indptr, matrix.indices, matrix.data
        return arguments


def _matrix(value: Any, distances: Distances) -> Floats | SparseMatrix:
    if is_instance(value, "pandas", "DataFrame"):
        value = in_id_order(value, "interference", distances, "client")
        value = in_id_order(value.T, "interference", distances, "site").T
    is_sparse = isinstance(value, SparseMatrix) or hasattr(value, "tocoo")
    matrix: Any = value if is_sparse else floats(value, "interference")
    shape = distances.n_clients, distances.n_sites
    if matrix.shape != shape:
        raise InputError(
            f"interference has shape {matrix.shape}: it must be clients × sites, {shape}"
        )
    if isinstance(matrix, SparseMatrix):
        return matrix
    if is_sparse:
        entries = matrix.tocoo()
        values = floats(entries.data, "interference")
        if (at := first_where(~(values >= 0))) is not None:
            raise _bad_entry(entries.row[at], entries.col[at], values[at])
        return SparseMatrix._from_entries(shape, entries.row, entries.col, values)
    array: Floats = matrix
    if not array.min() >= 0:
        client, site = np.unravel_index(np.argmin(array >= 0), array.shape)
        raise _bad_entry(int(client), int(site), array[client, site])
    return array


def _bad_entry(client: int, site: int, value: float) -> InputError:
    return InputError(f"interference[{client}, {site}] is {value}: it must be zero or more")
