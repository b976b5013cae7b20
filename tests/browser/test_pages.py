"""The pages, driven in Chromium as a user would."""

import json
import os
import re

import pytest

import metrocal as mc
from metrocal.procedures import PROCEDURES
from tests.browser import browsing
from tests.browser.browsing import Server, click, fill, laptop, settled
from tests.support import needs_pango

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = [
    needs_pango,
    pytest.mark.skipif(
        not browsing.CHROMIUM and os.environ.get("CI") != "true", reason="needs Chromium, as chromium on PATH"
    ),
]
EXAMPLE_OF = {
    "transducer": "manovacuometer",
    "indication": "multimeter",
    "equation": "weight",
    "balance": "analytical-balance",
    "weights": "set-of-weights",
    "volume": "pipette",
    "hotwire": "hotwire",
    "recalibration": "recalibration",
    "flowmeter": "flowmeter",
    "spirometer": "spirometer",
}


@pytest.fixture(scope="module")
def browser():
    with browsing.chromium() as browser:
        yield browser


@pytest.fixture
def server(tmp_path):
    server = Server(tmp_path / "laboratório")
    yield server
    server.kill()


@pytest.fixture
def open_page(browser):
    """A script's error, a refusal by the content policy, or a request to another host fails the test."""
    contexts, faults = [], []

    def opened(locale="en-GB"):
        contexts.append(context := laptop(browser, locale))
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("console", lambda said: "Content Security" in said.text and faults.append(said.text))
        context.on("request", lambda sent: re.match("data:|http://127", sent.url) or faults.append(sent.url))
        return context.new_page()

    yield opened
    for context in contexts:
        context.close()
    assert faults == []


def assert_accessible(page):
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page, options={"iframes": False}).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def issue(page, preview="Preview and issue", button="Issue"):
    click(page, preview, "link")
    page.get_by_role("button", name=button, exact=True).click()
    page.wait_for_url("**/certificate/*")


