import math

import pytest

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import EXAMPLES, codes, copy_job, shared, small_job

ROOT_12 = math.sqrt(12)


def calibrate(folder, readings, body="", **standard):
    return mc.calibrate(small_job(folder, "indication", body, readings, **standard))


@pytest.mark.parametrize(
    "job", [lambda: EXAMPLES / "sphygmomanometer", lambda: shared("jobs/sphygmomanometer/job.toml")]
)
def test_the_sphygmomanometer_by_hand(job):
    record = mc.calibrate(job())
    point = record.points[2]  # 100.5, 101.5, 101.0 and 101.5 at 100 mmHg
    assert (point.error, point.repeatability, point.hysteresis, point.rising_error) == (1.125, 0.5, 0.75, 0.75)
    assert point.u == pytest.approx(math.hypot(0.5 / ROOT_12, 0.5 / ROOT_12, 0.75 / ROOT_12, 0.1))
    assert point.error_span == pytest.approx(1.125 + point.U)
    fiducial = record.characteristics["fiducial_error"]
    assert (fiducial.value, fiducial.percent_of_span, record.conformity.verdict) == (
        2.5,
        pytest.approx(2.5 / 3),
        "pass",
    )


def test_a_legal_limit_binds_every_single_reading(tmp_path, run):
    readings = (
        (EXAMPLES / "sphygmomanometer/readings.csv")
        .read_text(encoding="utf-8")
        .replace("151,0;152,0\n", "151,0;153,5\n")
    )
    job = copy_job("sphygmomanometer", tmp_path, readings=readings)
    status, out, err = run("check", job)
    assert status == 1 and abs(mc.calibrate(job).points[3].error) < 3
    assert "the reading 153.5 mmHg (falling 2, row 6) errs by 3.5 mmHg, 0.5 mmHg past the limit: fail." in out
    assert "not checked against the official text" in err
    assert (
        run(
            "check", copy_job("sphygmomanometer", tmp_path, ("/initial", "/periodic"), readings=readings)
        ).status
        == 0
    )
    assert (
        run(
            "check",
            copy_job("sphygmomanometer", tmp_path, ('rule = "simple"', 'judge = "mean"'), readings=readings),
        ).status
        == 0
    )


def test_one_reading_a_row_gives_what_a_column_for_each_series_does(tmp_path):
    wide = calibrate(
        tmp_path, "reference [kPa],up 1,down 1,up 2,down 2\n0,0,0.2,0.1,0.4\n10,10.1,10.5,10.3,10.4\n"
    )
    lines = [
        "0;0;subida;1",
        "10;10,1;subida;1",
        "10;10,5;descida;1",
        "0;0,2;descida;1",
        "0;0,1;subida;2",
        "10;10,3;subida;2",
        "10;10,4;descida;2",
        "0;0,4;descida;2",
    ]
    long = calibrate(tmp_path, "\n".join(["Valor de Referência (kPa);INDICACAO;Sentido;Ciclo", *lines]))
    assert [(p.error, p.U) for p in long.points] == [pytest.approx((p.error, p.U)) for p in wide.points]
    assert long.characteristics == wide.characteristics and long.characteristics["zero_deviation"].value == 0.3


@pytest.mark.parametrize(
    ("readings", "body"),
    [
        ("indication [kPa],up 1,up 2\n10,9.8,9.9\n20,19.5,19.6\n", ""),
        ("reference [kPa],indication [kPa]\n9.8,10\n9.9,10\n19.5,20\n19.6,20\n", ""),
        ("nominal [kPa],reading 1,reading 2\n10,9.8,9.9\n20,19.5,19.6\n", '[indication]\nset = "indication"'),
        (
            "10 9.8 9.9\n20 19.5 19.6\n",
            (
                '[readings]\nfile = "readings.csv"\ncolumns = { indication = 1, reference = [2, 3] }\n'
                'units = { indication = "kPa" }'
            ),
        ),
    ],
)
def test_the_instrument_may_be_the_one_that_is_set(readings, body, tmp_path):
    assert [(p.nominal, p.error) for p in calibrate(tmp_path, readings, body).points] == [
        (10, pytest.approx(0.15)),
        (20, pytest.approx(0.45)),
    ]


def test_both_directions_weigh_equally(tmp_path):
    assert calibrate(tmp_path, "reference [kPa],up 1,down 1,up 2\n10,10,11,10\n").points[0].error == 0.5


def test_one_direction_takes_the_standard_deviation_and_a_dial_a_wider_resolution(tmp_path):
    point = calibrate(
        tmp_path,
        "reference [kPa],reading 1,reading 2,reading 3\n10,10.1,10.2,10.3\n",
        '[item]\nresolution = "0.3 kPa"\nanalogue = true',
    ).points[0]
    assert labels(point) == pytest.approx(
        {"Repeatability": 0.1 / math.sqrt(3), "Resolution": 0.6 / ROOT_12, "Standard 1": 0.01}
    )


def test_after_an_adjustment_the_item_is_judged_as_it_was_left():
    record = mc.calibrate(EXAMPLES / "thermometer")
    assert [p.verdict for p in record.points if p.stage == "before"][
        -1
    ] == "fail" and record.conformity.verdict == "pass"
    assert record.points[-1].upper == pytest.approx(0.3 + 0.12004)
    assert {"fiducial_error", "fiducial_error:before"} <= set(record.characteristics)


def test_a_reference_in_kelvin_for_a_thermometer_in_celsius(tmp_path):
    point = calibrate(
        tmp_path,
        "reference [K],indication [°C]\n293.15,20.3\n",
        '[conformity]\nmpe = "0.3 K"',
        standard='u = "0.1 °C"',
    ).points[0]
    assert (point.reference, point.error, point.u, point.verdict) == (
        pytest.approx(20),
        pytest.approx(0.3),
        pytest.approx(0.1),
        "pass",
    )


