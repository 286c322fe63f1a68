"""The subcommands. A problem's flags follow from its signature, so each is one line here."""

from __future__ import annotations

from collections.abc import Callable

from .. import generate, radio
from .._model.problem import Problem
from .._problems.cover_cvc import CoverCVC
from .._problems.dispersion import Dispersion
from .._problems.facility_location import FacilityLocation
from .._problems.fixed_cvc import FixedCVC
from .._problems.fixed_interference import FixedInterference
from .._problems.k_center import KCenter
from .._problems.market_share import MarketShare
from .._problems.max_cover import MaxCover
from .._problems.max_cvc import MaxCVC
from .._problems.power_allocation import PowerAllocation
from .._problems.radio_coverage import RadioCoverage
from .._problems.set_cover import SetCover
from .general_interference import general_interference

PROBLEMS: dict[str, Callable[..., Problem]] = {
    "cover-cvc": CoverCVC,
    "dispersion": Dispersion,
    "facility-location": FacilityLocation,
    "fixed-cvc": FixedCVC,
    "fixed-interference": FixedInterference,
    "general-interference": general_interference,
    "k-center": KCenter,
    "market-share": MarketShare,
    "max-cover": MaxCover,
    "max-cvc": MaxCVC,
    "power-allocation": PowerAllocation,
    "set-cover": SetCover,
}


def _town(seed: int) -> Problem:
    town = generate.town(5000, 1000, seed=seed)
    return FixedInterference(town, radius=120, interference_radius=180, channels=6)


def _office(seed: int) -> Problem:
    signal = generate.office(3000, 250, 228, seed=seed).signal(power=11)
    return RadioCoverage(signal, channels=radio.channels(5, width=40), min_sinr=15, coverage=0.99)


# Each takes the seed. The first is the default.
DEMOS: dict[str, Callable[[int], Problem]] = {"town": _town, "office": _office}