def paste(cell, text):
    script = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    }"""
    cell.evaluate(script, text)


def test_from_an_empty_folder_to_a_certificate_its_replacement_and_a_recall(open_page, server, tmp_path):
    page, folder = open_page("pt-BR"), tmp_path / "laboratório"
    page.goto(server.address)
    assert_accessible(page)
    browsing.set_up_in_portuguese(page, server)
    assert_accessible(page)
    browsing.gauge_in_portuguese(page, browsing.brazilian_workbook(tmp_path / "manômetro 42.xlsx"))
    expect(page.locator("#results h2 .badge")).to_have_text("Conforme")
    expect(page.locator("#budget")).to_contain_text("Manômetro padrão")
    page.wait_for_function("() => document.querySelector('#results img').naturalWidth > 0")
    assert_accessible(page)
    click(page, "Conferir e emitir", "link")
    expect(page.frame_locator("iframe").locator(".watermark")).to_have_text("MINUTA")
    assert_accessible(page)
    page.get_by_role("button", name="Emitir", exact=True).click()
    with page.expect_download() as download:
        click(page, "Baixar o PDF", "link")
    download.value.save_as(pdf := tmp_path / "baixado.pdf")
    assert (found := mc.verify(pdf)).agrees and found.number.startswith("0001/") and found.simulated
    (job,) = folder.glob("jobs/*/job.toml")
    record = mc.calibrate(job)
    assert [point.error for point in record.points] == pytest.approx([0, 0.04, 0.06, 0.10, 0.12])
    assert record.to_json() == next(folder.glob("issued/*.json")).read_text(encoding="utf-8")

    click(page, "Corrigir com um substituto")
    settled(page)
    expect(page.locator('[data-path="certificate.replaces.reason"] .fault')).to_contain_text("Está faltando")
    changes = {"certificate.replaces.reason": "Erro de digitação", "certificate.replaces.changes": "O cliente"}
    fill(page, changes | {"customer.name": "Outro Cliente"})
    issue(page, "Conferir e emitir", "Emitir")
    expect(page.locator("h1")).to_contain_text("0002/")
    assert_accessible(page)

    click(page, "Verificar", "link")
    page.locator("#file").set_input_files(pdf)
    expect(page.locator("section h2")).to_have_text("Confere")
    expect(page.locator("section")).to_contain_text("Foi substituído por 0002/")
    assert_accessible(page)

    click(page, "Padrões", "link")
    assert_accessible(page)
    click(page, "O que se apoia nele", "link")
    expect(page.locator("tbody tr")).to_have_count(2)
    assert_accessible(page)


def test_the_example_of_each_procedure_is_issued_from_the_demonstration(open_page, server, tmp_path):
    assert set(EXAMPLE_OF) == set(PROCEDURES)
    page, folder = open_page(), tmp_path / "laboratório"
    page.goto(server.address)
    click(page, "Make a demonstration")
    expect(page.get_by_role("heading", name="Falling due")).to_be_visible()
    assert_accessible(page)
    click(page, "EX-0003", "link")
    page.wait_for_function("() => document.querySelector('img.drift')?.naturalWidth > 0")
    assert_accessible(page)
    for procedure, example in EXAMPLE_OF.items():
        page.goto(f"{server.root}/edit/jobs/{example}-1/job.toml")
        settled(page)
        if procedure in ("indication", "balance"):  # their forms have every kind of field
            assert_accessible(page)
        issue(page)
        number = re.search(r"EX-\d+/\d+", page.locator("h1").inner_text())[0]
        stored = (folder / "issued" / f"{number.replace('/', '-')}.json").read_text(encoding="utf-8")
        own = mc.calibrate(folder / f"jobs/{example}-1").model_dump(mode="json")
        assert json.loads(stored)["procedure"] == procedure
        assert [each["U"] for each in json.loads(stored)["points"]] == pytest.approx(
            [each["U"] for each in own["points"]]
        )


def test_typing_survives_a_second_tab_and_a_killed_server(open_page, server, tmp_path):
    page, folder = open_page(), tmp_path / "laboratório"
    page.goto(server.address)
    page.get_by_label("Name of the laboratory").fill("<img src=x onerror=alert(1)>")
    page.get_by_label("Address").fill("Here")
    click(page, "Save and begin")
    click(page, "New calibration", "link")
    assert_accessible(page)
    click(page, "Thermometer")
    settled(page)
    assert page.locator("img[src=x]").count() == 0
    (job,) = folder.glob("jobs/*/job.toml")

    page.context.set_offline(True)  # so the sheet must grow without the server
    page.get_by_label("A7", exact=True).focus()
    page.keyboard.type("1\n2\n3\n4\n")
    page.context.set_offline(False)
    settled(page)
    assert (job.parent / "readings.csv").read_text("utf-8").split()[-4:] == ["1;", "2;", "3;", "4;"]
    names = "reference [°C]\treading 1\treading 2\treading 3"
    paste(page.get_by_label("A2", exact=True), f"{names}\r\n0\t0,1\t0,2\t0,1\r\n")
    expect(page.locator("#cleared-readings")).to_be_visible()
    settled(page)
    page.get_by_label("A4", exact=True).focus()
    for text in ("100", "100,3", "100,4", "1O0,3"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    click(page, "Add one for this job alone")
    fill(page, {"standards[1].U": "0,05 °C", "standards[1].k": "2", "conformity.mpe": "0,5 °C"})
    expect(page.get_by_label("D4", exact=True)).to_have_attribute("aria-invalid", "true")
    paste(page.get_by_label("D3", exact=True), "0,1\r\n\r\n")
    expect(page.get_by_label("D4", exact=True)).to_have_value("")
    paste(page.get_by_label("D4", exact=True), "100,9\r\n")
    expect(page.locator("#results h2 .badge")).to_have_text("Fail")
    date = page.get_by_label("Date of calibration").first
    date.focus()
    page.keyboard.type("06312026")
    date.blur()
    expect(date).to_have_attribute("aria-invalid", "true")
    date.fill("2026-06-30")
    click(page, "Row 4")
    click(page, "Leave it out")
    expect(page.locator("#results h2 .badge")).to_have_text("Pass")
    expect(page.locator("#results")).to_contain_text("Row 4 is left out by the job")

    click(page, "Add one for this job alone")
    settled(page)
    page.context.set_offline(True)
    page.once("dialog", lambda dialog: dialog.accept())
    page.locator('[data-do="remove"][data-place=\'["standards", 1]\']').click()
    expect(page.locator('[data-path="standards[1].U"] input')).to_have_attribute("inert", "")
    page.context.set_offline(False)
    settled(page)

    other = page.context.new_page()
    other.goto(page.url)
    fill(other, {"item.serial": "from the other tab"})
    page.locator('[data-path="item.description"] input').evaluate(
        "input => { input.value = 'Mine'; input.dispatchEvent(new Event('input', { bubbles: true })); }"
    )
    expect(page.locator("#conflict")).to_contain_text("Description: Mine")
    expect(page.locator("#results")).to_be_hidden()
    assert "Mine" not in job.read_text(encoding="utf-8")
    click(page, "Apply them")
    expect(page.locator('[data-path="item.serial"] input')).to_have_value("from the other tab")
    fill(page, {"certificate.method": "First"})
    page.goto(f"{server.root}/standards")
    other.reload()
    fill(other, {"certificate.method": "Changed while the first was away"})
    page.go_back()
    expect(page.locator('[data-path="certificate.method"] textarea')).to_have_value(re.compile("^Changed"))
    other.close()

    expect(page.locator("#budget table")).to_be_visible()
    server.kill()
    page.locator("#point").dispatch_event("change")
    expect(page.locator("#budget")).to_be_empty()
    page.locator('[data-path="item.model"] input').fill("typed meanwhile")
    expect(page.locator("#offline")).to_be_visible()
    click(page, "Row 4")
    click(page, "Leave it out")
    page.locator('.sheet input[type="file"]').set_input_files(job.parent / "readings.csv")
    page.get_by_label("B3", exact=True).fill("9")  # of the new file, which the browser cannot keep
    again, address, context = Server(folder, server.port), page.url, page.context
    try:
        page.close()
        (page := context.new_page()).goto(again.address)
        page.goto(address)
        settled(page)
        expect(page.locator("#not-applied")).to_contain_text("B3: 9")
        item, points = (record := mc.calibrate(job)).item, record.points
        assert [round(point.error, 2) for point in points] == [0.13, 0.53]
        assert (item.description, item.serial, item.model) == ("Mine", "from the other tab", "typed meanwhile")
    finally:
        again.kill()
