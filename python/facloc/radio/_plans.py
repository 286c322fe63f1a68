"""Walls and floors from files."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError, UnfitArgumentError, warn
from .._base.frozen import Floats
from .._base.memory import within_memory
from .._base.numbers import first_where
from .._signals.walls import Walls, wall_loss
from .._space import plausible, systems
from .._tables import headers, shapes
from .._tables.formats import Form, read_table
from .._tables.numerals import is_number
from .._tables.table import Table
from .._tables.text import LESS, FilePath

_LARGEST_FLOOR_DEGREES = 1.0
_ENDS = ("x1", "y1", "x2", "y2")
_LOSSES = headers.vocabulary("loss attenuation")
_MATERIALS = headers.vocabulary("material")
_QUALIFIERS = headers.vocabulary("d b m bm db in wall received strength level mean average")


@within_memory("reading these walls", LESS)
def read_walls(
    path: FilePath,
    *,
    loss: Any = None,
    geographic: bool | None = None,
    crs: Any = None,
    layer: str | None = None,
    encoding: str | None = None,
) -> Walls:
    """Read GeoJSON lines and polygon edges, or a table with the columns x1, y1, x2 and y2.

    A wall's loss is its property "loss", in dB, or else its "material".

    Parameters
    ----------
    path : str or path
        The file.
    loss : str or float, optional
        Another property, or a number or material for the walls that have neither.
    geographic : bool, optional
        Whether a file that states no coordinate system is in degrees. By default GeoJSON is, if its
        numbers allow that, and a table is not.
    crs : str, int or pyproj.CRS, optional
        The coordinate system, where none is stated.
    layer : str, optional
        As for `read_points`.
    encoding : str, optional
        As for `read_points`.

    Returns
    -------
    Walls
    """

    def is_header(names: list[str]) -> bool:
        return all(headers.matching(names, end) for end in _ENDS)

    table = read_table(path, is_header, Form(layer, encoding))
    if table.shapes is None and table.geometry is not None:
        raise InputError(f"{table.source}: walls are read from GeoJSON: export the layer as that")
    if table.shapes is None:
        ends = table.numbers([table.find(end, "the ends of the walls") for end in _ENDS])
        if (row := first_where(~np.isfinite(ends.sum(axis=1)))) is not None:
            raise table.error(row, None, "a coordinate is missing or infinite")
        system = system_of_shapes(table, ends.reshape(-1, 2), geographic, crs)
        return Walls(ends, _losses(table, loss), geographic=system.geographic, crs=system.name)
    geometries, _ = table.shapes
    pieces = []
    for row, geometry in enumerate(geometries):
        try:
            lines = shapes.lines(geometry)
        except InputError as error:
            raise table.error(row, None, str(error)) from None
        pieces.append(np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines]))
    ends = np.vstack(pieces)
    system = system_of_shapes(table, ends.reshape(-1, 2), geographic, crs)
    losses = np.array(_losses(table, loss), dtype=object).repeat(list(map(len, pieces)))
    return Walls(ends, losses, geographic=system.geographic, crs=system.name)


def system_of_shapes(
    table: Table, corners: Floats, geographic: bool | None, crs: Any
) -> systems.System:
    """What the file states, else what the user says, else what the numbers suggest."""
    source, stated = table.source, table.shapes and table.shapes[1]
    system = None if crs is None else systems.named(crs, source)
    if stated:
        own = systems.named(stated, source, corners)
        if own.name is not None and system not in (None, own):
            raise UnfitArgumentError(
                f"{source} states that it is in {own}, so crs cannot be {system}", "crs"
            )
        system = system or own
    if system is not None:
        if geographic not in (None, system.geographic):
            kind, other = ("geographic", "planar")[:: 1 if system.geographic else -1]
            cause = f"{source} declares {kind} coordinates, not {other}"
            raise UnfitArgumentError(cause, "geographic")
        return system
    if geographic is None:
        # The standard says degrees, but floor plans are often written in metres.
        geographic = table.shapes is not None and bool((np.abs(corners) <= (180, 90)).all())
        is_small = np.ptp(corners, axis=0).max() < _LARGEST_FLOOR_DEGREES
        if not is_small if geographic else is_small and plausible.look_like_degrees(corners):
            taken, other = ("degrees", "metres") if geographic else ("metres", "degrees")
            warn(
                f"{source} states no coordinate system and is read as {taken}, though its numbers "
                f"look like {other}: say which with geographic=True or False"
            )
    return systems.System(geographic)


def _losses(table: Table, loss: Any) -> list[Any]:
    """For each row, a number of dB or a material."""
    default = None
    if isinstance(loss, str) and headers.matching(table.names, loss):
        columns = [table.find(loss, "loss")]
    else:
        default = None if loss is None else wall_loss(loss, "loss, which names no property,")
        columns = []
        for subjects in (_LOSSES, _MATERIALS):
            found = headers.columns_about(table.names, subjects, _QUALIFIERS)
            if len(found) > 1:
                names = " or ".join(table.names[at] for at in found)
                raise InputError(f"{table.source}: the loss could be {names}: name one with loss")
            columns += found
    losses: list[Any] = [None] * len(table)
    for column in columns:
        # A wall with a loss of its own may be of any material.
        cells = [
            c if known is None else "" for c, known in zip(table.text(column), losses, strict=True)
        ]
        numerals = [cell if is_number(cell) else "" for cell in cells]
        numbers = table.with_column(column, numerals).numbers([column])[:, 0]
        for row in np.flatnonzero(list(map(bool, cells))).tolist():
            try:
                losses[row] = wall_loss(numbers[row] if numerals[row] else cells[row], "the loss")
            except InputError as error:
                raise table.error(row, column, str(error)) from None
    if default is None and None in losses:
        cause = 'the wall has no "loss" or "material": add one, or give a loss for such walls'
        raise table.error(losses.index(None), None, cause)
    return [default if value is None else value for value in losses]
