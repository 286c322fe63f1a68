"""The command line. Exit codes: 0 a plan, 1 no plan or one that breaks constraints, 2 bad input."""

from __future__ import annotations

import io
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from .._base.errors import InputError, Interrupted
from .._base.output import on_sigterm
from .._files.instances import read_problem
from .._model.problem import Problem
from .._problems.facility_location import FacilityLocation
from .._solving.evaluation import evaluate
from .._solving.solution import Solution
from .._solving.solve import solve
from .columns import Columns
from .commands import DEMOS, PROBLEMS
from .inputs import read_inputs
from .keywords import column_names, keyword_values, plain_numbers
from .line import line_problem
from .market_share import competitor_values
from .network import network
from .outputs import Outputs
from .parser import build_parser, solve_arguments
from .radio import radio_problem
from .report import Account, report, warnings_noted


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    account = Account()
    try:
        # Schedulers and `timeout` stop a job with SIGTERM, and its plan is worth as much.
        with on_sigterm(signal.default_int_handler), warnings_noted(account):
            _run(build_parser().parse_args(arguments), account)
    except (Exception, KeyboardInterrupt) as error:
        account.errors.append(error)
    # Looked up here, so that flags that do not parse are reported in JSON too.
    return report(account, as_json="--json" in arguments)


def _run(flags: Namespace, account: Account) -> None:
    evaluates = getattr(flags, "evaluates", False)
    settings = {} if evaluates else solve_arguments(flags)
    outputs = Outputs(flags)
    problem, columns = _problem(flags)
    account.problem, account.taken = problem, columns.taken if columns else []
    outputs.require_fit(problem)
    if evaluates:
        account.plan = evaluate(problem, network(flags, problem, columns))
    else:
        account.plan = _solved(problem, settings)
    for path, write in outputs.writers():
        # One file that fails must not cost the others, nor the summary.
        try:
            write(account.plan)
            account.written.append(path)
        except InputError as error:
            account.errors.append(error)


def _solved(problem: Problem, settings: dict[str, Any]) -> Solution:
    try:
        return solve(problem, **settings)
    except Interrupted as interrupted:
        if interrupted.best is None:
            raise
        best: Solution = interrupted.best
        return best


def _problem(flags: Namespace) -> tuple[Problem, Columns | None]:
    if flags.command == "demo":
        return DEMOS[flags.name](flags.seed), None
    if flags.command == "solve":
        # A file may need a number, such as max_open, before it has the ids that other flags name.
        problem = read_problem(flags.file, flags.format, **plain_numbers(FacilityLocation, flags))
        changes = keyword_values(FacilityLocation, flags, Columns(problem.distances))
        return problem.replace(**changes), None
    if flags.command == "line-cvc":
        return line_problem(flags)
    if flags.command == "radio-coverage":
        return radio_problem(flags)
    kind = PROBLEMS[flags.command]
    columns = read_inputs(flags, column_names(kind, flags))
    values = keyword_values(kind, flags, columns)
    if flags.command == "market-share":
        values |= competitor_values(flags, columns.distances)
    return kind(columns.distances, **values), columns
