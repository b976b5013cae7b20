"""From a bench's readings to a calibration certificate.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import metrocal` costs nothing and the command line starts at once.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from metrocal.version import __version__

if TYPE_CHECKING:
    from metrocal.conformity.check import check
    from metrocal.conformity.risk import acceptance_limits, global_risk, normalised_error
    from metrocal.curves.ageing import calibration_interval
    from metrocal.curves.curve import Curve, fit, load_curve
    from metrocal.curves.model_scores import compare
    from metrocal.curves.sensors import sensor_curve
    from metrocal.errors import FitError, InputError, MetrocalError, SetupError
    from metrocal.files.table import Table, read_table
    from metrocal.flow.asymmetry import asymmetry
    from metrocal.flow.flowmeter import characterise, dead_space, side_by_side
    from metrocal.flow.overheat import correct_for_temperature
    from metrocal.flow.reference import pitot_speed, vortex_speed
    from metrocal.flow.spirogram import spirogram
    from metrocal.flow.stripes import read_stripes
    from metrocal.flow.strokes import find_strokes
    from metrocal.flow.syringe import fit_syringe
    from metrocal.gum.correlation import correlated
    from metrocal.gum.functions import (
        arccos,
        arcsin,
        arctan,
        arctan2,
        celsius,
        cos,
        cosh,
        exp,
        kelvin,
        log,
        log10,
        sin,
        sinh,
        sqrt,
        tan,
        tanh,
    )
    from metrocal.gum.inputs import (
        arcsine,
        normal,
        quantity,
        rectangular,
        resolution,
        specification,
        student,
        trapezoidal,
        triangular,
    )
    from metrocal.gum.model import Results
    from metrocal.gum.montecarlo import MonteCarloResult, monte_carlo
    from metrocal.gum.observations import anova, observed, observed_together, pooled
    from metrocal.gum.properties import air_density, air_viscosity, water_density
    from metrocal.gum.result import Result, evaluate
    from metrocal.gum.saving import load, save
    from metrocal.issuing.calibration import calibrate
    from metrocal.issuing.certification import Issued, certify
    from metrocal.issuing.drift import drift
    from metrocal.issuing.verification import verify
    from metrocal.messages import Notice
    from metrocal.record import Record
    from metrocal.register import Register

_MODULES = {
    "errors": "FitError InputError MetrocalError SetupError",
    "messages": "Notice",
    "gum.inputs": "arcsine normal quantity rectangular resolution specification student trapezoidal triangular",
    "gum.observations": "anova observed observed_together pooled",
    "gum.correlation": "correlated",
    "gum.functions": (
        "arccos arcsin arctan arctan2 celsius cos cosh exp kelvin log log10 sin sinh sqrt tan tanh"
    ),
    "gum.model": "Results",
    "gum.result": "Result evaluate",
    "gum.saving": "load save",
    "gum.montecarlo": "MonteCarloResult monte_carlo",
    "curves.curve": "Curve fit load_curve",
    "curves.model_scores": "compare",
    "curves.sensors": "sensor_curve",
    "gum.properties": "air_density air_viscosity water_density",
    "flow.overheat": "correct_for_temperature",
    "flow.reference": "pitot_speed vortex_speed",
    "flow.asymmetry": "asymmetry",
    "flow.flowmeter": "characterise dead_space side_by_side",
    "flow.strokes": "find_strokes",
    "flow.syringe": "fit_syringe",
    "flow.spirogram": "spirogram",
    "flow.stripes": "read_stripes",
    "conformity.check": "check",
    "conformity.risk": "acceptance_limits global_risk normalised_error",
    "record": "Record",
    "files.table": "Table read_table",
    "issuing.calibration": "calibrate",
    "issuing.certification": "Issued certify",
    "curves.ageing": "calibration_interval",
    "issuing.drift": "drift",
    "register": "Register",
    "issuing.verification": "verify",
}

__all__ = [
    "Curve",
    "FitError",
    "InputError",
    "Issued",
    "MetrocalError",
    "MonteCarloResult",
    "Notice",
    "Record",
    "Register",
    "Result",
    "Results",
    "SetupError",
    "Table",
    "__version__",
    "acceptance_limits",
    "air_density",
    "air_viscosity",
    "anova",
    "arccos",
    "arcsin",
    "arcsine",
    "arctan",
    "arctan2",
    "asymmetry",
    "calibrate",
    "calibration_interval",
    "celsius",
    "certify",
    "characterise",
    "check",
    "compare",
    "correct_for_temperature",
    "correlated",
    "cos",
    "cosh",
    "dead_space",
    "drift",
    "evaluate",
    "exp",
    "find_strokes",
    "fit",
    "fit_syringe",
    "global_risk",
    "kelvin",
    "load",
    "load_curve",
    "log",
    "log10",
    "monte_carlo",
    "normal",
    "normalised_error",
    "observed",
    "observed_together",
    "pitot_speed",
    "pooled",
    "quantity",
    "read_stripes",
    "read_table",
    "rectangular",
    "resolution",
    "save",
    "sensor_curve",
    "side_by_side",
    "sin",
    "sinh",
    "specification",
    "spirogram",
    "sqrt",
    "student",
    "tan",
    "tanh",
    "trapezoidal",
    "triangular",
    "verify",
    "vortex_speed",
    "water_density",
]  # fmt: skip


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names.split():
            globals()[name] = getattr(_import_module(f"metrocal.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'metrocal' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
