"""Worked examples of balances, weights and volume. The first three run as jobs."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from metrocal.gum.inputs import normal
from metrocal.gum.result import evaluate
from metrocal.issuing.calibration import calibrate
from metrocal.issuing.validation.figure import PublishedFigure
from metrocal.record import Record


def _run(job: Mapping[str, object], readings: Mapping[str, Sequence[object]]) -> Record:
    whole = {"format": 1, "readings": {"file": "readings.csv"}, **job}
    return calibrate(whole, tables={"readings.csv": readings})


def _in_use(record: Record, name: str) -> float | None:
    annex = record.sections[0].layout.listings[-1]
    return next(column.values[0] for column in annex.columns if column.name == name)


def _analytical_balance() -> Iterator[PublishedFigure]:
    """The guide gives only the largest difference of its eccentricity test."""
    pieces = [("20", 0, 0.024), ("50", 0, 0.030), ("100", -0.1, 0.050), ("200", 0.1, 0.100)]
    weights = {
        "class": "E2",
        "drift": "1.25 U",
        "pieces": [
            {"name": name, "nominal": f"{name} g", "correction": f"{correction} mg", "U": f"{U} mg", "k": 2}
            for name, correction, U in pieces
        ],
    }
    tests = {
        "repeatability": {
            "load": "100 g",
            "unit": "g",
            "readings": [100.0006, 100.0003, 100.0005, 100.0004, 100.0005],
        },
        "eccentricity": {"load": "100 g", "unit": "g", "readings": [100.0006, 100.0004]},
    }
    in_use = {
        "temperature_coefficient": "1.5e-6 /K",
        "temperature_span": "3 K",
        "requirement": "1 %",
        "safety_factor": 3,
    }
    job = {
        "procedure": "balance",
        "item": {"range": ["0 g", "220 g"], "resolution": "0.1 mg"},
        "standards": [weights],
    }
    readings: dict[str, Sequence[object]] = {
        "weights": ["none", "50", "100", "100 + 50", "200 + 20"],
        "indication [g]": [0.0, 50.0004, 100.0006, 150.0009, 220.0014],
    }
    record = _run(job | {"balance": tests}, readings)
    yield PublishedFigure("s / g", "0.000114", record.characteristics["repeatability"].value)
    yield PublishedFigure("E(220 g) / g", "0.0013", record.points[4].error)
    for at, expanded in ((0, "0.00034"), (1, "0.00093"), (2, "0.00180"), (4, "0.00394")):
        yield PublishedFigure(f"U({record.points[at].nominal:g} g) / g", expanded, record.points[at].U)
    record = _run(job | {"balance": tests | {"temperature_span": "5 K", "in_use": in_use}}, readings)
    yield PublishedFigure("a_{1}", "6.71e-6", _in_use(record, "a1"))
    yield PublishedFigure("β_{gl}", "1.15e-5", _in_use(record, "beta_global"))
    yield PublishedFigure("R_{min} / g", "0.0729", record.characteristics["minimum_weight"].value)


def _weighbridge() -> Iterator[PublishedFigure]:
    """The guide adds the weights of the last step in quadrature, which takes about 0.1 % off u."""
    five, ten = (" + ".join(f"w{number}" for number in range(count)) for count in (5, 10))
    in_use = {
        "temperature_coefficient": "2e-6 /K",
        "temperature_span": "40 K",
        "adjustment_drift": "30 kg",
        "requirement": "1 %",
    }
    balance = {
        "test_step": "1 kg",
        "zero_return": "4 kg",
        "repeatability": {
            "load": "10420 kg",
            "unit": "kg",
            "readings": [10405, 10414, 10418, 10412, 10418, 10425],
        },
        "eccentricity": {"load": "10420 kg", "unit": "kg", "readings": [10420, 10435]},
        "in_use": in_use,
    }
    job = {
        "procedure": "balance",
        "item": {"range": ["0 kg", "30000 kg"], "resolution": "10 kg"},
        "standards": [{"class": "M1", "pieces": [{"name": f"w{n}", "nominal": "1000 kg"} for n in range(10)]}],
        "balance": balance,
    }
    readings: dict[str, Sequence[object]] = {
        "weights": ["none", five, ten, "ballast", five, ten, "ballast", five, ten],
        "indication [kg]": [0, 5002, 10010, 10010, 15015, 20018, 20028, 25035, 30040],
    }
    record = _run(job, readings)
    for point, u in zip(
        record.points, ("6.75", "7.08", "7.98", "14.60", "15.64", "22.79", "23.85"), strict=True
    ):
        yield PublishedFigure(f"u({point.nominal:g} kg) / kg", u, point.u, 0.002 * float(u))
    yield PublishedFigure("E(30000 kg) / kg", "30", record.points[-1].error)
    yield PublishedFigure("R_{min} / kg", "2169", record.characteristics["minimum_weight"].value, 2.0)


def _weight() -> Iterator[PublishedFigure]:
    """The publication gives only the mean difference of its three cycles."""
    piece = {"nominal": "10 kg", "correction": "5 mg", "U": "30 mg", "k": 2}
    job = {
        "procedure": "weights",
        "k": 2,
        "weights": {
            "buoyancy": "10 mg",
            "comparator": {"resolution": "10 mg", "pooled_sd": "8.7 mg", "pooled_dof": 9},
        },
        "standards": [{"pieces": [piece], "drift": "30 mg"}],
        "uncertainty": [
            {"label": "Linearity", "of": "result", "distribution": "rectangular", "half_width": "3 mg"}
        ],
    }
    cycles = {"nominal [kg]": [10] * 3, "A1 [mg]": [0] * 3, "B [mg]": [20] * 3, "A2 [mg]": [0] * 3}
    (point,) = _run(job, cycles).points
    yield PublishedFigure("m / mg", "10000025", point.value)
    yield PublishedFigure("u / mg", "24.56", point.u)
    yield PublishedFigure("U / mg", "49.12", point.U)


def _flask() -> Iterator[PublishedFigure]:
    """The guide prints the density of the air to two digits, which leaves V in doubt by 0.01 mL."""
    inputs = {
        "m": normal("996.9505 g", u="0.00127 g"),
        "t": normal("19.11 °C", u="0.00451 K"),
        "dt": normal("0 K", u="0.0144 K"),
        "purity": normal("0 g/mL", u="2.917e-6 g/mL"),
        "air": normal("0.0012 g/mL", u="1.76e-6 g/mL"),
        "steel": normal("8 g/mL", u="0.0346 g/mL"),
        "gamma": normal("1e-5 /K", u="2.89e-7 /K"),
        "meniscus": normal("0 mL", u="0.00866 mL"),
        "scatter": normal("0 mL", u="0.013914 mL", dof=9),
    }
    model = (
        'V = m/(water_density(t) + purity - air)*(1 - air/steel)*(1 - gamma*(celsius(t) + dt - "20 K"))'
        " + meniscus + scatter"
    )
    result = evaluate(model, inputs, unit="mL")
    yield PublishedFigure("V / mL", "999.628", result.value, 0.01)
    yield PublishedFigure("u / mL", "0.017", result.u)
    yield PublishedFigure("U / mL", "0.036", result.U)


def _z_factor() -> Iterator[PublishedFigure]:
    model = 'Z = (1 - air_density(t, p, h)/"8 g/mL")/(water_density(t) - air_density(t, p, h))'
    for t, p, z in ((25, 80, "1.0038"), (27, 95, "1.0045"), (30, 105, "1.0054")):
        inputs = {"t": normal(f"{t} °C", u="0.01 K"), "p": f"{p} kPa", "h": "50 %RH"}
        yield PublishedFigure(
            f"Z({t} °C, {p} kPa) / (µL/mg)", z, evaluate(model, inputs, unit="µL/mg").value, 1e-4
        )


CASES: dict[str, Callable[[], Iterator[PublishedFigure]]] = {
    "EURAMET cg-18, H1": _analytical_balance,
    "EURAMET cg-18, H3": _weighbridge,
    "UKAS M3003, K.4": _weight,
    "EURAMET cg-19, 7.1": _flask,
    "ISO 8655-6": _z_factor,
}
