"""The network that `facloc evaluate` scores."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import numpy as np

from .._base.errors import InputError
from .._base.ids import positions_of
from .._model.plan import Plan
from .._model.problem import Problem
from .._report.view import distances_of
from .._tables.columns import read_columns
from .._tables.headers import matching
from .columns import Columns
from .keywords import items


def add_network_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the network (default: the sites that must be open)")
    add = group.add_mutually_exclusive_group().add_argument
    text = "the open sites: ids, or a column that marks them"
    add("--open", action="append", metavar="ID,...|COLUMN", help=text)
    text = "a table of the open sites, as --out writes it: id, and any channel and radius"
    add("--plan", metavar="FILE", help=text)


def network(flags: Namespace, problem: Problem, columns: Columns | None) -> Plan:
    if flags.plan is not None:
        return _read_plan(flags.plan, problem, getattr(flags, "decimal", None))
    if flags.open is not None:
        distances = distances_of(problem)
        assert distances is not None
        try:
            return Plan((columns or Columns(distances)).sites(items(*flags.open), "open"))
        except InputError as error:
            raise InputError(f"--open: {error}") from None
    arguments = problem._arguments()
    required = {*np.ravel(problem._core_arguments()["must_open"]).tolist()}
    if not (required := required | set(arguments.get("fixed_channels") or ())):
        raise InputError("name the network to score, with --open or --plan")
    return Plan(sorted(required))


def _read_plan(path: str, problem: Problem, decimal: str | None) -> Plan:
    table = read_columns(path, decimal=decimal)

    def column(name: str) -> str | None:
        """facloc's own column has a prefix where the user had one of its name."""
        found = matching(table.columns, f"plan_{name}") or matching(table.columns, name)
        return table.columns[found[0]] if found else None

    if name := column("id"):
        table = read_columns(path, id=name, decimal=decimal)
    if table.ids is None:
        raise InputError(f"{path} has no column of ids; its columns: {', '.join(table.columns)}")
    channel = column("channel") if problem._channel_labels is not None else None
    radius = column("radius") if hasattr(problem, "radii") else None
    try:
        open = positions_of(table.ids, problem._site_ids, "site")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Plan(
        open, table[channel] if channel else None, table.numbers(radius) if radius else None
    )
