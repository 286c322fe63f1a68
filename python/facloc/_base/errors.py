"""The errors that facloc raises, and its warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from typing import Any

from .printable import printable, printable_lines


class FaclocError(Exception):
    """The base of every facloc error except `Interrupted`."""

    def __str__(self) -> str:
        return printable_lines(super().__str__())


class InputError(FaclocError, ValueError):
    """A bad argument, a bad file, or input past a stated limit."""


class UnfitArgumentError(InputError):
    """A reader's `argument` does not fit this file, though it may fit another of the run."""

    def __init__(self, message: str, argument: str = "") -> None:
        super().__init__(message)
        self.argument = argument


class MissingExtraError(FaclocError, ImportError):
    """An optional dependency is not installed. The message names the extra that has it."""


class InfeasibleError(FaclocError):
    """It is proved that no plan exists. `clients` holds the ids of the clients at fault."""

    def __init__(self, message: str, clients: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.clients: list[Any] = list(clients)


class NoSolutionError(FaclocError):
    """No plan was found, and none was proved impossible.

    `best` is the nearest `Plan`, and `clients` holds the ids of the clients that it fails.
    From `facloc.coloring`, `best` is a colouring.
    """

    def __init__(self, message: str, best: Any = None, clients: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.best = best
        self.clients: list[Any] = list(clients)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `best` is the best solution or colouring so far, or `None`.

    From `sweep`, `best` holds the finished runs.
    """

    def __init__(self, message: str = "interrupted", best: Any = None) -> None:
        super().__init__(message)
        self.best = best


class InputWarning(UserWarning):
    """The input was read in a way that may not be meant. Names the cause and the remedy."""


class GuessedEncodingWarning(InputWarning, UnicodeWarning):
    """Filters for either kind of warning catch this one."""


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    """Warn at the line of the user's own code that led here."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("facloc", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(printable(message), category, stacklevel=level)
