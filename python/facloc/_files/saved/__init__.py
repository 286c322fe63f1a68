"""`save` and `load`. docs/files.md defines the format, and every version must stay readable."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._base.errors import InputError
from ..._tables.text import FilePath, file_name

if TYPE_CHECKING:
    from ..._model.problem import Problem
    from ..._solving.comparison import Comparison
    from ..._solving.evaluation import Evaluation
    from ..._solving.solution import Solution


def save(value: Problem | Solution | Evaluation | Comparison, path: FilePath) -> None:
    """Write a problem, or plans with their problems, for `load`.

    Parameters
    ----------
    value : Problem, Solution, Evaluation or Comparison
        What to keep. Later versions of facloc can read it.
    path : str or path
        The file, which is replaced whole or not at all.
    """
    from . import archive, results, tree

    if not isinstance(value, results.SAVED):
        raise InputError(
            f"save takes a problem or a solution, then the path, not a {type(value).__name__}"
        )
    name = file_name(path)
    try:
        archive.write(name, tree.encode(value, type(value).__name__))
    except RecursionError:
        raise InputError(f"cannot write {name}: an id or a column is nested too deeply") from None


def load(path: FilePath) -> Problem | Solution | Evaluation | Comparison:
    """Read what `save` wrote. No code from the file is run, and a solution is checked again.

    Parameters
    ----------
    path : str or path
        The file.

    Returns
    -------
    Problem, Solution, Evaluation or Comparison

    Raises
    ------
    InputError
        If the file is damaged, or needs a newer facloc.
    """
    from . import archive, results, tree

    with archive.opened(file_name(path)) as file:
        value = tree.decode(file.content, file.take)
        if not isinstance(value, results.SAVED):
            raise ValueError("it holds neither a problem nor a solution")
    return value
