"""Set cover: the cheapest sites that have the clients in range."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.ids import as_labels, as_list
from .._space.distances import Distances
from .covering import CoverProblem


class SetCover(CoverProblem):
    """The cheapest sites that cover the clients.

    This is the location set covering problem (LSCP), with multiple and partial cover added.

    Parameters
    ----------
    distances : Distances or array_like
        From each client to each site. `inf` means that there is no route.
    radius : float or array_like
        How far a site serves, the boundary included. One for all sites, or one each.
    opening_cost : float or array_like, default 1
        The cost of opening a site. One for all, or one each.
    redundancy : int or array_like, default 1
        How many open sites a client needs. One for all, or one each.
    coverage : float, default 1.0
        The share of the total weight to serve, from 0 to 1.
    weight : float or array_like, default 1
        How much a client counts. One for all, or one each.
    must_open : array_like of int, optional
        The positions of sites that are open in any case.

    Notes
    -----
    With y[i] = 1 for an open site i, and z[j] = 1 for a served client j::

        minimise    Σ opening_cost[i] y[i]
        subject to  Σ y[i] over i within radius[i] of j  ≥  redundancy[j] z[j]   for each client j
                    Σ weight[j] z[j]  ≥  coverage × Σ weight[j]

    References
    ----------
    Toregas, Swain, ReVelle and Bergman, "The Location of Emergency Service Facilities".

    Examples
    --------
    >>> import facloc
    >>> homes = facloc.Distances.from_points([(0, 0), (1, 0), (2, 0), (5, 0), (9, 0)])
    >>> facloc.solve(facloc.SetCover(homes, radius=1)).open.tolist()
    [1, 3, 4]
    """

    _kind = "set-cover"

    @classmethod
    def from_sets(
        cls,
        sets: Iterable[Iterable[Any]] | Mapping[Any, Iterable[Any]],
        *,
        opening_cost: ArrayLike = 1,
    ) -> SetCover:
        """The cheapest of `sets` that hold every element. Sets are sites, elements clients.

        Parameters
        ----------
        sets : iterable or mapping of iterables
            The elements are the client ids, sorted if they can be. A mapping's keys are the site
            ids.
        opening_cost : float or array_like, default 1
            The cost of opening a site. One for all, or one each.

        Returns
        -------
        SetCover
        """
        given = list(sets.values()) if isinstance(sets, Mapping) else as_list(sets, "sets")
        try:
            members = [dict.fromkeys(as_list(one, f"sets[{i}]")) for i, one in enumerate(given)]
        except TypeError as error:
            raise InputError(f"the elements of sets must be hashable: {error}") from None
        elements = list(dict.fromkeys(element for one in members for element in one))
        if not elements:
            raise InputError("sets has no elements to cover")
        if len({type(element) for element in elements}) == 1 and isinstance(elements[0], int | str):
            elements.sort()
        position = {element: row for row, element in enumerate(elements)}
        rows = np.array([position[element] for one in members for element in one], dtype=np.int64)
        columns = np.repeat(np.arange(len(members)), [len(one) for one in members])
        sites = as_labels(sets, "sets") if isinstance(sets, Mapping) else len(members)
        distances = Distances._sparse(
            as_labels(elements, "sets"), sites, rows, columns, np.zeros(len(rows))
        )
        return cls(distances, radius=0, opening_cost=opening_cost)
