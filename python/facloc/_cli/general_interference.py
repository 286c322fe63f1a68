"""The subcommand whose matrix comes from a file or from a path-loss law."""

from __future__ import annotations

from typing import Any

from .._base.errors import InputError
from .._files.interference_table import read_interference
from .._problems.general_interference import GeneralInterference
from .._problems.path_loss import path_loss as heard_at_distance
from .._space.distances import Distances


def general_interference(
    distances: Distances,
    *,
    radius: Any,
    limit: Any,
    interference: str | None = None,
    path_loss: float | None = None,
    reference: float | None = None,
    power: Any = None,
    cutoff: float | None = None,
    channels: Any = 1,
    opening_cost: Any = 1,
    must_open: Any = (),
    fixed_channels: Any = None,
) -> GeneralInterference:
    """A cheapest cover in which the interference at each client stays within a limit."""
    law: dict[str, Any] = {"reference": reference, "power": power, "cutoff": cutoff}
    law = {name: value for name, value in law.items() if value is not None}
    if path_loss is not None and interference is None:
        matrix = heard_at_distance(distances, path_loss, **law)
    elif interference is not None and path_loss is None:
        if name := next(iter(law), ""):
            raise InputError(f"--{name} needs --path-loss")
        matrix = read_interference(interference, distances)
    else:
        raise InputError("give either --interference FILE or --path-loss EXPONENT")
    return GeneralInterference(
        distances,
        radius=radius,
        interference=matrix,
        limit=limit,
        channels=channels,
        opening_cost=opening_cost,
        must_open=must_open,
        fixed_channels=fixed_channels,
    )
