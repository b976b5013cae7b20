"""Numbers, the lock, signatures, and what follows a certificate."""

import datetime
import io
import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import metrocal as mc
from metrocal.web.folder import beside
from metrocal.web.issuing import next_number
from tests.issuing.keys import PASSWORD, Keys
from tests.register.simulated import record
from tests.support import needs_pango
from tests.web.client import Editor, bench_in

pytestmark = needs_pango
YEAR = datetime.date.today().year


@pytest.mark.parametrize(
    ("pattern", "taken", "number"),
    [
        ("####/{year}", [], "0001/2026"),
        ("####/{year}", ["0041/2026", "7/2026", "0900/2025", "A-0500/2026"], "0042/2026"),
        ("LAB ##", ["lab99"], "LAB 100"),
    ],
)
def test_the_next_number(pattern, taken, number):
    assert next_number(pattern, taken, datetime.date(2026, 5, 1)) == number


def test_an_issued_job_is_locked_and_its_number_stays_taken(bench):
    job = bench.thermometer()
    assert job.issue().status_code == 303
    text = job.path.read_bytes()
    shutil.move(bench.root / f"issued/0001-{YEAR}.pdf", bench.root.parent)
    (bench.root / f"issued/0001-{YEAR}.json").unlink()
    assert job.set({"item.serial": "8"}).status_code == 422 and "locked" in job.answer["problem"]
    assert bench.post(f"/discard/{job.name}").status_code == job.issue().status_code == 422
    assert job.path.read_bytes() == text
    again = bench.thermometer(**{"certificate.number": f"1-{YEAR}"})
    assert "has been issued" in again.issue().text


def test_two_servers_on_one_folder_take_two_numbers(bench):
    with bench_in(bench.root) as other:
        jobs = [bench.thermometer(), other.thermometer()]
        seen = [job.seen() for job in jobs]
        with ThreadPoolExecutor(2) as pool:
            list(
                pool.map(lambda job, own: job.bench.post(f"/issue/{job.name}", data={"seen": own}), jobs, seen)
            )
    assert {job.data["certificate"]["number"] for job in jobs} == {f"0001/{YEAR}", f"0002/{YEAR}"}
    assert len(list(bench.root.glob("issued/*.pdf"))) == 2


def test_only_what_the_draft_showed_is_issued(bench):
    standard = bench.standard()
    job = bench.thermometer(standard)
    seen = job.seen()
    standard.set({"U": "0.2 °C"})
    assert "has changed since" in job.issue(seen=seen).text and not (bench.root / "issued").exists()


def test_a_wrong_password_takes_no_number_and_the_right_one_signs(bench, tmp_path):
    keys, job = Keys(tmp_path), bench.thermometer()
    key, text = keys.make("Signer").read_bytes(), job.path.read_bytes()
    assert "password is wrong" in job.issue(key=(io.BytesIO(key), "a.p12"), password="x").text
    assert "no key to sign with" in job.issue(password=PASSWORD).text and job.path.read_bytes() == text
    job.issue(key=(io.BytesIO(key), "a.p12"), password=PASSWORD, formats="xlsx")
    pdf = bench.root / f"issued/0001-{YEAR}.pdf"
    assert mc.verify(pdf, trust=keys.root).trusted and pdf.with_suffix(".xlsx").exists()
    (bench.root / "trust").mkdir()
    shutil.copy(keys.root, bench.root / "trust")
    assert (
        "chains to a root" in bench.post("/verify", data={"file": (io.BytesIO(pdf.read_bytes()), "a.pdf")}).text
    )
    changed = pdf.read_bytes() + b"\n% more"
    assert "does NOT agree" in bench.post("/verify", data={"file": (io.BytesIO(changed), "a.pdf")}).text


def test_a_replacement_is_as_it_was_issued_and_a_repetition_has_no_readings(bench):
    standard = bench.standard()
    job = bench.thermometer(standard, rows="0\t0.1\t0.2\t0.1\n50\t50.2\t50.1\t50.3")
    certificate, issued = job.issue().location, mc.calibrate(job.path)
    standard.set({"U": "0.2 °C"})
    first, second = (bench.editor(bench.post(f"{certificate}/replace")) for _ in range(2))
    for each in (first, second):
        each.set({"certificate.replaces.reason": "A slip", "certificate.replaces.changes": "None"})
    assert mc.calibrate(first.path).points == issued.points
    assert first.issue().status_code == 303 and "has been replaced by" in second.issue().text

    again = bench.editor(bench.post(f"{certificate}/repeat"))
    table = (again.path.parent / again.data["readings"]["file"]).read_text(encoding="utf-8-sig")
    assert re.findall(r"[\d.]+", table.partition("\n")[2]) == ["0", "50"]
    assert "conditions" not in again.data and "number" not in again.data["certificate"]
    again.edit("paste", "readings", row=2, column=1, text="0\t0\t0\n50\t50\t50")
    assert mc.calibrate(again.path).points[0].U > 0.2


