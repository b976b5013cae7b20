"""`verify` on certificates of an earlier version, and on many at once."""

import base64
import json
import shutil

import pytest

import metrocal as mc
from metrocal.files import catalogue
from tests.issuing.test_verify import attachment, forged, proof
from tests.support import EXAMPLES, ROOT, needs_pango

EARLIER = ROOT / "tests/formats/1"
GAUGE = EARLIER / "examples/pressure-gauge.pdf"


def with_record(change):
    """The forger changes the record, its copy in the DCC, and every hash."""

    def edit(pdf):
        old = pdf.attachments["record.json"].get_file().read_bytes()
        document = json.loads(old)
        change(document)
        new = json.dumps(document)
        attachment("record.json", lambda _: new)(pdf)
        encoded = [base64.b64encode(data).decode() for data in (old, new.encode())]
        attachment("certificate.xml", lambda text: text.replace(*encoded))(pdf)
        proof(len)(pdf)

    return edit


@pytest.fixture
def todays_catalogue(monkeypatch):
    def change(old, new):
        entries = json.loads(json.dumps(catalogue.shipped_entries()).replace(old, new))
        monkeypatch.setattr(catalogue, "shipped_entries", lambda: entries)

    return change


@needs_pango
def test_marking_an_entry_as_checked_changes_no_certificate(tmp_path, todays_catalogue):
    issued = mc.certify(EXAMPLES / "pressure-gauge/job.toml", tmp_path).files[0]
    todays_catalogue('"checked": false', '"checked": true')
    assert mc.calibrate(EXAMPLES / "pressure-gauge").conformity.checked
    for path in (issued, GAUGE):
        found = mc.verify(path)
        assert (found.agrees, found.intact, found.notes) == (True, True, ())


def test_a_limit_that_changed_in_the_catalogue_is_noted_and_not_used(todays_catalogue):
    todays_catalogue('"mpe": "3 % of span"', '"mpe": "0.3 % of span"')
    assert mc.calibrate(EXAMPLES / "pressure-gauge").conformity.verdict == "fail"
    found = mc.verify(GAUGE)
    assert found.agrees and "differ from those that metrocal's catalogue now has" in str(found)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda record: record["customer"].update(address="Elsewhere"), "customer/address"),
        (lambda record: record["item"].update(resolution=None), "item/resolution"),
        (lambda record: record["points"][3].update(u=0.001), "U is not k times u"),
        (lambda record: record["points"][3].update(accept_upper=0.001), "outside its own limits"),
        (lambda record: record["points"][3].update(verdict="fail"), "not the worst of the verdicts"),
    ],
)
def test_a_changed_record_of_an_earlier_version_is_no_correction(change, named, tmp_path, run):
    status, out, _ = run("verify", forged(GAUGE, tmp_path, with_record(change)))
    assert status == 1 and named in out, out


def test_only_a_released_version_can_have_been_corrected(tmp_path, run):
    def change(record):
        record["points"][3]["tur"] = 1.0

    assert run("verify", forged(GAUGE, tmp_path, with_record(change))).status == 3
    unknown = with_record(lambda record: record["software"].update(metrocal="0.0.9"))
    assert run("verify", forged(GAUGE, tmp_path, with_record(change), unknown)).status == 1


def test_many_files_and_folders(tmp_path, run):
    (archive := tmp_path / "archive/2026").mkdir(parents=True)
    shutil.copy(GAUGE, archive)
    shutil.copy(EARLIER / "examples/balance.pdf", archive.parent / "BALANCE.PDF")
    (archive / "._pressure-gauge.pdf").write_bytes(b"what macOS leaves")
    status, out, _ = run("verify", archive.parent, "--extract", tmp_path / "back")
    assert (status, out.splitlines()[-1]) == (0, "2 agree")
    assert (tmp_path / "back/pressure-gauge/job/standard.csv").is_file()

    changed = forged(GAUGE, tmp_path, attachment("readings.csv", lambda text: text.replace("0.962", "0.963")))
    status, out, _ = run("verify", archive / "*.pdf", changed)
    assert (status, out.splitlines()[-1]) == (1, "1 agree, 1 changed")
    status, out, err = run("verify", tmp_path / "absent.pdf", archive)
    assert (status, out.splitlines()[-1]) == (2, "1 not read, 1 agree") and "absent.pdf" in err
