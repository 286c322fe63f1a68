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
    """It is proved that no plan exists.

    Parameters
    ----------
    message : str
        The cause.
    clients : iterable, optional
        The ids of the clients at fault, kept as `clients`.
    """

    def __init__(self, message: str, clients: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.clients: list[Any] = list(clients)


class NoSolutionError(FaclocError):
    """No plan was found, and none was proved impossible.

    Parameters
    ----------
    message : str
        The cause.
    best : Plan, optional
        The nearest plan, kept as `best`. From `facloc.coloring`, a colouring.
    clients : iterable, optional
        The ids of the clients that it fails, kept as `clients`.
    """

    def __init__(self, message: str, best: Any = None, clients: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.best = best
        self.clients: list[Any] = list(clients)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve.

    Parameters
    ----------
    message : str, default "interrupted"
        The cause.
    best : Solution, optional
        The best solution or colouring so far, kept as `best`. From `sweep`, the finished runs.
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
