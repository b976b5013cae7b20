import numpy as np
import pytest

import metrocal as mc
from tests.curves.test_curve import reissued
from tests.support import shared, std, value

RATE = 200
DURATIONS = (4, 3, 2.5, 2, 1.5, 1.2, 1, 0.8, 0.7, 0.6, 3.5, 1.8)


def recording(shares=None, offset=0.05, flat=False, scale=1.0, pause=60, noise=5e-4):
    """Strokes of 3 L through a sensor for which flow = 2s + 0.1s² one way and 3s + 0.1s² the other."""
    parts = [np.zeros(100)]
    for index, duration in enumerate(DURATIONS):
        for sign, a in ((1, 2), (-1, 3)):
            shape = np.sin(np.linspace(0, np.pi, round(duration * RATE))) ** (0.01 if flat else 1)
            flow = 3 * (shares or {}).get(index * sign, 1) * shape / shape.sum() * RATE
            parts += [sign * (np.sqrt(a**2 + 0.4 * flow) - a) / 0.2, np.zeros(pause)]
    signal = np.concatenate(parts)
    return mc.quantity(scale * (signal + offset + np.random.default_rng(1).normal(0, noise, len(signal))), "V")


@pytest.mark.parametrize(
    "options",
    [{}, {"flat": True, "pause": 20}, {"offset": -40}, {"noise": 0}, {"noise": 0.005}, {"scale": 1e-6}],
)
def test_strokes_are_found_with_no_threshold_given(options):
    strokes = mc.find_strokes(recording(**options), rate=f"{RATE} Hz")
    assert (len(strokes.accepted), strokes.rejected) == (24, ())
    assert strokes.zero.magnitude / options.get("scale", 1) == pytest.approx(
        options.get("offset", 0.05), abs=1e-3
    )


def test_bad_strokes_are_rejected_with_their_cause():
    strokes = mc.find_strokes(recording({3: 0.5, -4: 0.93, 6: 1.9})[300:], rate=f"{RATE} Hz")
    assert [stroke.cause for stroke in strokes.rejected] == ["the recording starts or ends within it"]
    clipped = mc.find_strokes(np.minimum(recording().magnitude, 2.5), rate=f"{RATE} Hz")
    assert {stroke.cause for stroke in clipped.rejected} == {"the signal is clipped"}
    with pytest.raises(mc.InputError, match="no whole stroke"):
        mc.find_strokes(np.random.default_rng(1).normal(size=5000), rate="100 Hz")


def test_the_curve_is_recovered_and_the_syringe_is_common_to_all_strokes(tmp_path):
    syringe = mc.normal("3 L", u="0.3 %", label="syringe")
    curve = mc.fit_syringe(mc.find_strokes(recording(), rate=f"{RATE} Hz"), syringe, degree=2)
    assert [value(p) for p in curve.parameters.values()] == pytest.approx([2, 0.1, 3, 0.1], rel=5e-3)
    flow = curve.predict("1.05 V")
    assert std(flow) / value(flow) == pytest.approx(0.003, rel=0.01)
    assert std(flow / syringe) / value(flow / syringe) < 1e-4
    curve.save(tmp_path / "curve.json")
    loaded = mc.load_curve(reissued(tmp_path / "curve.json"))
    assert loaded.apply(mc.quantity([1.05, -0.95], "V"))[0].to("L/s").magnitude == pytest.approx(
        [2.1, -3.1], rel=1e-3
    )
    one, other = (np.sqrt(4 + 0.4) - 2) / 0.2, (np.sqrt(9 + 0.4) - 3) / 0.2
    assert mc.asymmetry(loaded, flows=["1 L/s"]).value.magnitude == pytest.approx(
        (one - other) / (one + other), rel=2e-3
    )


@pytest.mark.parametrize("runs", [("calibration", "verification"), ("verification", "calibration")])
def test_measured_strokes_fitted_on_one_run_and_tested_on_the_other(runs):
    tables = [mc.read_table(shared(f"data/syringe/3l_{run}.csv")) for run in runs]
    fitted, tested = (mc.find_strokes(table["differential pressure"], table["time"]) for table in tables)
    directions = np.array([stroke.direction for stroke in tested.accepted])
    errors = tested.volumes(mc.fit_syringe(fitted, "3 L")).magnitude / 3 - 1
    for sign in (1, -1):
        assert np.sum(directions == sign) == 60
        assert np.sqrt(np.mean(errors[directions == sign] ** 2)) <= {1: 0.00394, -1: 0.00342}[sign]
