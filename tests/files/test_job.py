import datetime
import json

import jsonschema
import pytest

import metrocal as mc
from metrocal.files.fields import read_date
from metrocal.files.settings import parse_toml
from tests.support import EXAMPLES, codes, copy_job


def figures(record):
    return [(point.reference, point.error, point.U, point.verdict) for point in record.points]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_as_notepad_saves_it(encoding, tmp_path):
    job = copy_job(
        "sphygmomanometer",
        tmp_path,
        ('"readings.csv"', r'"testes\readings.csv"'),
        ("calibrated = 2026-12-01", 'calibrated = "1 de dezembro de 2026"'),
    )
    (job.parent / "testes").mkdir()
    (job.parent / "readings.csv").rename(job.parent / "testes" / "readings.csv")
    job.write_bytes(job.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    record, original = mc.calibrate(job), mc.calibrate(EXAMPLES / "sphygmomanometer")
    assert (figures(record), record.certificate, record.item) == (
        figures(original),
        original.certificate,
        original.item,
    )


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-25",
        "25/12/2026",
        "12/25/2026",
        "25.12.2026",
        "2026/12/25",
        "25 Dec 2026",
        "December 25th, 2026",
    ],
)
def test_dates_that_have_one_reading(text):
    assert read_date(text) == datetime.date(2026, 12, 25)


@pytest.mark.parametrize(
    ("text", "advice"),
    [("01/12/2026", "2026-01-12 or 2026-12-01"), ("25/12/26", "not a date"), ("31/02/2026", "not a date")],
)
def test_dates_that_do_not(text, advice):
    with pytest.raises(mc.InputError, match=advice):
        read_date(text)


def test_all_the_faults_of_a_job_are_reported_together(tmp_path, run):
    changes = [
        ('serial = "0002"', 'seral = "0002"'),
        ('name = "Example Hospital"\n', ""),
        ("valid_until = 2027-06-30", "valid_until = 2026-11-30"),
        ('distribution = "rectangular"\n', ""),
        ('"0.0002 V"', '"0.0002 Vlts"'),
        ('rule = "simple"', 'rule = "simpel"'),
    ]
    status, out, err = run("certify", copy_job("manovacuometer", tmp_path, *changes), "--out", tmp_path / "out")
    assert (status, out, (tmp_path / "out").exists()) == (2, "", False)
    for expected in (
        'job.toml, line 25, item.seral: this key is not known. Did you mean "serial"?',
        "customer.name: it is missing",
        "line 36, standards[1].valid_until: the standard expired on 2026-11-30",
        "uncertainty[1]: a half-width needs its distribution",
        'item.resolution: "Vlts" is not a known unit',
        'conformity.rule: "simpel" is not known here. Did you mean "simple"?',
    ):
        assert expected in err


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        (("format = 1", "format = 2"), "Upgrade"),
        (('"transducer"', '"tranducer"'), 'Did you mean "transducer"'),
        (('language = "en"', 'language = "fr"'), "en, pt-BR"),
        (("issued = 2026-12-02", "issued = 2026-11-02"), "before calibrated"),
        (("issued = 2026-12-02", "issued = 02/12/2026"), "Write a date as"),
        (('"Prototype"', "“Prototype”"), "straight quotes"),
        (('"Prototype"', '"Proto\\u001btype"'), "control character"),
        (("k = 2", 'k = "2"'), "without quotes"),
        (("k = 2\n", ""), "either k or p"),
        (('U = "0.03 %"  # of the reading\nk = 2', ""), "it has no uncertainty"),
        (('"0.03 %"', '"0.03 V"'), r"standards\[1\].*dimension"),
        (('"0.1125 V"', '"0.1125 kg"'), r"uncertainty\[1\].*dimension"),
        (('mpe = "0.4 kPa"', 'mpe = "0.4 V"'), "conformity.mpe.*dimension"),
        (('mpe = "0.4 kPa"', 'mpe = "1,000 kPa"'), "1 or as 1000"),
        (('"23 ± 1 °C"', '"23 ± 1 C"'), "°C"),
        (('"readings.csv"', '"reading.csv"'), "readings.file.*no such file"),
        (('model = "line"', 'model = "line"\ndegree = 2'), "not an option"),
    ],
)
def test_a_fault_is_named(change, advice, tmp_path):
    with pytest.raises(mc.InputError, match=advice):
        mc.calibrate(copy_job("manovacuometer", tmp_path, change))


