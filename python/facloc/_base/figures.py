"""Gaps, and numbers as people read them."""

from __future__ import annotations

import math

# A plan this near its bound counts as optimal.
OPTIMAL_GAP = 1e-6


def relative_gap(objective: float, bound: float) -> float:
    if objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else math.inf


def figure(value: float) -> str:
    """A number for people: grouped digits, and no false precision."""
    if 1e3 <= abs(value) < 1e15:
        return f"{value:,.2f}".rstrip("0").rstrip(".")
    return f"{value:.6g}"
