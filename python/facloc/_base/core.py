"""The failures of the Rust core, as facloc's errors."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .. import _core
from .errors import FaclocError, InputError
from .memory import LESS, TooLargeError, within_memory


@contextmanager
def translated(explain: Callable[..., FaclocError] | None = None) -> Iterator[None]:
    """`explain` words the failures that concern clients and sites, which only a problem has."""
    try:
        with within_memory("this", LESS):
            yield
    except _core.Failure as failure:
        kind, message, *details = failure.args
        if kind == "input":
            raise InputError(message) from None
        if kind == "too-large":
            raise TooLargeError(message) from None
        if kind == "internal" or explain is None:
            raise internal_error(message) from None
        raise explain(kind, message, *details) from None


def internal_error(cause: str) -> FaclocError:
    return FaclocError(f"a fault in facloc, not in your input; please report it: {cause}")
