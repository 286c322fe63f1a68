"""Covering with variable capacities on a line."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.extras import is_instance
from .._base.frozen import Floats, Labels
from .._base.numbers import LARGEST, count, floats, non_negative, refuse
from .._model.keywords import amounts
from .._model.plan import ServedPlan
from .._model.problem import Problem
from .._space.distances import Distances
from .._space.points import Points


class LineCVC(Problem):
    """Stations anywhere on a line, each serving two clients nearby or one farther off.

    Stations are numbered from the left, and `Solution.positions` places them.

    Parameters
    ----------
    positions : array_like, Series or Points
        Where each client is.
    radii : pair of float
        The smaller has capacity 2, and the larger capacity 1.
    profit : float or array_like, default 1
        The gain from serving a client. One for all, or one each.
    max_open : int, optional
        With it, so many stations serve the most `profit`. Without it, the fewest stations serve
        everyone, whatever their profit.

    Notes
    -----
    A station at p with radius r serves clients j within r of p, up to its capacity::

        with max_open:  maximise  Σ profit[j] over the clients served by at most max_open stations
        without it:     minimise  the number of stations that serve every client

    References
    ----------
    Akl et al., "On a class of covering problems with variable capacities in wireless networks",
    section 4.2.

    Examples
    --------
    >>> import facloc
    >>> plan = facloc.solve(facloc.LineCVC([0, 2, 9], radii=[1, 3], profit=[2, 2, 3], max_open=1))
    >>> plan.objective, plan.positions.tolist()
    (4.0, [1.0])
    """

    positions: Floats
    radii: Floats
    profit: float | Floats
    max_open: int | None
    _points: Points

    _kind = "line-cvc"
    _site_noun = "station"

    def __init__(
        self,
        positions: ArrayLike | Points,
        *,
        radii: ArrayLike,
        profit: ArrayLike = 1,
        max_open: int | None = None,
    ) -> None:
        points = _on_a_line(positions)
        radii = floats(radii, "radii")
        if radii.shape != (2,) or radii[0] == radii[1]:
            raise InputError(
                "radii must be two different numbers: the smaller serves two clients, "
                "and the larger one"
            )
        self._set(
            positions=points.coordinates[:, 0],
            radii=non_negative(radii, "radii"),
            profit=amounts(profit, "profit", Distances.from_points(points), "client"),
            max_open=None if max_open is None else count(max_open, "max_open"),
            _points=points,
            _maximises=max_open is not None,
            _objective_noun="cost" if max_open is None else "profit",
        )

    def _arguments(self) -> dict[str, Any]:
        return {**super()._arguments(), "positions": self._points}

    def _core_arguments(self) -> dict[str, Any]:
        return {**self._arguments(), "positions": self.positions, "radii": np.sort(self.radii)}

    @property
    def _client_ids(self) -> Labels:
        return self._points.ids

    @property
    def _site_ids(self) -> Labels:
        return np.arange(len(self.positions))

    def _summary_rows(self, plan: ServedPlan) -> dict[str, str]:
        return {"stations": f"{len(plan.open):,}"}

    def _site_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        assert plan.positions is not None
        return {"position": plan.positions}

    def _client_columns(self, plan: ServedPlan) -> dict[str, Labels]:
        assert plan.positions is not None
        client, station, _ = plan.flows
        distance = np.full(len(self.positions), np.nan)
        distance[client] = abs(self.positions[client] - plan.positions[plan._rows_of(station)])
        return {"distance": distance}

    def __repr__(self) -> str:
        limit = "" if self.max_open is None else f", max_open={self.max_open}"
        return f"LineCVC({len(self.positions):,} clients, radii={self.radii.tolist()}{limit})"


def _on_a_line(value: Any) -> Points:
    array = value.coordinates if isinstance(value, Points) else floats(value, "positions")
    if not array.size or not array.ndim or array.shape[1:] not in ((), (1,)):
        raise InputError(f"positions has shape {array.shape}: give one number for each client")
    refuse(~(np.abs(array) <= LARGEST), array, "positions", "a finite number")
    if isinstance(value, Points):
        return value
    labelled = is_instance(value, "pandas", "Series") or is_instance(value, "pandas", "DataFrame")
    return Points(array.reshape(-1, 1), ids=value.index if labelled else None)
