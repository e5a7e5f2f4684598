"""Exact-length routing for programmable photonic meshes.

>>> import lmroute
>>> chip = lmroute.Chip.hexagon(2)
>>> solution = lmroute.route(lmroute.Problem(chip).net("delay", "P30", "P13", length=41))
>>> solution.status, solution.lengths
('routed', {'delay': [41]})
"""

from . import _native
from ._chip import Arc, Chip, Port, Positions
from ._native import Error
from ._problem import Problem, generate, read_problems
from ._routers import Limits
from ._routing import Options, lengths, route, verify
from ._sax import heated_mzi, tunable_coupler
from ._solution import Achieved, AchievedSize, Arrival, Changes, Conflict, Drive, Setting, Solution, StageStats, Stats
from ._spectrum import Curve, Spectrum
from ._stages import Parameter, Stage, parameters, stages
from ._study import Results, read_study, run_study
from ._trace import Echo, End, Trace, spectrum, trace

_native.locate(_native.__file__)
__version__: str = _native.VERSION
__all__ = [
    "Achieved",
    "AchievedSize",
    "Arc",
    "Arrival",
    "Changes",
    "Chip",
    "Conflict",
    "Curve",
    "Drive",
    "Echo",
    "End",
    "Error",
    "Limits",
    "Options",
    "Parameter",
    "Port",
    "Positions",
    "Problem",
    "Results",
    "Setting",
    "Solution",
    "Spectrum",
    "Stage",
    "StageStats",
    "Stats",
    "Trace",
    "generate",
    "heated_mzi",
    "lengths",
    "parameters",
    "read_problems",
    "read_study",
    "route",
    "run_study",
    "spectrum",
    "stages",
    "trace",
    "tunable_coupler",
    "verify",
]
