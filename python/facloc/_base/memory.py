"""Refusing arrays that cannot fit in memory, before the system ends the process."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import clear_frames

from .. import _core
from .errors import InputError

# Asking the system takes longer than making such an array.
_ALWAYS_AFFORDABLE = 8e6
LESS = "use fewer clients or sites"


class TooLargeError(InputError):
    """The work does not fit in the memory that is free."""


def require_memory(size: float, what: str, advice: str) -> None:
    """Refuse `what` unless `size` more bytes are free. `advice` says what to change."""
    if size > _ALWAYS_AFFORDABLE and size > (free := _core.available_bytes()):
        needed, left = (f"{amount / 1e9:,.{1 if free >= 1e9 else 2}f}" for amount in (size, free))
        raise TooLargeError(f"{what} needs about {needed} GB, and {left} GB are free: {advice}")


@contextmanager
def within_memory(what: str, advice: str) -> Iterator[None]:
    """Turn a `MemoryError` into an `InputError`, as a decorator or in a `with` statement."""
    try:
        yield
    except MemoryError as error:
        # The failed calls still hold what they allocated, and the message needs room too.
        clear_frames(error.__traceback__)
        raise TooLargeError(f"{what} needs more memory than is free: {advice}") from None
