"""Worked examples of uncertainty, fitting and conformity."""

from collections.abc import Callable, Iterator

import numpy as np

from metrocal.conformity.check import check
from metrocal.conformity.risk import acceptance_limits, global_risk
from metrocal.curves.curve import Curve, fit
from metrocal.gum.inputs import arcsine, normal, quantity, rectangular
from metrocal.gum.montecarlo import monte_carlo
from metrocal.gum.observations import observed, observed_together, pooled
from metrocal.gum.result import evaluate
from metrocal.issuing.validation.figure import PublishedFigure
from metrocal.units.quantity import Quantity
from metrocal.units.rounding import to_place


def _u(value: Quantity) -> float:
    return value.magnitude.std_dev


def _end_gauge() -> Iterator[PublishedFigure]:
    inputs = {
        "l_s": normal("50.000623 mm", U="75 nm", k=3, dof=18),
        "d0": normal("215 nm", u="5.8 nm", dof=24),
        "d1": normal("0 nm", u="3.9 nm", dof=5),
        "d2": normal("0 nm", u="6.7 nm", dof=8),
        "alpha": rectangular("11.5e-6 /K", "2e-6 /K"),
        "theta": normal("-0.1 K", u="0.2 K") + arcsine("0 K", "0.5 K"),
        "d_alpha": rectangular("0 /K", "1e-6 /K", dof=50),
        "d_theta": rectangular("0 K", "0.05 K", dof=2),
    }
    model = "l = l_s + d0 + d1 + d2 - l_s*(d_alpha*theta + alpha*d_theta)"
    result = evaluate(model, inputs, p=0.99, unit="nm")
    yield PublishedFigure("l / nm", "50000838", result.value)
    yield PublishedFigure("u / nm", "32", result.u)
    yield PublishedFigure("ν_{eff}", "16.7", result.dof, 0.1)
    yield PublishedFigure("k", "2.92", result.k)
    yield PublishedFigure("u_{2} / nm", "34", evaluate(model, inputs, order=2, unit="nm").u)


def _impedance() -> Iterator[PublishedFigure]:
    readings = {
        "V": quantity([5.007, 4.994, 5.005, 4.990, 4.999], "V"),
        "I": quantity([19.663, 19.639, 19.640, 19.685, 19.678], "mA"),
        "phi": quantity([1.0456, 1.0438, 1.0468, 1.0428, 1.0433], "rad"),
    }
    results = evaluate("R = V/I*cos(phi); Z = V/I", observed_together(readings), unit="ohm")
    for name, value, u in (("R", "127.732", "0.071"), ("Z", "254.260", "0.236")):
        yield PublishedFigure(f"{name} / Ω", value, results[name].value)
        yield PublishedFigure(f"u({name}) / Ω", u, results[name].u)


def _thermometer() -> Iterator[PublishedFigure]:
    readings = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    corrections = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    curve = fit(quantity(readings, "°C"), quantity(corrections, "K"))
    yield PublishedFigure("y_{2}", "0.00218", curve.parameters["slope"])
    yield PublishedFigure("u(y_{2})", "0.00067", _u(curve.parameters["slope"]))
    yield PublishedFigure("b(30 °C) / K", "-0.1494", at := curve.predict("30 °C", extrapolate=True))
    yield PublishedFigure("u(b) / K", "0.0041", _u(at))


def _student() -> Iterator[PublishedFigure]:
    for dof, k in ((1, "13.97"), (4, "2.87"), (10, "2.28"), (50, "2.05")):
        yield PublishedFigure(f"k, ν = {dof}", k, evaluate(normal(0, u=1, dof=dof)).k)


def _mass() -> Iterator[PublishedFigure]:
    inputs = {
        "m": normal("100000 mg", u="0.050 mg") + normal("1.234 mg", u="0.020 mg"),
        "rho_a": rectangular("1.2 kg/m3", "0.1 kg/m3"),
        "rho_W": rectangular("8000 kg/m3", "1000 kg/m3"),
        "rho_R": rectangular("8000 kg/m3", "50 kg/m3"),
    }
    model = 'm*(1 + (rho_a - "1.2 kg/m3")*(1/rho_W - 1/rho_R)) - "100 g"'
    trial = monte_carlo(model, inputs, seed=1, interval="shortest")
    yield PublishedFigure("u_{1} / mg", "0.0539", evaluate(model, inputs).u)
    yield PublishedFigure("u_{2} / mg", "0.0750", evaluate(model, inputs, order=2).u)
    yield PublishedFigure("u_{MC} / mg", "0.0754", trial.u, 0.0004)
    yield PublishedFigure("y_{low} / mg", "1.0834", trial.low, 0.004)
    yield PublishedFigure("y_{high} / mg", "1.3825", trial.high, 0.004)


