import re

import numpy as np
import pytest

import metrocal as mc
from tests.curves.test_curve import KPA, U_VOLTS, VOLTS
from tests.support import EXAMPLES, as_printed, codes, copy_job, shared, small_job

HEADER = "reference [kPa],indication [V],u(indication) [V],n\n"


def rows(*columns):
    return "".join(",".join(f"{cell:.12g}" for cell in row) + "\n" for row in zip(*columns, strict=True))


def labels(point):
    return {row.label: row.contribution for row in point.budget}


@pytest.mark.parametrize(
    "job", [lambda: EXAMPLES / "manovacuometer/job.toml", lambda: shared("jobs/manovacuometer/job.toml")]
)
def test_the_calibration_of_ferreira_et_al(job):
    record = mc.calibrate(job())
    intercept, slope = record.curves[0].parameters.values()
    assert (slope.value, slope.unit, slope.u) == (as_printed("11.016"), "kPa/V", as_printed("0.0086"))
    # The paper has the standard's certificate in the weights too, which moves the intercept by 0.0007 kPa.
    assert (intercept.value, intercept.u) == (pytest.approx(-0.950, abs=0.001), as_printed("0.021"))
    point = record.points[5]
    assert (point.reference, point.u, point.k, point.U) == (
        26.7,
        as_printed("0.718"),
        as_printed("2.00"),
        as_printed("1.4"),
    )
    assert point.dof == pytest.approx(87_000, rel=0.02)
    assert (record.conformity.verdict, codes(record)) == (
        "pass",
        ["lack-of-fit", "judged-on-own-curve", "uncertainty-exceeds-tolerance"],
    )
    assert "Lack of fit" not in labels(point)
    assert mc.Record.from_json(record.to_json()) == record


@pytest.mark.parametrize(
    ("rule", "verdict"), [("simple", "pass"), ("guard-band", "fail"), ("non-binary", "conditional-pass")]
)
def test_its_verdict_under_each_rule(rule, verdict):
    conformity = mc.calibrate(EXAMPLES / "manovacuometer", rule=rule).conformity
    assert conformity.verdict == verdict
    assert [reason.message for reason in conformity.reasons] == ["U leaves no acceptance interval"] * (
        rule != "simple"
    )


def test_other_units_give_the_same_results(tmp_path):
    mmhg = 0.133322387415
    readings = "reference [mmHg],indication [mV],u(indication) [mV],n\n" + rows(
        np.array(KPA) / mmhg, np.array(VOLTS) * 1e3, np.array(U_VOLTS) * 1e3, [4] * 10
    )
    other, original = (
        mc.calibrate(copy_job("manovacuometer", tmp_path, readings=readings)),
        mc.calibrate(EXAMPLES / "manovacuometer"),
    )
    for ours, theirs in zip(other.points, original.points, strict=True):
        assert (ours.error * mmhg, ours.U * mmhg, ours.upper * mmhg, ours.dof) == pytest.approx(
            (theirs.error, theirs.U, 0.4, theirs.dof), rel=1e-6
        )
    assert codes(other) == codes(original)


@pytest.mark.parametrize("wide", [True, False])
def test_raw_series_give_what_their_means_do(wide, tmp_path):
    series = [np.array(VOLTS) + sign * np.array(U_VOLTS) * 3**0.5 for sign in (1, -1, 1, -1)]
    readings = "reference [kPa],leitura 1 [V],leitura 2 [V],leitura 3 [V],leitura 4 [V]\n" + rows(KPA, *series)
    readings = readings if wide else "reference [kPa],signal [V]\n" + rows(KPA * 4, np.concatenate(series))
    raw, means = (
        mc.calibrate(copy_job("manovacuometer", tmp_path, readings=readings)),
        mc.calibrate(EXAMPLES / "manovacuometer"),
    )
    assert np.array([(p.error, p.U, p.dof) for p in raw.points]) == pytest.approx(
        np.array([(p.error, p.U, p.dof) for p in means.points]), rel=1e-6
    )
    assert len(raw.points[0].readings) == 4


def test_by_default_the_lack_of_fit_is_in_every_budget(tmp_path):
    record = mc.calibrate(copy_job("manovacuometer", tmp_path, ('lack_of_fit = "warn"', "")))
    residuals = np.array([point.error for point in record.points])
    assert [labels(point)["Lack of fit"] for point in record.points] == pytest.approx(
        [np.sqrt(residuals @ residuals / 8)] * 10
    )


def test_the_standard_enters_once_and_does_not_move_the_curve(tmp_path):
    poor, good = (
        mc.calibrate(copy_job("manovacuometer", tmp_path, ('"0.03 %"', '"2 kPa"'))),
        mc.calibrate(EXAMPLES / "manovacuometer"),
    )
    assert poor.curves[0].parameters == good.curves[0].parameters
    assert poor.points[0].u ** 2 == pytest.approx(good.points[0].u ** 2 + 1 - 0.0006**2)