def test_a_meters_runs_are_averaged_as_relative_errors():
    point = mc.calibrate(EXAMPLES / "water-meter").points[0]
    assert point.relative_error == pytest.approx(100 * (9.76 / 10.012 + 9.70 / 9.987 + 9.80 / 10.034 - 3) / 3)
    assert (point.flow.value, point.upper / point.reference) == (25, pytest.approx(0.05))


def test_an_empty_cell_is_skipped_only_when_asked_and_then_with_a_warning(tmp_path):
    readings = "reference [kPa],up,down\n0,0,0.1\n5,5.1,5.2\n10,10.1,\n"
    with pytest.raises(mc.InputError, match="row 4"):
        calibrate(tmp_path, readings)
    assert "missing-reading" in codes(
        calibrate(tmp_path, readings, '[readings]\nfile = "readings.csv"\nempty = "skip"')
    )


def test_a_misspelt_series_is_not_passed_over(tmp_path):
    assert (
        "subdia 2" in calibrate(tmp_path, "reference [kPa],subida 1,subdia 2\n10,10.1,13\n").warnings[0].message
    )


def test_a_measured_bourdon_gauge(tmp_path):
    record = calibrate(tmp_path, shared("data/pressure/bourdon_deadweight.csv").read_text())
    assert (record.points[1].error, record.points[1].hysteresis) == pytest.approx((0.002, 0.06))


class TestStandards:
    TABLE = (
        'table = [{ reading = "0 kPa", correction = "0 Pa", U = "20 Pa", k = 2 }, { reading = "100 kPa", '
        'correction = "0.4 kPa", U = "0.1 kPa", k = 2, dof = 9 }]'
    )

    def test_corrections_and_uncertainties_are_interpolated(self, tmp_path):
        point = calibrate(
            tmp_path,
            "reference [kPa],indication\n25,25\n",
            standard=f'name = "S"\ndrift = "0.1 %"\n{self.TABLE}',
        ).points[0]
        assert (point.reference, point.error) == pytest.approx((25.1, -0.1))
        assert labels(point) == pytest.approx({"S": 0.02, "Drift of S": 0.025 / math.sqrt(3)})
        assert point.budget[0].dof == 9

    @pytest.mark.parametrize("standard", [TABLE, 'u = "1 Pa"\nrange = ["0 bar", "1 bar"]'])
    def test_use_outside_its_range_is_an_error(self, standard, tmp_path):
        with pytest.raises(mc.InputError, match=r"standards\[1\].*101 kPa is outside its"):
            calibrate(tmp_path, "reference [kPa],indication\n101,101\n", standard=standard)

    def test_a_column_says_which_standard_was_used(self, tmp_path):
        standards = (
            'name = "low"\nu = "1 Pa"\n[[standards]]\nname = "high"\nu = "9 Pa"\n[[standards]]\n'
            'name = "room"\nof = "nothing"'
        )
        record = calibrate(
            tmp_path, "reference [kPa],indication,standard used\n1,1,low\n9,9,high\n", standard=standards
        )
        assert [labels(point) for point in record.points] == [{"low": 0.001}, {"high": pytest.approx(0.009)}]


def test_the_cmc_is_a_floor_that_applies_before_the_verdict(tmp_path):
    body = (
        '[laboratory]\ncmc = [{ U = "1 %", range = ["0 kPa", "50 kPa"] }]\n[conformity]\nmpe = "0.3 kPa"\n'
        'rule = "guard-band"'
    )
    record = calibrate(tmp_path, "reference [kPa],indication\n1,1.1\n25,25.1\n60,60.1\n", body)
    assert [(p.cmc_applied, p.verdict) for p in record.points] == [
        (False, "pass"),
        (True, "fail"),
        (False, "pass"),
    ]
    assert (record.points[1].U, sum(row.share for row in record.points[1].budget)) == pytest.approx((0.25, 1))
    assert "outside-cmc" in codes(record)


def test_indications_with_no_unit_are_not_guessed_at_where_the_item_has_another(tmp_path):
    with pytest.raises(mc.InputError, match="may be in kPa or in the item's mmHg"):
        calibrate(tmp_path, "reference [kPa],reading 1\n10,75\n", '[item]\nresolution = "1 mmHg"')


def test_a_mean_does_not_pass_for_the_largest_error_of_a_single_reading(tmp_path):
    means = "reference [kPa],indication [kPa],sd [kPa],n\n0,0.01,0.01,5\n5,5.1,0.05,5\n"
    record = calibrate(tmp_path, means, '[conformity]\nmpe = "1 kPa"\nlimits = { fiducial_error = "0.11 kPa" }')
    assert "error of a mean" in record.characteristics["fiducial_error"].meaning.message
    assert [each.what for each in record.requirements if each.status == "not-assessed"] == ["fiducial error"]


def test_means_of_series_are_not_called_single_readings(tmp_path):
    rows = "".join(
        f"10,{way},{cycle},{x},0.4,5\n" for way, x in (("up", 10.2), ("down", 10.6)) for cycle in (1, 2)
    )
    body = '[conformity]\nmpe = "0.5 kPa"\nlimits = { repeatability = "0.1 kPa" }'
    record = calibrate(tmp_path, "reference [kPa],direction,cycle,indication [kPa],sd [kPa],n\n" + rows, body)
    assert [each.message for each in record.conformity.reasons] == [
        "the mean of one series is outside the tolerance"
    ]
    assert any("mean of each series" in each.message for each in record.conformity.scope)
    assert "repeatability" in [r.what for r in record.requirements if r.status == "not-assessed"]
