"""Tables with a row for each client and site: which columns hold the two, and the value."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import InputError, warn
from .._base.printable import shown
from .headers import CLIENT_WORDS, ID_WORDS, SITE_WORDS, columns_about, id_rank, vocabulary, words
from .table import Table

ORIGINS = vocabulary("origin orig from source src input")
DESTINATIONS = vocabulary("destination dest to target dst")
_STARTS = ORIGINS | vocabulary("start in o")
_ENDS = DESTINATIONS | vocabulary("end near d")
_KEYS = ID_WORDS | vocabulary("oid vid fid idx geoid node point")
# Alone, these head amounts. Beside a word such as "id", they name a side.
_KEYED_CLIENTS = vocabulary("demand incident patient household block")
_KEYED_SITES = vocabulary("supply provider")
_KEY_STEMS = (
    {"", "geo", "object"}
    | CLIENT_WORDS
    | SITE_WORDS
    | _STARTS
    | _ENDS
    | _KEYED_CLIENTS
    | _KEYED_SITES
)
_NEVER_A_SITES_NAME = vocabulary("site facility candidate to destination")


class Named(NamedTuple):
    """The columns that the user names."""

    client: str | None = None
    site: str | None = None
    value: str | None = None

    @classmethod
    def of(cls, columns: str | Sequence[str | None] | None, noun: str) -> Named:
        """One name alone is that of the values."""
        if columns is None or isinstance(columns, str):
            return cls(value=columns)
        names = list(columns) if isinstance(columns, Sequence) else []
        if len(names) != 3 or not all(name is None or isinstance(name, str) for name in names):
            raise InputError(
                f"columns is {shown(columns)}: it must be the names (client, site, {noun}), "
                f"or only that of the {noun}"
            )
        return cls(*names)

    def given(self) -> list[str]:
        return [name for name in self if name is not None]


@dataclass(frozen=True)
class Quantity:
    """What a table's values are, and how their column is known."""

    noun: str
    # The flag that names the columns, if there is one.
    flag: str | None
    # The columns whose names can mean nothing else, and those whose names only suggest it.
    plain: Callable[[Sequence[str]], list[int]]
    likely: Callable[[Sequence[str]], list[int]]
    # Further names for the column of the sites.
    site_words: frozenset[str] = frozenset()
    # Whether its reader takes `extras`, and whether a client may have several rows.
    has_extras: bool = False
    repeats: bool = False

    @property
    def advice(self) -> str:
        if self.flag is None:
            return f'call the columns "client", "site" and "{self.noun}"'
        return f"name the client, site and {self.noun} columns with columns ({self.flag})"


class Long(NamedTuple):
    client: int
    site: int
    value: int


def is_long(table: Table, named: Named, quantity: Quantity) -> bool:
    if named.site is not None or named.value is not None:
        return True
    if plain := quantity.plain(table.names):
        # The corner of a wide table may name its unit.
        return plain != [0] or table.holds_numbers(0)
    clients, sites = end_columns(table, named, quantity, quantity.likely(table.names))
    if not (len(clients) == len(sites) == 1 and len(table.names) > 2):
        return False
    if not table.is_key(clients[0]):
        return True
    name = table.names[sites[0]]
    parts = set(words(name))
    is_about_sites = bool(parts & (SITE_WORDS | _ENDS | _KEYED_SITES | quantity.site_words))
    if _is_key(name):
        return is_about_sites or (len(table.names) == 3 and _is_key(table.names[clients[0]]))
    # A wide table may have a site that is called "Depot" or "Target".
    return is_about_sites and (parts <= _NEVER_A_SITES_NAME or not table.holds_numbers(sites[0]))


def long_layout(
    table: Table, named: Named, quantity: Quantity, spoken_for: Collection[int] = ()
) -> Long:
    """`spoken_for` are the columns that the user has named as something else."""
    values = value_columns(table, named, quantity, spoken_for)
    clients, sites = end_columns(table, named, quantity, values)
    if not len(clients) == len(sites) == 1:
        raise InputError(
            f"{table.source}: the header does not say which are clients, which sites: "
            f"{quantity.advice}; its columns: {table.listing()}"
        )
    value = one_value(table, named, quantity, values, [*clients, *sites, *spoken_for])
    if len({clients[0], sites[0], value}) < 3:
        raise InputError(f"{table.source}: client, site and {quantity.noun} must be three columns")
    return Long(clients[0], sites[0], value)


