"""Every published budget, through the public interface and with its units."""

import math

import numpy as np
import pytest

import metrocal as mc
from tests.published import compare, load, of_kind
from tests.support import std, value

# The published equations leave the units of their constants to the reader.
CONSTANTS = {
    "0.077*": '"0.077 K/uV"*',
    "0.077/0.189": '"0.077 K/uV"/"0.189 K/uV"',
    "dt/0.026": 'dt/"0.026 K/uV"',
    "dt_0/0.039": 'dt_0/"0.039 K/uV"',
    "150*11.5e-6": '"150 mm"*"11.5e-6 /K"',
    "40000": '"40000 um"',
    "90000": '"90000 um"',
    "- 1.2)": '- "1.2 kg/m3")',
    "- 100000": '- "100000 mg"',
    "- 50000000": '- "50000000 nm"',
}
RULES = {"dominant_rectangular": "rectangular", "trapezoid": "trapezoidal", None: "t"}


def make_input(given):
    def q(key):
        return mc.quantity(given[key], given["unit"])

    kind, dof = given["dist"], given.get("dof")
    if kind == "observations":
        return mc.observed(
            q("observations"), pooled=mc.pooled(sd=q("pooled_sd")) if "pooled_sd" in given else None
        )
    if kind == "constant":
        return q("value")
    if kind == "normal":
        return mc.normal(q("value"), u=q("u"), dof=dof)
    if kind == "t":
        return mc.student(q("value"), q("scale"), dof=dof)
    if kind == "curvilinear_trapezoid":
        return mc.rectangular(q("value"), q("half_width"), inexact=q("limit_half_width"), dof=dof)
    return getattr(mc, kind)(
        q("value"), q("half_width") if "half_width" in given else q("u") * math.sqrt(2), dof=dof
    )


def make_inputs(case):
    inputs, options = {name: make_input(given) for name, given in case["inputs"].items()}, case["options"]
    together = options.get("simultaneous", [])
    if pairs := {(a, b): r for a, b, r in options.get("correlations", [])}:
        names = {name for pair in pairs for name in pair}
        inputs |= mc.correlated({name: inputs[name] for name in sorted(names)}, pairs, together=bool(together))
    elif together:
        given = case["inputs"]
        inputs |= mc.observed_together(
            {n: mc.quantity(given[n]["observations"], given[n]["unit"]) for n in together}
        )
    return inputs


def first_order_figures(result, second):
    figures = {key: getattr(result, key).magnitude for key in ("u", "U", "low", "high")}
    sizes = sorted((row.contribution.magnitude for row in result.budget), reverse=True)
    return figures | {f"contribution.{row.name}": row.contribution.magnitude for row in result.budget} | {
        "y": result.value.magnitude,
        "k": result.k,
        "dof": result.dof,
        "dof_floor": np.floor(result.dof + 1e-9),
        "u_order2": second.u.magnitude,
        "U_order2": second.U.magnitude,
        "remainder_ratio": math.hypot(*sizes[1:]) / (sizes[0] or 1),
        "beta": (sizes[0] - sizes[1]) / (sizes[0] + sizes[1] or 1),
    }  # fmt: skip


def correlations(values):
    results = mc.evaluate(values)
    return {
        f"r({a},{b})": results.correlation[i, j] for i, a in enumerate(results) for j, b in enumerate(results)
    }


@pytest.mark.parametrize("name", of_kind("budget"))
def test_budget(name):
    case = load(name)
    options, inputs, equation = case["options"], make_inputs(case), case["model"]
    for bare, with_unit in CONSTANTS.items():
        equation = equation.replace(bare, with_unit)
    unit = {"1e-6": None}.get(options.get("unit"), options.get("unit"))
    settings = {"p": options.get("p"), "k": options.get("k"), "unit": unit}
    first = mc.evaluate(equation, inputs, coverage=RULES[options.get("k_rule")], **settings)
    second = mc.evaluate(equation, inputs, order=2, **settings)
    figures = correlations(inputs) | {
        f"u({key})": std(x) for key, x in inputs.items() if hasattr(x.magnitude, "std_dev")
    }
    if isinstance(first, mc.Results):
        figures |= correlations({key: result.uncertain for key, result in first.items()})
        for key in first:
            figures |= {f"{key}.{k}": v for k, v in first_order_figures(first[key], second[key]).items()}
    else:
        figures |= first_order_figures(first, second)
    compare(case, figures, lambda key: not key.startswith("mc."))
    for key, expected in case["computed"].items():
        if key in figures:
            assert figures[key] == pytest.approx(expected, rel=1e-4 if "order2" in key else 1e-8, abs=1e-12), (
                key
            )

    if "mc_interval" in options:
        trial = mc.monte_carlo(
            equation, inputs, seed=1, p=options["p"], interval=options["mc_interval"], unit=unit
        )
        spread = case["computed"]["mc.u"]
        tolerance = options.get("mc_tolerance", {"y": spread / 200, "u": spread / 200, "interval": spread / 50})
        for key, got in (("y", trial.value), ("u", trial.u), ("low", trial.low), ("high", trial.high)):
            expected = float(case["expected"].get(f"mc.{key}", case["computed"][f"mc.{key}"]))
            assert got.magnitude == pytest.approx(expected, abs=tolerance.get(key, tolerance["interval"])), key


def test_table_g2():
    case = load("gum_g2_t_9545.json")
    compare(
        case, {f"k({dof})": mc.evaluate(mc.normal(0, u=1, dof=float(dof))).k for dof in case["inputs"]["dof"]}
    )


def test_h4_radon():
    case = load("gum_h4_radon_counts.json")
    given = case["inputs"]

    def rate(sample):
        decayed = mc.exp(mc.quantity(given["decay"], "1/min") * mc.quantity(given[f"t_{sample}"], "min"))
        return (np.array(given[f"C_{sample}"]) - given["C_B"]) / mc.quantity(given["T0"], "min") * decayed

    means = mc.observed_together({"R_x": rate("x"), "R_S": rate("S")})
    factor = make_input(given["A_S"]) * make_input(given["m_S"]) / make_input(given["m_x"])
    figures = (
        correlations(means)
        | {n: value(x) for n, x in means.items()}
        | {f"u({n})": std(x) for n, x in means.items()}
    )
    for number, ratio in enumerate((means["R_x"] / means["R_S"], mc.observed(rate("x") / rate("S"))), 1):
        result = mc.evaluate(factor * ratio, unit="Bq/g")
        figures |= {f"approach{number}.y": result.value.magnitude, f"approach{number}.u": result.u.magnitude}
    compare(case, figures)


def test_h5_analysis_of_variance():
    case = load("gum_h5_zener_anova.json")
    given = case["inputs"]
    days = mc.anova(
        means=mc.quantity(given["means"], "V"), sds=mc.quantity(given["sds"], "V"), n=given["n_per_group"]
    )
    figures = {
        "mean": value(days.mean),
        "sd_of_means": days.sd_of_means.magnitude,
        "s_within": days.within.magnitude,
        "s_between": days.between.magnitude,
        "s_a": days.within.magnitude * math.sqrt(days.F),
        "F": days.F,
        "F_crit_0.95": days.critical(0.95),
        "F_crit_0.975": days.critical(0.975),
        "u_pooled": std(days.pooled_mean),
        "u_of_means": std(days.mean),
    }
    compare(case, figures)
    assert (mc.evaluate(days.mean).dof, mc.evaluate(days.pooled_mean).dof) == pytest.approx((9, 49))
