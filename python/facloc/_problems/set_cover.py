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

    Minimise Σ opening_cost[i] over the open sites i, such that the clients with `redundancy`
    open sites within `radius` hold at least the share `coverage` of the total `weight`.
    This is the location set covering problem (LSCP), with multiple and partial cover added.

    `radius` and `opening_cost` may differ by site, `redundancy` and `weight` by client.
    `must_open` holds site positions.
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

        The elements are the client ids, sorted if they can be. A mapping's keys are the site ids.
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
