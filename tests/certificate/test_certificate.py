import itertools
import re

import pikepdf
import pikepdf.pdfa
import pytest
from dsi_unit import DsiUnit
from lxml import etree
from PIL import Image

import metrocal as mc
from metrocal.certificate.language import CATALOGUES, language
from metrocal.certificate.markup import formula, typed_equation
from metrocal.files.dsi import from_dsi, to_dsi
from metrocal.units.reading import stored_unit
from metrocal.units.unit import scale
from metrocal.units.vocabulary import NAMES
from tests.certificate.messages import messages
from tests.support import EXAMPLES, copy_job, needs_pango, pdf_text, shared

JOBS = sorted(path.parent.name for path in EXAMPLES.glob("*/job.toml"))
ALL = ("pdf", "html", "json", "dcc")
LOOK = ('address = "1 Example Street, Belo Horizonte, Brazil"', 'address = "1 Example Street"\n')


def issue(folder, *changes, formats=("pdf",), source="manovacuometer", **options):
    return mc.certify(copy_job(source, folder, *changes, **options), folder / "out", formats=formats).files


def in_language(name, tag):
    return next(
        (f'language = "{own}"', f'language = "{tag}"')
        for own in ("en", "pt-BR")
        if f'language = "{own}"' in (EXAMPLES / name / "job.toml").read_text(encoding="utf-8")
    )


@needs_pango
@pytest.mark.parametrize(("name", "tag"), list(zip(JOBS, itertools.cycle(["pt-BR", "en"]))))
def test_every_example_is_archival_and_verifies(name, tag, tmp_path):
    (pdf,) = issue(tmp_path, in_language(name, tag), source=name)
    assert pikepdf.pdfa.validate_written(pdf, "3b").findings == []
    assert mc.verify(pdf).differences == ()
    pages = pdf_text(pdf).split("\f")[:-1]
    for number, page in enumerate(pages, 1):
        assert (f"Page {number} of {len(pages)}" if tag == "en" else f"Página {number} de {len(pages)}") in page
        assert re.search(r"EX-00\d\d/2026", page)
    assert (name != "manovacuometer") == (("simulated" if tag == "en" else "simuladas") in pages[0])


@pytest.mark.parametrize("tag", ["en", "pt-BR"])
@pytest.mark.parametrize("name", JOBS)
def test_every_example_has_a_valid_dcc(name, tag, tmp_path):
    xml, stored = issue(tmp_path, in_language(name, tag), source=name, formats=("dcc", "json"))
    document, record = etree.parse(xml), mc.Record.from_json(stored.read_bytes())
    assert all(DsiUnit(unit.text).valid for unit in document.iter("{*}unit", "{*}unitXMLList"))
    expanded = [
        float(number)
        for element in document.iter("{*}valueExpandedMUXMLList")
        for number in element.text.split()
    ]
    assert sorted(expanded) == sorted(point.U for point in record.points)
    etree.XMLSchema(etree.parse(shared("data/dcc/dcc/v3.3.0.xsd"))).assertValid(document)


def test_every_unit_has_a_d_si_form():
    for symbol in [*NAMES, "kgf/cm2", "L/(s·inH2O2)", "mV/°C", "°F/min"]:
        unit = stored_unit(symbol)
        target, text = to_dsi(unit)
        assert text == f"|{symbol}" or DsiUnit(text).valid, symbol
        assert scale(unit, from_dsi(text)) == pytest.approx(scale(unit, target)), symbol


@needs_pango
def test_what_the_certificate_says(tmp_path):
    text = " ".join(pdf_text(issue(tmp_path)[0]).split())
    for expected in (
        "Calibration Certificate",
        "Example Calibration Laboratory",
        "Example Hospital",
        "MPX5050",
        "Place of calibration",
        "Date of calibration 2026-12-01",
        "Date of issue 2026-12-02",
        "(23 ± 1) °C",
        "EX-REF-0417",
        "traceable",
        "26.7 2.4955 26.5 −0.2 1.4 2.00",
        "slope 11.0157 0.0086 kPa/V",
        "−1.43 × 10⁻⁴",
        "χ² = 57.7",
        "about 95 %",
        "exceeds the tolerance",
        "Simple acceptance",
        "Sensor accuracy",
        "only to the item",
        "Example signatory",
        "End of certificate",
    ):
        assert expected in text
    assert not re.search("(?i)recalibration|accredit", text)


