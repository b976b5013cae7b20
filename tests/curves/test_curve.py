import json
import math
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from tests.support import as_printed, codes, std, value

KPA = [4.0, 9.3, 12.0, 13.3, 20.0, 26.7, 33.3, 40.0, 46.7, 53.3]
VOLTS = [0.4578, 0.9257, 1.1753, 1.2909, 1.8904, 2.4955, 3.0974, 3.7094, 4.3333, 4.9410]
U_VOLTS = [0.0024, 0.0066, 0.0022, 0.0036, 0.0035, 0.0050, 0.0047, 0.0045, 0.0034, 0.0050]
X = np.arange(1.0, 7.0)
Y = np.array([3.3, 5.6, 7.1, 9.3, 10.7, 12.1])  # ISO/TS 28037, 6.3


@pytest.fixture(scope="module")
def sensor():
    """Ferreira et al., table 2."""
    return mc.fit(
        mc.quantity(VOLTS, "V"), mc.quantity(KPA, "kPa"), u_x=mc.quantity(U_VOLTS, "V"), u_y="0.015 %"
    )


def test_the_line_of_ferreira_et_al(sensor):
    intercept, slope = sensor.parameters.values()
    assert (value(slope.to("kPa/V")), std(slope)) == (as_printed("11.0162"), as_printed("0.00867"))
    assert (value(intercept.to("kPa")), std(intercept)) == (as_printed("-0.9501"), as_printed("0.0207"))
    assert (sensor.covariance[0, 1], sensor.chi2, sensor.dof) == (as_printed("-1.45e-4"), as_printed("57.1"), 8)
    assert codes(sensor) == ["lack-of-fit"] == codes(mc.evaluate(sensor.predict("2 V")))
    assert "11.0162" in str(sensor) and "<table>" in sensor._repr_html_()


def test_predictions_stay_correlated_through_the_curve(sensor):
    intercept, slope = sensor.parameters.values()
    assert std(sensor.predict("3 V") - sensor.predict("1000 mV")) == pytest.approx(2 * std(slope))
    assert std(sensor.predict("3 V") - intercept - slope * mc.quantity("3 V")) == pytest.approx(0, abs=1e-12)
    reading = mc.normal("2 V", u="1 mV")
    back = sensor.invert(sensor.predict(reading)) - reading
    assert (value(back), std(back)) == pytest.approx((0, 0), abs=1e-12)


def test_the_calibrated_range(sensor):
    for outside in (lambda **k: sensor.predict("5.1 V", **k), lambda **k: sensor.invert("60 kPa", **k)):
        with pytest.raises(mc.InputError, match="outside the calibrated range"):
            outside()
        assert "extrapolated" in codes(mc.evaluate(outside(extrapolate=True)))
    with pytest.raises(mc.InputError, match="sample 2"):
        sensor.apply(mc.quantity([1, 6], "V"))
    assert value(sensor.predict(mc.normal("4.96 V", u="0.02 V"))) == pytest.approx(53.69, abs=0.01)
    assert value(sensor.invert("4 kPa")) == pytest.approx(0.4493, abs=1e-4)


def test_apply_agrees_with_the_closed_form(sensor):
    volts = np.linspace(0.5, 4.9, 200_001)
    values, u = sensor.apply(mc.quantity(volts * 1000, "mV"), u="1 mV")
    (b, a), cov = map(value, sensor.parameters.values()), sensor.covariance
    np.testing.assert_allclose(values.to("kPa").magnitude, b + a * volts)
    np.testing.assert_allclose(
        u.magnitude**2, cov[0, 0] + 2 * volts * cov[0, 1] + volts**2 * cov[1, 1] + (a * 1e-3) ** 2
    )


def test_a_fit_is_one_component_with_its_own_degrees_of_freedom():
    assert mc.evaluate(mc.fit(X, Y).predict(2.0)).dof == pytest.approx(4)
    assert mc.evaluate(mc.fit(X, Y, u_y=0.5).predict(2.0)).dof == math.inf


@pytest.mark.parametrize("uncertain_points", [False, True])
def test_finite_degrees_of_freedom_reach_the_prediction_willink_2008(uncertain_points, tmp_path):
    x, y = [-1, 0, 1], [-1, 0, 1]
    curve = mc.fit(x, mc.normal(y, u=0.1, dof=2)) if uncertain_points else mc.fit(x, y, u_y=0.1, dof_y=2)
    curve.save(tmp_path / "curve.json")
    for each in (curve, mc.load_curve(reissued(tmp_path / "curve.json"))):
        result = mc.evaluate(each.predict(2 / 3))
        assert (result.u.magnitude, result.dof) == pytest.approx((0.1 * math.sqrt(5 / 9), 50 / 17))


def reissued(path):
    """The file under another identity, so that loading it builds the curve anew."""
    path.write_text(json.dumps(json.loads(path.read_text(encoding="utf-8")) | {"id": str(path)}))
    return path


