"""Scales with no SI form, trade spellings, and flows at reference conditions."""

import pytest
from lxml import etree

import metrocal as mc
from tests.support import copy_job, needs_pango, pdf_text, small_job

SCALES = ["pH", "NTU", "°Brix", "HRC", "HV", "HV10", "Shore A", "dB(A)", "dBm", "bpm", "%SpO₂", "%vol", "%LEL"]


def gauge(folder, unit, size, body="", standard=""):
    body += f'\nitem.resolution = "0.1 {size}"\nconformity.mpe = "0.25 {size} + 1 % of reading"'
    readings = f"reference ({unit}),reading 1,reading 2\n7,7.2,7.4\n"
    return mc.calibrate(
        small_job(folder, "indication", body, readings, f'U = "0.02 {size}"\nk = 2\n{standard}')
    )


@pytest.mark.parametrize(("unit", "size"), [*zip(SCALES, SCALES, strict=True), ("dB(A)", "dB"), ("HV10", "HV")])
def test_a_scale_is_calibrated_like_any_other(unit, size, tmp_path):
    (point,) = gauge(tmp_path, unit, size).points
    assert (point.unit, point.verdict) == (unit, "fail")
    assert (point.error, point.upper, point.u) == pytest.approx(
        (0.3, 0.32, (0.1**2 + 0.1**2 / 12 + 0.01**2) ** 0.5)
    )


@pytest.mark.parametrize(
    ("given", "unit"),
    [
        ("7 pH", ""),
        ("60 HRC", "HV"),
        ("94 dB(A)", "dB(C)"),
        ("1 dBm", "mW"),
        ("5 %vol", "%LEL"),
        ("9 HV10", "HV30"),
    ],
)
def test_no_scale_converts_to_another(given, unit):
    with pytest.raises(mc.InputError):
        mc.quantity(given, unit)


def test_a_bare_per_cent_beside_a_scale_in_per_cent(tmp_path):
    with pytest.raises(mc.InputError, match="can be a share of the reading or a size in %LEL"):
        mc.normal("50 %LEL", u="2 %")


def test_a_laboratory_declares_its_own_for_its_job_alone(tmp_path):
    assert gauge(tmp_path, "UFC/mL", "UFC/L", 'laboratory.scales = ["UFC"]').points[0].upper == pytest.approx(
        0.07025
    )
    with pytest.raises(mc.InputError, match="laboratory's scales"):
        gauge(tmp_path, "UFC/mL", "UFC/L")
    with pytest.raises(mc.InputError, match="already the unit"):
        gauge(tmp_path, "bar", "bar", 'laboratory.scales = ["bar"]')
    assert mc.quantity("5 {UFC}/mL", "{UFC}/L").magnitude == 5000


@needs_pango
@pytest.mark.parametrize("unit", ["Shore A", "%SpO₂", "µε", "Lovibond R"])
def test_a_certificate_on_a_scale_verifies_and_serves_as_a_source(unit, tmp_path):
    job = copy_job("weight", tmp_path)
    text = job.read_text(encoding="utf-8").split("[[standards]]")[0].replace('"equation"', '"indication"')
    text += f'[[standards]]\nname = "S"\ncertificate = "1"\nissuer = "I"\nU = "0.2 {unit}"\nk = 2\n'
    job.write_text(f'{text}[readings]\nfile = "r.csv"', encoding="utf-8")
    (job.parent / "r.csv").write_text(f"reference [{unit}],indication\n10,11\n20,22", encoding="utf-8")
    (tmp_path / "laboratory.toml").write_text('name = "L"\naddress = "A"\nscales = ["Lovibond R"]')
    pdf, dcc = mc.certify(job, tmp_path, formats=("pdf", "dcc")).files
    assert mc.verify(pdf).agrees and unit[:4] in pdf_text(pdf)
    assert " " not in etree.parse(dcc).findtext(".//{*}unitXMLList")
    body, readings = (
        'simulated = true\nlaboratory.scales = ["Lovibond R"]',
        f"reference [{unit}],indication\n22,20",
    )
    used = mc.calibrate(small_job(tmp_path, "indication", body, readings, f'source = "{pdf.name}"'))
    assert used.points[0].error == pytest.approx(0)


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        ("1 oz", "g", 28.349523125),
        ("1 ct", "mg", 200),
        ("1 tf", "N", 9806.65),
        ("2 pol", "mm", 50.8),
        ("1 lb/pol²", "Pa", 6894.757293),
        ("1 kvar", "var", 1000),
        ("1 Btu", "J", 1055.05585262),
        ("2 Vrms", "mV", 2000),
        ("3 N-m", "N·cm", 300),
        ("1 ft-lb", "N·m", 1.355817948),
        ("1 lbf-in", "N·m", 0.112984829),
        ("500 µε", "mm/m", 0.5),
        ("4 mA CC", "mA", 4),
        ("220 VCA", "V", 220),
        ("2 kΩ (CC)", "Ω", 2000),
        ("2 cc", "mL", 2),
    ],
)
def test_trade_spellings(given, unit, expected):
    """The factors are those of NIST SP 811."""
    assert mc.quantity(given, unit).magnitude == pytest.approx(expected, rel=1e-8)


AT_ZERO = 'conditions = { reference_temperature = "0 °C", reference_pressure = "101.325 kPa" }'


def flows(folder, body, standard="", units=("Nm³/h", "slpm")):
    readings = f"reference [{units[0]}],indication [{units[1]}]\n6,101\n"
    return mc.calibrate(small_job(folder, "indication", body, readings, f'u = "1 %"\n{standard}'))


def test_flows_at_reference_conditions_need_them_stated(tmp_path):
    with pytest.raises(mc.InputError, match="reference_temperature"):
        flows(tmp_path, "")
    record = flows(tmp_path, AT_ZERO)
    assert (record.points[0].error, record.conditions["reference_pressure"].value) == pytest.approx(
        (1, 101.325)
    )
    with pytest.raises(mc.InputError, match="no volume flow"):
        flows(tmp_path, AT_ZERO, units=("m³/h", "slpm"))


def test_a_standard_with_other_reference_conditions(tmp_path):
    own = 'reference_temperature = "20 °C"\nreference_pressure = "1 bar"'
    (point,) = flows(tmp_path, AT_ZERO, own).points
    assert (point.reference, point.u) == pytest.approx([size * 273.15 / 293.15 / 1.01325 for size in (100, 1)])


def test_a_flowmeter_in_standard_litres(tmp_path):
    conditions = ("[conditions]", '[conditions]\nreference_temperature = "0 °C"\nreference_pressure = "1 atm"')
    plain = mc.calibrate(job := copy_job("flowmeter", tmp_path, conditions))
    table = job.with_name("readings.csv")
    table.write_text(table.read_text(encoding="utf-8").replace("L/min", "slpm"), encoding="utf-8")
    ratio = mc.calibrate(job).characteristics["reynolds"].value / plain.characteristics["reynolds"].value
    assert ratio == pytest.approx(296.15 / 273.15)


def test_a_scale_prints_by_its_symbol():
    assert (str(mc.quantity("7 pH")), f"{mc.quantity('7 HRC'):.2f}") == ("7.0 pH", "7.00 HRC")
