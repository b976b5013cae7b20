"""What each release stored still opens. The files under formats/ are never changed or made again.

The folder 1 is of 0.1.0, which had format 1 of everything. Later folders are named after their releases.
"""

import json
import re
import shutil
import tomllib

import pytest

import metrocal as mc
from metrocal.web.issuing import preview
from metrocal.web.standards import standards_in
from tests.support import ROOT, as_printed, copy_job, needs_pango, run_job
from tests.web.client import bench_in

SAMPLES = ROOT / "tests" / "formats"


def each(pattern):
    found = sorted(SAMPLES.glob(f"*/{pattern}"))
    assert found
    return pytest.mark.parametrize("path", found, ids=lambda path: path.relative_to(SAMPLES).as_posix())


@each("job.toml")
def test_a_job_gives_the_figures_of_ferreira_et_al(path):
    record = mc.calibrate(path)
    assert record.curves[0].parameters["slope"].value == as_printed("11.016")
    assert (as_printed("0.72"), as_printed("1.4")) == (record.points[5].u, record.points[5].U)


@each("budget.toml")
def test_a_budget_gives_the_figures_of_jcgm_100_h1(path, run):
    result = json.loads(run("budget", path, "--json").out)
    assert [result[key] for key in ("value", "u", "k")] == [as_printed(t) for t in ("50000838", "32", "2.92")]


@each("record.json")
def test_a_record_opens_whole(path):
    def kept(stored, opened):
        if isinstance(stored, dict):
            return all(kept(value, opened[key]) for key, value in stored.items())
        if isinstance(stored, list):
            return all(kept(*pair) for pair in zip(stored, opened, strict=True))
        return stored == opened

    stored = json.loads(path.read_bytes())
    assert kept(stored, json.loads(mc.Record.from_json(path.read_bytes()).to_json()))
    assert mc.evaluate(mc.load_curve(path).parameters["slope"]).value.magnitude == as_printed("11.016")


@each("later_curves.json")
def test_a_curve_of_a_later_form_predicts_what_it_did(path):
    for name, (signal, *then) in json.loads(path.read_bytes()).items():
        result = mc.evaluate(mc.load_curve(path.parent / "later_curves" / f"{name}.json").predict(signal))
        assert [result.value.magnitude, result.u.magnitude] == pytest.approx(then, rel=1e-7), name


@each("curves/*.json")
def test_a_curve_predicts_what_it_did_when_it_was_stored(path):
    """Each was fitted to exact points of a law that gives 4 at 2 V; predictions.json has what it then said."""
    result = mc.evaluate(mc.load_curve(path).predict("2 V"))
    then = json.loads((path.parents[1] / "predictions.json").read_bytes())[path.stem]
    assert result.value.magnitude == pytest.approx(4, rel=0.005)
    assert [result.value.magnitude, result.u.magnitude] == pytest.approx(then, rel=1e-7)


@each("certificates/*.pdf")
def test_a_certificate_verifies_and_gives_its_job_back(path, tmp_path):
    verification = mc.verify(path, extract=tmp_path)
    assert verification.differences == ()
    job = tomllib.loads(next(tmp_path.rglob("job.toml")).read_text(encoding="utf-8"))
    assert job["certificate"]["number"] == verification.number


@each("examples/*.pdf")
def test_the_certificate_of_an_example_still_agrees(path):
    found = mc.verify(path)
    if path.stem != "spirometer-daily-check":
        assert found.differences == ()
        return
    # 0.1.0 left the resolution out of the uncertainty of these two characteristics.
    corrected = r"characteristics/(rms|largest)_error:\w+/[uU]: "
    assert found.intact and found.differences
    assert all(re.match(corrected, difference) for difference in found.differences)


@each("corrected/*.pdf")
def test_a_result_that_was_wrong_is_intact_and_does_not_agree(path, run):
    found = mc.verify(path)
    assert (found.intact, found.agrees, run("verify", path).status) == (True, False, 3)
    assert "no proof of honesty" in str(found)
    if path.stem == "row_named_max":
        assert (
            found.differences[0] == 'conformity/verdict: the record has "pass", and recomputing gives "fail".'
        )


@needs_pango
@pytest.mark.parametrize(
    ("release", "name"), [("1", "flowmeter"), ("1", "pressure-gauge"), ("1", "weight"), ("0.2.0", "pipette")]
)
def test_a_laboratorys_copy_of_a_template_still_certifies(release, name, tmp_path):
    job = copy_job(name, tmp_path)
    shutil.copy(SAMPLES / release / "template.html", tmp_path)
    laboratory = 'name = "L"\naddress = "A"\ntemplate = "template.html"\n'
    (tmp_path / "laboratory.toml").write_text(laboratory, encoding="utf-8")
    pdf = mc.certify(job, tmp_path / "issued").files[0]
    assert mc.verify(pdf).agrees


@each("values.json")
def test_saved_values_give_the_figures_of_jcgm_100_h2(path):
    found = mc.evaluate(mc.load(path))
    assert (found["R"].u.magnitude, found.correlation[0, 1]) == (as_printed("0.071"), as_printed("-0.588"))


@each("catalogue.toml")
def test_a_catalogue_gives_its_limits(path):
    job = {"procedure": "indication", "laboratory": {"catalogue": str(path)}, "standards": [{"u": "0.1 kPa"}]}
    job["item"] = {"range": ["0 kPa", "1000 kPa"], "resolution": "1 kPa"}
    job |= {"conditions": {"temperature": "23 °C"}, "conformity": {"tolerance": "works/pressure-gauge"}}
    record = run_job(job, {"reference [kPa]": [100, 800], "indication": [101, 801]})
    assert [point.upper for point in record.points] == pytest.approx([5, 9])


@each("source.*")
def test_a_record_and_a_dcc_serve_as_a_standard(path):
    """Both are of a gauge that read 1 kPa high at 100 kPa."""
    job = {"procedure": "indication", "simulated": True, "standards": [{"source": str(path)}]}
    (point,) = run_job(job, {"reference [kPa]": [101], "indication": [102]}).points
    assert point.error == pytest.approx(2)


@each("signed.pdf")
def test_a_signed_certificate_verifies_under_its_root(path):
    found = mc.verify(path, trust=path.with_name("root.pem"))
    assert found.agrees and found.trusted


@each("laboratory")
def test_a_laboratorys_folder_keeps_its_numbers_its_locks_and_its_open_job(path, tmp_path):
    with bench_in(shutil.copytree(path, tmp_path / "laboratory")) as bench:
        (entry,) = bench.folder.register().search()
        assert entry.number == "A-001" and [each.fault for each in standards_in(bench.folder)] == [""]
        issued, still_open = sorted(bench.folder.files_under("jobs"))
        assert bench.get(f"/edit/{issued}").status_code == 303
        assert "Customer" in bench.get("/customers").text
        assert mc.calibrate(bench.root / still_open).points[0].error == pytest.approx(0.4 / 3)
        assert preview(bench.folder, still_open, "json").number == "A-002"
