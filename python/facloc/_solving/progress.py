"""Progress reports while a solve runs."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .._base.errors import InputError
from .._base.figures import figure, relative_gap

QUIET_SECONDS = 2.0


@dataclass(frozen=True)
class Progress:
    """What a progress callback gets.

    Attributes
    ----------
    seconds : float
        Since the solve began.
    best, bound : float or None
        `None` until they are known.
    """

    seconds: float
    best: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        """The relative gap between `best` and `bound`, or `None`."""
        if self.best is None or self.bound is None:
            return None
        return relative_gap(self.best, self.bound)


Callback = Callable[[Progress], object]


@contextmanager
def reporter(
    progress: bool | Callback | None, time_limit: float | None
) -> Iterator[Callback | None]:
    """The callback that the `progress` argument of `solve` asks for."""
    if callable(progress):
        yield progress
    elif progress is not None and not isinstance(progress, bool):
        raise InputError(f"progress must be None, True, False or a function, not {progress!r}")
    elif progress or (progress is None and someone_is_watching()):
        bar = _Bar(time_limit, 0.0 if progress else QUIET_SECONDS)
        try:
            yield bar.show
        finally:
            bar.close()
    else:
        yield None


def someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or bool(getattr(sys.stderr, "isatty", bool)())


class _Bar:
    def __init__(self, time_limit: float | None, delay: float) -> None:
        self._time_limit = time_limit
        self._delay = delay
        self._bar: Any = None

    def show(self, progress: Progress) -> None:
        if progress.seconds < self._delay:
            return
        text = "no plan yet" if progress.best is None else f"best {figure(progress.best)}"
        if progress.bound is not None:
            text += f", bound {figure(progress.bound)}"
        if progress.gap is not None:
            text += f", gap {progress.gap:.2%}"
        if self._bar is None:
            from tqdm import tqdm

            layout = "{bar:20} {n:.1f}/{total:.1f} s" if self._time_limit else "{n:.1f} s"
            self._bar = tqdm(total=self._time_limit, bar_format=layout + "  {desc}", leave=False)
        self._bar.n = min(progress.seconds, self._time_limit or progress.seconds)
        self._bar.set_description_str(text)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
