"""Ordinary jobs that 0.1.0 misread, each with its right result. All their readings are simulated."""

import math
import shutil
import statistics
from pathlib import Path

import pytest

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import codes, run_job

JOBS = Path(__file__).parent / "jobs"
STEP = 1 / math.sqrt(12)  # the standard uncertainty of a full width of 1


def record(name):
    return mc.calibrate(JOBS / name)


def verdicts(found):
    return [point.verdict for point in found.points]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bare_limit", "mpe.*2.*%RH"),
        ("unit_column", "Put each quantity in a section"),
        ("not_measured_again", "400 °C did not pass before the adjustment"),
        ("mean_column", "either the standard or the item was set"),
    ],
)
def test_a_job_with_two_readings_or_no_verdict_is_refused(name, cause):
    with pytest.raises(mc.InputError, match=cause):
        record(name)


def test_a_load_named_max_is_a_reading():
    found = record("row_named_max")
    assert [point.error for point in found.points] == [0, 1, 2, 40]
    assert verdicts(found) == ["pass", "pass", "pass", "fail"]


def test_a_column_of_means_is_not_a_fourth_reading():
    (point,) = record("mean_as_reading").points
    assert (point.u, point.dof) == pytest.approx((0.2 / math.sqrt(3), 2))


def test_equal_indications_do_not_move_the_zones():
    """2500 g is 500 e, where the limit is still 0.5 e."""
    point = record("equal_indications").points[1]
    assert (point.error, point.upper, point.verdict) == (4, 2.5, "fail")


def test_a_constant_flow_merges_no_points():
    assert [point.error for point in record("constant_flow").points] == [30.5, 0.5, -29.5]


def test_functions_and_ranges_are_kept_apart(tmp_path):
    with pytest.raises(mc.InputError, match=r'"20 V" shows only coarser steps.*section'):
        record("text_columns")
    folder = shutil.copytree(JOBS / "text_columns", tmp_path / "job")
    (folder / "r.csv").write_text((folder / "r.csv").read_text().replace("19.01", "19.010"))
    found = {(point.group, point.reference): point.verdict for point in mc.calibrate(folder).points}
    assert found == {
        ("VAC 60 Hz, 2 V", 1.9): "fail",
        ("VDC, 2 V", 1.9): "pass",
        ("VDC, 20 V", 1.9): "pass",
        ("VDC, 20 V", 19): "pass",
    }


def test_a_zero_that_is_not_exact_has_its_deviation():
    found, shift = record("zero_not_exact"), (0.041 - 0.0002) - (0.001 - 0.0001)
    assert found.characteristics["zero_deviation"].value == pytest.approx(shift)
    assert labels(found.points[1])["Zero deviation"] == pytest.approx(shift * STEP)
    assert found.conformity.verdict == "fail"


def test_a_transducers_repeats_are_grouped():
    assert [len(point.readings) for point in record("transducer_points").points] == [3, 3, 3]


def test_a_share_of_full_scale_in_ppm():
    hysteresis = record("full_scale_in_ppm").characteristics["hysteresis"]
    assert (hysteresis.value, hysteresis.upper, hysteresis.verdict) == (50, pytest.approx(5), "fail")


def test_the_full_scale_of_the_reference_is_the_standards():
    (point,) = record("whose_full_scale").points
    assert labels(point)["Temperature effect on the standard"] == pytest.approx(0.07 / math.sqrt(3))
    assert point.verdict == "fail"


def test_a_flowmeters_accuracy_has_the_jobs_uncertainties():
    found = record("accuracy_ignores_job").characteristics
    leak = 100 * 0.5 / found["measuring_range"].value
    assert found["accuracy"].u > leak and found["accuracy"].verdict == "fail"


def test_the_cmc_binds_at_zero():
    zero = record("cmc_at_zero").points[0]
    assert (zero.U, zero.cmc_applied, zero.verdict) == (0.02, True, "fail")


