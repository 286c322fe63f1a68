"""The keywords of all problems, as flags."""

from __future__ import annotations

import csv
import inspect
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.frozen import Floats
from .._model.problem import Problem
from .._space.distances import Distances
from .columns import Columns

Kind = Literal["number", "each", "by_radius", "switch", "ids", "channels", "pins", "file", "text"]


class Keyword(NamedTuple):
    kind: Kind
    # Whose column a flag of the kind "each" names.
    side: Literal["client", "site"] | None
    help: str


KEYWORDS = {
    "attraction": Keyword("each", "site", "how strongly a site pulls"),
    "capacities": Keyword("by_radius", "site", "the capacity at each of the radii"),
    "capacity": Keyword("each", "site", "the demand that a site can serve"),
    "channels": Keyword("channels", None, "a count such as 6, or labels such as 1,6,11"),
    "competitor_attraction": Keyword("text", None, "a number, or a column of --competitors"),
    "competitors": Keyword("file", None, "the rival sites; with --distances, a table of theirs"),
    "coverage": Keyword("number", None, "the share of the weight to cover, from 0 to 1"),
    "cutoff": Keyword("number", None, "with --path-loss: ignore sites further away than this"),
    "decay": Keyword("number", None, "a pull is attraction / distance ** N"),
    "demand": Keyword("each", "client", "the capacity that a client uses up"),
    "fixed_channels": Keyword("pins", None, "sites to open, each on a given channel"),
    "gamma": Keyword("number", None, "the interference radius over the coverage radius"),
    "interference": Keyword("file", None, "a table of client, site and interference"),
    "interference_radius": Keyword("each", "site", "how far a station interferes"),
    "limit": Keyword("each", "client", "the most interference at a client on one channel"),
    "max_clients": Keyword("each", "site", "the most clients that a station may serve"),
    "max_open": Keyword("number", None, "the most sites to open"),
    "min_distance": Keyword("number", None, "a shorter distance counts as this"),
    "min_signal": Keyword("number", None, "the weakest signal that serves a client, in dBm"),
    "min_sinr": Keyword("number", None, "the least signal to interference and noise, in dB"),
    "must_open": Keyword("ids", None, "sites that must be open: ids, or a column that marks them"),
    "n_open": Keyword("number", None, "the number of sites to open"),
    "noise": Keyword("number", None, "the noise floor, in dBm"),
    "opening_cost": Keyword("each", "site", "the cost of opening a site"),
    "overlap": Keyword("number", None, "the most stations of one channel that a client may hear"),
    "path_loss": Keyword("number", None, "interference is power × (reference / distance) ** N"),
    "penalty": Keyword("each", "client", "lets a client stay unserved, at this times its weight"),
    "power": Keyword("each", "site", "with --path-loss: 1 unless given"),
    "profit": Keyword("each", "client", "the gain from serving a client"),
    "radii": Keyword("by_radius", "site", "the radii that a site chooses from"),
    "radius": Keyword("each", "site", "how far a site covers, in metres for lon/lat points"),
    "redundancy": Keyword("each", "client", "how many open sites a client needs"),
    "reference": Keyword("number", None, "with --path-loss: a distance, 1 unless given"),
    "split": Keyword("switch", None, "let a client's demand be split between sites"),
    "weight": Keyword("each", "client", "how much a client counts"),
}

# These take the place of their namesakes in a problem that has radii.
_WITH_RADII = {
    "opening_cost": Keyword("by_radius", "site", "the cost of a site, or its cost at each radius"),
}

_FLAG_SETTINGS: dict[Kind, dict[str, Any]] = {
    "number": {"metavar": "N"},
    "each": {"metavar": "N|COLUMN"},
    "by_radius": {"metavar": "N|COLUMN,..."},
    "switch": {"action": "store_true"},
    "ids": {"metavar": "ID,...|COLUMN", "action": "append"},
    "channels": {"metavar": "N|LABEL,..."},
    "file": {"metavar": "FILE"},
    "text": {"metavar": "N|COLUMN"},
    "pins": {"metavar": "ID=CHANNEL,...", "action": "append"},
}


