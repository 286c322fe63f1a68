"""The runs of a sweep, as far as a table or a picture needs them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

from .._base import html
from .._base.printable import printable
from .._model.result import Bounded

FIGURES = ("objective", "bound", "gap", "n_open", "seconds")


class RunRow(Protocol):
    @property
    def parameters(self) -> Mapping[str, Any]: ...
    @property
    def solution(self) -> Bounded | None: ...
    @property
    def status(self) -> str: ...
    def _figure(self, name: str) -> float: ...


def parameter_names(runs: Iterable[RunRow]) -> list[str]:
    return list(dict.fromkeys(name for run in runs for name in run.parameters))


def label(value: Any) -> str:
    """A parameter's value in a few characters."""
    return printable(value) if isinstance(value, str) else html.brief(value)
