"""Checks on what a file gives, where no public constructor makes them."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from ..._base.frozen import Labels

T = TypeVar("T")


def require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def typed(value: object, kind: type[T], name: str) -> T:
    if not isinstance(value, kind):
        raise ValueError(f"{name} is a {type(value).__name__}, not a {kind.__name__}")
    return value


def array(value: object, dtype: Any, name: str, *shape: int | None) -> Labels:
    """`None` in `shape` is any length."""
    given: Labels = typed(value, np.ndarray, name)
    fits = given.ndim == len(shape) and all(
        wanted in (None, size) for wanted, size in zip(shape, given.shape, strict=True)
    )
    require(fits and given.dtype == dtype, f"{name} is {given.dtype} of shape {given.shape}")
    return given


def positions(value: object, name: str, size: int, length: int | None = None) -> Labels:
    given = array(value, np.int64, name, length)
    require(((given >= 0) & (given < size)).all(), f"{name} has a position out of range")
    return given
