"""Decide where to put things, with a proof of how near the best the plan is."""

from . import coloring, generate, networks, radio, theory
from ._check import Report, Violation, check
from ._core import __version__
from ._distances import Distances
from ._errors import (
    FaclocError,
    InfeasibleError,
    InputError,
    InputWarning,
    Interrupted,
    MissingExtraError,
    NoSolutionError,
)
from ._files.distance_tables import read_distances
from ._files.instances import read_problem
from ._files.points import read_points
from ._files.saved import load, save
from ._path_loss import path_loss
from ._plan import Flows, Plan
from ._points import Points
from ._problems.base import Problem
from ._problems.center import KCenter
from ._problems.cover import SetCover
from ._problems.cvc import CoverCVC, FixedCVC, MaxCVC
from ._problems.general_interference import GeneralInterference
from ._problems.interference import FixedInterference
from ._problems.line import LineCVC
from ._problems.location import FacilityLocation
from ._problems.max_cover import MaxCover
from ._problems.power import PowerAllocation
from ._problems.radio import RadioCoverage
from ._progress import Progress
from ._relaxation import Relaxation, relaxation
from ._solution import Solution
from ._solve import methods, solve
from ._sparse import SparseMatrix
from ._sweep import sweep
from ._sweep.results import Sweep, SweepRun

__all__ = [
    "CoverCVC",
    "Distances",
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
