"""Platinum thermometers and thermocouples, against published figures and independent packages."""

import json

import numpy as np
import pytest
import thermocouple_its90
from hypothesis import given, settings, strategies as st
from rtd_sensor import pt100, pt1000

import metrocal as mc
from metrocal.curves.files import from_document
from metrocal.physics.platinum import reference_ratio
from tests.support import as_printed, codes, guide, std, value

RANGES = {
    "B": (50, 1820), "E": (-270, 1000), "J": (-210, 1200), "K": (-270, 1372), "N": (-270, 1300),
    "R": (-50, 1768), "S": (-50, 1768), "T": (-270, 400),
}  # fmt: skip


def signal_at(curve, t):
    found = curve.invert(mc.quantity(t, "°C")).magnitude
    return getattr(found, "nominal_value", found)


def callendar(t, r0, a, b, c):
    return r0 * (1 + a * t + b * t**2 + np.where(t < 0, c * (t - 100) * t**3, 0))


@pytest.mark.parametrize("letter", RANGES)
def test_a_thermocouple_agrees_with_an_independent_package_at_every_degree(letter):
    t = np.arange(RANGES[letter][0], RANGES[letter][1] + 1.0)
    emf = [thermocouple_its90.get(letter).emf(each) for each in t]
    curve = mc.sensor_curve(f"type {letter}")
    found, u = curve.apply(mc.quantity(emf, "mV"))
    assert found.magnitude == pytest.approx(t, abs=1e-5) and not u.magnitude.any()
    assert signal_at(curve, t[200]) == pytest.approx(emf[200], abs=1e-9)


@pytest.mark.parametrize(("name", "oracle"), [("Pt100", pt100), ("pt 1000", pt1000)])
def test_platinum_agrees_with_an_independent_package_at_every_degree(name, oracle):
    t = np.arange(-200, 851.0)
    ohms = [oracle.celsius_to_resistance(each) for each in t]
    assert mc.sensor_curve(name).apply(mc.quantity(ohms, "Ω"))[0].magnitude == pytest.approx(t, abs=1e-8)


def test_the_reference_function_of_the_its_90_at_its_fixed_points():
    case = guide("its90_reference_function")
    names = ("a_low", "b_low", "a", "b", "c", "d")
    ideal = mc.sensor_curve("its-90", {"R_tp": "1 Ω", **dict.fromkeys(names, 0)}, subrange="Ar-Ag")
    for t, ratio in zip(case["inputs"]["t90"], case["published"]["Wr"], strict=True):
        assert reference_ratio(np.array(t))[0] == as_printed(ratio)
        if t > -190:  # the sub-ranges below argon have other deviation functions
            assert signal_at(ideal, t) == as_printed(ratio)


@pytest.mark.parametrize(
    ("part", "subrange", "key"),
    [("argon_to_water", "Ar-water", "dW_at_Wr_low"), ("water_to_aluminium", "water-Al", "dW_at_Wr_high")],
)
def test_the_deviation_functions_of_nist_sp_250(part, subrange, key):
    case = guide("its90_deviation_sp250")
    own = dict(case["inputs"][part])
    temperatures = own.pop("t90")
    curve = mc.sensor_curve("its-90", {"R_tp": "1 Ω", **own}, subrange=subrange)
    ideal = mc.sensor_curve("its-90", {"R_tp": "1 Ω", **dict.fromkeys(own, 0)}, subrange=subrange)
    found = [signal_at(curve, t) - signal_at(ideal, t) for t in temperatures]
    assert found == pytest.approx([float(each) for each in case["published"][key]], abs=1e-7)
    assert found == pytest.approx(case["recomputed"][key.replace("at_Wr", "exact")], abs=1e-11)


def test_a_thermometer_given_by_correlated_coefficients_as_in_jcgm_102():
    case = guide("jcgm102_prt_callendar")
    inputs = case["inputs"]
    units = ("Ω", "1/K", "1/K^2", "Ω")
    stated = {
        name: mc.normal(f"{x} {unit}", u=f"{u} {unit}")
        for name, x, u, unit in zip(inputs["names"], inputs["value"], inputs["u"], units, strict=True)
    }
    joined = dict(mc.correlated(stated, inputs["correlation"]))
    resistor = joined.pop("RS")
    curve = mc.sensor_curve("callendar-van-dusen", joined, range=["0 °C", "31 °C"])
    for r, t, u in zip(inputs["r"], case["published"]["t"], case["published"]["u"], strict=True):
        found = curve.predict(mc.normal(r, u=inputs["u_r"]) * resistor)
        assert (value(found), std(found)) == (as_printed(t), as_printed(u))
    trial = mc.monte_carlo({"t": found}, trials=50_000, seed=1)["t"]
    assert trial.u.magnitude == pytest.approx(float(u), rel=0.02)


