import numpy as np
import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from tests.curves.test_curve import reissued
from tests.support import as_printed, codes, std, value

SIZES = np.array([0.1, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 6, 7, 8])
FLOWS = np.r_[-SIZES[::-1], SIZES]


def output(flows, forward=(1.2, 0.4), backward=(-1.0, 0.5)):
    k, r = np.where(flows >= 0, forward[0], backward[0]), np.where(flows >= 0, forward[1], backward[1])
    return k * r * np.abs(flows) ** 0.5 / (1 + r * np.abs(flows) ** 0.5)


def fit(volts, **options):
    return mc.fit(mc.quantity(volts, "V"), mc.quantity(FLOWS, "L/min"), "thermal-flow", **options)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_curve_of_each_direction_is_recovered(sign, tmp_path):
    fit(sign * output(FLOWS) + 2.5, u_x="1 mV", zero="2.5 V").save(tmp_path / "curve.json")
    curve = mc.load_curve(reissued(tmp_path / "curve.json"))
    assert [value(p) for p in curve.parameters.values()] == pytest.approx([1.2 * sign, 0.4, -sign, 0.5])
    assert value(curve.predict(mc.quantity(sign * output(np.array(-2.5)) + 2.5, "V"))) == pytest.approx(-2.5)


def test_covariance_against_scipy():
    from scipy.optimize import curve_fit

    volts = output(FLOWS) + np.random.default_rng(1).normal(0, 0.002, 26)
    found, covariance = curve_fit(
        lambda f, *p: output(f, p[:2], p[2:]), FLOWS, volts, [1, 1, -1, 1], np.full(26, 0.002), True
    )
    curve = fit(volts, u_x="2 mV")
    assert [value(p) for p in curve.parameters.values()] == pytest.approx(found, rel=1e-6)
    assert curve.covariance == pytest.approx(covariance, rel=1e-3, abs=1e-12)


@pytest.mark.parametrize("volts", [0, 0.002, 0.01])
def test_uncertainty_is_sound_near_zero_flow(volts):
    curve = fit(output(FLOWS, backward=(-1.2, 0.4)), u_x="0.01 mV")
    flow = curve.predict(mc.normal(mc.quantity(volts, "V"), u="2 mV"))
    assert std(flow) == pytest.approx(mc.monte_carlo(flow, trials=100_000, seed=1).u.magnitude, rel=0.1)
    assert curve.apply(mc.quantity([volts], "V"), u="2 mV")[1].magnitude == pytest.approx([std(flow)])


def test_saturation_is_refused_even_when_extrapolating():
    curve = fit(output(FLOWS), u_x="1 mV")
    for beyond in (
        lambda: curve.predict("1.25 V", extrapolate=True),
        lambda: curve.apply(["0.1 V", "-1.1 V"], extrapolate=True),
    ):
        with pytest.raises(mc.InputError, match="saturated"):
            beyond()


def test_a_model_that_does_not_fit_says_so_and_a_polynomial_serves():
    linear = np.where(FLOWS > 0, 0.1, 0.2) * FLOWS
    with pytest.raises(mc.FitError, match="two-way-polynomial"):
        fit(linear, u_x="1 mV")
    assert "lack-of-fit" in codes(fit(output(FLOWS) + 0.01 * np.sin(FLOWS), u_x="1 mV"))
    curve = mc.fit(linear, FLOWS, "two-way-polynomial", degree=2, u_x=0.001)
    assert [value(p) for p in curve.parameters.values()] == pytest.approx([10, 0, 5, 0], abs=1e-9)


