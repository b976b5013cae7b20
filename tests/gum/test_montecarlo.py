import math

import numpy as np
import pytest
from scipy import stats
from uncertainties import ufloat

import metrocal as mc
from tests.support import codes, std, value

MASS = 'dm = (m_R + dm_R)*(1 + (rho_a - "1.2 kg/m3")*(1/rho_W - 1/rho_R)) - "100 g"'


def mass_inputs():
    return {
        "m_R": mc.normal("100000 mg", u="0.05 mg"),
        "dm_R": mc.normal("1.234 mg", u="0.02 mg"),
        "rho_a": mc.rectangular("1.2 kg/m3", "0.1 kg/m3"),
        "rho_W": mc.rectangular("8000 kg/m3", "1000 kg/m3"),
        "rho_R": mc.rectangular("8000 kg/m3", "50 kg/m3"),
    }


@pytest.mark.parametrize(
    ("x", "reference"),
    [
        (mc.normal(5, u=2), stats.norm(5, 2)),
        (mc.rectangular(5, 2), stats.uniform(3, 4)),
        (mc.rectangular(5, 2, dof=3), stats.uniform(3, 4)),
        (mc.triangular(5, 2), stats.triang(0.5, 3, 4)),
        (mc.arcsine(5, 2), stats.arcsine(3, 4)),
        (mc.trapezoidal(5, 2, beta=0.5), stats.trapezoid(0.25, 0.75, 3, 4)),
        (mc.student(5, 2, dof=4), stats.t(4, 5, 2)),
        (mc.observed([3, 4, 5, 6, 7]), stats.t(4, 5, math.sqrt(0.5))),
        (mc.correlated([mc.triangular(5, 2), mc.normal(0, u=1)], 0.6)[0], stats.triang(0.5, 3, 4)),
        (mc.correlated([mc.normal(5, u=2, dof=4), mc.normal(0, u=1)], 0.6)[0], stats.t(4, 5, 2)),
    ],
)
def test_draws_follow_their_distribution(x, reference):
    assert (
        stats.kstest(mc.monte_carlo(x, trials=20_000, seed=1).samples.magnitude, reference.cdf).pvalue > 0.001
    )


def test_inexact_limits_are_drawn_alike_alone_and_correlated():
    alone = mc.rectangular(0, 2, inexact=1)
    joined, _ = mc.correlated([alone, mc.normal(0, u=1)], 0.5)
    first, second = (mc.monte_carlo(x, trials=50_000, seed=seed) for seed, x in enumerate((alone, joined)))
    assert first.u.magnitude == pytest.approx(math.sqrt(4 / 3 + 1 / 9), rel=0.01)
    assert stats.ks_2samp(first.samples.magnitude, second.samples.magnitude).pvalue > 0.001


def test_the_square_of_a_standard_normal():
    trial = mc.monte_carlo(mc.normal(0, u=1) ** 2, seed=1, interval="shortest")
    assert (trial.value.magnitude, trial.u.magnitude) == pytest.approx((1, 1.414), abs=0.01)
    assert (trial.low.magnitude, trial.high.magnitude) == pytest.approx((0, 3.841), abs=0.03)
    assert not trial.validation.validated


def test_readings_observed_together_are_jointly_t():
    a, b = mc.observed_together([[1, 2, 4, 3, 5.5], [2, 3, 3.5, 5, 4]])
    assert mc.monte_carlo(a + b, seed=1).high.magnitude == pytest.approx(
        value(a + b) + 2.776 * std(a + b), rel=0.003
    )


def test_clause_8_on_the_examples_of_9_2_and_9_3():
    assert mc.monte_carlo(sum(mc.normal([0] * 4, u=1)), seed=1).validation.validated
    check = mc.monte_carlo(MASS, mass_inputs(), seed=1, digits=1, interval="shortest").validation
    assert (check.validated, check.tolerance.magnitude) == (False, pytest.approx(0.005))


def test_a_seed_repeats_a_run_on_any_number_of_threads():
    first = mc.monte_carlo(MASS, mass_inputs(), trials=200_000, threads=1)
    again = mc.monte_carlo(MASS, mass_inputs(), trials=200_000, threads=3, seed=first.seed)
    other = mc.monte_carlo(MASS, mass_inputs(), trials=200_000, seed=first.seed + 1)
    assert (first.value, first.u, first.low, first.high) == (again.value, again.u, again.low, again.high)
    assert first.value != other.value
    assert f"seed {first.seed}" in str(first)


