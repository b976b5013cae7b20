"""Finding the strokes of a recording. The recordings are simulated, so their true strokes are known."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.flow.recordings import Simulated, both_ways, orifice
from tests.support import codes, run_job

ATS = {"tolerance": "ats-ers/spirometer/2019"}


def found(signal, unit="L/s", rate=100, **options):
    return mc.find_strokes(mc.quantity(signal, unit), rate=f"{rate} Hz", **options)


def checked(signal, unit="L/s", conformity=None, rate=100, **keys):
    job = {
        "procedure": "spirometer",
        "standards": [{"U": "0.5 %", "k": 2}],
        "spirometer": {"syringe": "3 L", "rate": f"{rate} Hz", **keys},
        "conformity": conformity or {"mpe": "3 % of reading"},
    }
    return run_job(job, {f"signal [{unit}]": signal})


@st.composite
def recordings(draw):
    flows = draw(st.lists(st.sampled_from([0.1, 0.2, 0.5, 1, 2.5, 6, 12]), min_size=2, max_size=4, unique=True))
    return Simulated(
        both_ways(*flows),
        shape=draw(st.sampled_from(["steady", "sine", "shaky"])),
        pause=draw(st.sampled_from([0.5, 1, 4])),
        noise=draw(st.sampled_from([0.0003, 0.001, 0.002])),
        offset=draw(st.floats(-1, 1)),
        drift=draw(st.floats(-0.02, 0.02)),
        seed=draw(st.integers(0, 1000)),
    )


@settings(max_examples=12)
@given(recordings(), st.sampled_from([0.95, 1.05]), st.data())
def test_a_perfect_spirometer_passes_and_one_that_is_off_at_any_one_flow_fails(recording, gain, data):
    record = checked(recording.signal())
    assert sum(len(point.readings) for point in record.points) == len(recording.flows)
    assert record.conformity.verdict == "pass" and "rejected-stroke" not in codes(record)
    recording.gains = {abs(data.draw(st.sampled_from(recording.flows))): gain}
    assert checked(recording.signal()).conformity.verdict == "fail"


@settings(max_examples=25)
@given(recordings())
def test_every_stroke_of_a_square_law_sensor_is_found(recording):
    recording.noise, recording.drift = recording.noise / 5, recording.drift / 10  # 0.1 L/s gives only 0.02 Pa
    strokes = found(recording.signal(orifice), "Pa")
    assert [stroke.direction for stroke in strokes.accepted] == list(np.sign(recording.flows))


def test_a_slow_stroke_that_reads_low_is_no_noise():
    signal = Simulated(both_ways(0.15, 2, 5, 10), gains={0.15: 0.9}).signal()
    record = checked(signal, zero="0 L/s")
    assert (record.conformity.verdict, record.points[0].error) == ("fail", pytest.approx(-0.3, abs=0.005))


def test_the_zero_is_not_a_slow_strokes_plateau():
    strokes = found(Simulated(both_ways(0.15, 0.15, 2, 5, 10), offset=0.02).signal())
    assert strokes.zero.magnitude == pytest.approx(0.02, abs=2e-4)
    assert strokes.volumes().magnitude == pytest.approx([3] * 10, rel=2e-3)


def test_a_square_law_sensor_keeps_its_slow_strokes_and_gets_a_curve_in_the_root():
    recording = Simulated(both_ways(0.6, 2, 5, 10, times=3), noise=0.01)
    record = checked(recording.signal(orifice), "Pa", ATS, adjust=True)
    assert [point.flow.value for point in record.points[:4]] == pytest.approx([0.6, 2, 5, 10], rel=0.1)
    assert record.conformity.verdict == "pass" and max(abs(point.error) for point in record.points) < 0.01
    curve = mc.fit_syringe(found(recording.signal(orifice), "Pa"), "3 L")
    assert curve.apply(mc.quantity([-50, 2, 18], "Pa"))[0].magnitude == pytest.approx([-5, 1, 3], rel=5e-3)


@pytest.mark.parametrize("share", [0.75, 0.5, 0.2, 0.05])
def test_strokes_are_not_left_out_for_reading_low(share):
    record = checked(Simulated(both_ways(0.7, 1.5, 3, 6, times=3), gains={0.7: share}).signal(), conformity=ATS)
    assert record.conformity.verdict == "fail" and "rejected-stroke" not in codes(record)


def test_two_strokes_that_read_half_are_not_made_one():
    strokes = found(Simulated([1, 1, 3, 3, 6, 6], pause=0.5, gains={1: 0.5}).signal())
    assert strokes.volumes().magnitude == pytest.approx([1.5, 1.5, 3, 3, 3, 3], rel=2e-3)


def test_a_halt_within_a_stroke_does_not_part_it():
    flow = Simulated(both_ways(1, 2, 4)).flow()
    halted = np.r_[flow[:250], np.zeros(80), flow[250:]]
    strokes = found(halted + np.random.default_rng(1).normal(0, 1e-3, len(halted)))
    assert strokes.volumes().magnitude == pytest.approx([3] * 6, rel=1e-3)


def test_whatever_moved_is_a_stroke_or_a_named_rejection():
    signal = Simulated(both_ways(1, 2, 4)).signal()
    signal[400:415] -= 1.2  # straight after the first stroke
    signal[840:846] += 3
    strokes = found(signal[:-140])
    assert len(strokes.accepted) == 5
    assert [stroke.cause.split()[-2:] for stroke in strokes.rejected] == [
        ["rebound", "does"],
        ["knock", "does"],
        ["within", "it"],
    ]


def test_a_stroke_that_the_job_names_is_listed_and_its_flow_must_have_another():
    flow = Simulated(both_ways(1, 1, 2, 4)).flow()
    flow[250:400] = 0
    signal = flow + np.random.default_rng(1).normal(0, 1e-3, len(flow))
    assert checked(signal).conformity.verdict == "fail"
    partial = {"at": "1.5 s", "why": "The piston was not pushed home."}
    record = checked(signal, leave_out=[partial])
    assert record.conformity.verdict == "pass"
    assert "The stroke at 1.0 s is left out: The piston was not pushed home." in [
        w.message for w in record.warnings
    ]
    assert [mark.is_left_out for mark in record.sections[0].layout.traces[0].marks] == [True] + [False] * 7
    record = checked(signal, leave_out=[partial, partial | {"at": "10 s"}])
    assert record.conformity.verdict == "fail" and "lost-flow" in codes(record)
    with pytest.raises(mc.InputError, match=r"no stroke is under way at 4\.5 s"):
        found(signal, leave_out=["4.5 s"])


def test_a_flow_that_the_spirometer_clips_is_a_requirement_not_met():
    record = checked(Simulated(both_ways(0.6, 2, 6, 10)).signal().clip(-9, 9), conformity=ATS)
    assert all(point.verdict == "pass" for point in record.points)
    assert record.conformity.verdict == "fail" and "has no result" in record.conformity.reasons[0].message
    assert [each.status for each in record.requirements if "left out" in each.what] == ["fail"] * 2


@pytest.mark.parametrize("flows", [[-1, -1, -2, -2, -4, -4, -8, -8], both_ways(1, 2, 4, 8, times=2)])
def test_a_spirometer_of_one_direction_is_adjusted(flows):
    signal = Simulated(flows).signal(lambda flow: np.where(flow < 0, 1.1, 0.3) * flow)
    record = checked(signal, adjust=True, degree=2, direction="expiration")
    assert list(record.curves[0].parameters) == ["b1", "b2"] and set(codes(record)) == {"judged-on-own-curve"}
    assert record.curves[0].parameters["b1"].value == pytest.approx(1 / 1.1, rel=1e-3)
    assert [point.verdict for point in record.points] == ["fail"] * 4 + ["pass"] * 4


def test_a_curve_of_one_direction_gives_nothing_in_the_other():
    curve = mc.fit_syringe(found(Simulated([-1, -2, -4]).signal()), "3 L", degree=1)
    with pytest.raises(mc.InputError, match="fitted for that direction"):
        found(Simulated([1, -1]).signal()).volumes(curve)


def test_a_recording_on_one_line():
    line = ",".join(f"{value:.5f}" for value in Simulated(both_ways(2, 6)).signal())
    readings = {"file": "readings.csv", "header": False, "columns": {"signal": 1}, "units": {"signal": "L/s"}}
    job = {"procedure": "spirometer", "readings": readings, "spirometer": {"syringe": "3 L", "rate": "100 Hz"}}
    record = run_job(job | {"standards": [{"U": "0.5 %", "k": 2}]}, line)
    assert [point.error for point in record.points] == pytest.approx([0] * 4, abs=0.003)


def test_a_zero_that_is_poorly_known_is_in_the_budget_of_slow_strokes():
    record = checked(Simulated(both_ways(0.1, 6), pause=0.5, noise=0.004, drift=0.02).signal())
    has_it = [any(row.label == "Zero of the signal" for row in point.budget) for point in record.points]
    assert has_it == [True, False] * 2
    assert any("The zero drifted" in fact.message for fact in record.sections[0].layout.facts)


@pytest.mark.parametrize("offset", [0, 0.05])
@pytest.mark.parametrize("flows", [[0.6, 1.5, 3, 7], both_ways(0.6, 1.5, 3, 7)])
def test_a_converter_whose_step_hides_the_noise_loses_no_stroke(flows, offset):
    signal = Simulated(flows, "sine", rate=500, offset=offset, gains={0.6: 0.95}).signal()
    volumes = found((signal / 0.003).round() * 0.003, rate=500).volumes().magnitude
    assert volumes == pytest.approx([2.85 if abs(flow) < 1 else 3 for flow in flows], abs=0.015)


def test_hum_on_a_coarse_converter_is_no_clipping():
    signal = Simulated(both_ways(0.6, 2, 6), rate=200, noise=0.002).signal()
    signal += 0.01 * np.sin(2 * np.pi * 59.97 * np.arange(len(signal)) / 200)
    assert found((signal / 0.012).round() * 0.012, rate=200).rejected == ()


def test_slow_strokes_that_run_together_are_not_excused_as_one_slower_still():
    flow = Simulated([7, 3, 1.5, 0.55, 0.55, 0.55]).flow()
    flow[flow == 0] = np.where(np.flatnonzero(flow == 0) > 900, 0.1, 0)  # it no longer comes back to rest
    signal = flow + np.random.default_rng(1).normal(0, 1e-3, len(flow))
    assert checked(signal, conformity=ATS, direction="inspiration").conformity.verdict == "fail"


def test_strokes_that_leave_no_trace_are_missed_where_the_job_counts_them():
    signal = Simulated(both_ways(0.6, 1.2, 3, 8), gains={0.6: 0}).signal()
    assert checked(signal, conformity=ATS, strokes=8).conformity.verdict == "fail"
    faint = Simulated(both_ways(0.6, 1.2, 3, 8), gains={0.6: 0.015}).signal()
    assert [stroke.cause[-15:] for stroke in found(faint).rejected] == ["next to nothing"] * 2


@pytest.mark.parametrize("ending", [[0] * 15 + [1.2] * 10, [-1.125] * 8 + [0.6] * 15])
def test_a_last_push_belongs_to_its_stroke_and_a_bounce_before_it_is_subtracted(ending):
    stroke = np.r_[np.full(200, 1.5 - sum(ending) / 200), ending, np.zeros(100)]
    signal = np.r_[np.zeros(100), stroke, -stroke, stroke, -stroke] + np.random.default_rng(1).normal(
        0, 1e-3, 100 + 4 * len(stroke)
    )
    strokes = found(signal)
    assert strokes.rejected == () and strokes.volumes().magnitude == pytest.approx([3] * 4, rel=1e-3)


@pytest.mark.parametrize("top", [6, 9])
def test_a_sensor_that_cuts_out_at_high_flows_fails(top):
    flow = Simulated(both_ways(0.6, 1.2, 2.2, top), "sine", rate=200).flow()
    signal = flow * (np.abs(flow) < 4) + np.random.default_rng(1).normal(0, 1e-3, len(flow))
    assert checked(signal, conformity=ATS, rate=200).conformity.verdict == "fail"


def test_a_flow_lost_to_missing_samples_fails_however_few_are_left():
    recording = Simulated(both_ways(0.6, 1.2, 2.5, 6), "sine", rate=200)
    signal, flow = recording.signal(), np.abs(recording.flow())
    time = np.arange(len(signal)) / 200
    kept = (time < time[-1] - 3.2) | (flow < 2)
    job = {"procedure": "spirometer", "standards": [{"U": "0.5 %", "k": 2}], "spirometer": {"syringe": "3 L"}}
    record = run_job(job | {"conformity": ATS}, {"time [s]": time[kept], "signal [L/s]": signal[kept]})
    assert record.conformity.verdict == "fail" and "lost-flow" in codes(record)


def test_three_flows_do_not_test_a_cubic():
    signal = Simulated(both_ways(0.6, 2, 6, times=2), "sine").signal(
        lambda flow: 30 * flow + 3 * flow * np.abs(flow)
    )
    assert "few-flows" in codes(checked(signal, "Pa", adjust=True))


HALT = [0] * 40


@pytest.mark.parametrize(
    ("before", "within", "after"),
    [
        ([], [], HALT + [0.18] * 30),  # a last push of under 2 %
        ([0.18] * 30 + HALT, [], []),
        ([], HALT + [-0.25] * 20 + HALT, []),
        ([], [], [-1.2] * 10 + HALT + [0.6] * 20),  # a rebound, and the piston pushed home again
    ],
)
def test_what_moves_about_a_long_halt_counts_once(before, within, after):
    half = np.full(100, 1.5 - sum(before + within + after) / 200)
    stroke = np.r_[before, half, within, half, after, np.zeros(250)]
    plain = np.r_[np.full(200, 1.5), np.zeros(250)]
    signal = np.r_[np.zeros(100), plain, -plain, stroke, -plain, plain, -plain]
    strokes = found(signal + np.random.default_rng(1).normal(0, 1e-3, len(signal)))
    assert strokes.rejected == () and strokes.volumes().magnitude == pytest.approx([3] * 6, rel=1e-3)


def test_a_gap_that_begins_in_a_hesitation_may_hide_the_rest_of_the_stroke():
    signal = Simulated(both_ways(1, 2, 4)).signal()
    signal[370:400] = signal[:30]
    time = np.arange(len(signal)) / 100
    kept = (time < 3.8) | (time > 4.3)
    strokes = mc.find_strokes(mc.quantity(signal[kept], "L/s"), mc.quantity(time[kept], "s"))
    assert [stroke.cause for stroke in strokes.rejected] == ["samples are missing within it"]


def test_a_sensor_that_dies_early_in_four_strokes_fails():
    flow = Simulated(both_ways(1, 2, 4, times=3)).flow()
    for start in np.flatnonzero(np.diff(np.abs(flow) > 0) & (flow[1:] != 0))[-4:]:
        flow[start + 10 : start + 80] = 0
    record = checked(flow + np.random.default_rng(1).normal(0, 1e-3, len(flow)))
    assert record.conformity.verdict == "fail" and "lost-flow" in codes(record)


def test_a_blow_beside_a_stroke_is_no_volume_and_two_first_pushes_are():
    push, plain = [0.25] * 20 + [0] * 50, np.r_[np.full(200, 1.5), np.zeros(250)]
    struck = np.r_[np.full(200, 1.5), np.zeros(15), [3.0] * 4, np.zeros(250)]
    pushed = np.r_[push, push, np.full(200, 1.45), np.zeros(250)]
    signal = np.r_[np.zeros(100), plain, -struck, pushed, -plain, plain, -plain]
    strokes = found(signal + np.random.default_rng(1).normal(0, 1e-3, len(signal)))
    assert len(strokes.rejected) == 1 and strokes.volumes().magnitude == pytest.approx([3] * 6, rel=1e-3)


def test_a_gap_that_could_hold_a_stroke_is_reported():
    signal = Simulated(both_ways(1, 2, 4), pause=2).signal()
    time = np.arange(len(signal)) / 100 + 3 * (np.arange(len(signal)) > 600)
    strokes = mc.find_strokes(mc.quantity(signal, "L/s"), mc.quantity(time, "s"))
    assert [warning.code for warning in strokes.warnings] == ["recording-gap"]
