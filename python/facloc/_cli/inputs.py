"""From the files named on the command line to `Distances`."""

from __future__ import annotations

import csv
from argparse import Namespace
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from .._base.errors import InputError, UnfitArgumentError, warn
from .._base.frozen import Labels
from .._base.ids import listing, locate, near_miss
from .._files.distances import open_distances
from .._files.points import read_points
from .._report.view import dimensions
from .._space.distances import Distances
from .._space.measuring import in_one_system
from .._space.placing import UnplacedError
from .._space.points import Points
from .._tables.axis_names import coordinate_pairs
from .._tables.columns import read_columns
from .._tables.formats import Form
from .._tables.long import Named
from .columns import Columns

Options = dict[str, Any]
# Unless its twin for the sites is given, each of these applies to the files that it fits.
_SHARED_FLAGS = ("x", "y", "id", "coordinates", "order", "crs")
_FILE_FLAGS = ("layer", "encoding")


def read_inputs(
    flags: Namespace, extras: Collection[str] = (), survey: Distances | None = None
) -> Columns:
    """`extras` are the columns that flags name. `survey` has the ids of the table --signal."""
    _refuse_idle_flags(flags, "distances" if survey is None else "signal")
    if survey is not None:
        return Columns(_described(flags, survey, flags.signal), decimal=flags.decimal)
    if flags.distances is not None:
        named = Named.of(table_columns(flags, "distance"), "distance")
        form = Form(flags.distance_layer, flags.distance_encoding, flags.decimal)
        table = open_distances(flags.distances, named, extras, form)
        distances = _described(flags, Distances._create(*table.parts), flags.distances)
        return Columns(distances, table, flags.decimal)
    clients, sites = _read_both(flags, read_points)
    return Columns(
        Distances.from_points(clients, sites, metric=flags.metric), decimal=flags.decimal
    )


def table_columns(flags: Namespace, noun: str) -> str | list[str | None] | None:
    """The value of --distance-columns or --signal-columns, as `columns` takes it."""
    given = getattr(flags, f"{noun}_columns")
    if given is None:
        return None
    names = [
        name.strip()
        for row in csv.reader(given.splitlines(), skipinitialspace=True)
        for name in row
    ]
    if len(names) not in (1, 3) or not any(names):
        raise InputError(
            f"--{noun}-columns takes three names, CLIENT,SITE,{noun.upper()}, or only the last"
        )
    return names[0] if len(names) == 1 else [name or None for name in names]


def _refuse_idle_flags(flags: Namespace, table_flag: str) -> None:
    table = getattr(flags, table_flag)
    if flags.points is None and table is None:
        raise InputError("give a file of points, or --distances FILE")
    if table is not None and flags.metric is not None:
        raise InputError(f"--metric has no effect with --{table_flag}")
    for name in ("columns", *_FILE_FLAGS):
        if flags.distances is None and getattr(flags, f"distance_{name}", None) is not None:
            raise InputError(f"--distance-{name} needs --distances")
    if flags.no_ids and (flags.id or flags.site_id or table):
        raise InputError(f"--no-ids cannot go with --id, --site-id or --{table_flag}")
    if flags.missing == "drop" and flags.points is None and flags.sites is None:
        raise InputError("--missing needs a file of points")
    for name in _SHARED_FLAGS + _FILE_FLAGS:
        if flags.sites is None and getattr(flags, f"site_{name}") is not None:
            raise InputError(f"--site-{name} needs --sites")
        for_sites = flags.sites is not None and name in _SHARED_FLAGS
        for_survey = table_flag == "signal" and name == "crs"
        if (
            flags.points is None
            and not (for_sites or for_survey)
            and getattr(flags, name) is not None
        ):
            raise InputError(f"--{name} needs a file of points")


def _read_both(
    flags: Namespace, read: Callable[..., Points]
) -> tuple[Points | None, Points | None]:
    """The files of the clients and of the sites. A shared flag must fit at least one."""
    common: Options = {"missing": flags.missing, "decimal": flags.decimal}
    ours = {name: getattr(flags, name) for name in _SHARED_FLAGS + _FILE_FLAGS}
    theirs = {name: getattr(flags, f"site_{name}") for name in ours}
    shared = {name for name in _SHARED_FLAGS if ours[name] is not None and theirs[name] is None}
    if theirs["x"] or theirs["y"] or theirs["coordinates"]:
        # One way to place the sites rules out the other.
        shared -= {"x", "y"} if theirs["coordinates"] else {"coordinates", "order"}
    theirs |= {name: ours[name] for name in shared}
    if flags.no_ids:
        ours["id"] = theirs["id"] = False
    misfits: dict[str, UnfitArgumentError] = {}

    def fitted(path: str, options: Options) -> Points:
        while True:
            try:
                return read(path, **options, **common)
            except UnfitArgumentError as error:
                names = {"x", "y"} if error.argument in ("x", "y") else {error.argument}
                if not names <= shared or None in (flags.points, flags.sites):
                    raise
                if earlier := misfits.get(min(names)):
                    raise earlier from None
                misfits[min(names)] = error
                options |= dict.fromkeys(names)

    try:
        clients = None if flags.points is None else fitted(flags.points, ours)
        sites = None if flags.sites is None else fitted(flags.sites, theirs)
    except UnplacedError as error:
        if "x" in misfits:
            raise InputError(
                f"{misfits['x']}: name each file's own with --x and --site-x"
            ) from error
        raise
    return clients, sites


