"""Measured signals from files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from .._base.errors import InputError, warn
from .._base.frozen import Floats, Integers, Labels
from .._base.ids import as_labels, factorize
from .._base.memory import require_memory, within_memory
from .._base.numbers import number
from .._signals.scene import Scene
from .._signals.signal import Signal
from .._space.distances import Distances
from .._space.placing import Wishes, place
from .._space.points import Points
from .._tables import axis_names, headers, wide
from .._tables.formats import Form, read_table
from .._tables.headers import columns_about, vocabulary, words
from .._tables.long import (
    Named,
    Quantity,
    end_columns,
    is_long,
    long_layout,
    one_value,
    value_columns,
)
from .._tables.numerals import is_number
from .._tables.reading import Reading
from .._tables.table import NO_VALUE, Table
from .._tables.text import LESS, FilePath

_SIGNALS = vocabulary("signal rssi rsrp rss dbm")
_QUALIFIERS = vocabulary("d b m bm db in received strength level mean average")
_SPOTS = headers.CLIENT_WORDS | vocabulary("spot point location room from origin source")
_NOT_SITES = re.compile(
    r"z|ts|time|timestamp|date|datetime|floor|level|heading|altitude|accuracy|room|location|"
    r"(?:building|space|user|phone|floor|room|device)id|relativeposition"
)
_NOT_HEARD_ADVICE = (
    'dBm are negative, and empty if unheard. If a number stands for "not heard", give it as '
    "not_heard (--not-heard); if the minus signs were dropped, pass negate=True (--negate)"
)


def _plain(names: Sequence[str]) -> list[int]:
    return columns_about(names, _SIGNALS, _QUALIFIERS)


def _likely(names: Sequence[str]) -> list[int]:
    return _plain(names) or columns_about(names, vocabulary("level power"), _QUALIFIERS)


_SIGNAL = Quantity(
    "signal",
    "--signal-columns",
    _plain,
    _likely,
    vocabulary("ap anchor beacon bssid cell gateway mac"),
    repeats=True,
)


@within_memory("reading this survey", LESS)
def read_signal(
    path: FilePath,
    *,
    columns: str | Sequence[str | None] | None = None,
    not_heard: float | None = None,
    negate: bool = False,
    crs: Any = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Signal:
    """Read measured dBm: a row per reading, or a row per client and a column per site.

    An empty cell and a missing pair mean that the site is not heard. Repeated readings of one
    pair are averaged, in dBm. Coordinate columns place the clients, and where a table of readings
    has no column of clients, as WiGLE's has not, each distinct position is one.

    Parameters
    ----------
    path : str or path
        A table in any format of `read_points`.
    columns : (str, str, str) or str, optional
        The columns (client, site, signal) of a table of readings. Any may be `None`, and one name
        alone is that of the signal.
    not_heard : float, optional
        The number that stands for no signal, such as 100 or 0.
    negate : bool
        Whether the file leaves out the minus signs.
    crs, layer, encoding, decimal
        As for `read_points`.

    Returns
    -------
    Signal

    Raises
    ------
    InputError
        If a row cannot be read, or a value is no received power.
    """
    named = Named.of(columns, "signal")
    if not_heard is not None:
        not_heard = number(not_heard, "not_heard", -np.inf)

    def is_header(names: list[str]) -> bool:
        if named.given():
            return all(headers.matching(names, name) for name in named.given())
        if _plain(names):
            return sum(map(bool, names)) >= 3 and not any(map(is_number, names))
        return wide.may_be_header(names)

    table = read_table(path, is_header, Form(layer, encoding, decimal))
    if not table.has_header:
        raise InputError(
            f'{table.source} needs a header: "client", "site" and "signal" above a row per pair, '
            f'or "client" and the id of each site; its columns: {table.listing()}'
        )
    survey = _Survey(table, named, crs, not_heard, bool(negate))
    values, clients, sites, reading = survey.wide() if _is_wide(table, named) else survey.long()
    if crs is not None and not isinstance(clients, Points):
        raise InputError(f"crs has no effect: {table.source} gives no positions of the clients")
    places = Distances._create(("", ()), clients, sites, False, replace(reading, unit="dBm"))
    return Signal._of(values, Scene(places))


_Read = tuple[Floats, Points | Labels | int, Labels, Reading]


class _Survey:
    def __init__(
        self, table: Table, named: Named, crs: Any, not_heard: float | None, negate: bool
    ) -> None:
        self.table, self.named, self.crs = table, named, crs
        self.not_heard, self.negate = not_heard, negate
        pairs = axis_names.certain_pairs(table.names)
        # The columns of the clients' positions. "site_lat" is where a site stands.
        self.axes = [at for pair in pairs for at in pair[:2]] if len(pairs) == 1 else []
        about_sites = headers.SITE_WORDS | _SIGNAL.site_words
        if any(about_sites.intersection(words(table.names[at])) for at in self.axes):
            self.axes = []

    def long(self) -> _Read:
        self.table = table = _one_radio(self.table)
        named, spots = self.named, columns_about(table.names, _SPOTS, headers.ID_WORDS)
        values = value_columns(table, named, _SIGNAL)
        others, sites = end_columns(table, named, _SIGNAL, values)
        if named.client is None and len(others) != 1 and len(spots) == 1:
            named = named._replace(client=table.names[spots[0]])
        # A survey app's "id" numbers the readings, or names the network.
        is_by_place = self.axes and named.client is None and not spots and len(sites) == 1
        clients: Points | Labels
        if is_by_place:
            site, value = sites[0], one_value(table, named, _SIGNAL, values, [*sites, *self.axes])
            clients, rows, roles = self._distinct_places()
        else:
            client, site, value = long_layout(table, named, _SIGNAL, self.axes)
            ids, rows = factorize(table.labels(client), table.source)
            clients, roles = self._placed(ids, rows)
            roles = {client: "client", **roles}
        site_ids, columns = factorize(table.labels(site), table.source)
        shape, heard = (len(clients), len(site_ids)), self._decibels([value])[:, 0]
        matrix, repeats = _averaged(shape, rows, columns, heard, table.source)
        reading = table.reading(roles | {site: "site", value: "signal"})
        if repeats:
            reading = reading.noting(f"{repeats:,} repeated readings averaged")
        return matrix, clients, site_ids, reading

    def wide(self) -> _Read:
        table, series = self.table, wide.series_members(self.table.names)
        if all(len(name) == 1 for name in table.names[1:]):
            # Sites may be called x and y.
            self.axes = []
        others = set(self.axes)
        if self.axes or len(series) > 1:
            keys = ("".join(words(name)) for name in table.names)
            others |= {at for at, key in enumerate(keys) if _is_no_site(table, at, key)}
        # pandas writes its row numbers under no name, and they repeat where frames were joined.
        if self.axes and table.names[0] == "column1" and not table.is_key(0):
            others.add(0)
        has_ids = self.named.client is not None or not (self.axes and 0 in {*series, *others})
        if not has_ids:
            # Fingerprint surveys know their rows by position alone.
            table = table.with_first("client", np.arange(len(table)))
            others = {at + 1 for at in others}
        layout = wide.wide_layout(table, self.named.client, _SIGNAL, others=others)
        self.table = table = layout.table
        ids, rows = factorize(layout.clients, table.source)
        clients, roles = self._placed(ids, rows)
        sites = as_labels([table.names[at] for at in layout.sites], "ids")
        reading = layout.reading({layout.id_column: "client"} | roles if has_ids else roles)
        matrix = self._decibels(layout.sites)
        if len(ids) < len(rows):
            pairs = np.repeat(rows, len(sites)), np.tile(np.arange(len(sites)), len(rows))
            matrix, _ = _averaged((len(ids), len(sites)), *pairs, matrix.ravel(), table.source)
            reading = reading.noting(f"{len(rows) - len(ids):,} repeated rows averaged")
        return matrix, clients, sites, reading

    def _distinct_places(self) -> tuple[Points, Integers, dict[int, str]]:
        """A client at each, in the order of the file, and the client of each row."""
        found = place(self.table, Wishes(crs=self.crs), "")
        # One place on two floors is two clients.
        floors = columns_about(self.table.names, vocabulary("floor storey z"), headers.ID_WORDS)
        levels = [np.unique(self.table.text(at), return_inverse=True)[1] for at in floors]
        keys = np.column_stack([found.coordinates, *levels])
        _, first, rows = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        rank = np.argsort(np.argsort(first))
        return found.bare_points(np.sort(first), None), rank[rows.ravel()], found.roles

    def _placed(self, ids: Labels, rows: Integers) -> tuple[Points | Labels, dict[int, str]]:
        """The clients with their positions, if each has one. The signal does not depend on them."""
        if not self.axes:
            return ids, {}
        try:
            found = place(self.table, Wishes(crs=self.crs), "")
        except InputError as error:
            if self.crs is not None:
                raise
            warn(f"the survey is read without positions: {error}")
            return ids, {}
        first = np.unique(rows, return_index=True)[1]
        if not np.array_equal(found.coordinates, found.coordinates[first][rows]):
            return ids, {}
        return found.bare_points(first, ids), found.roles

    def _decibels(self, columns: list[int]) -> Floats:
        table = self.table
        values = table.numbers(columns, blank=NO_VALUE)
        if self.not_heard is not None:
            values[values == self.not_heard] = np.nan
        if self.negate:
            values = -np.abs(values)
        bad = np.argwhere(values >= 0)
        if len(bad):
            row, at = bad[0]
            cause = f"{abs(values[row, at]):g} is no received power: {_NOT_HEARD_ADVICE}"
            raise table.error(int(row), columns[at], cause)
        return np.where(np.isnan(values), -np.inf, values)


def _is_no_site(table: Table, column: int, key: str) -> bool:
    """An access point may be called "Room", but then its values are negative."""
    is_heard = any(cell.startswith(("-", "−")) for cell in table.text(column))
    return key.startswith("noise") or (
        bool(_NOT_SITES.fullmatch(key)) and (key == "z" or not is_heard)
    )


def _is_wide(table: Table, named: Named) -> bool:
    """Names such as "rssi_a" and "rssi_b" head two sites, if no other column names sites."""
    starts = [at for at, name in enumerate(table.names) if _SIGNALS.intersection(words(name)[:1])]
    if (
        len(starts) > 1
        and not named.given()
        and all(map(table.holds_numbers, range(1, len(table.names))))
    ):
        return not columns_about(
            table.names, headers.SITE_WORDS | _SIGNAL.site_words, headers.ID_WORDS
        )
    return not is_long(table, named, _SIGNAL)


def _one_radio(table: Table) -> Table:
    """WiGLE logs Bluetooth and cell towers among the access points."""
    found = headers.matching(table.names, "Type")
    kinds = table.text(found[0]) if found else []
    if "WIFI" not in kinds or len(set(kinds)) == 1:
        return table
    others = {row: "not Wi-Fi" for row, kind in enumerate(kinds) if kind != "WIFI"}
    warn(
        f"{table.source}: {len(others):,} readings whose Type is not WIFI are left out: "
        "to plan with those, save them by themselves"
    )
    return table.without(others)


def _averaged(
    shape: tuple[int, int], rows: Integers, columns: Integers, values: Floats, source: str
) -> tuple[Floats, int]:
    """The mean of each pair's heard readings, and the number of readings that repeat a pair."""
    what = f"the signal of {source}, {shape[0]:,} clients × {shape[1]:,} sites,"
    # A problem takes a copy.
    require_memory(
        16 * shape[0] * shape[1], what, "keep fewer sites, or check which columns hold the ids"
    )
    heard = values > -np.inf
    pairs, pair, counts = np.unique(
        (rows * shape[1] + columns)[heard], return_inverse=True, return_counts=True
    )
    matrix = np.full(shape, -np.inf)
    matrix.flat[pairs] = np.bincount(pair, values[heard], len(pairs)) / counts
    return matrix, int(heard.sum()) - len(pairs)