def add_keyword_flags(
    parser: ArgumentParser, problem: Callable[..., Problem], *, as_changes: bool = False
) -> None:
    group = parser.add_argument_group("changes to the problem" if as_changes else "the problem")
    for name, default in _defaults(problem).items():
        kind, side, text = _keyword(problem, name)
        if side and not as_changes:
            text += (
                f"; {'each ' if kind == 'by_radius' else ''}a number, or a column of the {side}s"
            )
        if type(default) in (int, float) and not as_changes:
            text += f" (default: {default:g})"
        required = default is inspect.Parameter.empty
        settings = _FLAG_SETTINGS["number" if side and as_changes else kind]
        if kind == "switch" and as_changes:
            settings = {"action": BooleanOptionalAction}
        group.add_argument(flag_name(name), default=None, required=required, help=text, **settings)


def keyword_values(
    problem: Callable[..., Problem], flags: Namespace, columns: Columns
) -> dict[str, Any]:
    """The keywords that were given. The rest keep the problem's own defaults."""
    values = {}
    for name in _defaults(problem):
        if (given := getattr(flags, name)) is not None:
            try:
                values[name] = _value(_keyword(problem, name), name, given, columns)
            except InputError as error:
                raise InputError(f"{flag_name(name)}: {error}") from None
    return values


def column_names(problem: Callable[..., Problem], flags: Namespace) -> list[str]:
    """The columns that the flags name in place of numbers."""
    texts: list[str] = []
    for name in _defaults(problem):
        kind, given = _keyword(problem, name).kind, getattr(flags, name)
        if given is not None and kind in ("each", "by_radius"):
            texts += [given] if kind == "each" else items(given)
    return [text for text in texts if isinstance(number_or_text(text), str)]


def plain_numbers(problem: Callable[..., Problem], flags: Namespace) -> dict[str, float]:
    """The keywords that were given as one number, and so need no ids or columns."""
    numbers = {}
    for name in _defaults(problem):
        given = getattr(flags, name)
        if given is not None and KEYWORDS[name].kind in ("number", "each"):
            try:
                numbers[name] = _number(given)
            except InputError as error:
                raise InputError(f"{flag_name(name)}: {error}") from None
    return numbers


def _keyword(problem: Callable[..., Problem], name: str) -> Keyword:
    return (KEYWORDS | _WITH_RADII if "radii" in _defaults(problem) else KEYWORDS)[name]


def _defaults(problem: Callable[..., Problem]) -> dict[str, Any]:
    """An optional keyword with no entry in the table, such as a matrix, has no flag."""
    return {
        parameter.name: parameter.default
        for parameter in list(inspect.signature(problem).parameters.values())[1:]
        if parameter.name in KEYWORDS or parameter.default is parameter.empty
    }


def flag_name(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _value(keyword: Keyword, name: str, given: Any, columns: Columns) -> Any:
    match keyword.kind:
        case "number":
            return _number(given)
        case "each":
            value = number_or_text(given)
            return (
                columns.amounts(value, str(keyword.side), name) if isinstance(value, str) else value
            )
        case "by_radius":
            return _by_radius(items(given), lambda text: columns.amounts(text, "site", name))
        case "switch" | "file" | "text":
            return given
        case "ids":
            return columns.sites(items(*given), name)
        case "channels":
            return [_label(item) for item in items(given)] if "," in given else _number(given)
        case "pins":
            return _pins(items(*given), columns.distances)


def _by_radius(texts: list[str], column: Callable[[str], Floats]) -> Any:
    """A number for each radius, or a sites × radii table once one of them names a column."""
    values = [number_or_text(text) for text in texts]
    if not any(isinstance(value, str) for value in values):
        return values
    columns = [column(value) if isinstance(value, str) else value for value in values]
    return np.column_stack(np.broadcast_arrays(*columns))


def number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


def items(*lists: str) -> list[str]:
    """The items of lists with commas between them. Double quotes keep a comma within an item."""
    rows = csv.reader("\n".join(lists).splitlines(), skipinitialspace=True)
    return [item.strip() for row in rows for item in row if item.strip()]


def _number(text: str) -> float:
    value = number_or_text(text)
    if isinstance(value, str):
        raise InputError(f"{text!r} is not a number")
    return value


def _label(text: str) -> int | str:
    value = number_or_text(text)
    return value if isinstance(value, int) and str(value) == text else text


def _pins(pairs: list[str], distances: Distances) -> dict[int, Any]:
    pins: dict[int, Any] = {}
    for pair in pairs:
        name, _, channel = (part.strip() for part in pair.rpartition("="))
        if not name or not channel:
            raise InputError(f"{pair!r} is not ID=CHANNEL")
        site = int(distances.site_index([name])[0])
        if pins.setdefault(site, _label(channel)) != _label(channel):
            raise InputError(f"site {name} is given two channels")
    return pins
