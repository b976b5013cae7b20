"""Unsigned certificates whose words or attachments were changed, by one who mends printed.json as well."""

import os
import subprocess
import sys

import pikepdf
import pytest

import metrocal as mc
from metrocal.certificate import html
from metrocal.issuing.source_checks import check_source
from tests.issuing.test_verify import attachment, forged, proof
from tests.support import EXAMPLES, ROOT, copy_job, needs_pango, small_job

pytestmark = needs_pango


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    return mc.certify(
        EXAMPLES / "thermometer/job.toml", tmp_path_factory.mktemp("issued"), formats=("pdf", "json", "dcc")
    ).files


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ('verdict pass">Pass', 'verdict pass">Fail', 'Decision is printed as "Fail"'),
        ("<td>2026-12-01<", "<td>2026-12-02<", "Date of calibration is printed"),
        ("Date of issue", "Printed on", "Date of issue is not printed"),
        (">°C</th>", ">%</th>", "not printed under its units"),
        ('<td class="text">°C</td>', '<td class="text">mK</td>', "not printed with its unit"),
        ("The readings are simulated.", "", "notice"),
        ("<td>0444<", "<td>04447<", "Serial number"),
        ('verdict pass">Pass', 'verdict pass">FAIL', "Decision is not printed"),
        ("<b>EX-0004", "<b>EX-0999", "The number"),
        ("2027-06-30", "2029-06-30", "A standard"),
        ("0.3 °C", "0.3 °F", "The specification"),
        ("<h3>Before", "<h3>After", "before the adjustment"),
        ("Record digest", "Code", "Record digest is not printed"),
    ],
)
def test_the_words_are_held_against_the_record(old, new, named, tmp_path, monkeypatch):
    def altered(page):
        assert old in page.html()
        return page.html().replace(old, new, 1), ""

    monkeypatch.setattr(html.Page, "for_print", altered)
    monkeypatch.setattr("metrocal.issuing.rendering._refuse_missing_notices", lambda *arguments: None)
    (pdf,) = mc.certify(EXAMPLES / "thermometer/job.toml", tmp_path, formats="pdf").files
    assert any(named in each for each in mc.verify(pdf).differences)


def other_file(pdf):
    return pdf.make_stream(b"<pass/>")


def specification(pdf):
    return pikepdf.Dictionary(F="certificate.xml", UF="certificate.xml", EF={"/F": other_file(pdf)})


def entry(pdf):
    return pdf.attachments["certificate.xml"].obj


def annotation(**entries):
    return lambda pdf: setattr(
        pdf.pages[0].obj, "Annots", [pikepdf.Dictionary(Rect=[0, 0, 500, 800], **entries)]
    )


@pytest.mark.parametrize(
    "edit",
    [
        lambda pdf: setattr(entry(pdf).EF, "UF", other_file(pdf)),
        lambda pdf: setattr(entry(pdf), "UF", "readings.csv"),
        lambda pdf: setattr(entry(pdf).EF.F, "DecodeParms", {"/Predictor": 2}),
        lambda pdf: pdf.Root.AF.append(specification(pdf)),
        lambda pdf: pdf.Root.Names.EmbeddedFiles.Names.extend(["certificate.xml", specification(pdf)]),
        lambda pdf: setattr(pdf.Root, "OpenAction", {"/S": pikepdf.Name.JavaScript, "/JS": "1"}),
        annotation(Subtype=pikepdf.Name.Link, Border=[0, 0, 200]),
        annotation(Subtype=pikepdf.Name.Widget, FT=pikepdf.Name.Sig, V={}),
    ],
)
def test_every_route_to_what_a_reader_gets(edit, issued, tmp_path):
    assert not mc.verify(forged(issued[0], tmp_path, edit, proof(len))).intact


def test_a_changed_source_is_refused(issued, tmp_path):
    def calibrate(source):
        readings = "reference [°C],indication\n20,20.1"
        return mc.calibrate(
            small_job(tmp_path, "indication", "simulated = true", readings, f"source = '{source}'")
        )

    pdf, stored, dcc = issued
    error = repr(mc.Record.from_json(stored.read_bytes()).points[-1].error)
    for honest in (stored, dcc):
        assert calibrate(honest).points
        (changed := tmp_path / honest.name).write_bytes(
            honest.read_bytes().replace(error.encode(), b"0.001", 1)
        )
        with pytest.raises(mc.InputError, match="does not agree"):
            calibrate(changed)
    with pytest.raises(mc.InputError, match="does not agree"):
        calibrate(forged(pdf, tmp_path, attachment("record.json", lambda text: text.replace(error, "0.001"))))


def test_a_source_whose_results_were_corrected_since_is_refused(tmp_path):
    source = f"source = '{ROOT / 'tests/formats/1/corrected/row_named_max.pdf'}'"
    with pytest.raises(mc.InputError, match="corrected since"):
        mc.calibrate(small_job(tmp_path, "indication", "", "reference [g],indication\n100,100", source))


def test_an_exact_fit_on_another_blas(tmp_path):
    job = copy_job("manovacuometer", tmp_path, ('model = "line"', 'model = "polynomial"\ndegree = 3'))
    rows = "".join(f"{x},{0.5 + 0.07 * x:.2f}\n" for x in (0, 3, 7, 11, 13, 20, 29, 37))
    (job.parent / "exact.csv").write_text(f"reference [kPa],signal [V]\n{rows}")
    text = job.read_text(encoding="utf-8")
    start, end = text.index("[readings]"), text.index("[curve]")
    job.write_text(f'{text[:start]}[readings]\nfile = "exact.csv"\n{text[end:]}', encoding="utf-8")
    (pdf,) = mc.certify(job, tmp_path, formats="pdf").files
    command, settings = [sys.executable, "-m", "metrocal", "verify", pdf], {"OPENBLAS_CORETYPE": "Prescott"}
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_laboratory_may_write_of_other_dates_and_verdicts(tmp_path):
    remark = (
        "[certificate]",
        '[certificate]\nremarks = "Last year: Decision: Fail. Date of issue: 2025-01-02."',
    )
    assert mc.verify(mc.certify(copy_job("thermometer", tmp_path, remark), tmp_path).files[0]).differences == ()


@pytest.mark.parametrize("name", ["examples/thermometer", "certificates/transducer", "certificates/equation"])
def test_a_dcc_of_the_first_release_is_a_sound_source(name):
    with pikepdf.open(ROOT / f"tests/formats/1/{name}.pdf") as pdf:
        data, stored = (
            pdf.attachments[each].get_file().read_bytes() for each in ("certificate.xml", "record.json")
        )
    record = mc.Record.from_json(stored)
    check_source(data, record)
    with pytest.raises(mc.InputError, match="A figure"):
        check_source(data.replace(repr(record.points[-1].U).encode(), b"0.001"), record)
