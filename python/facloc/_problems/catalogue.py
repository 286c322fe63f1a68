"""Every problem that users can build, by the name of its class."""

from __future__ import annotations

from .._model.problem import Problem
from .cover_cvc import CoverCVC
from .dispersion import Dispersion
from .facility_location import FacilityLocation
from .fixed_cvc import FixedCVC
from .fixed_interference import FixedInterference
from .general_interference import GeneralInterference
from .k_center import KCenter
from .line_cvc import LineCVC
from .market_share import MarketShare
from .max_cover import MaxCover
from .max_cvc import MaxCVC
from .power_allocation import PowerAllocation
from .radio_coverage import RadioCoverage
from .set_cover import SetCover

_KINDS: tuple[type[Problem], ...] = (
    CoverCVC,
    Dispersion,
    FacilityLocation,
    FixedCVC,
    FixedInterference,
    GeneralInterference,
    KCenter,
    LineCVC,
    MarketShare,
    MaxCover,
    MaxCVC,
    PowerAllocation,
    RadioCoverage,
    SetCover,
)
PROBLEMS = {kind.__name__: kind for kind in _KINDS}