def test_an_effect_common_to_the_points_does_not_average_down():
    offset = mc.normal(0, u=2, label="standard")
    curve = mc.fit(X, [point + offset for point in mc.normal(Y, u=0.5)])
    assert std(curve.predict(3.5)) == pytest.approx(math.sqrt(4 + 0.25 / 6))
    assert std(curve.predict(3.5) - offset) == pytest.approx(math.sqrt(0.25 / 6))
    assert mc.evaluate(curve.predict(3.5)).budget["standard"].sensitivity.magnitude == pytest.approx(1)


def test_an_effect_shared_by_x_and_y_cancels():
    shift = mc.normal(0, u=0.3)
    curve = mc.fit([x + shift for x in X], [y + shift for y in mc.normal(X, u=0.01)])
    assert std(curve.predict(3.5)) == pytest.approx(0.01 / math.sqrt(6), rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"model": "polynomial", "degree": 2},
        {"model": "a*x**b", "start": {"a": 3, "b": 1}},
        {"model": "a*x/(b + x)", "start": {"a": "30 kPa", "b": "9000 mV"}},
    ],
)
def test_a_saved_curve_is_the_same_curve(options, tmp_path):
    curve = mc.fit(mc.quantity(X, "V"), mc.quantity(Y, "kPa"), **options)
    curve.save(tmp_path / "curve.json")
    assert std(mc.load_curve(tmp_path / "curve.json").predict("2 V") - curve.predict("2 V")) < 1e-15
    first, second = mc.load_curve(reissued(tmp_path / "curve.json")), mc.load_curve(tmp_path / "curve.json")
    assert std(first.predict("2 V") - second.predict("2 V")) < 1e-15
    assert std(first.predict("2 V") - curve.predict("2 V")) == pytest.approx(
        math.sqrt(2) * std(curve.predict("2 V"))
    )
    assert str(first) == str(curve)


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ({"format": 2}, "Upgrade"),
        ({"kind": "other"}, "not a metrocal curve"),
        ({"coefficients": [1]}, "damaged"),
        ({"settings": {}}, "damaged"),
    ],
)
def test_a_damaged_curve_is_refused(change, advice, tmp_path):
    path = tmp_path / "curve.json"
    mc.fit(X, Y).save(path)
    path.write_text(json.dumps(json.loads(path.read_text(encoding="utf-8")) | change))
    with pytest.raises(mc.InputError, match=advice):
        mc.load_curve(path)


def test_parameters_of_an_equation_keep_their_units():
    time = np.linspace(1, 10, 10)
    curve = mc.fit(
        mc.quantity(time, "s"),
        mc.quantity(5 * np.exp(-time / 4), "V"),
        "a*exp(-x/tau)",
        start={"a": "4000 mV", "tau": "0.1 min"},
    )
    assert [value(p) for p in curve.parameters.values()] == pytest.approx([5000, 4 / 60])
    with pytest.raises(mc.InputError, match="dimension"):
        mc.fit(mc.quantity(time, "s"), mc.quantity(time, "V"), "a*x", start={"a": "1 kg"})


def test_a_line_between_celsius_temperatures():
    curve = mc.fit(mc.quantity([0, 50, 100], "°C"), mc.quantity([0.1, 50.2, 100.3], "°C"), u_y="0.01 K")
    assert value(curve.predict("323.15 K")) == pytest.approx(50.2)
    assert curve.apply(mc.quantity([122], "°F"))[1].to("K").magnitude == pytest.approx([0.01 / math.sqrt(3)])


def test_an_inverse_that_is_not_unique_is_refused():
    x = np.linspace(-1, 2, 9)
    curve = mc.fit(x, x**2, "polynomial", degree=2, u_y=0.01)
    assert "not-monotonic" in codes(curve)
    with pytest.raises(mc.InputError, match="not unique"):
        curve.invert(0.5)
    assert value(curve.invert(2.25)) == pytest.approx(1.5)


@pytest.mark.parametrize("criterion", ["aicc", "bic", "chi2"])
def test_a_criterion_finds_the_degree(criterion):
    x = np.linspace(0, 10, 25)
    y = 1 + x - 0.3 * x**2 + 0.05 * x**3 + np.random.default_rng(3).normal(0, 0.05, 25)
    assert len(mc.fit(x, y, "polynomial", degree=criterion, u_y=0.05).parameters) == 4


def test_an_outlier_is_named_and_a_pattern_is_noticed():
    x = np.arange(20.0)
    noise = np.random.default_rng(1).normal(0, 0.1, 20)
    assert mc.fit(x, x + noise + 2 * (x == 6)).diagnostics.outliers == (7,)
    assert codes(mc.fit(x, x + noise)) == []
    assert codes(mc.fit(x, x + noise + 0.01 * x**2)) == ["lack-of-fit"]


def test_curves_are_inputs_to_monte_carlo():
    curve, reading = mc.fit(X, Y, u_y=0.05), mc.normal(3, u=0.01)
    expected = std(curve.predict(reading))
    for model, inputs in (
        (curve.predict(reading), None),
        ("c(x)", {"c": curve, "x": reading}),
        (lambda c, x: c.predict(x), {"c": curve, "x": reading}),
        ("intercept + slope*x", {**curve.parameters, "x": reading}),
    ):
        assert mc.monte_carlo(model, inputs, trials=100_000, seed=1).u.magnitude == pytest.approx(
            expected, rel=0.01
        )
    inverse = curve.invert(mc.normal(8, u=0.05))
    assert mc.monte_carlo(inverse, trials=100_000, seed=1).u.magnitude == pytest.approx(std(inverse), rel=0.01)


