"""From a bench's readings to a calibration certificate.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import metrocal` costs nothing and the command line starts at once.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from metrocal.version import __version__ as __version__

if TYPE_CHECKING:  # for editors and type checkers; a test holds it against _MODULES
    from metrocal.conformity.check import check as check
    from metrocal.conformity.risk import (
        acceptance_limits as acceptance_limits,
        global_risk as global_risk,
        normalised_error as normalised_error,
    )
    from metrocal.curves.ageing import calibration_interval as calibration_interval
    from metrocal.curves.curve import Curve as Curve, fit as fit, load_curve as load_curve
    from metrocal.curves.model_scores import compare as compare
    from metrocal.curves.sensors import sensor_curve as sensor_curve
    from metrocal.errors import (
        FitError as FitError,
        InputError as InputError,
        MetrocalError as MetrocalError,
        SetupError as SetupError,
    )
    from metrocal.files.table import Table as Table, read_table as read_table
    from metrocal.flow.asymmetry import asymmetry as asymmetry
    from metrocal.flow.flowmeter import (
        characterise as characterise,
        dead_space as dead_space,
        side_by_side as side_by_side,
    )
    from metrocal.flow.overheat import correct_for_temperature as correct_for_temperature
    from metrocal.flow.reference import pitot_speed as pitot_speed, vortex_speed as vortex_speed
    from metrocal.flow.spirogram import spirogram as spirogram
    from metrocal.flow.stripes import read_stripes as read_stripes
    from metrocal.flow.strokes import find_strokes as find_strokes
    from metrocal.flow.syringe import fit_syringe as fit_syringe
    from metrocal.gum.correlation import correlated as correlated
    from metrocal.gum.functions import (
        arccos as arccos,
        arcsin as arcsin,
        arctan as arctan,
        arctan2 as arctan2,
        celsius as celsius,
        cos as cos,
        cosh as cosh,
        exp as exp,
        kelvin as kelvin,
        log as log,
        log10 as log10,
        sin as sin,
        sinh as sinh,
        sqrt as sqrt,
        tan as tan,
        tanh as tanh,
    )
    from metrocal.gum.inputs import (
        arcsine as arcsine,
        normal as normal,
        quantity as quantity,
        rectangular as rectangular,
        resolution as resolution,
        specification as specification,
        student as student,
        trapezoidal as trapezoidal,
        triangular as triangular,
    )
    from metrocal.gum.model import Results as Results
    from metrocal.gum.montecarlo import MonteCarloResult as MonteCarloResult, monte_carlo as monte_carlo
    from metrocal.gum.observations import (
        anova as anova,
        observed as observed,
        observed_together as observed_together,
        pooled as pooled,
    )
    from metrocal.gum.properties import (
        air_density as air_density,
        air_viscosity as air_viscosity,
        water_density as water_density,
    )
    from metrocal.gum.result import Result as Result, evaluate as evaluate
    from metrocal.gum.saving import load as load, save as save
    from metrocal.issuing.calibration import calibrate as calibrate
    from metrocal.issuing.certification import Issued as Issued, certify as certify
    from metrocal.issuing.drift import drift as drift
    from metrocal.issuing.verification import verify as verify
    from metrocal.messages import Notice as Notice
    from metrocal.record import Record as Record
    from metrocal.register import Register as Register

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

_MODULE_OF = {name: module for module, names in _MODULES.items() for name in names.split()}
__all__ = sorted(["__version__", *_MODULE_OF])


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'metrocal' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"metrocal.{_MODULE_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return list(__all__)
