"""Units of cost in which HiGHS's absolute tolerances are negligible, and what its bounds prove."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

# HiGHS prunes to within 1e-6, and may be off by 1e-7 in each reduced cost.
_PRUNING_ERROR = 1e-5
_DUAL_TOLERANCE = 1e-7
_ROUNDING = 1e-12
# The share of the objective that those errors may take.
_ACCURACY = 2e-7
_HEADROOM = 64


class Scaling:
    """Costs times a power of two, chosen for a minimum of about `reference`."""

    def __init__(self, arrays: dict[str, Any], reference: float = math.inf) -> None:
        cost, lower, upper = arrays["cost"], arrays["lower"], arrays["upper"]
        self._error = _PRUNING_ERROR + _DUAL_TOLERANCE * float((upper - lower).sum())
        dearest = float(np.abs(cost).max())
        if cost.min() >= 0 and lower.min() >= 0:
            # Lower costs keep a bound valid, and no good plan pays this much for anything.
            cost = np.minimum(cost, 4 * abs(reference))
            self._finest = 0.0
        else:
            self._finest = 1e-6 * dearest
        self._reference = max(min(abs(reference), dearest), self._finest) or 1.0
        target = _HEADROOM * self._error / _ACCURACY
        self._exponent = math.ceil(math.log2(target) - math.log2(self._reference))
        self.cost = np.ldexp(cost, self._exponent)
        self.offset = math.ldexp(arrays["offset"], self._exponent)

    def is_too_coarse(self, objective: float) -> bool:
        """Whether proving a plan of this cost needs a finer scale, and there is one."""
        return 0 < max(abs(objective), self._finest) < self._reference / _HEADROOM

    def proved(self, bound: float) -> float:
        """A bound of HiGHS's, less what its tolerances could have added, in the user's units."""
        return math.ldexp(bound - self._error - _ROUNDING * abs(bound), -self._exponent)