@needs_pango
def test_the_printed_curve_reproduces_the_printed_table(tmp_path):
    changes = (('model = "line"', 'model = "polynomial"\ndegree = 3'), ('"0.1125 V"', '"0.0001 V"'))
    text = pdf_text(issue(tmp_path, *changes)[0]).replace("−", "-")
    c = [float(found) for found in re.findall(r"^ *c\d +(-?[\d.]+) +[\d.]+ +kPa", text, re.M)]
    table = re.findall(r"^ *[\d.]+ +([\d.]+) +(\d+\.(\d+)) .*Pass", text, re.M)
    assert (len(c), len(table)) == (4, 10)
    for signal, printed, decimals in table:
        assert sum(ck * float(signal) ** k for k, ck in enumerate(c)) == pytest.approx(
            float(printed), abs=0.6 * 10 ** -len(decimals)
        )


@needs_pango
def test_portuguese_leaves_no_english_and_no_decimal_point(tmp_path):
    text = " ".join(pdf_text(issue(tmp_path, in_language("manovacuometer", "pt-BR"))[0]).split())
    assert not re.search(r"\d\.\d|\b(the|and|of|slope)\b", text)
    for expected in (
        "Certificado de Calibração nº",
        "01/12/2026",
        "χ² = 57,7",
        "Conforme",
        "Signatário autorizado",
        "Padrões utilizados",
    ):
        assert expected in text


@pytest.mark.parametrize("tag", [path.stem for path in CATALOGUES.glob("*.po")])
def test_a_catalogue_translates_every_message_and_keeps_its_fields(tag):
    catalogue = language(tag).messages
    assert set(catalogue) == set(messages())
    for source, translated in catalogue.items():
        assert sorted(re.findall(r"\{.*?\}", source)) == sorted(re.findall(r"\{.*?\}", translated))


def test_equations_get_true_subscripts_and_superscripts():
    (line,) = typed_equation('l_s = 0.5*a1**2 - x**(n - 1) + "1.2 kg/m3"', language("pt-BR"))
    assert (
        re.sub("</?i>", "", formula(line))
        == "l<sub>s</sub> = 0,5·a<sub>1</sub><sup>2</sup> − x<sup>n − 1</sup> + (1,2 kg/m3)"
    )


@needs_pango
def test_a_users_text_stays_text(tmp_path, run):
    name = "<b>{{ 7*7 }}</b> & =1+1"
    pdf, html, _, xml = issue(tmp_path, ("Example Hospital", name), ("Sensor accuracy", name), formats=ALL)
    assert pdf_text(pdf).count(name) == 2
    assert name in "".join(etree.HTML(html.read_text(encoding="utf-8")).itertext())
    assert etree.parse(xml).findtext(".//{*}customer/{*}name/{*}content") == name
    run(
        "check",
        copy_job("manovacuometer", tmp_path, ("Example Hospital", "=1+1;@x"), ("Digital mano", "-2+")),
        "--csv",
        tmp_path / "summary.csv",
    )
    assert ",'=1+1;'@x,\"'-2+" in (tmp_path / "summary.csv").read_text()


@needs_pango
def test_a_character_that_the_font_lacks_is_named(tmp_path):
    with pytest.raises(mc.InputError, match=r"U\+75C5.*Example 病院"):
        issue(tmp_path, ("Example Hospital", "Example 病院"))
    assert not (tmp_path / "out").exists()


@needs_pango
def test_200_points_and_a_long_name_paginate_cleanly(tmp_path):
    readings = "reference [mmHg],up,down\n" + "".join(f"{p},{p + 0.5},{p + 1}\n" for p in range(1, 201))
    (pdf,) = issue(
        tmp_path,
        ("Clínica de Exemplo", "Clínica " * 20 + "N" * 140),
        ("Manômetro digital padrão", "P" * 300),
        source="sphygmomanometer",
        readings=readings,
    )
    pages = pdf_text(pdf).split("\f")
    with_results = [page for page in pages if re.search(r"\d,\d\d +3 +Conforme", page)]
    assert len(with_results) >= 4 and all("EMA" in page for page in with_results)
    assert sum(len(re.findall(r"\d,\d\d +3 +Conforme", page)) for page in pages) == 200
    assert "".join(pages).count("N") >= 140 and "".join(pages).count("P") >= 600
    assert mc.verify(pdf).agrees


