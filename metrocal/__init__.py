"""From a bench's readings to a calibration certificate.

The names in `__all__` are the whole public interface. Each is imported on first use, so that
`import metrocal` costs nothing and the command line starts at once.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from metrocal.version import __version__

if TYPE_CHECKING:
    from metrocal.curves.comparison import compare
    from metrocal.curves.curve import Curve, fit, load_curve
    from metrocal.errors import FitError, InputError, MetrocalError, SetupError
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
    from metrocal.gum.result import Result, evaluate
    from metrocal.messages import Notice

_MODULES = {
    "errors": "FitError InputError MetrocalError SetupError",
    "messages": "Notice",
    "gum.inputs": "arcsine normal quantity rectangular resolution specification student trapezoidal triangular",
    "gum.observations": "anova observed observed_together pooled",
    "gum.correlation": "correlated",
    "gum.functions": "arccos arcsin arctan arctan2 celsius cos cosh exp kelvin log log10 sin sinh sqrt tan tanh",
    "gum.model": "Results",
    "gum.result": "Result evaluate",
    "gum.montecarlo": "MonteCarloResult monte_carlo",
    "curves.curve": "Curve fit load_curve",
    "curves.comparison": "compare",
}

__all__ = [
    "Curve", "FitError", "InputError", "MetrocalError", "MonteCarloResult", "Notice", "Result", "Results",
    "SetupError", "__version__", "anova", "arccos", "arcsin", "arcsine", "arctan", "arctan2", "celsius",
    "compare", "correlated", "cos", "cosh", "evaluate", "exp", "fit", "kelvin", "load_curve", "log",
    "log10", "monte_carlo", "normal", "observed", "observed_together", "pooled", "quantity", "rectangular",
    "resolution", "sin", "sinh", "specification", "sqrt", "student", "tan", "tanh", "trapezoidal",
    "triangular",
]  # fmt: skip


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names.split():
            globals()[name] = getattr(_import_module(f"metrocal.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'metrocal' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
