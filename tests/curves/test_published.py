"""The published fits, and NIST's Statistical Reference Datasets."""

import json
import math

import numpy as np
import pytest

import metrocal as mc
from tests.published import compare, load, of_kind
from tests.support import shared, shared_names, std, value


def fit_case(case, **options):
    given, equation = dict(case["inputs"]), case["model"]
    for axis in "xy":
        if f"weight_{axis}" in given:
            given[f"u_{axis}"] = np.array(given[f"weight_{axis}"]) ** -0.5
    if extra := given.get("extra_cov_x"):
        given["cov_x"] = np.diag(np.square(given.pop("u_x")))
        for i, j, covariance in extra:
            given["cov_x"][i, j] = given["cov_x"][j, i] = covariance
        options["weights"] = "variances"
    x, y = "yx" if equation.startswith("x =") else "xy"  # ISO 6143 calls the signal y
    stated = {
        f"{kind}_{to}": given.get(f"{kind}_{source}")
        for kind in ("u", "cov")
        for to, source in zip("xy", (x, y), strict=True)
    }
    right = equation.split("= ")[1].replace("y", "x")
    if right in ("a + b*x", "b0 + b1*x"):
        options["model"] = "line"
    elif "x**2" in right:
        options |= {"model": "polynomial", "degree": 2}
    elif given.get("unit") == "degC":
        options |= {"model": 'a + b*(x - "20 °C")', "start": {"a": "0 °C", "b": 0}}
    else:
        options |= {"model": right, "start": case["options"]["parameters"]}
    unit = given.get("unit", "")
    return mc.fit(mc.quantity(given[x], unit), mc.quantity(given[y], unit), **stated, **options)


def figures_of(case, curve):
    given = case["inputs"]
    values = dict(zip(case["options"]["parameters"], curve.parameters.values(), strict=True))
    for key, method in (("evaluate", curve.predict), ("invert", curve.invert)):
        for index, at in enumerate(given.get(key, [])):
            unit = given.get("unit", "")
            reading = mc.normal(
                mc.quantity(at.get("x", at.get("y")), unit), u=mc.quantity(at.get("u", 0), unit)
            )
            values[f"{key}{index}"] = method(reading, extrapolate=True)
    correlation = mc.evaluate(values).correlation
    figures = {name: value(x) for name, x in values.items()} | {
        f"u({name})": std(x) for name, x in values.items()
    }
    for i, a in enumerate(values):
        for j, b in enumerate(values):
            figures[f"r({a},{b})"] = correlation[i, j]
            figures[f"cov({a},{b})"] = correlation[i, j] * std(values[a]) * std(values[b])
    for name in case["options"]["parameters"]:
        if curve.dof > 2:  # ISO/TS 28037, annex E: the standard deviation of the t distribution
            figures[f"inflated.u({name})"] = std(values[name]) * math.sqrt(curve.dof / (curve.dof - 2))
    return figures | {
        "chi2": curve.chi2,
        "dof": curve.dof,
        "chi2/dof": curve.chi2 / curve.dof,
        "s": curve.diagnostics.residual_sd,
        "gamma": curve.diagnostics.gamma,
    }


@pytest.mark.parametrize("name", of_kind("fit"))
def test_published_fit(name):
    from scipy.stats import chi2

    case = load(name)
    curve = fit_case(case)
    plain, propagated = figures_of(case, curve), figures_of(case, fit_case(case, covariance="propagated"))
    figures = dict(propagated if case["options"].get("compare") == "propagated" else plain)
    figures |= {f"propagated.{key}": v for key, v in propagated.items()} | {
        f"gauss_newton.{key}": v for key, v in plain.items()
    }
    compare(case, figures, lambda key: key != "chi2_95")
    for key, expected in case["computed"].items():
        if (
            key in figures
            and not ("gauss_newton" in key and "extra_cov_x" in case["inputs"])
            and not (key == "gamma" and "cov_x" in case["inputs"])
        ):
            assert figures[key] == pytest.approx(expected, rel=5e-6, abs=0), key
    if "chi2_95" in case["expected"]:
        assert chi2.isf(curve.diagnostics.p_value, curve.dof) == pytest.approx(curve.chi2)


def nist(name):
    entry = json.loads(shared("data/nist/index.json").read_text())[name]
    y, x = np.loadtxt(shared(f"data/nist/{entry['file']}"), skiprows=60, unpack=True)
    return entry, x, y


def digits(curve, entry):
    """The fewest digits of agreement among the parameters, and among their uncertainties."""

    def agreement(got, certified):
        errors = [abs(a - float(b)) / (abs(float(b)) or 1) for a, b in zip(got, certified, strict=True)]
        return -math.log10(max(*errors, 1e-15))

    found = list(curve.parameters.values())
    expected = entry["expected"]
    return agreement(map(value, found), expected["parameters"]), agreement(
        map(std, found), expected["standard_deviations"]
    )


def one_predictor(kind):
    return [
        n.removesuffix(".dat")
        for n in shared_names(f"data/nist/{kind}/*.dat")
        if n not in ("Longley.dat", "Nelson.dat")
    ]


@pytest.mark.parametrize("name", one_predictor("linear"))
def test_nist_linear(name):
    entry, x, y = nist(name)
    size = len(entry["expected"]["parameters"])
    curve = mc.fit(x, y, "b*x", start={"b": 1}) if size == 1 else mc.fit(x, y, "polynomial", degree=size - 1)
    in_values, in_u = digits(curve, entry)
    assert in_values >= max(entry["float64_digits"].values()) - 1
    assert in_u >= 7


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", one_predictor("nonlinear"))
def test_nist_nonlinear(name, start):
    entry, x, y = nist(name)
    try:
        curve = mc.fit(
            x, y, entry["model"], start={f"b{i}": b for i, b in enumerate(entry["starts"][start], 1)}
        )
    except mc.FitError:
        assert start == 0
        return
    in_values, in_u = digits(curve, entry)
    assert in_values >= 6
    assert in_u >= 4 or name == "Lanczos1"
