"""The hot-wire spirometer from its probe to its certificate. The probe is simulated, so its truth is known."""

import math

import numpy as np
import pytest

import metrocal as mc
from tests.flow.recordings import Simulated
from tests.support import EXAMPLES, codes, copy_job, run_job, std, value

SPEEDS = np.array([3, 4, 5.5, 7, 9, 12, 15])
LITRES_A_METRE = 1000 * math.pi / 4 * 0.028**2 * 0.9


def volts(speeds, a=1.85):
    return np.sqrt(a + 0.8 * np.hypot(speeds, 0.05) ** 0.45)


@pytest.fixture
def probe(tmp_path):
    job = {"procedure": "hotwire", "item": {"serial": "7"}, "standards": [{"U": "1 %", "k": 2}]}
    record = run_job(
        job | {"certificate": {"number": "A-1"}}, {"speed [m/s]": SPEEDS, "voltage [V]": volts(SPEEDS)}
    )
    (path := tmp_path / "probe.json").write_text(record.to_json(), encoding="utf-8")
    return path


def recalibrated(curve, speeds, a=1.88, serial="7", **keys):
    job = {
        "procedure": "recalibration",
        "item": {"serial": serial},
        "standards": [{"U": "0.6 %", "k": 2}],
        "recalibration": {"curve": str(curve), **keys},
        "conformity": {"mpe": "2 %"},
    }
    return run_job(job, {"speed [m/s]": speeds, "voltage [mV]": 1000 * volts(np.array(speeds), a)})


def by_zone(record):
    return {column.name: column.values for column in record.sections[0].layout.listings[0].columns}


def as_kings_law_reads(speeds):
    """What the undrifted law makes of the drifted probe's voltage, as a relative error."""
    return (np.array(speeds) ** 0.45 + 0.03 / 0.8) ** (1 / 0.45) / speeds - 1


def test_the_errors_before_and_after_are_stated_by_zone(probe):
    speeds = [2, 2.5, 3, 5, 8, 11, 15, 18]
    record = recalibrated(probe, speeds)
    before, after = record.points[:8], record.points[8:]
    assert [point.error / point.reference for point in before[2:]] == pytest.approx(
        as_kings_law_reads(speeds[2:]), abs=2e-3
    )
    assert max(abs(point.error / point.reference) for point in after) < 0.015
    zones = by_zone(record)
    assert (zones["from"], zones["to"], zones["points"]) == ((2, 3, 15), (3, 15, 18), (2, 5, 1))
    assert zones["mean_before"][1] == pytest.approx(100 * as_kings_law_reads(speeds[2:7]).mean(), abs=0.1)
    assert record.conformity.verdict == "pass" and "A-1" in record.sections[0].layout.facts[0].message


def test_what_was_not_measured_again_is_not_assessed_and_keeps_its_doubt(probe, tmp_path):
    record = recalibrated(probe, [3, 3.6, 4.4, 5], zones=["6 m/s"])
    assert by_zone(record)["points"] == (4, 0) and "not-recalibrated" in codes(record)
    assert [each.what for each in record.requirements if each.status == "not-assessed"] == [
        "the errors from 6 to 15 m/s"
    ]
    (tmp_path / "second.json").write_text(record.to_json(), encoding="utf-8")
    (tmp_path / "third.json").write_text(
        recalibrated(tmp_path / "second.json", [2, 2.4, 2.8]).to_json(), encoding="utf-8"
    )
    for name in ("second", "third"):
        for speed in (4, 12):
            found = mc.evaluate(mc.load_curve(tmp_path / f"{name}.json").predict(f"{volts(speed, 1.88)} V"))
            assert abs(found.value.magnitude - speed) < found.U.magnitude and found.U.magnitude > 0.006 * speed


def test_one_wild_point_fails_and_is_not_fitted_away(probe):
    table = {"speed [m/s]": SPEEDS * [1, 1, 1, 1.05, 1, 1, 1], "voltage [V]": volts(SPEEDS, 1.88)}
    job = {"procedure": "recalibration", "recalibration": {"curve": str(probe)}, "conformity": {"mpe": "3 %"}}
    assert run_job(job | {"standards": [{"U": "0.6 %", "k": 2}]}, table).conformity.verdict == "fail"