def test_in_a_job_with_decimal_commas_a_lone_point_is_not_guessed_at(tmp_path):
    assert (
        mc.calibrate(
            copy_job("sphygmomanometer", tmp_path, ('"0,5 mmHg"', '"1,000 mmHg"'))
        ).item.resolution.value
        == 1
    )
    with pytest.raises(mc.InputError, match="1 or as 1000"):
        mc.calibrate(copy_job("sphygmomanometer", tmp_path, ('"300 mmHg"', '"1.000 mmHg"')))


def test_shared_files_and_their_own_faults(tmp_path):
    text = (EXAMPLES / "thermometer" / "job.toml").read_text(encoding="utf-8")
    standard = text[text.index("[[standards]]") : text.index("[readings]")]
    job = copy_job(
        "thermometer", tmp_path, (standard, ""), ("[certificate]", 'standards = ["../prt.toml"]\n[certificate]')
    )
    (tmp_path / "prt.toml").write_text(standard, encoding="utf-8")
    record = mc.calibrate(job)
    assert figures(record) == figures(mc.calibrate(EXAMPLES / "thermometer"))
    assert [source.path for source in record.inputs] == [
        "job.toml",
        "../laboratory.toml",
        "../prt.toml",
        "readings.csv",
    ]
    (tmp_path / "prt.toml").write_text(standard.replace("drift", "drif"), encoding="utf-8")
    with pytest.raises(mc.InputError, match=r"prt\.toml, line 9, drif: this key"):
        mc.calibrate(job)


def test_the_json_schema_takes_every_example_and_refuses_an_unknown_key(run):
    schema = json.loads(run("schema").out)
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in EXAMPLES.glob("*/job.toml"):
        job = json.loads(json.dumps(parse_toml(path.read_text(encoding="utf-8")), default=str))
        validator.validate(job)
    with pytest.raises(jsonschema.ValidationError):
        validator.validate(job | {"custmer": {}})


def test_a_job_pasted_with_non_breaking_spaces(tmp_path):
    job = copy_job("manovacuometer", tmp_path)
    job.write_text(job.read_text(encoding="utf-8").replace(" = ", "\u00a0=\u00a0"), encoding="utf-8")
    assert figures(mc.calibrate(job)) == figures(mc.calibrate(EXAMPLES / "manovacuometer"))


def test_damaged_utf_8_does_not_pass_for_windows_1252(tmp_path):
    job = copy_job("sphygmomanometer", tmp_path)
    job.write_bytes(job.read_bytes().replace("Clínica".encode(), "Clínica".encode("cp1252")))
    with pytest.raises(mc.InputError, match="UTF-8"):
        mc.calibrate(job)


def test_a_capital_u_is_expanded_unless_the_whole_header_is_in_capitals(tmp_path):
    original = mc.calibrate(EXAMPLES / "manovacuometer")
    header, rows = (EXAMPLES / "manovacuometer/readings.csv").read_text().split("\n", 1)
    record = mc.calibrate(copy_job("manovacuometer", tmp_path, readings=f"{header.upper()}\n{rows}"))
    assert figures(record) == figures(original) and "capital-u" in codes(record)
    with pytest.raises(mc.InputError, match="U is an expanded uncertainty"):
        mc.calibrate(copy_job("manovacuometer", tmp_path, readings=f"{header.replace('u(', 'U(')}\n{rows}"))