def test_pandas_columns_are_series():
    frame = pd.DataFrame({"x": X, "y": Y, "u": 0.5}, index=range(10, 16))
    assert value(mc.fit(frame.x, frame.y, u_y=frame.u).parameters["slope"]) == as_printed("1.757")
    assert value(mc.observed(frame.x.astype("Float64"))) == 3.5


def test_plot_shows_the_points_the_band_and_the_residuals(sensor, tmp_path):
    top, bottom = sensor.plot(tmp_path / "curve.png").axes
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("y [kPa]", "x [V]")
    assert np.abs(bottom.containers[0][0].get_ydata()).max() == as_printed("0.18")
    assert (tmp_path / "curve.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("x", "y", "options", "advice"),
    [
        ([1, 1, 1, 1], [1, 2, 3, 4], {}, "all x are equal"),
        ([1, 2, math.nan, 4], [1, 2, 3, 4], {}, "value 3 is nan"),
        ([1, 2, 3], [1, 2], {}, "one y for each x"),
        ([1, 2], [1, 2], {}, "too few points"),
        ([], [], {}, "too few points"),
        (X, Y, {"model": "polynomial", "degree": 7}, "too few points"),
        (X, Y, {"model": "polynomial"}, "needs its degree"),
        (X, Y, {"model": "polinomial"}, 'Did you mean "polynomial"'),
        (X, Y, {"degre": 2}, "not an option"),
        (X, Y, {"cov_y": np.ones((6, 6))}, "singular"),
        (X, Y, {"cov_y": 2 * np.ones((6, 6)) - np.eye(6)}, "semi-definite"),
        (X, Y, {"cov_y": np.eye(5)}, "6 points"),
        (X, Y, {"u_y": [1, 1]}, "2 of these for 6"),
        (X, Y, {"u_y": 0}, "no uncertainty"),
        (X, Y, {"u_y": -1}, "negative"),
        (X, Y, {"u_y": 1, "cov_y": np.eye(6)}, "twice"),
        (X, Y, {"model": "a*b*x", "start": {"a": 1, "b": 1}}, "do not determine"),
        (X, Y, {"model": "a*x + b", "start": {"a": 1}}, "needed for b"),
        (X, Y, {"model": "a*x.real", "start": {"a": 1}}, "cannot stand here"),
        (X, Y, {"model": "a*x + 9**9**9", "start": {"a": 1}}, "no finite result"),
        (X, Y, {"model": "log(x - a)", "start": {"a": 2}}, "starting values"),
    ],
)
def test_degenerate_input_is_refused(x, y, options, advice):
    with pytest.raises(mc.InputError, match=advice):
        mc.fit(x, y, **options)


@given(st.floats(-1e3, 1e3), st.floats(0.01, 100), st.integers(0, 1000))
def test_a_line_is_the_same_with_its_axes_exchanged(intercept, slope, seed):
    generator = np.random.default_rng(seed)
    x, y = X + generator.normal(0, 0.1, 6), intercept + slope * (X + generator.normal(0, 0.2, 6))
    forward, backward = mc.fit(x, y, u_x=0.1, u_y=0.2 * slope), mc.fit(y, x, u_x=0.2 * slope, u_y=0.1)
    assert forward.chi2 == pytest.approx(backward.chi2, rel=1e-6)
    assert value(forward.parameters["slope"]) * value(backward.parameters["slope"]) == pytest.approx(1)


@pytest.mark.parametrize(("degree", "stated"), [(1, {"u_x": 0.02, "u_y": 0.1}), (2, {})])
def test_intervals_cover_as_stated(degree, stated):
    generator, x, runs, covered = np.random.default_rng(1), np.linspace(0, 5, 8), 1500, 0
    truth = np.polynomial.Polynomial([1, 2, 0.3][: degree + 1])
    for _ in range(runs):
        noisy = x + generator.normal(0, stated.get("u_x", 0), 8), truth(x) + generator.normal(0, 0.1, 8)
        result = mc.evaluate(mc.fit(*noisy, "polynomial", degree=degree, **stated).predict(3.7), p=0.95)
        covered += result.low.magnitude <= truth(3.7) <= result.high.magnitude
    assert 0.94 <= covered / runs <= 0.97


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_a_printed_curve_gives_its_own_values(degree):
    """Far from zero, the terms of a polynomial nearly cancel."""
    x = np.linspace(1900, 2100, 12)
    curve = mc.fit(x, 21 + np.sin(x / 90), "polynomial", degree=degree)
    printed = [float(line.split()[1]) for line in str(curve).splitlines() if re.match(r"\s*c\d", line)]
    values, u = curve.apply(x)
    assert (np.abs(np.polyval(printed[::-1], x) - values.magnitude) < 0.01 * u.magnitude).all()
