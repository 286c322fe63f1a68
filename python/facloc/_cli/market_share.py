"""The competitors of the subcommand market-share, which come from a file of their own."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from .._base.errors import InputError, UnfitArgumentError
from .._base.ids import listing, locate
from .._files.distances import open_distances
from .._files.points import read_points
from .._space.distances import Distances
from .._space.points import Points
from .._tables.formats import Form
from .._tables.long import Named
from .columns import Columns
from .inputs import table_columns
from .keywords import number_or_text


def competitor_values(flags: Namespace, ours: Distances) -> dict[str, Any]:
    """The keywords of `MarketShare`. The rivals are measured as our own sites are."""
    attraction: Any = number_or_text(flags.competitor_attraction or "1")
    extras = [attraction] if isinstance(attraction, str) else []
    if flags.distances is None:
        assert ours.clients is not None
        theirs = Distances.from_points(ours.clients, _points(flags), metric=flags.metric)
        columns = Columns(theirs, decimal=flags.decimal)
    else:
        named = Named.of(table_columns(flags, "distance"), "distance")
        table = open_distances(flags.competitors, named, extras, Form(decimal=flags.decimal))
        columns = Columns(Distances._create(*table.parts), table, flags.decimal)
        theirs = _in_our_order(columns.distances, ours, flags.competitors)
    for name in extras:
        try:
            attraction = columns.amounts(name, "site", "competitor_attraction")
        except InputError as error:
            reason = f": {error}" if columns.distances.sites else f" has no column {name!r}"
            raise InputError(f"--competitor-attraction: {flags.competitors}{reason}") from None
    return {"competitors": theirs, "competitor_attraction": attraction}


def _points(flags: Namespace) -> Points:
    """The flags that place the sites apply to this file as far as they fit it."""
    options = {
        name: getattr(flags, f"site_{name}") or getattr(flags, name)
        for name in ("x", "y", "coordinates", "order", "crs")
    }
    while True:
        try:
            return read_points(
                flags.competitors, id=False, missing=flags.missing, decimal=flags.decimal, **options
            )
        except UnfitArgumentError as error:
            if options.get(error.argument) is None:
                raise
            options |= dict.fromkeys(("x", "y") if error.argument in "xy" else (error.argument,))


def _in_our_order(theirs: Distances, ours: Distances, path: str) -> Distances:
    if not (ours._has_client_ids and theirs._has_client_ids):
        return theirs
    rows = locate(ours.client_ids, theirs.client_ids)
    if (rows < 0).any():
        absent = listing("client", ours.client_ids[rows < 0])
        raise InputError(f"{path} has no distances for {absent}")
    source = Distances.from_matrix(theirs.to_matrix()[rows])._source
    return Distances._create(source, ours.client_ids, theirs._side("site"), False, theirs._reading)
