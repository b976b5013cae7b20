"""Values in files, pickles, frames and pictures."""

import json
import multiprocessing
import operator
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest
from uncertainties import ufloat

import metrocal as mc

H2 = {  # JCGM 100, H.2
    "V": mc.quantity([5.007, 4.994, 5.005, 4.990, 4.999], "V"),
    "I": mc.quantity([19.663, 19.639, 19.640, 19.685, 19.678], "mA"),
    "phi": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433],
}


def u(value):
    return mc.evaluate(value).u.magnitude


def in_a_new_process(code, folder):
    command = [sys.executable, "-c", f"import metrocal as mc, pickle\n{code}"]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def test_saved_values_keep_their_correlations_and_degrees_of_freedom_in_another_process(tmp_path):
    found = mc.evaluate("R = V/I*cos(phi); X = V/I*sin(phi)", mc.observed_together(H2), unit="ohm")
    for name in found:
        mc.save(tmp_path / f"{name}.json", {name: found[name]})
    code = "both = mc.evaluate(mc.load('R.json') | mc.load('X.json'))\n"
    code += "print(both['R'].u.magnitude, both['X'].u.magnitude, both.correlation[0, 1], both['R'].dof)"
    figures = map(float, in_a_new_process(code, tmp_path).split())
    assert list(figures) == pytest.approx([0.071, 0.295, -0.588, 4], abs=1e-3)


def test_monte_carlo_runs_a_loaded_value_again(tmp_path):
    x = mc.rectangular(0, 1, label="x")
    mc.save(tmp_path / "y.json", {"y": x**2})
    code = "print(mc.monte_carlo(mc.load('y.json')['y'], trials=200_000, seed=1).value.magnitude)"
    assert float(in_a_new_process(code, tmp_path)) == pytest.approx(1 / 3, abs=0.005)


def test_a_curves_prediction_stays_correlated_with_the_curve_in_another_process(tmp_path):
    curve = mc.fit([1, 2, 3, 4], [1.1, 1.9, 3.2, 3.9], u_y=0.1)
    curve.save(tmp_path / "curve.json")
    mc.save(tmp_path / "y.json", {"y": curve.predict(2.5)})
    code = "print(mc.evaluate(mc.load('y.json')['y'] - mc.load_curve('curve.json').predict(2.5)).u.magnitude)"
    assert float(in_a_new_process(code, tmp_path)) < 1e-12 < u(curve.predict(2.5))


def values():
    a, b = mc.correlated([mc.rectangular("1 V", "1 mV", dof=9), mc.normal("2 V", u="1 mV")], 0.5)
    return {
        "correlated": a * b,
        "temperature": mc.normal("20 °C", u="0.1 K"),
        "interval": mc.normal("25 °F", u="0.1 °F") - mc.quantity("20 °F"),
        "array": mc.normal(mc.quantity([1, 2], "pH"), u="0.1 pH"),
        "ufloat": mc.quantity(ufloat(3, 0.1) * 2, "m"),
        "concise": mc.quantity("1.234(5) mm"),
        "deep": sum(mc.normal(1, u=0.1) for _ in range(3000)),
        "exact": mc.quantity([[1, 2], [3, 4]], "kPa"),
    }


@pytest.mark.parametrize("way", ["save", "pickle"])
def test_a_value_comes_back_as_itself(way, tmp_path):
    given = values()
    mc.save(tmp_path / "values.json", given)
    back = mc.load(tmp_path / "values.json") if way == "save" else pickle.loads(pickle.dumps(given))
    for name, value in given.items():
        assert (type(back[name]), back[name].units) == (type(value), value.units)
        for gap in np.ravel(back[name].magnitude - value.magnitude):
            assert (getattr(gap, "nominal_value", gap), getattr(gap, "std_dev", 0)) == (0, 0), name