def _weight() -> Iterator[PublishedFigure]:
    difference = observed(quantity([0.01, 0.03, 0.02], "g"), pooled=pooled(sd="25 mg"))
    effects = rectangular("0 g", "15 mg") + rectangular("0 g", "10 mg") + rectangular("0 g", "10 mg")
    result = evaluate(normal("10000.005 g", U="45 mg", k=2) + difference + effects, k=2)
    yield PublishedFigure("m / g", "10000.025", result.value)
    yield PublishedFigure("u / g", "0.0292", result.u, 0.0001)  # the publication sums rounded contributions


def _calliper() -> Iterator[PublishedFigure]:
    sizes = ("0.0008 mm", "0.00345 mm", "0.025 mm", "0.05 mm")
    result = evaluate(sum(rectangular("0 mm", size) for size in sizes), coverage="trapezoidal")
    yield PublishedFigure("u / mm", "0.032", result.u)
    yield PublishedFigure("k", "1.83", result.k)


def _line(curve: Curve, *expected: str) -> Iterator[PublishedFigure]:
    a, b = curve.parameters.values()
    names, obtained = (
        ("a", "u(a)", "b", "u(b)", "cov(a, b)", "χ²"),
        (a, _u(a), b, _u(b), curve.covariance[0, 1], curve.chi2),
    )
    return map(PublishedFigure, names, expected, obtained)


def _both_variables() -> Iterator[PublishedFigure]:
    curve = fit(
        [1.2, 1.9, 2.9, 4.0, 4.7, 5.9], [3.4, 4.4, 7.2, 8.5, 10.8, 13.5], u_x=0.2, u_y=np.repeat([0.2, 0.4], 3)
    )
    return _line(curve, "0.5788", "0.4764", "2.1597", "0.1355", "-0.0577", "2.743")


def _weighted() -> Iterator[PublishedFigure]:
    curve = fit([1, 2, 3, 4, 5, 6], [3.3, 5.6, 7.1, 9.3, 10.7, 12.1], u_y=0.5)
    yield from _line(curve, "1.867", "0.465", "1.757", "0.120", "-0.050", "1.665")
    yield PublishedFigure("x", "4.913", x := curve.invert(normal(10.5, u=0.5)))
    yield PublishedFigure("u(x)", "0.322", _u(x))


def _conformity() -> Iterator[PublishedFigure]:
    yield PublishedFigure(
        "p_{c} (7.3)", "0.92", check(normal("-5.47 V", u="0.05 V"), upper="-5.40 V").probability
    )
    yield PublishedFigure(
        "A (8.3.3) / (µg/L)", "2.37", acceptance_limits(upper="2 µg/L", u="0.2 µg/L", dof=9, max_risk=0.95)[1]
    )
    limits = {
        "lower": "1499.8 Ω",
        "upper": "1500.2 Ω",
        "accept_lower": "1499.82 Ω",
        "accept_upper": "1500.18 Ω",
    }
    risk = global_risk(normal("1500 Ω", u="0.12 Ω"), u="0.04 Ω", **limits)  # type: ignore[arg-type]
    yield PublishedFigure("R_{C} (9.5.3)", "0.01", risk.consumer)
    yield PublishedFigure("R_{P} (9.5.3)", "0.07", risk.producer)


def _rounding() -> Iterator[PublishedFigure]:
    for value, rounded in ((4.55, "4.6"), (4.85, "4.8"), (4.8505, "4.9")):
        yield PublishedFigure(str(value), rounded, float(to_place(value, -1)), 0.0)


CASES: dict[str, Callable[[], Iterator[PublishedFigure]]] = {
    "JCGM 100:2008, H.1": _end_gauge,
    "JCGM 100:2008, H.2": _impedance,
    "JCGM 100:2008, H.3": _thermometer,
    "JCGM 100:2008, G.2": _student,
    "JCGM 101:2008, 9.3": _mass,
    "JCGM 106:2012": _conformity,
    "EA-4/02, S2": _weight,
    "EA-4/02, S10": _calliper,
    "ISO/TS 28037:2010, 6.3, 11.1": _weighted,
    "ISO/TS 28037:2010, 7.4": _both_variables,
    "ABNT NBR 5891": _rounding,
}
