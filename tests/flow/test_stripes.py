"""The striped syringe, in simulation."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.flow.striped import AREA, Striped, strokes
from tests.support import codes, std, value


def test_flows_and_speeds_from_the_stripes():
    syringe = Striped(strokes(2))
    log = syringe.read()
    assert [value(flow) for flow in log.flows] == pytest.approx([0.5] * 8, rel=0.011)
    assert value(log.speeds[0]) == pytest.approx(0.5e-3 / AREA, rel=0.011)
    assert std(log.flows[0]) / 0.5 == pytest.approx(np.hypot(0.005 / 3**0.5, 0.002 / 6**0.5 / 0.2), rel=0.03)
    assert (log.colours[0], log.warnings) == ("white", ())
    assert value(syringe.read(direction="return").flows[3]) == pytest.approx(1, rel=0.021)


@pytest.mark.parametrize(
    ("path", "alarm"),
    [
        ([(0, 0.25), (1.5, 0.75)], "stroke-start"),
        ([(0, 0), (1, 0.55), (0.4, -0.2), (1.3, 0.65)], "stroke-direction"),
        ([(0, 0), (1, 0.55), (0.4, 0)], "stroke-incomplete"),
    ],
)
def test_alarms(path, alarm):
    log = Striped(path).read()
    assert (codes(log), len(log.flows)) == ([alarm], 0)


@settings(max_examples=30)
@given(
    st.lists(st.integers(0, 3000), max_size=12),
    st.integers(1, 4),
    st.sampled_from([(42, 41, 34), (62, 62, 62)]),
)
def test_misread_samples_lose_no_stroke(places, length, colour):
    syringe = Striped([(0, 0), (9, 1), (0.1, 0)], step=0.003)
    for place in places:
        syringe.lit[place : place + length] = syringe.dark[0] + colour
    assert [value(flow) for flow in syringe.read().flows] == pytest.approx([1 / 9] * 8, rel=0.03)


@pytest.mark.parametrize("spot", [0.1, 0.4])
def test_a_wide_spot_moves_no_edge(spot):
    flows = Striped([(0, 0), (9, 1), (0.1, 0)], step=0.003, spot=spot).read().flows
    assert [value(flow) for flow in flows] == pytest.approx([1 / 9] * 8, rel=0.004)


@pytest.mark.parametrize("spot", [0, 0.1, 0.3])
@pytest.mark.parametrize("noise", [0.2, 1.0])
def test_the_uncertainty_covers_the_errors_under_an_unsteady_hand(noise, spot):
    misses = []
    for seed in range(6):
        syringe = Striped(strokes(5, 2, 0.8), 0.003, noise, spot, shake=0.5, misread=0.01, seed=seed)
        pairs = zip(syringe.read(volume="1 L").flows, syringe.true_flows(), strict=True)
        misses += [abs(value(flow) - true) / std(flow) for flow, true in pairs]
    assert np.mean(np.array(misses) < 2) >= 0.92 and np.sqrt(np.mean(np.square(misses))) > 0.3


@pytest.mark.parametrize("model", ["rbf", "rbf-som", "hotwire"])
def test_simulated_recalibration_of_a_drifted_hot_wire(model):
    def volts(speeds, drift):
        return mc.quantity(np.sqrt(1.85 + drift + 0.8 * np.hypot(speeds, 0.15) ** 0.45), "V")

    def error(each, low, high):
        test = np.linspace(low, high, 30)
        return np.mean(np.abs(each.apply(volts(test, 0.04), extrapolate=True)[0].magnitude / test - 1))

    generator, speeds = np.random.default_rng(5), np.r_[0, np.linspace(3, 15, 13)]
    curve = mc.fit(volts(speeds, 0), mc.quantity(speeds * generator.normal(1, 0.003, 14), "m/s"), model)
    syringe = Striped(strokes(7, 5, 3.5, 2.5, 1.8, 1.2), spot=0.2, shake=0.3)
    recorded = volts(syringe.speeds, 0.04) + mc.quantity(generator.normal(0, 0.002, len(syringe.time)), "V")
    updated = syringe.read().recalibrate(curve, recorded, fade=0.1).curve
    assert error(updated, 0.7, 3) <= 0.1 * error(curve, 0.7, 3)
    assert error(updated, 3, 15) <= error(curve, 3, 15)


def test_a_spot_that_is_nearly_a_stripe_wide_gives_no_flows():
    log = Striped(strokes(3, 1.5), spot=0.8).read()
    assert not len(log.flows) and codes(log)
