import pytest

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import EXAMPLES, copy_job, shared, small_job


def test_the_example_fails_before_its_adjustment_and_passes_after():
    record = mc.calibrate(EXAMPLES / "spirometer")
    assert {p.verdict for p in record.points if p.stage == "before"} == {"pass", "fail"}
    assert record.conformity.verdict == "pass" and record.characteristics["rms_error:inspiration"].value < 0.4
    assert record.curves[0].parameters["a1"].value == pytest.approx(1 / 30, rel=0.005)
    assert all(labels(point)["Calibration syringe of 3 L"] == pytest.approx(0.0075) for point in record.points)


@pytest.mark.parametrize(
    ("flows", "volume", "status"),
    [
        ((0.5, 2, 12), 3.09, 0),
        ((0.5, 2, 12), 3.091, 1),
        ((0.5, 2, 12), 2.909, 1),
        ((0.49, 2, 6), 3, 1),
        ((1, 2, 12.1), 3, 1),
        ((2, 2.2, 2.4), 3, 1),
    ],
)
def test_the_daily_check(flows, volume, status, tmp_path, run):
    readings = "sentido;vazão [L/s];volume [L]\n" + "".join(
        f"{way};{flow:.2f};{volume:.4f}\n" for flow in flows for way in ("inspiração", "expiração")
    )
    body = '[spirometer]\nsyringe = "3 L"\n[conformity]\ntolerance = "ats-ers/spirometer/2019"'
    assert (
        run("check", small_job(tmp_path, "spirometer", body, readings, 'U = "0.5 %"\nk = 2')).status == status
    )


def test_the_tolerance_is_for_its_own_syringe(tmp_path):
    with pytest.raises(mc.InputError, match="syringe of 3 L"):
        mc.calibrate(copy_job("spirometer-daily-check", tmp_path, ('syringe = "3 L"', 'syringe = "1 L"')))


def test_measured_strokes_and_tomorrows_check_with_todays_curve(tmp_path):
    first, second = (shared(f"data/syringe/3l_{run}.csv").as_posix() for run in ("calibration", "verification"))
    common = '[conformity]\ntolerance = "ats-ers/spirometer/2019"\n[spirometer]\nsyringe = "3 L"\n'
    body = (
        f'{common}gain = "6.5 L/(s·inH2O)"\nadjust = true\n[readings]\nfile = "{first}"\n[verification]\n'
        f'file = "{second}"'
    )
    record = mc.calibrate(small_job(tmp_path, "spirometer", body, standard='u = "0.3 %"'))
    assert (
        record.characteristics["rms_error:inspiration:before"].value > 2 and record.conformity.verdict == "pass"
    )
    (tmp_path / "today.json").write_text(record.to_json(), encoding="utf-8")
    again = mc.calibrate(
        small_job(
            tmp_path,
            "spirometer",
            f'{common}curve = "today.json"\n[readings]\nfile = "{second}"',
            standard='u = "0.3 %"',
        )
    )
    for direction in ("inspiration", "expiration"):
        assert (
            again.characteristics[f"rms_error:{direction}"].value
            == record.characteristics[f"rms_error:{direction}"].value
            <= 0.45
        )


def test_a_reference_column_must_be_the_syringes_volume(tmp_path):
    strokes = "direction,flow [L/s],reference [L],volume [L]\nin,1,2.988,3.08\n"
    with pytest.raises(mc.InputError, match="is not the syringe's volume"):
        mc.calibrate(
            small_job(tmp_path, "spirometer", 'spirometer = { syringe = "3 L" }', strokes, 'u = "1 %"')
        )