def test_a_perfect_line_read_four_times_seldom_fails_its_test():
    generator = np.random.default_rng(1)
    runs = np.array(KPA)[:, None] / 11 + generator.normal(0, 0.01, (300, 10, 4))
    failed = ["lack-of-fit" in codes(mc.fit(r.mean(1), KPA, u_x=r.std(1, ddof=1) / 2, dof_x=3)) for r in runs]
    assert np.mean(failed) < 0.09


def test_each_direction_gets_a_curve_with_the_hysteresis_between(tmp_path):
    kpa = np.arange(0, 60, 10)
    readings = "reference [kPa],up [V],down [V]\n" + rows(kpa, kpa / 10, kpa / 10.1 + 0.1)
    record = mc.calibrate(small_job(tmp_path, "transducer", "", readings))
    assert [(curve.name, curve.parameters["slope"].value) for curve in record.curves] == [
        ("rising", pytest.approx(10)),
        ("falling", pytest.approx(10.1)),
    ]
    assert [point.hysteresis for point in record.points[:6]] == pytest.approx(1.01 - kpa / 100)
    assert record.characteristics["hysteresis"].value == pytest.approx(1.01)


def test_a_fit_range_leaves_the_saturated_region_out(tmp_path):
    readings = HEADER + rows([*KPA, 60], [*VOLTS, 4.95], [*U_VOLTS, 0.001], [4] * 11)
    record = mc.calibrate(
        copy_job(
            "manovacuometer", tmp_path, ('model = "line"', 'range = ["0 kPa", "53.3 kPa"]'), readings=readings
        )
    )
    assert (len(record.points), record.curves[0].parameters["slope"].value) == (10, as_printed("11.016"))
    assert "The points at 60 kPa are left out" in record.warnings[0].message


@pytest.mark.parametrize(
    "model",
    [
        'model = "polynomial"\ndegree = 2',
        'model = "polynomial"\ndegree = "chi2"',
        'model = "a + b*x + c*x^2"\nstart = { a = "0 kPa", b = "10 kPa/V", c = "0 kPa/V2" }',
    ],
)
def test_any_model_serves(model, tmp_path):
    record = mc.calibrate(copy_job("manovacuometer", tmp_path, ('model = "line"', model)))
    assert len(record.curves[0].parameters) >= 3 and record.curves[0].chi2 < 30


def test_single_readings_take_their_scatter_from_the_residuals():
    table = mc.read_table(shared("data/pressure/validyne_tas.csv"))
    curve = mc.fit(table["voltage"], table["water column"])
    slope, _ = np.polyfit(table["voltage"].magnitude, table["water column"].magnitude, 1)
    assert curve.parameters["slope"].magnitude.nominal_value == pytest.approx(slope)


def test_a_measured_table_with_a_direction_column(tmp_path):
    record = mc.calibrate(
        small_job(
            tmp_path,
            "transducer",
            "",
            shared("data/pressure/cobra_updown.csv").read_text(),
            'U = "0.5 psi"\nk = 2',
        )
    )
    rising = [point for point in record.points if point.direction == "rising"]
    errors = np.array([point.error for point in rising])
    assert labels(rising[0])["Scatter about the curve"] == pytest.approx(np.sqrt(errors @ errors / 4))


@pytest.mark.parametrize(
    ("readings", "advice"),
    [
        ("reference [kPa],u [V]\n1,2\n2,3\n3,4\n", 'no column "indication"'),
        ("indication [V],n\n1,2\n2,3\n3,4\n", 'no column "reference"'),
        (
            HEADER.replace("indication [V],u", "indication,u") + rows(KPA, VOLTS, U_VOLTS, [4] * 10),
            "it has no unit",
        ),
        (
            HEADER.replace("[V],n", "[kg],n") + rows(KPA, VOLTS, U_VOLTS, [4] * 10),
            'column "u.indication.".*dimension',
        ),
        (HEADER.replace("u(", "U(") + rows(KPA, VOLTS, U_VOLTS, [4] * 10), "expanded"),
        (
            HEADER + rows(KPA, VOLTS, U_VOLTS, [4] * 10).replace("2.4955", "x"),
            'row 7, column "indication": "x" is not a number',
        ),
        (HEADER + rows(KPA, VOLTS, U_VOLTS, [1] * 10), "two or more"),
        (HEADER + rows(KPA[:2], VOLTS[:2], U_VOLTS[:2], [4] * 2), "too few points"),
    ],
    ids=range(8),
)
def test_bad_readings_exit_2_and_nothing_is_written(readings, advice, tmp_path, run):
    status, _, err = run(
        "certify", copy_job("manovacuometer", tmp_path, readings=readings), "--out", tmp_path / "out"
    )
    assert (status, (tmp_path / "out").exists(), "Traceback" in err) == (2, False, False)
    assert re.search(advice, err), err
