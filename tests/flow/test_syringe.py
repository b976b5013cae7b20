import numpy as np
import pytest

import metrocal as mc
from metrocal.flow.stripes import ORDER
from tests.curves.test_curve import reissued
from tests.support import codes, shared, std, value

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
    assert [stroke.cause.split(",")[0] for stroke in strokes.rejected] == [
        "the recording starts or ends within it",
        "it is partial",
        "it is partial",
        "it is larger than one stroke",
    ]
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
        assert np.sqrt(np.mean(errors[directions == sign] ** 2)) <= 0.0045


KILOHERTZ = {"black": (33, 32, 32), "red": (49, 33, 34), "green": (41, 42.5, 34), "white": (62, 62, 62)}
AREA = np.pi / 4 * 0.015**2


def stripe_log(path, generator):
    """The log of a piston that takes each (seconds, litres) step of `path` at a steady speed.

    Also gives the true speeds.
    """
    corners = np.cumsum(path, axis=0)
    time = np.arange(0, corners[-1, 0], 0.002)
    litres = np.interp(time, *corners.T)
    ambient = generator.uniform(3, 9, 3) + np.zeros((len(time), 3))
    colours = np.array([KILOHERTZ[ORDER[i]] for i in (litres * 10).astype(int).clip(0, 9)]) + generator.normal(
        0, 0.2, (len(time), 3)
    )
    lit, dark = (
        {name: mc.quantity(part[:, i], "kHz") for i, name in enumerate(("red", "green", "blue"))}
        for part in (colours + ambient, ambient)
    )
    return mc.quantity(time, "s"), lit, dark, np.abs(np.gradient(litres, time)) / 1000 / AREA


def read(path, **options):
    return mc.read_stripes(*stripe_log(path, np.random.default_rng(1))[:3], diameter="15 mm", **options)


def test_flows_and_speeds_from_the_stripes():
    path = [(0, 0), (0.3, 0), (2, 1), (0.3, 0), (1, -1), (0.3, 0)]
    log = read(path)
    assert [value(flow) for flow in log.flows] == pytest.approx([0.5] * 8, rel=0.011)
    assert value(log.speeds[0]) == pytest.approx(0.5e-3 / AREA, rel=0.011)
    assert std(log.flows[0]) / 0.5 == pytest.approx(np.hypot(0.005 / 3**0.5, 0.002 / 6**0.5 / 0.2), rel=0.03)
    assert (log.colours[0], log.warnings) == ("white", ())
    assert value(read(path, direction="return").flows[3]) == pytest.approx(1, rel=0.021)


@pytest.mark.parametrize(
    ("path", "alarm"),
    [
        ([(0, 0.25), (1.5, 0.75)], "stroke-start"),
        ([(0, 0), (1, 0.55), (0.4, -0.2), (1.3, 0.65)], "stroke-direction"),
        ([(0, 0), (1, 0.55), (0.4, 0)], "stroke-incomplete"),
    ],
)
def test_alarms(path, alarm):
    log = read(path)
    assert (codes(log), len(log.flows)) == ([alarm], 0)


@pytest.mark.parametrize("model", ["rbf", "rbf-som"])
def test_simulated_recalibration_of_a_drifted_hot_wire(model):
    generator = np.random.default_rng(5)

    def volts(speeds, drift):
        return mc.quantity(np.sqrt(1.85 + drift + 0.8 * np.hypot(speeds, 0.15) ** 0.45), "V")

    speeds = np.r_[0, np.linspace(3, 15, 13)]
    curve = mc.fit(volts(speeds, 0), mc.quantity(speeds * generator.normal(1, 0.003, 14), "m/s"), model)
    path = [
        (0, 0),
        *(
            step
            for seconds in (7, 5, 3.5, 2.5, 1.8, 1.2)
            for step in ((0.2, 0), (seconds, 1), (0.2, 0), (1, -1))
        ),
    ]
    *log, true = stripe_log(path, generator)
    recorded = volts(true, 0.04) + mc.quantity(generator.normal(0, 0.002, len(true)), "V")
    updated = mc.read_stripes(*log, diameter="15 mm").recalibrate(curve, recorded, fade=0.1).curve

    def error(each, low, high):
        test = np.linspace(low, high, 30)
        return np.mean(np.abs(each.apply(volts(test, 0.04), extrapolate=True)[0].magnitude / test - 1))

    print(
        f"{model}: below {error(curve, 0.7, 3):.2%} to {error(updated, 0.7, 3):.2%}; inside "
        f"{error(curve, 3, 15):.2%} to {error(updated, 3, 15):.2%}"
    )
    assert error(updated, 0.7, 3) <= 0.3 * error(curve, 0.7, 3)
    assert error(updated, 3, 15) <= error(curve, 3, 15)