def value_columns(
    table: Table, named: Named, quantity: Quantity, spoken_for: Collection[int] = ()
) -> list[int]:
    if named.value is not None:
        return [table.find(named.value, quantity.noun)]
    likely = [at for at in quantity.likely(table.names) if at not in spoken_for]
    found = quantity.plain(table.names) or likely
    if len(found) > 1:
        found = [at for at in found if at not in spoken_for] or found
    # QNEAT3 gives the parts of a trip's cost beside their total.
    totals = [at for at in found if words(table.names[at]) == ["total", "cost"]]
    return totals if totals and all("cost" in words(table.names[at]) for at in found) else found


def one_value(
    table: Table, named: Named, quantity: Quantity, found: list[int], taken: Collection[int]
) -> int:
    """The column of the values, with a warning if another could be meant."""
    rest = [at for at in range(len(table.names)) if at not in taken]
    if not found and len(rest) > 1:
        rest = [at for at in rest if table.holds_numbers(at) and not _is_key(table.names[at])]
    found = found or rest
    if len(found) != 1:
        choices = " or ".join(shown(table.names[at]) for at in found[:4])
        raise InputError(
            f"{table.source}: the header does not say which column holds the {quantity.noun}s"
            f"{f', {choices}' if found else ''}: {quantity.advice}; its columns: {table.listing()}"
        )
    name = table.names[found[0]]
    is_total = words(name) == ["total", "cost"]
    rivals = [
        table.names[at]
        for at in quantity.likely(table.names)
        if at in rest
        and at != found[0]
        and table.holds_numbers(at)
        and not (is_total and "cost" in words(table.names[at]))
    ]
    if rivals and named.value is None:
        warn(
            f"{table.source}: the {quantity.noun}s are read from {shown(name)}, not from "
            f"{' or '.join(map(shown, rivals[:4]))}: choose with columns={rivals[0]!r} "
            f"({quantity.flag} {rivals[0]!r})"
        )
    return found[0]


def end_columns(
    table: Table, named: Named, quantity: Quantity, values: list[int]
) -> tuple[list[int], list[int]]:
    """The columns that could be the clients', and those that could be the sites'."""
    names = table.names

    def about(subjects: frozenset[str], *, keyed: bool = False) -> list[int]:
        found = columns_about(names, subjects, ID_WORDS) or columns_about(names, subjects, _KEYS)
        found = [at for at in found if at not in values and (not keyed or _is_key(names[at]))]
        # Of "site_id" and "site_name", the first.
        with_ids = [at for at in found if _is_key(names[at])]
        return with_ids if len(found) > 1 and len(with_ids) == 1 else found

    clients = about(CLIENT_WORDS) or about(_KEYED_CLIENTS, keyed=True)
    sites = about(SITE_WORDS) or about(_KEYED_SITES, keyed=True)
    for word in sorted(quantity.site_words):
        sites = sites or about(frozenset({word}))
    clients = clients if named.client is None else [table.find(named.client, "client")]
    sites = sites if named.site is None else [table.find(named.site, "site")]
    is_unnamed = named.client is None and named.site is None
    if is_unnamed and not (clients and sites) and (twins := _twin_ends(names)):
        return twins
    if not clients and not sites:
        # Only as a pair: routing tools often start from the sites, which they call just "name".
        return about(ORIGINS) or about(_STARTS), about(DESTINATIONS) or about(_ENDS)
    if clients and sites:
        return clients, sites
    rest = [at for at in range(len(names)) if at not in clients + sites + values]
    if len(rest) > 1:
        labels = columns_about(names, ID_WORDS | ORIGINS | DESTINATIONS, ID_WORDS)
        keys = [at for at in rest if _is_key(names[at]) and id_rank(names[at], at) != 3]
        rest = [at for at in rest if at in labels] or keys
    return clients or rest, sites or rest


def _twin_ends(names: Sequence[str]) -> tuple[list[int], list[int]] | None:
    """Columns such as "from_zone" and "to_zone", which differ only in their direction."""
    kinds = _KEYS | CLIENT_WORDS | SITE_WORDS
    starts, ends = columns_about(names, ORIGINS, kinds), columns_about(names, DESTINATIONS, kinds)
    if not len(starts) == len(ends) == 1:
        return None
    subject = words(names[starts[0]])[1:]
    return (starts, ends) if subject and subject == words(names[ends[0]])[1:] else None


def _is_key(name: str) -> bool:
    """True of "site_id" and "SITEID", but not of "Madrid" or "SSID"."""
    last = "".join(words(name)[-1:])
    glued = re.fullmatch(r"(.*?)(?:[ovf]?id|index|idx|code)", last)
    return glued is not None and glued[1] in _KEY_STEMS
