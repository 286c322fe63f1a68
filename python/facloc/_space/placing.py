"""Where a table's rows are: by its geometry, two columns or one, in which coordinate system."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from .._base.errors import InputError, UnfitArgumentError, warn
from .._base.frozen import Floats
from .._base.ids import as_labels
from .._base.numbers import LARGEST
from .._base.printable import shown
from .._tables import axis_names
from .._tables.axes import read_axes
from .._tables.axis_names import Pair
from .._tables.numerals import is_number
from .._tables.positions import holds_positions, read_positions
from .._tables.table import Table
from . import plausible, systems
from .measuring import doubt_strays
from .points import Points
from .systems import System

Order = Literal["lat-lon", "lon-lat"]
_DROP_ADVICE = 'complete the row, or leave out all such rows with missing="drop" (--missing drop)'


class UnplacedError(InputError):
    """The table shows no sign of coordinates."""


@dataclass(frozen=True)
class Wishes:
    """The user's word on where the coordinates are, as `read_points` takes it."""

    x: str | None = None
    y: str | None = None
    coordinates: str | None = None
    order: Order | None = None
    crs: Any = None
    # None where the caller has no such argument.
    missing: str | None = None

    def __post_init__(self) -> None:
        if (self.x is None) != (self.y is None):
            raise InputError("give both x and y, or neither")
        if self.x is not None and self.coordinates is not None:
            raise InputError("give x and y, or coordinates, not both")
        if self.order not in (None, "lat-lon", "lon-lat"):
            raise InputError(f'order is {self.order!r}: it must be "lat-lon" or "lon-lat"')
        if self.missing not in (None, "raise", "drop"):
            raise InputError(f'missing is {self.missing!r}: it must be "raise" or "drop"')


@dataclass
class Placement:
    """`table` is without any rows that were dropped."""

    table: Table
    coordinates: Floats
    system: System
    # What each column that was taken holds.
    roles: dict[int, str] = field(default_factory=dict)
    # The columns of x and y, for messages.
    pair: tuple[int, int] | None = None
    notes: list[str] = field(default_factory=list)

    def bare_points(self, rows: Any, ids: Any) -> Points:
        """Some of the rows, with no columns."""
        system = self.system
        points = Points(
            self.coordinates[rows], ids=ids, geographic=system.geographic, crs=system.name
        )
        doubt_strays(points, self.table.source)
        return points

    def points(self, ids: Any, id_column: int | None = None) -> Points:
        """With the columns that hold neither coordinates nor ids. `ids` must be distinct."""
        table, roles = self.table, self.roles
        # A cell that holds a position may hold an address too.
        used = [] if self.pair and self.pair[0] == self.pair[1] else list(roles)
        if id_column is not None:
            roles = roles | {id_column: "id"}
            # Under any other name the column stays, so that output can be joined on it.
            used += [id_column] * (table.names[id_column].casefold() == "id")
        points = Points(
            self.coordinates,
            geographic=self.system.geographic,
            columns=table.kept(used, id_column),
            crs=self.system.name,
        )
        if ids is not None:
            points = points._with(ids=as_labels(ids, "ids"), _has_ids=True)
        doubt_strays(points, table.source)
        return points._with(_reading=table.reading(roles).noting(*self.notes))


def place(table: Table, wishes: Wishes, advice: str) -> Placement:
    """`advice` is what to do if the header does not show where the coordinates are."""
    given = None if wishes.crs is None else systems.named(wishes.crs, table.source)
    pair = _pair(table, wishes, advice)
    if pair is not None:
        found = _from_columns(table, pair, given)
    elif wishes.coordinates is None and table.geometry is not None:
        geometry = table.geometry()
        system = _system(table, geometry.coordinates, geometry.crs, geometry.implies_degrees, given)
        found = Placement(table, geometry.coordinates, system)
        if geometry.crs is None and system == systems.DEGREES:
            found.system = systems.WGS84
    else:
        return _checked(
            _from_cells(table, _cell_column(table, wishes, advice), given, wishes), wishes
        )
    if wishes.order is not None:
        cause = f"order is for a column that holds both coordinates, and {table.source} needs none"
        raise UnfitArgumentError(cause, "order")
    return _checked(found, wishes)


