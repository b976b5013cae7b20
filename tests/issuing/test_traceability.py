import math

import pytest
from lxml import etree

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import EXAMPLES, codes, copy_job, needs_pango, shared, small_job


def against(folder, source, readings, more="", body="simulated = true"):
    return mc.calibrate(small_job(folder, "indication", body, readings, f"source = '{source}'\n{more}"))


@pytest.mark.parametrize("kind", ["json", "dcc", pytest.param("pdf", marks=needs_pango)])
def test_corrections_uncertainty_and_degrees_of_freedom_come_from_the_certificate(kind, tmp_path):
    (source,) = mc.certify(EXAMPLES / "thermometer/job.toml", tmp_path, formats=kind).files
    calibrated = mc.calibrate(EXAMPLES / "thermometer").points[
        7
    ]  # it read 37.075 at 37.03 °C, after its adjustment
    record = against(tmp_path, source.name, "reference [°C],indication\n37.075,37.5\n")
    (row,) = record.points[0].budget
    assert (record.points[0].reference, row.u, row.dof) == pytest.approx((37.03, calibrated.u, calibrated.dof))
    assert (record.standards[0].certificate, record.standards[0].chain[0].certificate) == (
        "EX-0004/2026",
        "EX-REF-0420",
    )
    with pytest.raises(mc.InputError, match="outside its calibration"):
        against(tmp_path, source.name, "reference [°C],indication\n125,125\n")
    with pytest.raises(mc.InputError, match="simulated"):
        against(tmp_path, source.name, "reference [°C],indication\n37,37\n", body="")


@pytest.mark.parametrize(
    ("name", "unit", "reading", "true"),
    [("thermometer", "°C", 37.075, 37.03), ("weight", "g", 10000, 10000.025)],
)
def test_the_lists_of_our_own_dcc_say_what_its_record_does(name, unit, reading, true, tmp_path):
    (source,) = mc.certify(EXAMPLES / name / "job.toml", tmp_path, formats="dcc").files
    readings = f"reference [{unit}],indication\n{reading},{reading}\n"
    whole = against(tmp_path, source.name, readings).points[0]
    document = etree.parse(source)
    document.getroot().remove(document.find("{*}document"))
    document.write(source)
    bare = against(tmp_path, source.name, readings).points[0]
    assert (bare.reference, bare.u) == pytest.approx(
        (true, whole.u), rel=1e-12
    ) and whole.reference == pytest.approx(true, rel=1e-12)


def test_a_curve_as_the_standard_keeps_its_covariance(tmp_path):
    (source,) = mc.certify(EXAMPLES / "manovacuometer/job.toml", tmp_path, formats="json").files
    sensor = mc.calibrate(EXAMPLES / "manovacuometer")
    (b, a), v = (p.value for p in sensor.curves[0].parameters.values()), sensor.curves[0].covariance
    by_signal = against(tmp_path, source.name, "reference [V],indication [kPa]\n2.4955,26.5\n").points[0]
    by_value = against(tmp_path, source.name, f"reference [kPa],indication\n{b + a * 2.4955},26.5\n").points[0]
    for point in (by_signal, by_value):
        assert (point.reference, point.u) == pytest.approx((b + a * 2.4955, sensor.points[5].u), rel=1e-5)
        assert next(u for label, u in labels(point).items() if label.startswith("Curve of")) == pytest.approx(
            math.sqrt(v[0][0] + 2 * 2.4955 * v[0][1] + 2.4955**2 * v[1][1])
        )

    inputs = "".join(
        f'{name} = {{ value = "{volts} V", standard = "S" }}\n' for name, volts in (("p1", 1), ("p2", 3))
    )
    job = small_job(
        tmp_path,
        "equation",
        f'[budget]\nequation = "dp = p2 - p1"\n[budget.inputs]\n{inputs}',
        standard=f'name = "S"\nsource = "{source.name}"',
    )
    # Of a difference there is left the slope's uncertainty, and what each point of the sensor had for itself.
    record = mc.calibrate(job)
    scatter = max(labels(point)["Repeatability"] for point in sensor.points)
    assert 4 * v[1][1] < record.points[0].u ** 2 < 4 * v[1][1] + 2 * (a * scatter) ** 2 * 1.01
    assert "shared-standard" in codes(record)


def test_the_chain_is_printed(tmp_path):
    mc.certify(EXAMPLES / "thermometer/job.toml", tmp_path, formats="json")
    text = (EXAMPLES / "thermometer/job.toml").read_text(encoding="utf-8")
    standard = text[text.index('name = "Platinum') : text.index("[readings]")]
    job = copy_job(
        "thermometer", tmp_path, (standard, 'source = "../EX-0004-2026.json"\n'), ("EX-0004/", "EX-0099/")
    )
    html = mc.certify(job, tmp_path, formats="html").files[0].read_text(encoding="utf-8")
    assert "EX-0004/2026" in html and "↳ Platinum resistance thermometer" in html


@pytest.mark.parametrize("name", ["typical", "typical_adjustment"])
def test_ptbs_examples_load_as_standards(name, tmp_path):
    source = shared(f"data/dcc/examples/dcc_gp_temperature_{name}_v12.xml")
    record = against(tmp_path, source, "reference [°C],indication\n100.06,100\n212.685,212\n")
    assert [(p.reference, p.u) for p in record.points] == [
        pytest.approx((99.971, 0.0305)),
        pytest.approx((212.636, 0.0305)),
    ]
    assert record.standards[0].certificate and record.standards[0].chain


def test_a_source_that_is_no_certificate(tmp_path):
    for content in ("{}", "<a/>", "%PDF-1.7", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', ""):
        (tmp_path / "source").write_text(content)
        with pytest.raises(mc.InputError, match="source"):
            against(tmp_path, "source", "reference [°C],indication\n1,1\n")