@pytest.mark.parametrize(
    "method", [each for each in multiprocessing.get_all_start_methods() if each != "forkserver"]
)
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_to_a_worker_and_back(method):
    t, c = mc.normal("20 °C", u="0.1 K"), mc.normal("0.05 K", u="0.01 K")
    curve = mc.fit([1, 2, 3, 4], [1.1, 1.9, 3.2, 3.9], "a + b*x", start={"a": 0, "b": 1})
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        corrected, y = pool.submit(operator.sub, t, c).result(), pool.submit(curve.predict, 2).result()
        result = pool.submit(mc.evaluate, 2 * c).result()
    assert mc.evaluate(corrected).value.magnitude == pytest.approx(19.95)
    assert (u(corrected + c - t), u(result.uncertain - c - c), u(y - curve.predict(2))) == (0, 0, 0)


def test_results_pickle_even_where_their_model_does_not():
    x = mc.normal("2 V", u="0.1 V")
    for made in (
        mc.evaluate({"a": x, "b": x * x}),
        mc.monte_carlo(lambda x: x**2, {"x": x}, trials=10_000),
        mc.check(x, upper="3 V"),
    ):
        assert repr(pickle.loads(pickle.dumps(made))) == repr(made)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"multiply"', '"system"', "not a known operation"),
        ('"std_dev": 0.1', '"std_dev": 0.2', "differs from"),
        ('"nodes": [', '"nodes": [7, ', "not a whole file"),
        ('"format": 1', '"format": 2', "Upgrade"),
    ],
)
def test_a_damaged_file(old, new, cause, tmp_path):
    x = mc.normal(1, u=0.1)
    mc.save(path := tmp_path / "x.json", {"x": 2 * x})
    assert old in path.read_text() and json.loads(path.read_text())
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(mc.InputError, match=cause):
        mc.load(path)


def test_a_labelled_matrix_goes_by_its_labels():
    given = {"a": mc.normal(1, u=1), "b": mc.normal(1, u=1), "c": mc.normal(1, u=1)}
    matrix = pd.DataFrame([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]], index=list("cab"), columns=list("cab"))
    found = mc.evaluate(mc.correlated(given, matrix[list("bca")])).to_frame()
    assert found.loc["a"].to_dict() == pytest.approx({"a": 1, "b": 0, "c": 0.5})
    with pytest.raises(mc.InputError, match="labels"):
        mc.correlated(given, matrix.rename(index={"c": "z"}))


def test_a_labelled_covariance_of_a_fit_goes_by_the_points_labels():
    x, y = pd.Series([1, 2, 3], list("pqr")), pd.Series([1.0, 2.2, 2.9], list("pqr"))
    matrix = pd.DataFrame(np.diag([0.01, 0.04, 0.09]), list("pqr"), list("pqr"))
    shuffled = mc.fit(x, y, cov_y=matrix.loc[list("rpq"), list("qrp")])
    assert shuffled.covariance == pytest.approx(mc.fit(x, y, u_y=[0.1, 0.2, 0.3]).covariance)


def test_a_matrix_keeps_its_units():
    a, _ = mc.correlated(["1 V", "2 V"], covariance=mc.quantity([[4, 1], [1, 9]], "mV²"))
    _, b = mc.correlated(["1 V", "2 A"], covariance=[["4 mV²", "1 mV·mA"], ["1 mV·mA", "9 mA²"]])
    assert (u(a), u(b)) == pytest.approx((0.002, 0.003))
    x, y = mc.correlated([mc.normal(0, u=1), mc.normal(0, u=1)], "50 %")
    assert u(x + y) == pytest.approx(3**0.5)


def test_a_budget_as_a_frame_and_a_picture(tmp_path):
    inputs = {"a": mc.normal("1 V", u="3 mV", label="cost $5 or $6^"), "b": mc.normal("2 V", u="4 mV")}
    result = mc.evaluate("a + b", inputs)
    assert result.budget.to_frame()[["u", "share"]].to_numpy() == pytest.approx(
        np.array([[0.003, 0.36], [0.004, 0.64]])
    )
    bars = result.plot(tmp_path / "budget.png").axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx([64, 36])
    trial = mc.monte_carlo("a + b", inputs, trials=20_000, seed=1)
    lines = [line.get_xdata()[0] for line in trial.plot(tmp_path / "trials.svg").axes[0].lines]
    assert lines == pytest.approx([2.99, 3.01] * 2, abs=5e-4)
