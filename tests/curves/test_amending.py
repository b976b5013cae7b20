"""A hot wire's curve, recalibrated zone by zone. The probe follows King's law, so its true speeds are known."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.curves.test_curve import reissued
from tests.support import codes, std, value

LOW, MIDDLE, TOP = (
    np.array([0.8, 1.2, 1.6, 2, 2.5]),
    np.array([3, 4, 5, 6, 8, 10, 12, 15.0]),
    np.array([20, 25, 30.0]),
)
MODELS = ("hotwire", "rbf-som", "king")


def volts(speeds, drift=0.0):
    return mc.quantity(np.sqrt(1.7 + drift + 0.85 * speeds**0.45).round(4), "V")


def fitted(model):
    return mc.fit(volts(MIDDLE), mc.quantity(MIDDLE, "m/s"), model)


def added(curve, speeds, drift=0.0, **options):
    return curve.add_points(volts(speeds, drift), mc.quantity(speeds, "m/s"), **options).curve


def errors(curve, speeds, drift=0.0):
    return curve.apply(volts(speeds, drift), extrapolate=True)[0].magnitude / speeds - 1


@pytest.mark.parametrize("drift", [0, 0.03, -0.03])
@pytest.mark.parametrize("zone", range(3))
def test_the_zones_with_no_new_points_stay_as_they_were(zone, drift):
    curve, zones = fitted("rbf-som"), [LOW[:-1], MIDDLE[1:-1], TOP]
    updated = added(curve, (LOW, MIDDLE, TOP)[zone], drift, fade=1e-4)
    assert np.abs(errors(updated, zones.pop(zone), drift)).max() < 0.01 and updated.diagnostics.monotonic
    for speeds in zones:
        assert errors(updated, speeds, drift) == pytest.approx(errors(curve, speeds, drift), abs=1e-12)


@pytest.mark.parametrize("model", MODELS)
def test_where_a_changed_probe_was_not_measured_its_uncertainty_says_so(model):
    updated = added(fitted(model), MIDDLE[:3], 0.03, fade=1e-4)
    assert "not-recalibrated" in codes(updated)
    near, far = (mc.evaluate(updated.predict(volts(np.array([speed]), 0.03)[0])) for speed in (4.5, 12))
    assert abs(near.value.magnitude - 4.5) < 0.01 and near.U.magnitude < 0.15
    assert 0.2 < abs(far.value.magnitude - 12) < far.U.magnitude


@pytest.mark.parametrize("model", MODELS)
def test_points_that_were_added_can_be_taken_out_of_a_saved_curve(model, tmp_path):
    curve, at = fitted(model), np.r_[LOW, MIDDLE, TOP]
    added(added(curve, LOW, 0.02), TOP, 0.02).save(tmp_path / "curve.json")
    loaded = mc.load_curve(reissued(tmp_path / "curve.json"))
    without = loaded.remove_points(volts(TOP, 0.02), mc.quantity(TOP, "m/s")).curve
    assert errors(without, at) == pytest.approx(errors(added(curve, LOW, 0.02), at), abs=1e-9)
    without = without.remove_points(volts(LOW, 0.02), mc.quantity(LOW, "m/s")).curve
    assert errors(without, at) == pytest.approx(errors(curve, at), abs=1e-9)


@settings(max_examples=15)
@given(st.floats(0.9, 28), st.sampled_from(MODELS))
def test_the_slope_of_an_amended_curve_is_that_of_its_values(speed, model):
    curve, x = (
        added(fitted(model), np.r_[LOW, 3, 4], 0.03, fade=0.01),
        volts(np.array([speed])).magnitude[0] + 3e-5,
    )
    low, high = curve.apply(mc.quantity([x - 1e-7, x + 1e-7], "V"), extrapolate=True)[0].magnitude
    assert curve.fitted.form.tangent(np.float64(x), curve.fitted.c).slope == pytest.approx(
        (high - low) / 2e-7, rel=1e-4
    )


def test_the_uncertainty_of_the_corrections_is_that_of_their_scatter():
    generator, speeds, curve, found = np.random.default_rng(2), np.geomspace(3, 15, 12), fitted("hotwire"), []
    for _ in range(150):
        read = mc.quantity(speeds * generator.normal(1, 0.01, 12) * generator.normal(1, 0.005), "m/s")
        updated = curve.add_points(volts(speeds, 0.03), read, u_y="1 %", u_common="0.5 %", fade=1e-8).curve
        predicted = updated.predict(volts(np.array([7.0]), 0.03)[0])
        found.append((value(predicted) - 7) / std(predicted))
    assert 0.85 < np.sqrt(np.mean(np.square(found))) < 1.25


@pytest.mark.parametrize("model", ["hotwire", "king"])
def test_a_drift_that_grows_towards_low_speeds_is_covered_there(model):
    def drifted(speeds):
        return mc.quantity(np.sqrt(1.7 * 1.04 + 0.85 * 0.97 * speeds**0.45), "V")

    updated = fitted(model).add_points(drifted(MIDDLE[4:]), mc.quantity(MIDDLE[4:], "m/s"), fade=1e-6).curve
    at = np.array([3, 4, 5, 25])
    found = [mc.evaluate(each) for each in updated.predict(drifted(at), extrapolate=True)]
    assert all(
        abs(each.value.magnitude - speed) < each.U.magnitude for each, speed in zip(found, at, strict=True)
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_later_recalibration_leaves_an_earlier_one_as_it_was_and_can_be_undone(model):
    first = added(fitted(model), MIDDLE[:3], 0.02, fade=1e-6)
    second = added(first, MIDDLE[5:], 0.04, fade=1e-6)
    assert errors(second, MIDDLE[:3], 0.02) == pytest.approx(errors(first, MIDDLE[:3], 0.02), abs=1e-12)
    undone = second.remove_points(volts(MIDDLE[5:], 0.04), mc.quantity(MIDDLE[5:], "m/s")).curve
    assert errors(undone, MIDDLE) == pytest.approx(errors(first, MIDDLE), abs=1e-12)


def test_the_doubts_of_a_steady_drift_add_up():
    curve = fitted("hotwire")
    for step in range(1, 7):
        curve = added(curve, MIDDLE[5:], 0.005 * step, fade=1e-6)
    found = mc.evaluate(curve.predict(volts(np.array([4.0]), 0.03)[0]))
    assert 0.1 < abs(found.value.magnitude - 4) < found.U.magnitude
