"""Refusing arrays that cannot fit in memory, before the system ends the process."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import clear_frames

from . import _core
from ._errors import InputError

# Asking the system takes longer than making such an array.
_ALWAYS_AFFORDABLE = 200e6


def require_memory(size: float, what: str, advice: str) -> None:
    """Refuse `what` unless `size` more bytes are free. `advice` says what to change."""
    if size > _ALWAYS_AFFORDABLE and size > (free := _core.available_bytes()):
        raise InputError(
            f"{what} needs about {size / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB are free: {advice}"
        )


@contextmanager
def within_memory(what: str, advice: str) -> Iterator[None]:
    """Turn a `MemoryError` into an `InputError`, as a decorator or in a `with` statement."""
    try:
        yield
    except MemoryError as error:
        # The failed calls still hold what they allocated, and the message needs room too.
        clear_frames(error.__traceback__)
        raise InputError(f"{what} needs more memory than is free: {advice}") from None
