"""What a certificate says, and how much room it takes."""

import html
import re

import openpyxl
import pikepdf
import pytest

import metrocal as mc
from tests.support import codes, copy_job, needs_pango, pdf_text

SYMBOL = '<svg xmlns="http://www.w3.org/2000/svg" width="6" height="8"><rect width="6" height="8"/></svg>'


@pytest.fixture
def issue(tmp_path):
    def files(*changes, laboratory="", certificate="", source="pressure-gauge", formats="html", row=""):
        own = ('laboratory = "../laboratory.toml"', 'laboratory = "ours.toml"')
        job = copy_job(source, tmp_path, own, ("[certificate]\n", f"[certificate]\n{certificate}\n"), *changes)
        (job.parent / "ours.toml").write_text(f'name = "L"\naddress = "A"\n{laboratory}', encoding="utf-8")
        (job.parent / "s.svg").write_text(SYMBOL)
        with (job.parent / "readings.csv").open("a") as readings:
            readings.write(row)
        return mc.certify(job, tmp_path / "out", formats=formats, overwrite=True)

    return files


def words(issued):
    body = issued.files[0].read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@needs_pango
@pytest.mark.parametrize("tag", ["en", "pt-BR"])
def test_a_ten_point_gauge_takes_two_pages_or_one(issue, tag):
    given = {"formats": "pdf", "row": "7,7.03,7.0,7.04,7.01\n"}
    for choice, count in (
        ("", 2),
        ('budget = "none"\nplots = false\nverify_at = "https://example.org/{number}"', 1),
    ):
        (pdf,) = issue(('language = "en"', f'language = "{tag}"'), laboratory=choice, **given).files
        pages = pdf_text(pdf).split("\f")[:-1]
        assert len(pages) == count and re.search("Decision +Pass|Decisão +Conforme", pages[0][:900])


def test_the_laboratory_chooses_the_contents_and_a_job_overrides_it(issue):
    text = words(issue(laboratory='budget = "none"\nraw_readings = true', certificate='budget = "all"'))
    assert text.count("Combined standard uncertainty") == 9
    assert "11 10 10.142 10.140 10.149 10.145" in text  # row 11 of readings.csv


def test_a_tolerance_goes_by_its_title(issue):
    text = words(issue(('language = "en"', 'language = "pt-BR"'), source="balance"))
    assert "Instrumento de pesagem, classe III, verificação (Portaria INMETRO 157/2022); e = 5 g" in text
    assert "inmetro/" not in text and "não isenta o instrumento do controle metrológico" in text
    assert "distribuição t" in text and "EA-4/02" in text and "(SI)" in text
    assert not re.search("fiducial|epetitividade|Advertências", text)


def test_no_probability_is_certain(issue):
    text = words(issue(source="thermometer"))
    assert "> 99.9 Pass" in text and "< 0.1 Fail" in text and "100.0 " not in text
    assert "The item was adjusted." in text


def test_no_figure_goes_past_its_U(issue):
    text = words(issue(certificate="digits = 1"))
    assert "10.14 10.00 −0.14 −0.14 −0.14 0.05 2.00 ∞ −0.14 0.3 0.25 > 99.9 Pass" in text.replace(
        "−0.15", "−0.14"
    )
    assert "Hysteresis 0.05 0.07 bar 0.5" in text and "point: 10.14 bar" in text


def test_standing_sentences(issue):
    own = """sentences.not_adjusted = { en = "Left as found.", pt-BR = "Sem ajuste." }
    sentences.uncertainty = "k = {k} on {dof} degrees, for {p} % <b>."
    """
    text = words(issue(laboratory=own, certificate="adjusted = false", source="water-meter"))
    assert re.search(r"k = 2[.,]\d\d.* degrees, for 95 % <b>", text) and re.search(
        "Left as found|Sem ajuste", text
    )
    for wrong, cause in (('legl = "x"', "legal"), ('legal = "{k}"', "nothing fills")):
        with pytest.raises(mc.InputError, match=cause):
            issue(laboratory=f"sentences.{wrong}")
    with pytest.raises(mc.InputError, match="results after an adjustment"):
        issue(certificate="adjusted = false", source="thermometer")


@needs_pango
def test_accreditation_is_on_every_page_and_only_within_its_ranges(issue):
    accredited = 'symbol = "s.svg"\naccreditation = "Accredited as no. 0."\n'
    accredited += 'cmc = [{{ U = "1 mbar", range = ["0 bar", "{} bar"] }}]'
    pages = pdf_text(issue(laboratory=accredited.format(10.1), formats="pdf").files[0]).split("\f")[:-1]
    assert ["Accredited as no. 0." in page for page in pages] == [True, True]
    with pytest.raises(mc.InputError, match="accredited = false"):
        issue(laboratory=accredited.format(10))  # the gauge showed 10 bar at 10.14 bar
    without = issue(laboratory=accredited.format(6), certificate="accredited = false")
    assert "Accredited" not in words(without) and 'class="symbol"><img' not in without.files[0].read_text(
        "utf-8"
    )
    assert "accreditation" in codes(issue(laboratory='symbol = "s.svg"'))


def test_the_workbook(issue):
    issued = issue(("Example Customer", "=1+1"), formats=("xlsx", "json"))
    book, record = openpyxl.load_workbook(issued.files[0]), mc.Record.from_json(issued.files[1].read_bytes())
    names, *rows = book["Results"].values
    assert [row[names.index("U")] for row in rows] == pytest.approx([point.U for point in record.points])
    names, *rows = book["Uncertainty budget"].values
    variance = sum(row[names.index("ui(y)")] ** 2 for row in rows if row[0] == 9)
    assert variance**0.5 == pytest.approx(record.points[8].u)
    assert list(book["Readings"].values)[-1][:6] == (11, 10, 10.142, 10.14, 10.149, 10.145)
    assert [cell.data_type for cell in book["Certificate"]["B"] if cell.value == "=1+1"] == ["s"]


@needs_pango
@pytest.mark.parametrize("agreed", ["", "agreed_recalibration = 2027-12-01"])
def test_the_label_has_no_verdict_and_only_an_agreed_date(issue, agreed):
    (label,) = issue(certificate=agreed, formats="label", laboratory='verify_at = "https://example.org"').files
    text = pdf_text(label)
    assert "EX-0003/2026" in text and "SIMULATED" in text and "Pass" not in text
    assert ("2027-12-01" in text, len(pikepdf.open(label).pages)) == (bool(agreed), 1)


def test_no_coverage_is_certain(issue):
    assert "probability of at least 99.9 %" in words(issue(("simulated = true", "simulated = true\nk = 4")))
