"""Tables with a row for each client and a column for each site, among others that are no sites."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .._base.errors import InputError, warn
from .._base.printable import shown
from . import axis_names, headers
from .headers import (
    CLIENT_WORDS,
    COUNT_WORDS,
    ID_WORDS,
    SITE_WORDS,
    columns_about,
    vocabulary,
    words,
)
from .long import DESTINATIONS, ORIGINS, Quantity
from .numerals import is_number
from .reading import Reading
from .table import NO_ROUTE, Table

_CORNERS = ID_WORDS | CLIENT_WORDS | ORIGINS | DESTINATIONS | vocabulary("column1 unnamed spot")
_AMOUNTS = COUNT_WORDS | vocabulary(
    "weight weights total sum profit supply min max minimum maximum mean average"
)
_AMOUNT_FILLER = vocabulary("n no nr num number of count est annual client customer")
_DESCRIPTIONS = vocabulary(
    "id name label address description note notes comment comments remark remarks"
)
_SITE_AMOUNTS = re.compile(
    r"(?:site|facility|fixed|opening|setup)*(?:capacity|capacities|costs?|rent|supply|demand|average|mean)"
)
_LEAST_IN_A_SERIES = 3
_LEAST_PAIRS = 4
# The most pairs of ids for each row, in a table that has nearly all of them.
_FULL = 1.5


class Wide(NamedTuple):
    """`table` is without the rows that describe the sites, which `site_rows` has."""

    table: Table
    id_column: int
    clients: list[Any]
    sites: list[int]
    # The columns that describe the clients.
    others: list[int]
    site_rows: Table

    def reading(self, roles: dict[int, str]) -> Reading:
        reading = self.table.reading(roles).noting(
            f"a column for each of {len(self.sites):,} sites"
        )
        unused = [self.table.names[at] for at in self.others if at not in roles]
        return reading.noting(f"not sites: {', '.join(unused)}") if unused else reading


def wide_layout(
    table: Table,
    client: str | None,
    quantity: Quantity,
    extras: Collection[str] = (),
    others: Collection[int] = (),
) -> Wide:
    """`extras` name columns and rows that are no sites or clients, as `others` place columns."""
    named = columns_about(table.names, CLIENT_WORDS, ID_WORDS)
    if client is not None:
        named = [table.find(client, "client")]
    texts = [at for at in range(len(table.names)) if _holds_words(table, at)]
    if not named and len(texts) == 1 and not is_corner(table.names[0]) and texts != [0]:
        named = [
            at for at in texts if table.is_key(at) and at not in descriptive_columns(table.names)
        ]
    id_column = named[0] if len(named) == 1 else 0
    known = {*others, *(at for name in extras for at in headers.matching(table.names, name))}
    known |= set(descriptive_columns(table.names))
    amounts = sorted({*amount_columns(table.names), *texts} - {*known, id_column})
    aside = sorted({*known, *amounts} - {id_column})
    sites = [at for at in range(len(table.names)) if at != id_column and at not in aside]
    if not sites:
        raise InputError(
            f"{table.source} has no column for any site: it needs one for each, or, for a row "
            f"per pair, {quantity.advice}; its columns: {table.listing()}"
        )
    if not named and looks_paired(table, 1):
        cause = f"{table.source} looks like a row per pair, after a column of row numbers"
        if texts:
            raise InputError(f"{cause}: {quantity.advice}")
        warn(f"{cause}, but is read with a column for each site: {quantity.advice}")
    if len(named) != 1:
        _require_client_ids(table, quantity)
    _require_site_ids(table, sites)
    for at in amounts:
        _warn_aside(table, "column", table.names[at], "site", quantity.has_extras)
    if quantity.has_extras:
        _doubt_odd_one(table, sites)
    table, site_rows = _split_site_rows(table, id_column, extras, quantity)
    if quantity.repeats:
        return Wide(table, id_column, table.labels(id_column), sites, aside, site_rows)
    advice = f": each client has one row, or, for a row per pair, {quantity.advice}"
    return Wide(table, id_column, table.unique_labels(id_column, advice), sites, aside, site_rows)


def looks_paired(table: Table, first: int) -> bool:
    """Whether this column and the next hold ids, with a row for nearly each pair of them."""
    if len(table.names) < first + 3 or len(table) < _LEAST_PAIRS:
        return False
    ends = table.text(first), table.text(first + 1)
    sides = [set(cells) for cells in ends]
    are_ids = all(cell.isdecimal() or not is_number(cell) for side in sides for cell in side)
    is_full = min(map(len, sides)) > 1 and len(sides[0]) * len(sides[1]) <= _FULL * len(table)
    return are_ids and is_full and len(set(zip(*ends, strict=True))) == len(table)


def may_be_header(names: Sequence[str]) -> bool:
    return any(map(words, names[1:])) and is_corner(names[0] or "id")


def is_corner(name: str) -> bool:
    """Whether the name suits the cell above the clients' ids."""
    parts = {word.removesuffix("id") or word for word in words(name)}
    return bool(parts & _CORNERS) and parts <= _CORNERS | SITE_WORDS | {"0", "point"}