def test_a_measured_reference_is_not_carried_into_a_repetition(bench):
    certificate = bench.thermometer(rows="9.8\t9.9\t9.9\t9.8\n47\t47.1\t47\t47").issue().location
    again = bench.editor(bench.post(f"{certificate}/repeat"))
    assert all("47" not in path.read_text("utf-8") for path in again.path.parent.glob("*.csv"))


def test_a_job_that_the_command_line_issued_is_locked_too(bench, run):
    job = bench.thermometer(**{"certificate.number": "X-1", "certificate.issued": str(datetime.date.today())})
    assert run("certify", job.path, "--out", bench.root / "issued", "--format", "json").status == 0
    assert bench.get(job.address).location.startswith("/certificate/")


def replaced(bench, certificate, **keys):
    job = bench.editor(bench.post(f"{certificate}/replace"))
    job.set({"certificate.replaces.reason": "A slip", "certificate.replaces.changes": "None"} | keys)
    return job.issue().location


def test_the_repetition_of_a_replacement_has_todays_standard_and_the_item_still_falls_due(bench):
    today, standard = datetime.date.today(), bench.standard()
    first = bench.thermometer(standard, **{"certificate.agreed_recalibration": str(today)}).issue().location
    second = replaced(bench, first, **{"certificate.calibrated": str(today - datetime.timedelta(1))})
    assert f"0002/{YEAR}" in bench.get("/register/due").text
    again = bench.editor(bench.post(f"{second}/repeat")).data
    assert (again["standards"], again["laboratory"]) == ([f"../../{standard.name}"], "../../laboratory.toml")


def test_a_standard_that_was_renewed_and_renamed_is_still_recalled(bench, run):
    bench.thermometer(standard := bench.standard()).issue()
    standard.edit("renew", "")
    standard.set({"name": "Another", "certificate": "C-2", "issuer": "I", "U": "0.02 °C", "k": "2"})
    assert f"0001/{YEAR}" in run("register", bench.root, "--standard", standard.name).out
    assert f"0001/{YEAR}" in bench.get("/register/recall?standard=Another").text


@pytest.mark.parametrize("suffix", ["json", "xml"])
def test_nothing_rests_on_a_certificate_that_was_replaced(bench, suffix):
    first = bench.thermometer(rows="0\t0.1\t0.2\t0.1\n99\t99.2\t99.1\t99.3")
    Editor(bench, "/edit/laboratory.toml").set({"country": "BR"})
    first.set({"customer.country": "BR"})
    certificate = first.issue(formats="dcc").location
    standard = bench.editor(bench.post("/standards"))
    standard.set({"source": f"../../issued/0001-{YEAR}.{suffix}"})
    job = bench.thermometer(standard, rows="20\t20.1\t20.2\t20.1")
    assert job.faults == []
    replaced(bench, certificate)
    job.send([])
    assert "has been replaced" in job.faults[0] and "has been replaced" in job.issue().text
    assert bench.new("thermometer").edit("pick", "standards", text=standard.name).status_code == 422


def test_an_equation_is_built_from_nothing_and_repeated_without_its_values(bench):
    job = bench.thermometer()
    equation = bench.new("equation")
    assert 'data-path="budget.equation"' in equation.page
    inputs = {"x": {"value": "20.3 mm", "u": "0.1 mm"}, "d": {"value": "0 mm", "u": "0.1 mm"}}
    about = {key: job.data[key] for key in ("certificate", "customer", "conditions", "simulated")}
    own = {"item": {"description": "Rod", "serial": "1"}, "budget": {"equation": "y = x + d", "inputs": inputs}}
    own["standards"] = [{"name": "N", "certificate": "C", "issuer": "I", "of": "nothing"}]
    data = {key: value for key, value in equation.data.items() if key != "readings"}
    bench.folder.save(equation.name, data | about | own)
    again = bench.editor(bench.post(f"{equation.issue().location}/repeat"))
    assert again.data["budget"]["inputs"] == inputs | {"x": {"u": "0.1 mm"}}


def of_another(bench, number, **keys):
    """A record of another laboratory, as the file of a standard."""
    path = record(bench.root / "standards/theirs", number, **keys)
    own = json.loads(path.read_text())
    own["laboratory"]["name"] = "Reference Laboratory"
    path.write_text(json.dumps(own, indent=1))


def test_another_laboratorys_numbers_are_not_ours(bench):
    of_another(bench, f"0001/{YEAR}")
    of_another(bench, f"0457/{YEAR}", replaces={"number": f"0001/{YEAR}", "reason": "-", "changes": "-"})
    page = bench.get(bench.thermometer().issue().location).text
    assert f"Certificate 0001/{YEAR}" in page and "Thermometer" in page and "no longer holds" not in page
    theirs = bench.folder.register().numbered(f"457/{YEAR}")
    assert "was issued by" in bench.post(f"/certificate/{theirs.digest}/replace").text
    assert f"0457/{YEAR}" not in bench.get("/new").text