def test_adaptive_runs_until_the_digits_hold():
    coarse, fine = (mc.monte_carlo(MASS, mass_inputs(), trials="adaptive", digits=d, seed=1) for d in (1, 2))
    assert coarse.trials < fine.trials
    assert fine.u.magnitude == pytest.approx(0.0755, abs=0.0005)


def test_a_function_gets_quantities_and_may_branch():
    def model(x):
        return np.where(x > mc.quantity("0 mV"), x, 0 * x)

    trial = mc.monte_carlo(model, {"x": mc.normal("0 V", u="1 V")}, trials=200_000, seed=1, unit="mV")
    assert trial.value.magnitude == pytest.approx(1000 / math.sqrt(2 * math.pi), rel=0.01)


def test_one_function_serves_both_methods():
    def speed(dp, rho):
        return mc.sqrt(2 * dp / rho)

    inputs = {"dp": mc.normal("60 Pa", u="0.1 Pa"), "rho": mc.normal("1.2 kg/m3", u="0.1 %")}
    trial = mc.monte_carlo(speed, inputs, seed=1, trials=200_000, unit="m/s")
    assert trial.value.magnitude == pytest.approx(10, abs=1e-4)
    assert trial.u.magnitude == pytest.approx(mc.evaluate(speed, inputs, unit="m/s").u.magnitude, rel=0.01)
    assert trial.validation.validated


def test_several_outputs_and_their_correlation():
    results = mc.monte_carlo(
        "s = a + b; d = a", {"a": mc.normal(0, u=1), "b": mc.normal(0, u=1)}, trials=100_000, seed=1
    )
    assert results.correlation[0, 1] == pytest.approx(math.sqrt(0.5), abs=0.01)


def test_trials_that_are_not_finite_are_reported():
    trial = mc.monte_carlo("sqrt(x)", {"x": mc.normal(1, u=1)}, trials=100_000, seed=1)
    assert trial.non_finite / trial.trials == pytest.approx(0.1587, abs=0.005)
    assert codes(trial) == ["non-finite"]


def test_two_degrees_of_freedom_have_no_variance():
    assert codes(mc.monte_carlo(mc.observed([1, 2, 4]), trials=1000, seed=1)) == ["no-variance"]


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"trials": 10**12}, "limit"),
        ({"trials": 5}, "at least 40"),
        ({"interval": "short"}, "shortest"),
        ({"seed": -1}, "seed"),
    ],
)
def test_refusals(options, advice):
    with pytest.raises(mc.InputError, match=advice):
        mc.monte_carlo(mc.normal(0, u=1), **options)


def test_a_function_must_take_all_that_is_uncertain_as_inputs():
    outside = mc.normal(1, u=1)
    with pytest.raises(mc.InputError, match="not among its inputs"):
        mc.monte_carlo(lambda x: x * outside, {"x": mc.normal(1, u=1)}, trials=100)
    with pytest.raises(mc.InputError, match="one value for each trial"):
        mc.monte_carlo(lambda x: x.mean(), {"x": mc.normal(1, u=1)}, trials=100)


def test_arithmetic_on_plain_ufloats_is_not_passed_off_as_validated():
    plain = mc.monte_carlo(ufloat(1, 1) ** 2, seed=1, trials=10_000)
    assert (plain.validation, plain.warnings[0].code) == (None, "untraced")
    assert mc.evaluate(ufloat(1, 1) ** 2, order=2).warnings[0].code == "untraced"
    traced = mc.monte_carlo(mc.quantity(ufloat(1, 1)) ** 2, seed=1, trials=100_000)
    assert not traced.warnings and traced.u.magnitude == pytest.approx(6**0.5, rel=0.02)


def test_what_metrocal_builds_from_ufloats_is_traced():
    curve = mc.fit([1, 2, 3, 4], [ufloat(y, 0.1) for y in (2, 4, 6, 8)])
    pair = mc.correlated([mc.normal(1, u=0.1), mc.rectangular(2, 0.1)], 0.5)
    together = mc.observed_together([[1, 2, 4, 3, 5], [2, 1, 3, 5, 4]])
    model = curve.predict(2.5) * curve.invert(5) * curve.parameters["slope"] * pair[0] * pair[1] * together[0]
    assert mc.monte_carlo(model, seed=1, trials=1000).validation is not None