def test_a_standards_columns_of_drift_and_degrees_of_freedom_count():
    (point,) = record("table_columns_dropped").points
    own = 0.10 / 4.53
    variance = own**2 + 0.2**2 / 3 + (0.001 * STEP) ** 2
    assert (point.u, point.dof) == pytest.approx((math.sqrt(variance), 2 * variance**2 / own**4))


def test_a_load_that_was_read_once_takes_the_repeatability_of_another():
    s = statistics.stdev([0, 0.0006, -0.0006, 0.0005, -0.0005])
    found = [labels(point)["Repeatability"] for point in record("single_readings").points]
    assert found == pytest.approx([s, s / math.sqrt(5), s])


def test_a_curve_in_use_has_its_certificates_uncertainty(tmp_path, run):
    found = record("curve_in_use")
    (tmp_path / "record.json").write_text(found.to_json(), encoding="utf-8")
    lines = run("apply", tmp_path / "record.json", JOBS / "curve_in_use/later.csv").out.splitlines()
    assert [float(line.split(",")[2]) for line in lines[1:]] == pytest.approx([0.25, 0.375], rel=1e-3)


def test_four_uses_of_one_standard_add_linearly():
    """JCGM 100, 5.2.2."""
    assert record("one_standard_four_times").points[0].u == pytest.approx(4 * 0.05)


def test_the_order_of_the_columns_does_not_choose_the_standards_series(tmp_path):
    shutil.copytree(JOBS / "column_order", tmp_path / "job")
    (tmp_path / "job/readings.csv").write_text("reference [kPa],down 1,up 1\n50,50.10,50.10\n")
    (first,), (second,) = record("column_order").points, mc.calibrate(tmp_path / "job").points
    assert (first.U, first.verdict, second.verdict) == (pytest.approx(second.U), "fail", "fail")


def test_weights_are_summed():
    (point,) = record("weights_interpolated").points
    assert (point.reference, point.verdict) == (pytest.approx(300.012), "fail")


def test_a_record_that_was_never_issued_is_not_traceable(tmp_path):
    assert "untraceable" in codes(record("untraceable_source"))
    with pytest.raises(mc.InputError, match="would not be traceable"):
        mc.certify(JOBS / "untraceable_source/job.toml", tmp_path, formats="json")


def test_a_guard_band_applies_to_a_characteristic():
    found = record("guard_band_not_applied").characteristics["fiducial_error"]
    expanded = 2 * math.sqrt(0.04**2 + 2 * (0.01 * STEP) ** 2)
    assert (found.accept_upper, found.verdict) == (pytest.approx(0.1 - expanded, abs=1e-6), "fail")


def test_means_are_not_called_single_readings(tmp_path):
    assert record("only_means").conformity.judges == "mean"
    (html,) = mc.certify(JOBS / "only_means/job.toml", tmp_path, formats="html").files
    assert "Only the mean at each point is judged" in html.read_text(encoding="utf-8")


def test_a_limit_on_hysteresis_binds_what_was_measured():
    found = record("hysteresis_halved").characteristics["hysteresis"]
    assert (found.judged, found.verdict) == (pytest.approx(1.0, rel=1e-3), "fail")


def test_a_verdict_on_the_items_own_curve_says_so(tmp_path, run):
    assert "judged-on-own-curve" in codes(record("own_curve"))
    assert "on its own fitted curve" in run("check", JOBS / "own_curve").out.splitlines()[0]
    (html,) = mc.certify(JOBS / "own_curve/job.toml", tmp_path, formats="html").files
    assert "a curve fitted to this very item" in html.read_text(encoding="utf-8")


@pytest.mark.parametrize("further", [[], [1500, 1500, 1500, 3000, 3000, 3000]])
def test_points_in_a_small_part_of_the_range_are_not_one_zero(further):
    job = {"procedure": "indication", "item": {"range": ["0 kPa", "3000 kPa"], "resolution": "0.1 kPa"}}
    references = [0, 10, 20, *further]
    table = {"reference [kPa]": references, "indication": [1.01 * each for each in references]}
    record = run_job(job | {"standards": [{"U": "0.1 kPa", "k": 2}]}, table)
    assert [point.error for point in record.points[:3]] == pytest.approx([0, 0.1, 0.2])


