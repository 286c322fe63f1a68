"""The input of `line-cvc`, whose clients have one coordinate and which has no sites."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from .._base.errors import InputError
from .._problems.line_cvc import LineCVC
from .._space.distances import Distances
from .._space.points import Points
from .._tables.columns import read_columns
from .._tables.headers import matching
from .columns import Columns
from .keywords import add_keyword_flags, keyword_values


def add_line_flags(parser: ArgumentParser) -> None:
    add_keyword_flags(parser, LineCVC)
    add = parser.add_argument_group("input").add_argument
    add("points", metavar="POINTS", help="the clients, as a table with a header")
    add("--x", metavar="COLUMN", help="the column of positions (default: position, or x)")
    add("--id", metavar="COLUMN", help="the column of ids")
    add("--layer", metavar="NAME", help="the sheet or layer")
    add("--encoding", metavar="NAME", help="the text encoding")
    add("--decimal", choices=(".", ","), help="the decimal mark of numbers such as 1.200")


def line_problem(flags: Namespace) -> tuple[LineCVC, Columns]:
    table = read_columns(
        flags.points, id=flags.id, layer=flags.layer, encoding=flags.encoding, decimal=flags.decimal
    )
    names = list(table.columns)
    wanted = [flags.x] if flags.x else ["position", "x"]
    found = [at for name in wanted for at in matching(names, name)]
    if not found:
        raise InputError(
            f"{flags.points} has no column {' or '.join(map(repr, wanted))}: "
            f"name one of {', '.join(names)} with --x"
        )
    places = table.numbers(names[found[0]])
    points = Points(places[:, None], ids=table.ids, columns={name: table[name] for name in names})
    points = points._with(_reading=table.reading.taking((names[found[0]], "position")))
    columns = Columns(Distances.from_points(points), decimal=flags.decimal)
    return LineCVC(points, **keyword_values(LineCVC, flags, columns)), columns