def _pair(table: Table, wishes: Wishes, advice: str) -> Pair | None:
    if wishes.x is not None and wishes.y is not None:
        return _named_pair(table, wishes.x, wishes.y)
    if wishes.coordinates is not None or table.geometry is not None:
        return None
    if not table.has_header:
        return _headerless_pair(table)
    pairs = axis_names.coordinate_pairs(table.names)
    if len(pairs) > 1:
        choices = " or ".join(f"({table.names[x]}, {table.names[y]})" for x, y, _ in pairs[:4])
        raise InputError(f"{table.source}: the coordinates could be {choices}: {advice}")
    return pairs[0] if pairs else None


def _named_pair(table: Table, x: str, y: str) -> Pair:
    """The columns that the user names. They are geographic if their names say so."""
    across, up = table.find(x, "x"), table.find(y, "y")
    if across == up:
        raise InputError(
            f"x and y both name the column {table.names[up]!r} of {table.source}: "
            "name one that holds both as coordinates (--coordinates)"
        )
    names = table.names[across], table.names[up]
    if axis_names.are_degrees(*names[::-1]):
        raise InputError(f"x is {x!r} and y is {y!r}: x is the longitude, and y the latitude")
    return Pair(across, up, axis_names.are_degrees(*names))


def _headerless_pair(table: Table) -> Pair:
    """Two columns are x and y. Three are id, x and y, if the first cannot be a coordinate."""
    if len(table.names) == 2:
        return Pair(0, 1, False)
    if len(table.names) == 3:
        first = table.text(0)
        counting = [[str(start + row) for row in range(len(table))] for start in (0, 1)]
        if first in counting or not any(map(is_number, first)):
            return Pair(1, 2, False)
    raise UnplacedError(
        f"{table.source} has no header to say which columns are the coordinates: add one, "
        f"or name them with x and y (--x, --y); its columns: {table.listing()}"
    )


def _from_columns(table: Table, pair: Pair, given: System | None) -> Placement:
    is_degrees = pair.geographic if given is None else given.geographic or pair.geographic
    x, y = read_axes(table, pair.x, pair.y, is_degrees=is_degrees)
    coordinates = np.column_stack([x.values, y.values])
    system = _system(table, coordinates, None, pair.geographic or x.is_marked or y.is_marked, given)
    names = ("longitude", "latitude") if system.geographic else ("x", "y")
    roles = {pair.x: names[0], **x.helpers, pair.y: names[1], **y.helpers}
    return Placement(table, coordinates, system, roles, (pair.x, pair.y))


def _cell_column(table: Table, wishes: Wishes, advice: str) -> int:
    if wishes.coordinates is not None:
        return table.find(wishes.coordinates, "coordinates")
    found = [at for at in range(len(table.names)) if holds_positions(table, at)]
    if not found:
        raise UnplacedError(
            f"{table.source} has no columns such as lon and lat, or x and y: {advice}; "
            f"its columns: {table.listing()}"
        )
    if len(found) > 1:
        # Portals give one place twice, as a pair and as a geometry.
        read = {at: read_positions(table, at) for at in found}
        ordered = [at for at in found if read[at].is_ordered]
        places = [np.sort(positions.coordinates) for positions in read.values()]
        if ordered and all(np.allclose(places[0], one, 0, 1e-6, equal_nan=True) for one in places):
            return ordered[0]
        choices = " or ".join(shown(table.names[at]) for at in found[:4])
        raise InputError(
            f"{table.source}: the positions could be in {choices}: "
            "name one with coordinates (--coordinates)"
        )
    return found[0]