def test_callendar_van_dusen_is_the_linear_fit_of_the_resistance():
    t = np.array([-80.0, -40, 0, 50, 100, 200, 300, 420])
    ohms = callendar(t, 100.03, 3.91e-3, -5.8e-7, -4.3e-12) + np.random.default_rng(1).normal(0, 1e-3, len(t))
    basis = np.c_[t**0, t, t**2, np.where(t < 0, (t - 100) * t**3, 0)]
    norms = np.linalg.norm(basis, axis=0)
    r0, *products = np.linalg.lstsq(basis / norms, ohms)[0] / norms
    curve = mc.fit(mc.quantity(ohms, "Ω"), mc.quantity(t, "°C"), "callendar-van-dusen")
    assert list(map(value, curve.parameters.values())) == pytest.approx(
        [r0, *(np.array(products) / r0)], rel=1e-6
    )


@settings(max_examples=10)
@given(st.sampled_from(["°C", "K", "°F"]), st.sampled_from(["Ω", "kΩ"]), st.floats(20, 1000))
def test_a_fit_does_not_depend_on_the_units_and_survives_a_file(tmp_path_factory, scale, ohm, r0):
    t = np.array([-30.0, 0, 100, 200, 300])
    ohms = mc.quantity(callendar(t, r0, 3.9e-3, -6e-7, -4.183e-12), "Ω").to(mc.quantity(1, ohm).units)
    y = mc.quantity({"°C": t, "K": t + 273.15, "°F": t * 1.8 + 32}[scale], scale)
    curve = mc.fit(ohms, y, "callendar-van-dusen", u_x="1 mΩ")
    assert list(map(value, curve.parameters.values())) == pytest.approx([r0, 3.9e-3, -6e-7], rel=1e-6)
    curve.save(path := tmp_path_factory.mktemp("curve") / "curve.json")
    again = from_document(json.loads(path.read_text(encoding="utf-8")))
    assert again.value(ohms.magnitude) == pytest.approx(y.magnitude, abs=1e-6)


def test_fixed_points_determine_the_deviation_function():
    true = {"R_tp": "25.5 Ω", "a_low": -1.2e-4, "b_low": 1e-5, "a": -1.6e-4, "b": -8e-6}
    source = mc.sensor_curve("its-90", true, subrange="Ar-Zn")
    t = [-189.3442, -38.8344, 0.01, 231.928, 419.527]
    ohms = mc.quantity([signal_at(source, each) for each in t], "Ω")
    curve = mc.fit(ohms, mc.quantity(t, "°C"), "its-90", u_x="0.01 mΩ")
    assert list(curve.parameters) == list(true) and codes(curve) == ["untested"]
    assert list(map(value, curve.parameters.values())) == pytest.approx(
        [25.5, *list(true.values())[1:]], rel=1e-7, abs=5e-8
    )


def test_a_thermocouple_is_fitted_by_its_deviation():
    t = np.array([100.0, 300, 500, 700, 900, 1100])
    deviation = 2 + 0.01 * t + 1e-5 * t**2 + np.random.default_rng(2).normal(0, 0.3, len(t))
    emf = np.array([thermocouple_its90.TypeS.emf(each) for each in t]) * 1000 + deviation
    curve = mc.fit(mc.quantity(emf, "µV"), mc.quantity(t, "°C"), "thermocouple", type="S")
    assert list(map(value, curve.parameters.values())) == pytest.approx(
        np.polyfit(t, deviation, 2)[::-1], rel=1e-6
    )
    reading = mc.normal("6 mV", u="1 µV")
    trial = mc.monte_carlo("t = f(x)", {"f": mc.sensor_curve("tipo S"), "x": reading}, trials=20_000, seed=1)
    slope = thermocouple_its90.TypeS.seebeck(thermocouple_its90.TypeS.temperature(6.0))
    assert trial.u.magnitude == pytest.approx(1e-3 / slope, rel=0.03)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mc.sensor_curve("type T").predict("30 mV"), "outside the range of the function"),
        (lambda: mc.sensor_curve("Pt100").invert("900 °C"), "outside"),
        (lambda: mc.sensor_curve("Ni120"), "not a known sensor"),
        (lambda: mc.sensor_curve("its-90", {"R_tp": "25 Ω"}), "go together"),
        (lambda: mc.sensor_curve("its-90", {"R_tp": "25 Ω", "a": 0}, subrange="water-Zn"), "b is missing"),
        (lambda: mc.sensor_curve("Pt100", {"R0": "100 Ω", "A": 3.9e-3, "B": 1.5}), "powers of ten"),
        (lambda: mc.sensor_curve("type K", {"a1": 0.02}), "a1"),
        (lambda: mc.fit([1, 2, 3, 4], [1, 2, 3, 4], "callendar-van-dusen"), "signal in Ω"),
        (
            lambda: mc.fit(
                mc.quantity([1, 9, 25], "mV"), mc.quantity([25, 200, 500], "°C"), "thermocouple", type="T"
            ),
            "500 °C is outside the range of the function, -270 to 400 °C",
        ),
    ],
)
def test_what_no_thermometer_gives_is_refused(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


def test_a_given_curve_prints_and_plots(tmp_path):
    curve = mc.sensor_curve("Pt100")
    assert "from given coefficients" in str(curve) and "χ²" not in str(curve)
    curve.plot(tmp_path / "curve.svg")
    curve.save(tmp_path / "curve.json")
    assert mc.load_curve(tmp_path / "curve.json").predict("138.5055 Ω").magnitude.nominal_value == as_printed(
        "100.000"
    )
