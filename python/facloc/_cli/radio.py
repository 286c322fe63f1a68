"""The subcommand whose signal is measured, or predicted from points and walls."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any, get_args

from .. import radio
from .._base.errors import InputError, UnfitArgumentError
from .._model.keywords import channel_set
from .._problems.radio_coverage import RadioCoverage
from .._signals.scene import Scene
from .._signals.walls import placed_walls
from .._space.distances import Distances
from .._space.systems import system_of
from ..radio._predict import Environment, Model
from .columns import Columns
from .inputs import read_inputs, table_columns
from .keywords import add_keyword_flags, flag_name, keyword_values, number_or_text

_PER_SITE = {
    "power": "transmit power in dBm (default: 20)",
    "gain": "antenna gain in dBi (default: 0)",
    "site_height": "in metres (default: 2.7, or 30 for okumura-hata)",
}
_NUMBERS = {
    "frequency": "in MHz; needed for a prediction",
    "client_gain": "in dBi (default: 0)",
    "client_height": "in metres (default: 1)",
    "exponent": "of the distance (default: 3 for log-distance, 2 for multi-wall)",
    "reference": "the distance up to which loss is that of free space (default: 1)",
}
_SURVEY_FLAGS = ("signal_columns", "signal_layer", "signal_encoding", "not_heard", "negate")


def add_radio_flags(parser: ArgumentParser) -> None:
    add_keyword_flags(parser, RadioCoverage)
    add = parser.add_argument_group("the signal").add_argument
    add("--signal", metavar="FILE", help="a long or wide table of measured dBm; else predicted")
    add("--signal-columns", metavar="[CLIENT,SITE,]SIGNAL", help="the columns of a long table")
    add("--signal-layer", metavar="NAME", help="the sheet or layer of --signal")
    add("--signal-encoding", metavar="NAME", help="the text encoding of --signal")
    add("--not-heard", type=float, metavar="N", help="the number that stands for no signal")
    add("--negate", action="store_true", default=None, help="--signal leaves out the minus signs")
    add("--walls", metavar="FILE", help="GeoJSON lines, or a table of x1, y1, x2, y2")
    add("--wall-loss", metavar="DB|MATERIAL|COLUMN", help="where loss and material are not given")
    add("--model", choices=get_args(Model), help="(default: multi-wall, or free-space)")
    add("--environment", choices=get_args(Environment), help="for okumura-hata (default: city)")
    for name, text in _NUMBERS.items():
        add(flag_name(name), type=float, metavar="N", help=text)
    for name, text in _PER_SITE.items():
        add(flag_name(name), metavar="N|COLUMN", help=f"{text}; a number, or a column of the sites")
    text = "take --channels as Wi-Fi channels of this width, which interfere where they overlap"
    add("--channel-width", type=int, metavar="MHZ", help=text)


def radio_problem(flags: Namespace) -> tuple[RadioCoverage, Columns]:
    names = ("model", "environment", *_NUMBERS, *_PER_SITE)
    law = {name: getattr(flags, name) for name in names if getattr(flags, name) is not None}
    signal, columns = _predicted(flags, law) if flags.signal is None else _measured(flags, law)
    keywords = keyword_values(RadioCoverage, flags, columns)
    if flags.channel_width is not None:
        channels = channel_set(keywords["channels"])
        if isinstance(channels, int):
            raise InputError("--channel-width needs channel numbers, such as --channels 1,6,11")
        keywords["leakage"] = radio.leakage(channels, width=flags.channel_width)
    return RadioCoverage(signal, **keywords), columns


def _predicted(flags: Namespace, law: dict[str, Any]) -> tuple[radio.Signal, Columns]:
    if flags.points is None or "frequency" not in law:
        raise InputError("give --signal FILE, or a file of points and --frequency MHZ")
    for name in _SURVEY_FLAGS:
        if getattr(flags, name) is not None:
            raise InputError(f"{flag_name(name)} needs --signal")
    columns = read_inputs(flags)
    for name in sorted(law.keys() & _PER_SITE.keys()):
        value = number_or_text(law[name])
        law[name] = columns.amounts(value, "site", name) if isinstance(value, str) else value
    return radio.predict(columns.distances, walls=_walls(flags, columns.distances), **law), columns


def _measured(flags: Namespace, law: dict[str, Any]) -> tuple[radio.Signal, Columns]:
    if name := next(iter(law), ""):
        raise InputError(f"{flag_name(name)} is for a prediction, and has no effect with --signal")
    signal = radio.read_signal(
        flags.signal,
        columns=table_columns(flags, "signal"),
        not_heard=flags.not_heard,
        negate=bool(flags.negate),
        crs=flags.crs if flags.points is None and flags.sites is None else None,
        layer=flags.signal_layer,
        encoding=flags.signal_encoding,
        decimal=flags.decimal,
    )
    columns = read_inputs(flags, survey=signal.distances)
    places = columns.distances
    walls = _walls(flags, places)
    scene = Scene(places, None if walls is None else placed_walls(walls, places))
    return radio.Signal._of(signal, scene), columns


def _walls(flags: Namespace, places: Distances) -> radio.Walls | None:
    if flags.walls is None:
        if flags.wall_loss is not None:
            raise InputError("--wall-loss needs --walls")
        return None
    loss = None if flags.wall_loss is None else number_or_text(flags.wall_loss)
    points = places.clients
    # Walls that state no system follow the points, but GeoJSON beside a national grid is degrees.
    is_grid = points is not None and not points.geographic and system_of(points).is_placed
    geographic = None if points is None or is_grid else points.geographic
    try:
        return radio.read_walls(flags.walls, loss=loss, geographic=geographic)
    except UnfitArgumentError as error:
        if error.argument != "geographic":
            raise
    return radio.read_walls(flags.walls, loss=loss)