def _from_cells(table: Table, column: int, given: System | None, wishes: Wishes) -> Placement:
    coordinates, is_ordered, is_degrees, stated = read_positions(table, column)
    known = coordinates[~np.isnan(coordinates).any(axis=1)]
    where = f"{table.source}, column {shown(table.names[column])}"
    header = axis_names.stated_order(table.names[column])
    is_degrees |= wishes.order is not None or bool(header and header.geographic)
    fits = plausible.fit_degrees(known), plausible.fit_degrees(known[:, ::-1])
    notes = []
    if not (is_degrees or stated or given or header) and len(known) and (fits[0] or fits[1]):
        is_degrees = _guess_degrees(known, where, is_ordered and fits[0], is_pair=not is_ordered)
        notes += ["taken as degrees, by their size"] * is_degrees
    if wishes.order is not None:
        is_reversed = wishes.order == "lat-lon"
    elif is_ordered or not (is_degrees or (given and given.geographic) or header):
        is_reversed = False
    elif header is not None:
        is_reversed = header.x == 1
    elif fits[0] != fits[1] or not len(known):
        is_reversed = fits[1]
    else:
        # Maps and people put the latitude first; JSON's arrays follow GeoJSON.
        is_reversed = not next(filter(None, table.text(column))).startswith("[")
        first, other = ("latitude", "lon-lat") if is_reversed else ("longitude", "lat-lon")
        warn(
            f"{where}: nothing says which number of {tuple(known[0].tolist())} is the latitude, so "
            f'the first is taken as the {first}: say which with order="{other}" or the reverse '
            '(--order), or pass crs="planar" (--crs planar) if they are not degrees'
        )
    coordinates = coordinates[:, ::-1] if is_reversed else coordinates
    system = _system(table, coordinates, stated, is_degrees, given)
    names = ["longitude", "latitude"] if system.geographic else ["x", "y"]
    role = " and ".join(names[::-1] if is_reversed else names)
    return Placement(table, coordinates, system, {column: role}, (column, column), notes)


def _guess_degrees(known: Floats, where: str, could_be: bool, *, is_pair: bool) -> bool:
    """For positions in one cell that fit degrees, and state no system."""
    if (could_be or is_pair) and plausible.look_like_degrees(known):
        return True
    if plausible.may_be_degrees(known) or (is_pair and np.abs(known).max() > 1):
        warn(
            f"{where}: {tuple(known[0].tolist())} could be degrees, but is taken as x and y on a "
            'plane: say which with crs="EPSG:4326" or crs="planar" (--crs)'
        )
    return False


def _system(
    table: Table, coordinates: Floats, stated: Any, is_degrees: bool, given: System | None
) -> System:
    """What the table states, else what the user says, else what its header or format implies."""
    known = coordinates[~np.isnan(coordinates).any(axis=1)]
    own = None if stated is None else systems.named(stated, table.source, known)
    if own is not None and own.name is not None:
        if given not in (None, own):
            cause = f"{table.source} states that it is in {own}, so crs cannot be {given}"
            raise UnfitArgumentError(cause, "crs")
        return own
    if given is None:
        return own or (systems.DEGREES if is_degrees else systems.PLANE)
    if (
        is_degrees
        and own is None
        and not given.geographic
        and given.is_placed
        and plausible.fit_degrees(known)
    ):
        cause = f"{table.source} holds longitude and latitude, so crs cannot be {given}"
        raise UnfitArgumentError(cause, "crs")
    return given


def _checked(found: Placement, wishes: Wishes) -> Placement:
    """`found`, once every point in it is known to be somewhere."""
    is_missing = np.isnan(found.coordinates).any(axis=1)
    if wishes.missing == "drop" and is_missing.any() and not is_missing.all():
        found.table = found.table.without(
            dict.fromkeys(np.flatnonzero(is_missing).tolist(), "no position")
        )
        found.coordinates = found.coordinates[~is_missing]
    coordinates, pair = found.coordinates, found.pair
    limits = (360.0, 90.0) if found.system.geographic else (LARGEST, LARGEST)
    bad = ~(np.abs(coordinates) <= limits)
    if not bad.any():
        return found
    row, side = divmod(int(np.argmax(bad)), 2)
    value = float(coordinates[row, side])
    if value != value:
        cause = f"the {'coordinate' if pair else 'geometry'} is missing"
        cause += f": {_DROP_ADVICE}" if wishes.missing == "raise" else ""
    elif not abs(value) <= LARGEST:
        cause = f"{shown(value)} is too large for a coordinate"
    else:
        cause = f"{('longitude', 'latitude')[side]} {value:.12g} is outside ±{limits[side]:g}"
        if bad.any(axis=1).mean() > 0.5 and abs(value) > 360:
            cause += (
                ": these look like metres or feet, not degrees; if so, declare their coordinate "
                'system with crs (--crs, --site-crs), or pass crs="planar"'
            )
        elif side == 1 and abs(value) <= 180 and abs(coordinates[row, 0]) <= 90:
            cause += ": longitude and latitude may be swapped"
    raise found.table.error(row, pair[side] if pair else None, cause)
