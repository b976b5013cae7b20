"""Worked examples of thermometers, of a voltmeter's budget and of a calibration interval."""

from collections.abc import Callable, Iterator, Mapping

from metrocal.curves.ageing import calibration_interval
from metrocal.curves.sensors import sensor_curve
from metrocal.gum.correlation import correlated
from metrocal.gum.inputs import normal, rectangular
from metrocal.gum.result import evaluate
from metrocal.issuing.validation.figure import PublishedFigure
from metrocal.units.measure import nominal


def _ratio(coefficients: Mapping[str, float], subrange: str, t: float) -> float:
    curve = sensor_curve("its-90", {"R_tp": "1 Ω", **coefficients}, subrange=subrange)
    return float(nominal(curve.invert(f"{t} °C").magnitude))


def _reference_function() -> Iterator[PublishedFigure]:
    ideal = dict.fromkeys(("a_low", "b_low", "a", "b", "c", "d"), 0.0)
    points = {"Ar": (-189.3442, "0.21585975"), "Ga": (29.7646, "1.11813889"), "Ag": (961.78, "4.28642053")}
    for name, (t, ratio) in points.items():
        yield PublishedFigure(f"W_{{r}}({name})", ratio, _ratio(ideal, "Ar-Ag", t))


def _deviation_functions() -> Iterator[PublishedFigure]:
    """The figures were evaluated at Wr and not at the measured W, which moves them by up to 7e-8."""
    cases = (
        ("Ar-water", {"a": -1.2579994e-4, "b": 1.0678395e-5}, -100.0, "0.000053258"),
        ("water-Al", {"a": -1.6462789e-4, "b": -8.4598339e-6, "c": 1.8898584e-6}, 419.527, "-0.000271813"),
    )
    for subrange, own, t, deviation in cases:
        found = _ratio(own, subrange, t) - _ratio(dict.fromkeys(own, 0.0), subrange, t)
        yield PublishedFigure(f"ΔW({t:g} °C)", deviation, found, 1e-7)


def _correlated_coefficients() -> Iterator[PublishedFigure]:
    stated = {
        "R0": normal("99.9961 Ω", u="0.0005 Ω"),
        "A": normal("0.0039096 /K", u="2.7e-6 /K"),
        "B": normal("-6e-7 /K^2", u="1.1e-7 /K^2"),
    }
    pairs = {("R0", "A"): -0.155, ("R0", "B"): 0.092, ("A", "B"): -0.959}
    curve = sensor_curve("callendar-van-dusen", correlated(stated, pairs), range=["0 °C", "31 °C"])
    result = evaluate(curve.predict(normal(1.0780057, u=5e-6) * normal("99.99947 Ω", u="0.0001 Ω")))
    yield PublishedFigure("t / °C", "20.0232", result.value)
    yield PublishedFigure("u / K", "0.0045", result.u)


def _thermocouples() -> Iterator[PublishedFigure]:
    for letter, t, emf in (("K", 300, "12.209"), ("S", 1000, "9.587")):
        yield PublishedFigure(
            f"E_{{{letter}}}({t} °C) / mV", emf, sensor_curve(f"type {letter}").invert(f"{t} °C")
        )


def _voltmeter() -> Iterator[PublishedFigure]:
    shares = normal(0, U=2.8e-6, k=2) + rectangular(0, 8e-6) + normal(0, u=2.5e-6)
    offsets = [normal("0 µV", U="0.5 µV", k=2), *(rectangular("0 µV", f"{size} µV") for size in (2, 1, 1, 0.5))]
    result = evaluate(
        "V = reading*(1 + shares) + offsets",
        {"reading": "0.95 V", "shares": shares, "offsets": sum(offsets)},
        k=2,
        unit="µV",
    )
    yield PublishedFigure("u / µV", "5.37", result.u)
    yield PublishedFigure("U / µV", "10.73", result.U)


def _interval() -> Iterator[PublishedFigure]:
    history = [70, 86, 104, 135, 167, 173], [0.1, 0.11, 0.251, 0.299, 0.403, 0.615]
    both = calibration_interval(
        *history, u=0.28, value=10.03, degree=2, target_u=0.5, lower=9, upper=11, reliability=0.9
    )
    yield PublishedFigure("s", "0.0708", both.scatter)
    yield PublishedFigure("T_{u}", "327.15", both.to_uncertainty)
    yield PublishedFigure("T_{2}", "140.1", both.to_limit)
    one = calibration_interval(*history, u=0.28, value=10.03, degree=2, upper=11, reliability=0.9)
    yield PublishedFigure("T_{1}", "171.75", one.to_limit)


CASES: dict[str, Callable[[], Iterator[PublishedFigure]]] = {
    "ITS-90, table 1": _reference_function,
    "NIST SP 250-81": _deviation_functions,
    "JCGM 102:2011, 9.5": _correlated_coefficients,
    "NIST Monograph 175": _thermocouples,
    "UKAS M3003, L.3": _voltmeter,
    "NASA-HDBK-8739.19-5": _interval,
}