def _described(flags: Namespace, table: Distances, source: str) -> Distances:
    """The table, with the ids, columns and coordinates of the files beside it."""
    values = "distances" if flags.distances is not None else "signal"
    clients, sites = (table._side(side) for side in ("client", "site"))
    points, candidates = _read_both(flags, _with_or_without_places)
    if points is not None:
        clients = _matched(points, flags.points, table, "client")
        absent = points.ids[locate(points.ids, clients.ids) < 0]
        if candidates is None and _are_sites_too(points, table):
            sites = _matched(points, flags.points, table, "site")
            absent = absent[locate(absent, sites.ids) < 0]
        # A client that the table leaves out can reach no site; dropping it would hide that.
        if len(absent):
            whom = listing("client", absent)
            raise InputError(f"{source} has no {values} for {whom} of {flags.points}")
    if candidates is not None:
        sites = _matched(candidates, flags.sites, table, "site")
        unused = candidates.ids[locate(candidates.ids, sites.ids) < 0]
        if len(unused) and sites._reading:
            gone = f"{listing('site', unused)}: not in the table"
            sites = sites._with(_reading=sites._reading.leaving_out(gone))
    if (
        isinstance(clients, Points)
        and isinstance(sites, Points)
        and dimensions(clients)
        and dimensions(sites)
    ):
        clients, sites = in_one_system(clients, sites)
    return Distances._create(table._source, clients, sites, table.is_metric, table._reading)


def _are_sites_too(points: Points, table: Distances) -> bool:
    if table._has_site_ids:
        return points._has_ids and bool((locate(table.site_ids, points.ids) >= 0).all())
    # A router numbers its rows and columns, but says where they are.
    ends = table.clients, table.sites
    return (
        ends[0] is not None
        and ends[1] is not None
        and np.array_equal(ends[0].coordinates, ends[1].coordinates)
    )


def _with_or_without_places(path: str, **options: Any) -> Points:
    """Beside a table of distances, a file needs no coordinates."""
    try:
        return read_points(path, **options)
    except UnfitArgumentError:
        raise
    except InputError as error:
        if options["x"] or options["y"] or options["coordinates"]:
            raise
        form = {name: options[name] for name in (*_FILE_FLAGS, "decimal")}
        table = read_columns(path, id=options["id"], **form)
        if coordinate_pairs(table.columns):
            raise
        for name in ("crs", "order"):
            if options[name] is not None:
                raise UnfitArgumentError(f"{path} has no coordinates for --{name}", name) from None
        if not isinstance(error, UnplacedError):
            warn(f"going on without coordinates: {error}")
    columns = {name: table[name] for name in table.columns}
    points = Points._unplaced(len(table), table.ids, columns)
    return points._with(_reading=table.reading.noting("no coordinates"))


def _matched(points: Points, path: str, table: Distances, side: str) -> Points:
    """The rows in the table's order: by id, or as they stand if the table has no ids."""
    ids: Labels = getattr(table, f"{side}_ids")
    if not getattr(table, f"_has_{side}_ids"):
        if len(points) != len(ids):
            raise InputError(
                f"{path} has {len(points):,} rows, but the distances have {len(ids):,} {side}s"
            )
        return points
    flag = "--id" if side == "client" else "--site-id"
    if not points._has_ids:
        raise InputError(f"{path} needs ids to match the table: name their column with {flag}")
    rows = locate(ids, points.ids)
    if (rows < 0).any():
        absent = ids[rows < 0]
        hint = near_miss(absent, points.ids)
        if not hint and len(absent) == len(ids):
            hint = f": name the column of its ids with {flag}"
        raise InputError(f"{path} has no row for {listing(side, absent)} of the table{hint}")
    return points._with(
        coordinates=points.coordinates[rows],
        ids=ids,
        _columns={name: points[name][rows] for name in points.columns},
    )
