"""The curve models. A new one is a file here, and a line in each table below."""

from collections.abc import Callable

from metrocal.curves.fitted import Fitted
from metrocal.curves.form import Form
from metrocal.curves.models import (
    amended,
    callendar,
    equation,
    hotwire,
    its90,
    king,
    polynomial,
    rbf,
    rbf_som,
    thermal_flow,
    thermocouple,
    two_way,
)

# Each takes the points and the method, and its own options as keywords.
MODELS: dict[str, Callable[..., Fitted]] = {
    "line": polynomial.fit_line,
    "polynomial": polynomial.fit_polynomial,
    "king": king.fit_king,
    "hotwire": hotwire.fit_hotwire,
    "rbf": rbf.fit_rbf,
    "rbf-som": rbf_som.fit_rbf_som,
    "thermal-flow": thermal_flow.fit_thermal_flow,
    "two-way-polynomial": two_way.fit_two_way,
    callendar.MODEL: callendar.fit_callendar,
    its90.MODEL: its90.fit_its90,
    thermocouple.MODEL: thermocouple.fit_thermocouple,
}

# The names under which curve files store the forms.
FORMS: dict[str, type[Form]] = {
    "polynomial": polynomial.Polynomial,
    "equation": equation.Equation,
    "king": king.King,
    "hotwire": hotwire.PowerLaw,
    "rbf": rbf.Networks,
    "amended": amended.Amended,
    "thermal-flow": thermal_flow.ThermalFlow,
    "two-way-polynomial": two_way.TwoWayPolynomial,
    callendar.MODEL: callendar.Callendar,
    its90.MODEL: its90.Its90,
    thermocouple.MODEL: thermocouple.Thermocouple,
}