class TestAsymmetry:
    @pytest.mark.parametrize(("other", "expected"), [(-1, 0), (1, 0), (0, 1), (-2, 1 / 3)])
    def test_closed_forms(self, other, expected):
        volts = np.array([0, 0.1, 0.4, 0.9])
        index = mc.asymmetry(mc.quantity(volts, "V"), mc.quantity(other * volts * 1000, "mV"))
        assert (index.value.magnitude, index.u.magnitude, index.pairs, index.significant) == (
            pytest.approx(expected),
            0,
            3,
            None,
        )

    def test_outputs_pair_up_by_flow(self):
        assert mc.asymmetry(
            [1, 2, 0.01], [-4, -0.02, -2], flows=([1, 2, 0], [-2, 0, -1])
        ).value.magnitude == pytest.approx(1 / 3)
        with pytest.raises(mc.InputError, match="no partner"):
            mc.asymmetry([1, 2], [1, 2], flows=([1, 2], [-1, -3]))
        with pytest.raises(mc.InputError, match="do not pair up"):
            mc.asymmetry([1, 2], [1, 2, 3])

    @given(
        st.lists(st.tuples(st.floats(0.5, 5), st.floats(0, 5)), min_size=1, max_size=4), st.floats(1e-3, 0.1)
    )
    def test_the_interval_holds_the_value_and_stays_within_zero_and_one(self, pairs, u):
        index = mc.asymmetry(*(mc.normal(list(side), u=u) for side in zip(*pairs, strict=True)))
        assert 0 <= index.low.magnitude <= index.value.magnitude <= index.high.magnitude <= 1
        assert index.low < index.high

    @pytest.mark.parametrize("true", [0, 0.1])
    def test_coverage_and_false_alarms(self, true):
        generator, runs, covered, called = np.random.default_rng(4), 200, 0, 0
        for _ in range(runs):
            sides = [
                [mc.observed(v * gain + generator.normal(0, 0.015, 5)) for v in output(SIZES[::2])]
                for gain in (1 + true, true - 1)
            ]
            index = mc.asymmetry(*sides)
            covered += index.low.magnitude <= true <= index.high.magnitude
            called += index.significant
        assert covered / runs >= 0.915
        assert (covered / runs <= 0.985 and called == runs) if true else called / runs <= 0.07


@pytest.mark.parametrize(("diameter", "expected"), [("30 mm", "17.8"), ("10 mm", "2.0")])
def test_dead_space_of_the_papers_ducts(diameter, expected):
    assert mc.dead_space(diameter, "25.2 mm").to("mL").magnitude == as_printed(expected)


def characterised(diameter, r=0.4):
    flows, noise = np.repeat(FLOWS, 5), np.tile([-2, -1, 0, 1, 2], 26) * 1e-3
    volts = output(flows, (1.2, r), (-0.6, r)) + noise
    return mc.characterise(
        mc.quantity(flows, "L/min"), mc.quantity(volts, "V"), diameter=diameter, length="25.2 mm"
    )


def test_characteristics_against_their_definitions():
    found = characterised("30 mm")
    figures = found.characteristics
    assert found.intervals.magnitude == pytest.approx([2.776 * 1e-3 * (2.5 / 5) ** 0.5] * 26, rel=1e-3)
    assert value(figures["sensitivity"].to("V·min/L")) == pytest.approx(1.8 * 0.4 / 1.4 / 2)
    assert value(figures["asymmetry"]) == pytest.approx(1 / 3) and found.asymmetry.significant
    assert figures["reynolds"].magnitude == pytest.approx(4 * 8 / 60e3 / (np.pi * 0.03 * 1.5e-5))
    assert figures["discrimination_threshold"].magnitude == 0.1
    slopes = 0.6 * 0.4 / (2 * SIZES**0.5 * (1 + 0.4 * SIZES**0.5) ** 2)
    reach = SIZES[slopes >= 0.05 * 1.8 * 0.4 / 1.4 / 2].max()
    beyond = -output(np.array(-reach), backward=(-0.6, 0.4)) + 0.002
    assert figures["measuring_range"].magnitude == reach < 8
    assert value(figures["accuracy"]) == pytest.approx(
        100 * ((beyond / (0.4 * (0.6 - beyond))) ** 2 / reach - 1)
    )


def test_configurations_side_by_side_and_the_reynolds_check():
    wide, narrow = characterised("30 mm"), characterised("4 mm")
    assert (codes(wide), codes(narrow)) == ([], ["turbulent"])
    assert "17.8 mL" in next(
        line
        for line in str(mc.side_by_side({"wide": wide, "narrow": narrow})).split("\n")
        if "dead_space" in line
    )
