"""The benchmark formats of the field: one module a format, and a row for each in `FORMATS`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..._base.memory import within_memory
from ..._model.problem import Problem
from ..._tables.archives import decompressed
from ..._tables.reading import Reading
from ..._tables.text import FilePath, decode, file_name, read_bytes
from . import holmberg, orlib, pmed, set_cover, tsplib, ufllib
from .source import Source


class Format(NamedTuple):
    # Looks only at how a file starts, so that a damaged one gets its reader's error.
    fits: Callable[[Source], bool]
    # Sees the caller's changes, which `read_problem` then applies.
    read: Callable[[Source, Mapping[str, Any]], Problem]


FORMATS = {
    "orlib": Format(orlib.fits, orlib.read),
    # The content cannot show that the capacities are wanted.
    "orlib-capacitated": Format(lambda source: False, orlib.read_capacitated),
    "holmberg": Format(holmberg.fits, holmberg.read),
    "ufllib": Format(ufllib.fits, ufllib.read),
    "pmed": Format(pmed.fits, pmed.read),
    "scp": Format(set_cover.fits_scp, set_cover.read_scp),
    "rail": Format(set_cover.fits_rail, set_cover.read_rail),
    "tsplib": Format(tsplib.fits, tsplib.read),
}


@within_memory("reading this file", "use a smaller instance")
def read_problem(path: FilePath, format: str | None = None, **changes: Any) -> Problem:
    """Read the problem in a benchmark file.

    Parameters
    ----------
    path : str or path
        The file.
    format : str, optional
        "orlib" (OR-Library warehouse files, read without their capacities), "orlib-capacitated"
        (with them, and split demands), "holmberg" (single-source), "ufllib", "pmed", "scp" or
        "rail" (set cover), or "tsplib" (k-median with distances rounded down: give `max_open`). It
        is needed only where the content does not show it.
    **changes
        Keywords of the problem, in place of what the file says.

    Returns
    -------
    FacilityLocation or SetCover

    Raises
    ------
    InputError
        If the file is damaged, or its format is in doubt.
    """
    names = ", ".join(FORMATS)
    if format is not None and format not in list(FORMATS):
        raise InputError(f"format is {format!r}: it must be one of {names}")
    name = file_name(path)
    data = decompressed(read_bytes(name), name)
    source = Source(name, decode(holmberg.without_debris(data, name), name))
    if format is None:
        fitting = [known for known, entry in FORMATS.items() if entry.fits(source)]
        if len(fitting) != 1:
            raise source.error(
                0,
                f"the content does not show which format this is. If it is one of {names}, "
                "say which with format= (--format on the command line)",
            )
        format = fitting[0]
    problem = FORMATS[format].read(source, changes)
    reading = Reading(name, problem.distances.n_clients, notes=(f"in the format {format}",))
    problem.distances._set(_reading=reading)
    return problem.replace(**changes) if changes else problem
