"""Radio in real units: signal in dBm from distances and walls, Wi-Fi channels, and heat maps."""

from .._plot import heat_map
from .._signals.signal import Signal
from .._signals.walls import Walls, materials
from ._channels import channels, leakage
from ._grid import grid
from ._plans import read_walls
from ._predict import ValidityWarning, predict
from ._survey import read_signal

__all__ = [
    "Signal",
    "ValidityWarning",
    "Walls",
    "channels",
    "grid",
    "heat_map",
    "leakage",
    "materials",
    "predict",
    "read_signal",
    "read_walls",
]
