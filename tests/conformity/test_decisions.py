import math

import pytest
from hypothesis import given, strategies as st
from scipy import stats

import metrocal as mc
from tests.published import compare, load, of_kind


def quantities(given, *keys):
    return {key: mc.quantity(given[key], given["unit"]) for key in keys if key in given}


@pytest.mark.parametrize("name", of_kind("conformance"))
def test_published_probability_of_conformity(name):
    case = load(name)
    y, u = quantities(case["inputs"], "y", "u").values()
    probability = mc.check(mc.normal(y, u=u), **quantities(case["inputs"], "lower", "upper")).probability
    compare(case, {"p_c": probability})
    assert probability == pytest.approx(case["computed"]["p_c"])


@pytest.mark.parametrize("name", of_kind("guard"))
def test_published_guarded_rejection(name):
    case = load(name)
    given = case["inputs"]
    sizes = {"u": f"{100 * given.get('u_relative', 0)} %"} | quantities(given, "u", "upper")
    _, limit = mc.acceptance_limits(max_risk=given["p"], dof=given.get("dof", math.inf), **sizes)
    compare(case, {"A": limit.magnitude})
    assert limit.magnitude == pytest.approx(case["computed"]["A"])


@pytest.mark.parametrize("name", of_kind("risk"))
def test_published_global_risks(name):
    case = load(name)
    given, shape = case["inputs"], case["inputs"]["process"]
    if shape["dist"] == "gamma":
        process = stats.gamma(shape["shape"], scale=1 / shape["rate"])
    else:
        process = mc.normal(
            mc.quantity(shape["mean"], given["unit"]), u=mc.quantity(shape["sd"], given["unit"])
        )
    limits = quantities(given, "u", "lower", "upper", "accept_lower", "accept_upper")
    risk = mc.global_risk(process, target=given.get("target_R_C"), unit=given["unit"], **limits)
    figures = {
        "p_c": risk.conforming,
        "p_nonconforming": 1 - risk.conforming,
        "R_C": risk.consumer,
        "R_P": risk.producer,
    }
    figures |= {"r": risk.r, "accept_upper": risk.accept_upper.magnitude}
    compare(case, figures)
    assert figures == pytest.approx({key: case["computed"][key] for key in figures}, rel=1e-6)


@pytest.mark.parametrize(
    ("rule", "options", "verdicts"),
    [
        ("simple", {}, "pass pass pass fail fail"),
        ("guard-band", {}, "pass fail fail fail fail"),
        ("guard-band", {"r": 0.25}, "pass pass fail fail fail"),
        ("guard-band", {"r": -1}, "pass pass pass pass fail"),
        ("non-binary", {}, "pass conditional-pass conditional-pass conditional-fail fail"),
        ("max-risk", {"max_risk": 0.2}, "pass pass fail fail fail"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_rules(rule, options, verdicts, sign):
    results = [mc.evaluate(mc.normal(sign * y, u=0.1), k=2) for y in (0.8, 0.9, 1.0, 1.2, 1.21)]
    assert [mc.check(r, lower=-1, upper=1, rule=rule, **options).verdict for r in results] == verdicts.split()


def test_acceptance_limits_and_tur():
    result = mc.evaluate(mc.normal("20 °C", u="0.1 K"), k=2)
    verdict = mc.check(result, lower="292.15 K", upper="22 °C", rule="guard-band")
    assert (verdict.accept_lower.magnitude, verdict.accept_upper.magnitude, verdict.tur) == pytest.approx(
        (19.2, 21.8, 7.5)
    )
    one_sided = mc.check(result, upper="22 °C", rule="max-risk", max_risk=0.025)
    assert (one_sided.accept_lower, one_sided.accept_upper.magnitude, one_sided.tur) == (
        None,
        pytest.approx(21.804, abs=1e-3),
        None,
    )


def test_no_acceptance_interval():
    for options in ({"rule": "guard-band"}, {"rule": "max-risk", "max_risk": 0.02}):
        verdict = mc.check(mc.normal(0, u=1), lower=-1, upper=1, **options)
        assert (bool(verdict), verdict.reason) == (False, "U leaves no acceptance interval")


@given(st.integers(1, 10**6), st.integers(1, 99))
def test_a_value_on_the_limit_is_inside_it_in_decimal_arithmetic(tenths, limit):
    error = mc.normal((tenths + limit) / 10, u=0.01) - mc.normal(tenths / 10, u=0.01)
    assert mc.check(error, upper=limit / 10).verdict == mc.check(error, lower=limit / 10).verdict == "pass"
    assert mc.check(error, upper=limit / 10 - 1e-6).verdict == "fail"


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "no limit"),
        ({"upper": "1 kg"}, "dimension"),
        ({"lower": "2 V", "upper": "1 V"}, "above"),
        ({"upper": "1 V", "rule": "gaurd-band"}, "guard-band"),
        ({"upper": "1 V", "r": 2}, "no guard band"),
        ({"upper": "1 V", "rule": "max-risk"}, "go together"),
    ],
)
def test_refusals(options, advice):
    with pytest.raises(mc.InputError, match=advice):
        mc.check(mc.normal("1 V", u="1 mV"), **options)


def test_normalised_error():
    ours, theirs = (
        mc.evaluate(mc.normal("10.010 g", u="3 mg"), k=2),
        mc.evaluate(mc.normal("10005 mg", u="4 mg"), k=2),
    )
    assert mc.normalised_error(ours, theirs) == pytest.approx(0.5)
    shared = mc.normal("0 g", u="1 g")
    assert mc.normalised_error(ours.uncertain + shared, theirs.uncertain + shared) == pytest.approx(
        0.5, rel=1e-5
    )


@pytest.mark.parametrize(("value", "limit"), [("5 K", "2 °C"), ("0.1 °C", "0.3 K")])
def test_a_small_value_in_kelvin_is_not_judged_against_celsius(value, limit):
    with pytest.raises(mc.InputError, match="a temperature or a difference"):
        mc.check(mc.normal(value, u="0.01 K"), upper=limit)
    assert mc.check(mc.normal("293.15 K", u="0.01 K"), lower="19 °C", upper="21 °C").verdict == "pass"


def test_a_ratio_is_not_relabelled_as_parts_per_million():
    ratio = mc.normal("1 mV", u="0.01 mV") / mc.quantity("2000 mV")
    with pytest.raises(mc.InputError, match="a ratio or a number"):
        mc.quantity(ratio, "ppm")
    assert mc.check(ratio.to("ppm"), upper="100 ppm").verdict == "fail"