@pytest.mark.parametrize(("keys", "message"), [({"serial": "8"}, "this probe's own"), ({}, "takes 3")])
def test_what_cannot_be_recalibrated(probe, keys, message):
    with pytest.raises(mc.InputError, match=message):
        recalibrated(probe, [4, 8], **keys)


def stroke(flow):
    return volts(Simulated([flow], noise=0).flow() / LITRES_A_METRE)


def test_a_recording_becomes_flow_and_volume(probe):
    curve, mouthpiece = mc.load_curve(probe), {"diameter": "28 mm", "profile": mc.normal(0.9, u=0.009)}
    signal = mc.quantity(np.r_[stroke(4), stroke(0.5)], "V")
    found = mc.spirogram(curve, signal, rate="100 Hz", **mouthpiece)
    assert found.flow.magnitude.max() == pytest.approx(4 / 0.9, rel=5e-3) and found.flow.magnitude[50] == 0
    assert found.volume.magnitude[-1] == pytest.approx(sum(map(value, found.volumes)))
    fast, slow = found.volumes
    assert std(fast) / 3 == pytest.approx(math.hypot(0.005, 0.01), rel=0.1)  # the certificate and the profile
    assert abs(value(slow) - 3) < 2 * std(slow) and std(slow) > 0.3  # at 1 m/s, far below the range
    assert "Extrapolation (model error)" in str(mc.evaluate(slow)) and codes(found) == ["extrapolated"]


def test_a_steady_flow_is_not_taken_for_rest(probe):
    signal = mc.quantity(volts(np.repeat([5, 10, 5], 100)), "V")
    found = mc.spirogram(mc.load_curve(probe), signal, rate="100 Hz", diameter="28 mm", profile=0.9)
    assert found.volume.magnitude[-1] == pytest.approx(20 * LITRES_A_METRE, rel=2e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('profile = "0.90 ± 0.005"\n', ""), "and its profile"),
        (('first = "expiration"\n', ""), "senses no direction"),
        (("first =", "adjust = true\nfirst ="), 'procedure "recalibration"'),
    ],
)
def test_a_hot_wire_spirometer_guesses_nothing(change, message, tmp_path):
    with pytest.raises(mc.InputError, match=message):
        mc.calibrate(copy_job("hotwire-spirometer", tmp_path, change))


def test_from_the_probe_through_drift_and_a_striped_syringe_to_the_spirometers_certificate(tmp_path):
    def issued(example, curve=None):
        changes = [('"curve.json"', f'"{curve.as_posix()}"')] if curve else []
        (folder := tmp_path / example).mkdir(exist_ok=True)
        mc.certify(job := copy_job(example, folder, *changes), out=folder)
        return mc.calibrate(job), next(folder.glob("*.pdf"))

    _, first = issued("hotwire")
    stale = mc.calibrate(copy_job("hotwire-spirometer", tmp_path, ('"curve.json"', f'"{first.as_posix()}"')))
    assert stale.conformity.verdict == "fail"
    _, second = issued("recalibration", first)
    record, last = issued("hotwire-spirometer", second)
    assert record.conformity.verdict == "pass" and all(abs(point.error) < point.U for point in record.points)
    assert mc.verify(second).agrees and mc.verify(last).agrees
    as_shipped = mc.calibrate(EXAMPLES / "hotwire-spirometer")
    assert [point.U for point in as_shipped.points] == pytest.approx(
        [point.U for point in record.points], rel=1e-6
    )


@pytest.mark.parametrize("second", [SPEEDS, SPEEDS * 0.96])
def test_a_second_recalibration_is_as_good_as_a_first(probe, second, tmp_path):
    (path := tmp_path / "second.json").write_text(recalibrated(probe, SPEEDS, 1.92).to_json(), encoding="utf-8")
    again, direct = (recalibrated(curve, second, 1.86) for curve in (path, probe))
    assert [(p.error, p.U) for p in again.points[7:]] == [
        pytest.approx((p.error, p.U), abs=1e-4) for p in direct.points[7:]
    ]
    assert "not-recalibrated" not in codes(again)
