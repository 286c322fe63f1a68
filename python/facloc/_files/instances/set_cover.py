"""OR-Library set cover files (Beasley). Both start `elements sets`, and count from 1.

scp: the cost of each set; then for each element how many sets hold it, and which.
rail: for each set its cost, how many elements it holds, and which.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.frozen import Floats, Integers
from ..._problems.set_cover import SetCover
from ..._space.distances import Distances
from .source import Numbers, Source

_LISTS_TO_RECOGNISE = 3


def fits_scp(source: Source) -> bool:
    return _layouts(source) == (True, False)


def fits_rail(source: Source) -> bool:
    return _layouts(source) == (False, True)


def read_scp(source: Source, changes: Mapping[str, Any]) -> SetCover:
    numbers = Numbers(source)
    n_elements, n_sets = numbers.count("elements"), numbers.count("sets")
    costs = numbers.amounts(numbers.skip(n_sets, f"the costs of {n_sets:,} sets"), "a cost")
    _, elements, sets = _lists(numbers, n_elements, "element", n_sets, "set", lead=0)
    return _problem(source, n_elements, costs, elements, sets)


def read_rail(source: Source, changes: Mapping[str, Any]) -> SetCover:
    numbers = Numbers(source)
    n_elements, n_sets = numbers.count("elements"), numbers.count("sets")
    starts, sets, elements = _lists(numbers, n_sets, "set", n_elements, "element", lead=1)
    return _problem(source, n_elements, numbers.amounts(starts, "a cost"), elements, sets)


def _lists(
    numbers: Numbers, count: int, owner: str, most: int, member: str, lead: int
) -> tuple[Integers, Integers, Integers]:
    """The rest of the file as `count` lists, each `lead` numbers, a length and the members.

    Gives the position at which each starts, and the owner and the member of each pair, from 0.
    """
    first, values = numbers.taken, numbers.values
    found: list[int] = []
    at = first
    while len(found) < count and at + lead < len(values):
        length = values.item(at + lead)
        if not (0 <= length <= most and length.is_integer()):
            what = f"the number of {member}s of {owner} {len(found) + 1:,}"
            numbers.require_whole(np.array([at + lead]), what, 0, most)
        found.append(at)
        at += lead + 1 + int(length)
    if len(found) < count or at > len(values):
        whole = len(found) - (at > len(values))
        cause = f"the data end too soon: after {whole:,} of {count:,} {owner}s"
        raise numbers.error(len(values) - 1, cause)
    starts = np.array(found, dtype=np.int64)
    heads = starts[:, None] + np.arange(lead + 1)
    members = np.delete(numbers.skip(at - first, f"the {owner}s"), heads.ravel() - first)
    numbers.require_whole(members, f"each {member}", 1, most)
    numbers.finish()
    owners = np.repeat(np.arange(count), values[starts + lead].astype(np.int64))
    return starts, owners, values[members].astype(np.int64) - 1


def _problem(
    source: Source, n_elements: int, costs: Floats, elements: Integers, sets: Integers
) -> SetCover:
    held = np.unique(elements)
    if len(held) < n_elements:
        missing = np.count_nonzero(held == np.arange(len(held))) + 1
        raise source.error(
            0, f"the header has {n_elements:,} elements, but no set holds element {missing:,}"
        )
    # A member that is listed twice is held once.
    elements, sets = np.divmod(np.unique(elements * len(costs) + sets), len(costs))
    ids = np.arange(1, n_elements + 1), np.arange(1, len(costs) + 1)
    distances = Distances._sparse(*ids, elements, sets, np.zeros(len(sets)))
    return SetCover(distances, radius=0, opening_cost=costs)


def _layouts(source: Source) -> tuple[bool, bool]:
    """Whether the file starts as an scp file does, and whether as a rail file does."""
    # Warehouse files have the same header, and pairs below it.
    if not source.starts_with_counts(2) or all(len(row.split()) == 2 for row in source.rows[1:2]):
        return False, False
    return _starts_by_element(source), _starts_by_set(source)


def _starts_by_set(source: Source) -> bool:
    rows = [row.split() for row in source.rows[1 : 1 + _LISTS_TO_RECOGNISE]]
    return all(words[1:2] == [str(len(words) - 2)] for words in rows)


def _starts_by_element(source: Source) -> bool:
    """Whether lines break after the costs and after each of the first lists."""
    numbers = Numbers(source)
    n_elements, n_sets = numbers.values[:2]
    at = 2 + n_sets
    for _ in range(int(min(n_elements, _LISTS_TO_RECOGNISE))):
        if at not in numbers.starts[:-1] or not numbers.values[int(at)] >= 1:
            return False
        at += 1 + numbers.values[int(at)]
    return at in numbers.starts
