"""The flags that all subcommands share."""

from __future__ import annotations

import inspect
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any, NoReturn, get_args

from .._base.errors import InputError
from .._core import __version__
from .._files.instances import FORMATS
from .._problems.facility_location import FacilityLocation
from .._problems.line_cvc import LineCVC
from .._problems.radio_coverage import RadioCoverage
from .._solving.solve import solve
from .._space.measuring import Metric
from .._space.placing import Order
from .commands import DEMOS, PROBLEMS
from .keywords import add_keyword_flags, number_or_text
from .line import add_line_flags
from .network import add_network_flags
from .radio import add_radio_flags

DEMO_PLOT = "facloc-demo.png"


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="facloc",
        description="Decide where to put things, with a proof of how near the best the plan is.",
        epilog="Exit codes: 0 a plan, 1 no plan or one that breaks constraints, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"facloc {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    text = f"Plan a generated example, and draw it in {DEMO_PLOT}."
    demo = commands.add_parser("demo", help=text, description=text)
    demo.add_argument("name", nargs="?", choices=DEMOS, default=next(iter(DEMOS)))
    _add_run_flags(demo)

    _add_problem_commands(commands, _add_run_flags)

    text = (LineCVC.__doc__ or "").partition("\n")[0]
    line = commands.add_parser("line-cvc", help=text, description=text)
    add_line_flags(line)
    _add_run_flags(line)

    text = "Score a network that exists, from the same flags as a solve."
    scoring = commands.add_parser("evaluate", help=text, description=text)
    scoring.set_defaults(evaluates=True)
    problems = scoring.add_subparsers(dest="command", metavar="PROBLEM", required=True)
    _add_problem_commands(problems, _add_scoring_flags)
    return parser


def _add_problem_commands(commands: Any, add_task_flags: Callable[[ArgumentParser], None]) -> None:
    text = "Solve the problem in a benchmark file: OR-Library, Holmberg, UflLib or TSPLIB."
    from_file = commands.add_parser("solve", help=text, description=text)
    from_file.add_argument("file", metavar="FILE")
    from_file.add_argument("--format", choices=FORMATS, help="(default: told from the content)")
    add_keyword_flags(from_file, FacilityLocation, as_changes=True)
    add_task_flags(from_file)

    for name, problem in PROBLEMS.items():
        text = (problem.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=text, description=text)
        add_keyword_flags(command, problem)
        _add_input_flags(command)
        add_task_flags(command)

    text = (RadioCoverage.__doc__ or "").partition("\n")[0]
    radio = commands.add_parser("radio-coverage", help=text, description=text)
    add_radio_flags(radio)
    _add_input_flags(radio, distances=False)
    add_task_flags(radio)


def _add_input_flags(parser: ArgumentParser, *, distances: bool = True) -> None:
    add = parser.add_argument_group("input").add_argument
    add(
        "points",
        nargs="?",
        metavar="POINTS",
        help="the clients, as a table, a workbook or a GIS file",
    )
    add("--sites", metavar="FILE", help="the candidate sites (default: every client is one)")
    shared: dict[str, dict[str, Any]] = {
        "x": {"metavar": "COLUMN", "help": "the column of x or longitude"},
        "y": {"metavar": "COLUMN", "help": "the column of y or latitude"},
        "id": {"metavar": "COLUMN", "help": "the column of ids"},
        "coordinates": {"metavar": "COLUMN", "help": "a column that holds both coordinates"},
        "order": {"choices": get_args(Order), "help": "the order of the two in such a column"},
        "crs": {
            "metavar": "NAME",
            "help": "the coordinate system of a file that states none: EPSG:4326, planar, ...",
        },
    }
    for name, settings in shared.items():
        add(f"--{name}", **settings)
        settings["help"] = "the same for --sites, where it differs"
        add(f"--site-{name}", **settings)
    text = "what becomes of rows with no position (default: raise)"
    add("--missing", choices=("raise", "drop"), default="raise", help=text)
    add("--decimal", choices=(".", ","), help="the decimal mark of numbers such as 1.200")
    add("--no-ids", action="store_true", help="number the rows from 0 instead of reading ids")
    for name, text in (("layer", "the sheet or layer"), ("encoding", "the text encoding")):
        add(f"--{name}", metavar="NAME", help=f"{text} of POINTS")
        add(f"--site-{name}", metavar="NAME", help=f"{text} of --sites")
        if distances:
            add(f"--distance-{name}", metavar="NAME", help=f"{text} of --distances")
    add(
        "--metric",
        choices=get_args(Metric),
        metavar="NAME",
        help=f"{', '.join(get_args(Metric))} (default: haversine for lon/lat, else euclidean)",
    )
    if not distances:
        parser.set_defaults(distances=None, distance_columns=None)
        return
    add(
        "--distances",
        metavar="FILE",
        help="a long or wide table of distances, or a router's reply; POINTS and --sites are "
        "then optional, and add columns and coordinates by id",
    )
    add(
        "--distance-columns",
        metavar="[CLIENT,SITE,]DISTANCE",
        help="the columns of a long table of distances",
    )


def _add_run_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", type=float, metavar="SECONDS", help="(default: stop when it stalls)")
    add("--gap", type=float, default=0.0, metavar="SHARE", help="stop at this gap; 0.01 is 1%%")
    add("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    add("--threads", type=int, metavar="N", help="(default: all cores)")
    add("--method", default="auto", metavar="NAME", help="(default: auto)")
    add("--option", action="append", metavar="NAME=VALUE", help="an option of the method")
    _add_output_flags(parser)


def _add_scoring_flags(parser: ArgumentParser) -> None:
    add_network_flags(parser)
    _add_output_flags(parser)


def _add_output_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help="write the open sites, as .csv or .geojson")
    add("--out-clients", metavar="FILE", help="write the clients, each with its site")
    add("--plot", metavar="FILE", help="draw the plan, as .png, .svg or .pdf")
    add("--json", action="store_true", help="print one JSON object instead of the summary")


def solve_arguments(flags: Namespace) -> dict[str, Any]:
    options: dict[str, Any] = {}
    for pair in flags.option or ():
        name, _, text = (part.strip() for part in pair.partition("="))
        name = name.replace("-", "_")
        if not name or not text:
            raise InputError(f"--option: {pair!r} is not NAME=VALUE")
        if name in inspect.signature(solve).parameters:
            raise InputError(f"--option: {name} is not an option of a method (see --help)")
        if name in options:
            raise InputError(f"--option: {name} is given twice")
        options[name] = {"true": True, "false": False}.get(text.lower(), number_or_text(text))
    settings = ("method", "seed", "time_limit", "gap", "threads")
    return {name: getattr(flags, name) for name in settings} | options
