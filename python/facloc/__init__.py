"""Decide where to put things, with a proof of how near the best the plan is."""

from . import _former_paths, coloring, generate, networks, radio, theory
from ._base.errors import (
    FaclocError,
    InfeasibleError,
    InputError,
    InputWarning,
    Interrupted,
    MissingExtraError,
    NoSolutionError,
)
from ._core import __version__
from ._files.distances import read_distances
from ._files.instances import read_problem
from ._files.points import read_points
from ._files.saved import load, save
from ._model.check import Report, Violation, check
from ._model.plan import Flows, Plan
from ._model.problem import Problem
from ._problems.cover_cvc import CoverCVC
from ._problems.dispersion import Dispersion
from ._problems.facility_location import FacilityLocation
from ._problems.fixed_cvc import FixedCVC
from ._problems.fixed_interference import FixedInterference
from ._problems.general_interference import GeneralInterference
from ._problems.k_center import KCenter
from ._problems.line_cvc import LineCVC
from ._problems.market_share import MarketShare
from ._problems.max_cover import MaxCover
from ._problems.max_cvc import MaxCVC
from ._problems.path_loss import path_loss
from ._problems.power_allocation import PowerAllocation
from ._problems.radio_coverage import RadioCoverage
from ._problems.set_cover import SetCover
from ._solving.comparison import Comparison, compare
from ._solving.evaluation import Evaluation, evaluate
from ._solving.progress import Progress
from ._solving.relaxation import Relaxation, relaxation
from ._solving.solution import Solution
from ._solving.solve import methods, solve
from ._space.distances import Distances
from ._space.points import Points
from ._space.sparse import SparseMatrix
from ._sweep import sweep
from ._sweep.results import Sweep, SweepRun

_former_paths.register()

__all__ = [
    "Comparison",
    "CoverCVC",
    "Dispersion",
    "Distances",
    "Evaluation",
    "FacilityLocation",
    "FaclocError",
    "FixedCVC",
    "FixedInterference",
    "Flows",
    "GeneralInterference",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "Interrupted",
    "KCenter",
    "LineCVC",
    "MarketShare",
    "MaxCVC",
    "MaxCover",
    "MissingExtraError",
    "NoSolutionError",
    "Plan",
    "Points",
    "PowerAllocation",
    "Problem",
    "Progress",
    "RadioCoverage",
    "Relaxation",
    "Report",
    "SetCover",
    "Solution",
    "SparseMatrix",
    "Sweep",
    "SweepRun",
    "Violation",
    "__version__",
    "check",
    "coloring",
    "compare",
    "evaluate",
    "generate",
    "load",
    "methods",
    "networks",
    "path_loss",
    "radio",
    "read_distances",
    "read_points",
    "read_problem",
    "relaxation",
    "save",
    "solve",
    "sweep",
    "theory",
]