def amount_columns(names: Sequence[str]) -> list[int]:
    """Those with names such as "people" or "POP2020", and x and y among longer names."""
    found = []
    for at, name in enumerate(names):
        parts = {word.rstrip("0123456789") for word in words(name)} - {""}
        if parts & _AMOUNTS and parts <= _AMOUNTS | _AMOUNT_FILLER:
            found.append(at)
    if any(len(name) > 1 for name in names[1:]):
        found += [at for pair in axis_names.certain_pairs(names) for at in pair[:2]]
    return found


def descriptive_columns(names: Sequence[str]) -> list[int]:
    """Those that can be no site: longitude, latitude, a name."""
    found = [at for pair in axis_names.certain_pairs(names) if pair.geographic for at in pair[:2]]
    lone = vocabulary("lat latitude lon lng longitude")
    labels = columns_about(names, CLIENT_WORDS, ID_WORDS)
    return found + labels + columns_about(names, _DESCRIPTIONS | lone, CLIENT_WORDS)


def series_members(names: Sequence[str]) -> list[int]:
    """The largest set of names that differ only in a number, as "S1" and "S2" do."""
    stems = [re.sub(r"\d+", "#", name) for name in names]
    counts = Counter(stem for stem in stems if "#" in stem).most_common(1)
    return [at for at, stem in enumerate(stems) if counts and stem == counts[0][0]]


def _holds_words(table: Table, column: int) -> bool:
    """Unlike "5 km", words are no distances in another spelling."""
    if table.holds_numbers(column, NO_ROUTE):
        return False
    return not any(re.match(r"\W*\d", cell) for cell in table.text(column))


def _doubt_odd_one(table: Table, sites: list[int]) -> None:
    names = [table.names[at] for at in sites]
    series = series_members(names)
    odd = [name for name in names if not (re.search(r"\d", name) or set(words(name)) & SITE_WORDS)]
    if odd and len(series) >= _LEAST_IN_A_SERIES * len(odd):
        warn(
            f"{table.source}: the column {shown(odd[0])} is read as a site, though the others have "
            f"ids like {shown(names[series[0]])}: if it is none, name it in extras, or in a flag "
            "such as --weight, or remove it"
        )


def _split_site_rows(
    table: Table, id_column: int, extras: Collection[str], quantity: Quantity
) -> tuple[Table, Table]:
    ids = table.text(id_column)
    # Such rows stand just below the header, or last.
    edge = sorted({*range(min(len(ids), 5)), *range(max(len(ids) - 5, 0), len(ids))})
    named = {
        edge[at] for name in extras for at in headers.matching([ids[row] for row in edge], name)
    }
    guessed = {row for row in edge if _SITE_AMOUNTS.fullmatch("".join(words(ids[row])))} - named
    for row in sorted(guessed):
        _warn_aside(table, "row", ids[row], "client", quantity.has_extras)
    rows = named | guessed
    if len(rows) == len(ids):
        raise InputError(f"{table.source} has no row for any client")
    return table.without(dict.fromkeys(rows, "about the sites")), table.only(sorted(rows))


def _warn_aside(table: Table, line: str, name: str, side: str, has_extras: bool) -> None:
    flag = "--weight" if side == "site" else "--capacity"
    remedy = f"name it in extras, or in a flag such as {flag}" if has_extras else "remove it"
    warn(
        f"{table.source}: the {line} {shown(name)} is not read as a {side}: if it is one, "
        f"rename it; if not, {remedy}"
    )


def _require_site_ids(table: Table, sites: list[int]) -> None:
    seen: set[str] = set()
    for at in sites:
        name = table.names[at]
        if name in seen:
            raise InputError(f"{table.source}: the header has the site {shown(name)} twice")
        if name == f"column{at + 1}":
            raise InputError(f"{table.source}: column {at + 1} has no site's id in the header")
        seen.add(name)


def _require_client_ids(table: Table, quantity: Quantity) -> None:
    corner = table.names[0]
    if columns_about([corner], SITE_WORDS, ID_WORDS):
        raise InputError(
            f"{table.source}: its first column is {corner!r}, but the rows must be clients and "
            f"the columns sites: transpose it, or, for a row per pair, {quantity.advice}"
        )
    if not is_corner(corner) and all(map(is_number, filter(None, table.text(0)))):
        raise InputError(
            f"{table.source}: column {shown(corner)} could hold the clients' ids or "
            f'{quantity.noun}s to a site: call the column of ids "client", or add one; '
            f"or, for a row per pair, {quantity.advice}"
        )