def test_a_renamed_laboratory_keeps_its_numbers_and_replaces_its_own(bench):
    first = bench.thermometer(standard := bench.standard()).issue().location
    Editor(bench, "/edit/laboratory.toml").set({"name": "Renamed"})
    again = bench.thermometer(standard)
    again.set({f"certificate.replaces.{key}": f"1/{YEAR}" for key in ("number", "reason", "changes")})
    again.issue()
    assert f"replaced by 0002/{YEAR}" in re.sub("<.*?>", "", bench.get(first).text)


def test_the_last_calibration_is_the_latest_that_was_made_and_as_it_was_corrected(bench):
    standard = bench.standard()
    older, _ = (
        bench.thermometer(standard, **{"certificate.calibrated": day}).issue().location
        for day in ("2024-01-01", "2025-01-01")
    )
    replaced(bench, older, **{"conformity.mpe": "1 °C"})
    assert re.findall(rf"000\d/{YEAR}", bench.get("/new").text) == [f"0002/{YEAR}"]
    assert bench.editor(bench.post(f"{older}/repeat")).data["conformity"] == {"mpe": "1 °C"}


def test_a_discarded_standard_is_missed_in_a_repetition_and_no_other_takes_its_place(bench):
    job = bench.thermometer(standard := bench.standard())
    certificate = job.issue().location
    bench.post(f"/discard/{standard.name}")
    assert bench.standard("Another").name != standard.name
    again = bench.editor(bench.post(f"{certificate}/repeat"))
    again.edit("paste", "readings", row=2, text="0\t0\t0\t0")
    assert "standard" in again.faults[0]
    files = [(io.BytesIO(job.path.read_bytes()), "job.toml")]
    assert "is locked" in bench.post("/new/upload", data={"files": files}).text


def test_a_replacements_own_copy_of_a_standard_is_edited_as_one(bench):
    job = bench.editor(bench.post(f"{bench.thermometer().issue().location}/replace"))
    job.set({"certificate.replaces.reason": "A slip", "certificate.replaces.changes": "U"})
    standard = Editor(bench, f"/edit/{beside(job.name, job.data['standards'][0])}")
    standard.set({"U": "2 °C"})
    assert standard.faults == [] and mc.calibrate(job.path).points[0].U > 2


def test_a_replaced_certificate_does_not_hold_again_once_it_is_moved_away(bench):
    replaced(bench, bench.thermometer().issue().location)
    pdf = (bench.root / f"issued/0001-{YEAR}.pdf").read_bytes()
    for file in bench.root.glob("issued/0001-*"):
        file.unlink()
    assert "no longer holds" in bench.post("/verify", data={"file": (io.BytesIO(pdf), "a.pdf")}).text


def test_a_certificate_can_be_replaced_after_its_recalibration_fell_due(bench):
    days = {"calibrated": "2024-01-01", "agreed_recalibration": "2025-01-01"}
    job = bench.thermometer(**{f"certificate.{key}": day for key, day in days.items()})
    assert "is before issued" in job.issue().text
    job.set({f"certificate.replaces.{key}": "7/2024" for key in ("number", "reason", "changes")})
    assert job.issue().status_code == 303


@pytest.mark.parametrize("is_typed", [False, True])
def test_a_standard_that_is_removed_takes_its_sections_figures_with_it(bench, is_typed):
    job = bench.thermometer(standard := bench.standard(U="", k=""))
    own = {"sections": [{"title": "Cold", "standards": [{"name": "Standard", "U": "0.05 °C", "k": 2}]}]}
    bench.folder.save(job.name, job.data | own | ({"standards": [standard.data]} if is_typed else {}))
    assert is_typed or "Issue that job" in bench.post(f"/discard/{standard.name}").text
    again = bench.editor(bench.post(f"{Editor(bench, job.address).issue().location}/replace"))
    again.edit("remove", "standards.0")
    assert again.answer["forgot_figures"] and again.data["sections"][0]["standards"][0]["U"] == ""


def test_a_job_at_the_top_of_the_folder_is_repeated_with_todays_standard(bench):
    job = bench.thermometer(standard := bench.standard())
    shutil.copy(job.path.parent / "readings.csv", bench.root)
    bench.folder.save("top.toml", job.data | {"laboratory": "laboratory.toml", "standards": [standard.name]})
    again = bench.editor(bench.post(f"{Editor(bench, '/edit/top.toml').issue().location}/repeat"))
    assert again.data["standards"] == [f"../../{standard.name}"]


def test_the_next_number_passes_over_one_that_was_spelt_otherwise():
    assert next_number("####/{year}", ["0010/2026", "11-2026"], datetime.date(2026, 1, 1)) == "0012/2026"
