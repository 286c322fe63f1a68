"""The result of a solve."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from .._model.result import Bounded
from .shown import Shown

STOPS = {
    "proof": "the plan is proved optimal",
    "gap": "the requested gap was reached",
    "time_limit": "the time limit was reached",
    "stall": "the search stalled; a time_limit makes it work on",
    "interrupt": "it was interrupted",
    "memory": "memory ran short",
    "finished": "the method ran to its end",
}


class Solution(Shown, Bounded):
    """A checked plan, with a proven bound on the best possible objective.

    It comes from `solve`, and has the attributes of a `Plan`, with `open` sorted.

    Attributes
    ----------
    problem : Problem
        The problem as stated.
    objective : float
        The plan's value.
    bound : float
        No plan of `problem` is better. A method that proves nothing gives a trivial one.
    relaxed : Problem or None
        If `status` is "relaxed", the loosened problem that the plan meets.
    guarantee : float or None
        The method's proven approximation factor.
    method, seed, seconds
        How it came about.
    stopped_by : str
        "proof", "gap", "time_limit", "stall", "interrupt", "memory" or "finished".
    """

    guarantee: float | None
    method: str
    seed: int
    seconds: float
    stopped_by: str
    _stats: dict[str, Any]

    def __init__(self) -> None:
        raise TypeError("solutions come from facloc.solve; for a plan of your own, use Plan")

    @property
    def stats(self) -> Mapping[str, Any]:
        """Figures that the method reports, such as `lp_value`."""
        return MappingProxyType(self._stats)

    def _run_rows(self) -> dict[str, str]:
        rows = {} if self.guarantee is None else {"guarantee": f"a factor of {self.guarantee:.4g}"}
        rows["method"] = f"{self.method}, seed {self.seed}, {self.seconds:.2f} s"
        rows["stopped because"] = STOPS[self.stopped_by]
        return rows
