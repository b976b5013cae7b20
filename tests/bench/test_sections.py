import math

import pytest
from lxml import etree

import metrocal as mc
from tests.procedures.test_transducer import labels
from tests.support import EXAMPLES, codes, copy_job, needs_pango, pdf_text, shared, small_job

LOGGER = "reference [°C],CH1,CH2\n0,0.1,0.0\n100,100.2,100.9\n"
CHANNELS = """
item = { resolution = "0.1 °C" }
conformity = { mpe = "0.5 °C" }
sections = [
    { title = "One", readings = { columns = { indication = "CH1" } } },
    { title = "Two", readings = { columns = { indication = "CH2" } }, resolution = "0.2 °C" },
]
"""


def logger(folder, body=CHANNELS):
    return mc.calibrate(small_job(folder, "indication", body, LOGGER, 'name = "S"\nU = "0.02 °C"\nk = 2'))


@pytest.mark.parametrize("job", [lambda: EXAMPLES / "multimeter", lambda: shared("jobs/multimeter")])
def test_three_sections_of_the_multimeter_pass_and_the_resistance_fails(job):
    record = mc.calibrate(job())
    assert [section.verdict for section in record.sections] == ["pass", "pass", "pass", "fail"]
    last = record.points[-1]
    assert (record.conformity.verdict, last.section, last.unit) == ("fail", 3, "Ω")
    assert last.upper == pytest.approx(0.008 * 190 + 3 * 0.1)
    assert last.u == pytest.approx(math.hypot(0.1 / 3, 0.1 / math.sqrt(12), (30e-6 * 190 + 0.002) / 2))
    assert [each.point for each in record.requirements if each.status == "fail"] == [len(record.points) - 1]


def test_each_section_has_its_own_standard():
    record = mc.calibrate(EXAMPLES / "thermo-hygrometer")
    first, last = labels(record.points[0]), labels(record.points[-1])
    assert (first["Platinum resistance thermometer"], last["Reference hygrometer"]) == (0.015, 0.4)
    assert "Reference hygrometer" not in first and "Platinum resistance thermometer" not in last
    assert [table.rows for table in record.read_as] == [((3, 5),), ((6, 8),)]


def test_channels_share_their_rows_and_the_jobs_keys(tmp_path):
    record = logger(tmp_path)
    assert [section.verdict for section in record.sections] == ["pass", "fail"] and not codes(record)
    found = [labels(point)["Resolution"] * math.sqrt(12) for point in record.points]
    assert found == pytest.approx([0.1, 0.1, 0.2, 0.2])


def test_a_section_with_no_limit_is_not_covered_by_the_verdict(tmp_path):
    body = CHANNELS.replace('conformity = { mpe = "0.5 °C" }', "").replace(
        '"One",', '"One", conformity = { mpe = "0.5 °C" },'
    )
    record = logger(tmp_path, body)
    assert [section.verdict for section in record.sections] == ["pass", None]
    assert codes(record) == ["not-assessed"] and record.requirements[-1].status == "not-assessed"


def test_a_key_that_every_section_displaces_is_named(tmp_path):
    record = logger(tmp_path, CHANNELS.replace(" readings =", ' conformity = { upper = "1 °C" }, readings ='))
    assert record.conformity.verdict == "pass" and "conformity.mpe" in record.warnings[0].message


def test_sections_can_have_different_procedures(tmp_path):
    body = """
    [[sections]]
    title = "Display"
    readings = { file = "readings.csv" }
    resolution = "0.1 kPa"
    [[sections]]
    title = "Area"
    procedure = "equation"
    budget = { equation = "A = a^2", inputs.a = { value = "2 m", u = "1 mm" } }
    """
    (tmp_path / "readings.csv").write_text("reference [kPa],indication\n10,10.1\n")
    record = mc.calibrate(small_job(tmp_path, "indication", body, standard=None))
    assert [section.procedure for section in record.sections] == ["indication", "equation"]
    assert (record.points[1].value, record.points[1].u) == pytest.approx((4, 0.004))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('{ function = "R" }', '{ function = "Ohm" }', 'no row has "Ohm"'),
        ('{ function = "ACV" }', '{ function = "ACV", reference = 0.2 }', "row 9.*belongs to no section"),
        ('{ function = "DCV", range = "2 V" }', '{ range = "2 V" }', "belong to the sections"),
        ("Resistance, 200 Ω range", "DC voltage, 2 V range", "another section has it"),
        ('{ name = "Calibrator", U = "30', '{ name = "Calibrater", U = "30', "not one of the job's standards"),
        ('resolution = "0.1 Ω"', 'resolution = "0.1 V"', r"sections\[4\].resolution.*Resistance"),
        ('resolution = "0.1 Ω"', 'language = "en"', "belongs to the whole job"),
    ],
)
def test_faults_of_sections_name_their_place(old, new, cause, tmp_path):
    with pytest.raises(mc.InputError, match=cause):
        mc.calibrate(copy_job("multimeter", tmp_path, (old, new), ('range = ["-2 V", "2 V"]\n', "")))


@needs_pango
@pytest.mark.parametrize(("tag", "words"), [("en", ("Pass", "Fail")), ("pt-BR", ("Conforme", "Não conforme"))])
def test_the_pdf_and_the_dcc_have_every_section(tag, words, tmp_path):
    job = copy_job("multimeter", tmp_path, ('language = "en"', f'language = "{tag}"'))
    pdf, dcc = mc.certify(job, tmp_path, formats=("pdf", "dcc")).files
    lines = [line.strip() for line in pdf_text(pdf).splitlines()]
    for title, word in zip(("AC voltage at 60 Hz, 2 V range", "Resistance, 200 Ω range"), words, strict=True):
        assert any(line.startswith(title) and line.endswith(word) for line in lines)
    results = etree.parse(dcc).findall(".//{*}measurementResult")
    assert [result.findtext("{*}name/{*}content") for result in results][-1] == "Resistance, 200 Ω range"
    assert len(results) == 4 and mc.verify(pdf).agrees


def test_explain_says_how_the_job_was_read(run):
    short, whole = (run("check", EXAMPLES / "multimeter", *flag).out for flag in ((), ["--explain"]))
    assert 'rows 10–11: unit from "unit"; reference [Ω] from "reference"' in short and "Budget" not in short
    lines = [" ".join(line.split()) for line in whole.splitlines()]
    assert "Resistance, 200 Ω range: the error at 190 Ω fail" in lines
    assert any("0.8 % of reading + 3 digits" in line and line.endswith("1.82 Ω") for line in lines)
    assert sum("Budget at" in line for line in lines) == 9


def test_what_was_left_out_is_on_the_certificate(tmp_path):
    readings = "reference [g],reading 1,reading 2,mean,draught\n"
    readings += "100,100,100,100,7\n500,500,501,500.5,7\nMean,300,300.5,,\n"
    job = copy_job("balance", tmp_path, readings=readings)
    html = mc.certify(job, tmp_path, formats="html").files[0].read_text(encoding="utf-8")
    assert all(words in html for words in ("Row 4", "mean&#34; only summarises", "not used: &#34;draught"))
