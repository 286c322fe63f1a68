"""A plan in a few labelled lines."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.figures import figure
from .._base.printable import printable
from .._model.result import Bounded, Result
from . import understood

_NAMED_IN_SUMMARY = 10


def title(result: Result) -> str:
    return f"{type(result.problem).__name__}: {result._verdict()}"


def summary_rows(
    result: Result, run: Mapping[str, str], taken: Sequence[understood.Taken] = ()
) -> dict[str, str]:
    """The plan, then the lines on its `run`, then what was understood of the input."""
    facts = understood.understood(result.problem, taken)
    rows = _plan_rows(result) | _value_rows(result) | dict(run) | understood.summary_rows(facts)
    return {label: printable(text) for label, text in rows.items()}


def as_text(heading: str, rows: Mapping[str, str]) -> str:
    width = max(map(len, rows))
    return "\n".join([heading, *(f"  {label:<{width}}  {text}" for label, text in rows.items())])


def _plan_rows(result: Result) -> dict[str, str]:
    problem = result.problem
    rows = {f"{problem._site_noun}s": f"{len(result.open):,} of {len(problem._site_ids):,}"}
    labels = (result.relaxed or problem)._channel_labels
    if result.channel is not None and labels is not None:
        rows["channels"] = f"{len(set(result.channel.tolist()))} of {len(labels)}"
    if problem._serves_clients:
        served = (result.assignment >= 0).sum()
        rows["clients served"] = f"{served:,} of {len(result.assignment):,}"
    if result.positions is None:
        names = [str(name) for name in result.open_ids[:_NAMED_IN_SUMMARY]]
        rows["open"] = ", ".join(names + ["..."] * (len(result.open) > len(names))) or "none"
    return rows | problem._summary_rows(result)


def _value_rows(result: Result) -> dict[str, str]:
    problem = result.problem
    rows = {problem._objective_noun: figure(result.objective)}
    if not isinstance(result, Bounded):
        return rows
    rows["upper bound" if problem._maximises else "lower bound"] = figure(result.bound)
    if result.gap is not None:
        rows["gap"] = f"{result.gap:.2%}"
    else:
        rows["meets only"] = ", ".join(
            f"{name} {_span(value)} (asked: {_span(getattr(problem, name))})"
            for name, value in result._loosened_arguments().items()
        )
    return rows


def _span(value: Any) -> str:
    """An argument in a few characters: labels by their number, an array by its range."""
    if isinstance(value, tuple):
        return str(len(value))
    low, high = _careful_figure(np.min(value)), _careful_figure(np.max(value))
    return low if low == high else f"{low} to {high}"


def _careful_figure(value: float) -> str:
    """A radius that stops just short of a client must not read as if it reached it."""
    above = math.nextafter(value, math.inf)
    return (
        f"just under {figure(above)}"
        if float(f"{above:.6g}") == above > value > 0
        else figure(value)
    )