@needs_pango
def test_the_same_inputs_give_the_same_bytes_and_no_path_of_this_machine(tmp_path):
    def issued(folder):
        job = copy_job(
            "manovacuometer", folder, ('"readings.csv"', f"'{folder / 'manovacuometer' / 'readings.csv'}'")
        )
        return mc.certify(job, folder / "out").files[0]

    first, second = issued(tmp_path / "one"), issued(tmp_path / "other")
    assert first.read_bytes() == second.read_bytes() and mc.verify(first).agrees
    with pikepdf.open(first) as pdf:
        embedded = b"".join(entry.get_file().read_bytes() for entry in pdf.attachments.values())
    assert tmp_path.name.encode() not in embedded + first.read_bytes()


@needs_pango
def test_a_laboratorys_look_a_draft_and_a_replacement(tmp_path):
    Image.new("CMYK", (200, 80), (200, 0, 0, 0)).save(tmp_path / "logo.jpg")
    (tmp_path / "symbol.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="60"><circle cx="20" cy="30" r="18"/></svg>'
    )
    (tmp_path / "ours.html").write_text(
        '{% extends "certificate.html" %}{% block remarks %}{{ super() }}<p>Form 12, {{ record.item.model '
        "}}</p>{% endblock %}"
    )
    look = (
        'logo = "../logo.jpg"\nsymbol = "../symbol.svg"\ncolour = "#005533"\ntemplate = "../ours.html"\n'
        'cmc = "2 kPa"'
    )
    about = (
        "[certificate]\ndraft = true\n"
        'replaces = { number = "EX-0000", reason = "A wrong serial number", changes = "The serial number" }'
    )
    pdf, html = issue(tmp_path, (LOOK[0], LOOK[1] + look), ("[certificate]", about), formats=("pdf", "html"))
    text = " ".join(pdf_text(pdf).split())
    for expected in (
        "Form 12, MPX5050",
        "This is a draft",
        "replaces certificate EX-0000",
        "A wrong serial number",
        "2.0†",
    ):
        assert expected in text
    assert all(
        expected in html.read_text(encoding="utf-8")
        for expected in ("#005533", 'class="watermark"', "data:image/png")
    )
    assert pikepdf.pdfa.validate_written(pdf, "3b").findings == [] and mc.verify(pdf).agrees


@needs_pango
@pytest.mark.parametrize(
    ("block", "advice"),
    [
        ("{{ record.nothing }}", "line 1.*nothing"),
        ("{{ _.__func__.__globals__ }}", "unsafe"),
        ("{% include '../../secret.txt' %}", "no template"),
        ("{% if %}", "line 1"),
        ('<img src="SECRET">', "reads no such file"),
        ('<link rel="attachment" href="SECRET">', "reads no such file"),
        ('<link rel="stylesheet" href="secret.txt">', "reads no such file"),
        ("{% endblock %}{% block results %}", "could not be verified"),
    ],
)
def test_a_template_is_confined(block, advice, tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    (tmp_path / "ours.html").write_text(
        '{% extends "certificate.html" %}{% block remarks %}'
        + block.replace("SECRET", (tmp_path / "secret.txt").as_uri())
        + "{% endblock %}"
    )
    with pytest.raises(mc.InputError, match=advice):
        issue(tmp_path, (LOOK[0], LOOK[1] + 'template = "../ours.html"'))


@pytest.mark.parametrize(
    "content", ['<svg xmlns="http://www.w3.org/2000/svg"><image href="other.png"/></svg>', "not a picture"]
)
def test_a_logo_must_be_a_picture_that_stands_alone(content, tmp_path):
    (tmp_path / "logo.svg").write_text(content)
    with pytest.raises(mc.InputError, match=r"laboratory\.logo"):
        issue(tmp_path, (LOOK[0], LOOK[1] + 'logo = "../logo.svg"'), formats=("html",))