def test_a_gigahertz_after_round_frequencies_is_no_overload():
    job = {"procedure": "indication", "standards": [{"U": "1 Hz", "k": 2}]}
    table = {"reference [Hz]": [1e6, 1e7, 1e9], "indication": [1e6 + 1, 1e7 + 2, 1e9 + 3]}
    assert [point.error for point in run_job(job, table).points] == [1, 2, 3]


COUNTER = {"procedure": "indication", "item": {"resolution": "0.001 Hz"}, "standards": [{"u": "0.001 Hz"}]}


@pytest.mark.parametrize(
    ("offsets", "further"), [([-10, -5, 0, 5, 10], []), ([-10, -1, 0, 2], []), ([-5, 0, 5], [1e6, 5e6])]
)
def test_values_that_were_chosen_close_together_are_points_of_their_own(offsets, further):
    references = [1e7 + offset for offset in offsets]
    shown = [1e7 + 1.003 * offset for offset in offsets]
    table = {"reference [Hz]": references + further, "indication": shown + further}
    errors = [point.error for point in run_job(COUNTER, table).points if point.reference > 9e6]
    assert errors == pytest.approx([0.003 * offset for offset in offsets], abs=1e-6)


def test_one_value_that_wavers_is_one_point():
    few_digits = {"reference [Hz]": [60.001, 60.002, 60.004], "indication": [60.002, 60.003, 60.004]}
    in_cycles = {"cycle": [1, 2, 3], "reference [Hz]": [60.01, 60.02, 60.04], "indication": [60.0, 60.0, 60.03]}
    assert [len(run_job(COUNTER, table).points) for table in (few_digits, in_cycles)] == [1, 1]


VOLTMETER = {"procedure": "indication", "item": {"resolution": "0.001 V"}, "standards": [{"u": "0.1 mV"}]}


@pytest.mark.parametrize(("direct", "alternating"), [("VDC", "VAC"), ("Vcc", "Vca"), ("V", "V rms")])
@pytest.mark.parametrize(
    "layout",
    [
        "Função;Padrão (V);Leitura\n{0};1;1,002\n{0};5;5,003\n{1};1;0,999\n{1};5;5,000\n",
        "Padrão;Leitura;Unidade\n1;1,002;{0}\n5;5,003;{0}\n1;0,999;{1}\n5;5,000;{1}\n",
        "Padrão (V);Leitura\n1;1,002 {0}\n5;5,003 {0}\n1;0,999 {1}\n5;5,000 {1}\n",
    ],
)
def test_direct_and_alternating_readings_are_not_averaged(layout, direct, alternating):
    job = VOLTMETER | {"readings": {"file": "readings.csv", "decimal": ","}}
    points = run_job(job, layout.format(direct, alternating)).points
    assert [point.error for point in points if point.group in ("DC", "CC")] == pytest.approx([0.002, 0.003])
    assert [point.error for point in points if point.group not in ("DC", "CC")] == pytest.approx([-0.001, 0])


def test_a_direct_and_an_alternating_series_are_not_repeats():
    with pytest.raises(mc.InputError, match="direct and of alternating"):
        run_job(VOLTMETER, "reference [V],reading 1 [VDC],reading 2 [VAC]\n1,1.002,0.999\n5,5.003,5\n")


@pytest.mark.parametrize(("reading", "is_named"), [(5100, True), (26, False), (-25, False)])
def test_a_reading_far_outside_the_range_is_named(reading, is_named):
    job = VOLTMETER | {"item": {"range": ["0 V", "25 V"], "resolution": "0.001 V"}}
    found = run_job(job, {"reference [V]": [2.5, reading], "indication": [2.501, reading]})
    assert ("outside-range" in codes(found)) == is_named
