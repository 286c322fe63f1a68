"""The linear programs behind the factors of the greedy facility location algorithms."""

from __future__ import annotations

from typing import Literal

from . import _core
from ._base.core import translated
from ._base.errors import InputError
from ._base.numbers import count

__all__ = ["factor_revealing_lp"]


def factor_revealing_lp(k: int, algorithm: Literal["jms", "jms-greedy"] = "jms") -> float:
    """z_k: the most that the `k` clients of a star pay, as a multiple of the star's cost.

    The algorithm's factor on a metric is the supremum over k: at most 1.61 for "jms" and 1.861 for
    "jms-greedy". The value comes from Clarabel's duals, so any error in it is upwards.

    Parameters
    ----------
    k : int
        The number of clients.
    algorithm : {"jms", "jms-greedy"}, default "jms"
        Whose program to solve.

    Returns
    -------
    float
    """
    if not isinstance(algorithm, str) or algorithm not in ("jms", "jms-greedy"):
        raise InputError(f'algorithm is {algorithm!r}: it must be "jms" or "jms-greedy"')
    with translated():
        return _core.factor(count(k, "k"), algorithm == "jms")
