import datetime
import hashlib
import json
import shutil
import subprocess

import pikepdf
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12

import metrocal as mc
from metrocal.certificate.pages import read_pages
from metrocal.files.attachments import Unpacker
from tests.support import EXAMPLES, needs_pango, pdf_text

pytestmark = needs_pango


@pytest.fixture(scope="module")
def issued(tmp_path_factory):
    return mc.certify(EXAMPLES / "manovacuometer/job.toml", tmp_path_factory.mktemp("issued")).files[0]


def forged(original, folder, *edits):
    with pikepdf.open(original) as pdf:
        for edit in edits:
            edit(pdf)
        pdf.save(folder / "forged.pdf")
    return folder / "forged.pdf"


def attachment(name, change):
    def edit(pdf):
        stream = pdf.attachments[name].obj.EF.F
        stream.write(change(stream.read_bytes().decode()).encode())

    return edit


def proof(change):
    """The forger also mends what the PDF says about itself."""

    def edit(pdf):
        listed = json.loads(pdf.attachments["printed.json"].get_file().read_bytes())
        listed["files"] = {
            name: hashlib.sha256(pdf.attachments[name].get_file().read_bytes()).hexdigest()
            for name in listed["files"]
        }
        listed["pages"] = read_pages(pdf, Unpacker())
        change(listed)
        attachment("printed.json", lambda _: json.dumps(listed))(pdf)

    return edit


def print_a_smaller_uncertainty(pdf):
    """1.4 becomes 1.1 in the first row. DejaVu's glyphs for 1, the point and 4 are 0x14, 0x11 and 0x17."""
    stream = pdf.pages[0].obj.Contents
    stream.write(stream.read_bytes().replace(b"<0014>0<0011>0<0017>", b"<0014>0<0011>0<0014>", 1))


def list_it_so(listed):
    next(figure for figure in listed["rows"][0] if figure["path"] == "points/0/U")["text"] = "1.1"


def cover_it(pdf):
    pdf.pages[0].contents_add(b"1 1 1 rg 100 100 50 10 re f")


def annotate(pdf):
    pdf.pages[0].obj.Annots = [
        pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, Rect=[0, 0, 9, 9], Contents="0.1")
    ]


def test_an_untouched_file_agrees_and_says_what_that_proves(issued, tmp_path, run):
    for path in (issued, forged(issued, tmp_path)):
        status, out, _ = run("verify", path)
        assert status == 0 and "not who issued it" in out


@pytest.mark.parametrize(
    ("edits", "named"),
    [
        (
            [attachment("readings.csv", lambda text: text.replace("2.4955", "2.4956"))],
            '"readings.csv" has been changed',
        ),
        (
            [attachment("readings.csv", lambda text: text.replace("2.4955", "2.4956")), proof(len)],
            "curves/0/parameters/intercept/value",
        ),
        ([attachment("readings.csv", lambda text: "nonsense")], "do not compute"),
        (
            [attachment("record.json", lambda text: text.replace('"U": 1.43', '"U": 1.42', 1)), proof(len)],
            "points/0/U: the record has 1.42",
        ),
        (
            [attachment("record.json", lambda text: text.replace("Example Hospital", "Another")), proof(len)],
            "customer/name",
        ),
        ([attachment("record.json", lambda text: "{")], "damaged"),
        (
            [attachment("certificate.xml", lambda text: text.replace(">pass<", ">fail<")), proof(len)],
            "is not the DCC of this record",
        ),
        ([print_a_smaller_uncertainty], "Page 1: it reads"),
        ([print_a_smaller_uncertainty, proof(len)], "is not printed as the record has it"),
        ([print_a_smaller_uncertainty, proof(list_it_so)], 'points/0/U is printed as "1.1"'),
        (
            [print_a_smaller_uncertainty, proof(lambda listed: listed["rows"].pop(0))],
            "points/0/U is not among the printed figures",
        ),
        ([cover_it], "what is drawn on it has changed"),
        ([annotate], "annotation"),
        ([lambda pdf: pdf.pages.remove(p=2)], "pages"),
        ([lambda pdf: pdf.attachments.__delitem__("printed.json")], "printed.json is missing"),
        ([lambda pdf: pdf.attachments.__delitem__("record.json")], "no metrocal record"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_a_change_is_named(issued, edits, named, tmp_path, run):
    status, out, _ = run("verify", forged(issued, tmp_path, *edits))
    assert status == 1 and named in out, out


def test_the_forgery_in_these_tests_is_one_that_a_reader_would_see(issued, tmp_path):
    assert (
        pdf_text(forged(issued, tmp_path, print_a_smaller_uncertainty)).count(" 1.1 ")
        == pdf_text(issued).count(" 1.1 ") + 1
    )


def test_a_file_that_is_no_certificate_is_bad_input(tmp_path, run):
    pikepdf.new().save(tmp_path / "empty.pdf")
    assert (
        run("verify", tmp_path / "empty.pdf").status == run("verify", EXAMPLES / "laboratory.toml").status == 2
    )


def test_extracting_gives_the_job_back(tmp_path):
    pdf, stored = mc.certify(EXAMPLES / "pressure-gauge/job.toml", tmp_path).files
    job = mc.verify(pdf, extract=tmp_path / "back").extracted[0]
    assert job == tmp_path / "back/job/job.toml" and mc.calibrate(job).to_json().encode() == stored.read_bytes()
    with pytest.raises(mc.InputError, match="is kept"):
        mc.verify(pdf, extract=tmp_path / "back")


@pytest.mark.parametrize(
    "path", ["../../outside.csv", "ABSOLUTE", "..\\outside.csv", "C:outside.csv", "a/../../../outside.csv"]
)
def test_no_path_in_a_certificate_reaches_outside(issued, path, tmp_path):
    (outside := tmp_path / "outside.csv").write_bytes((EXAMPLES / "manovacuometer/readings.csv").read_bytes())
    path = path.replace("ABSOLUTE", outside.as_posix())
    reads = forged(
        issued, tmp_path, attachment("job.toml", lambda text: text.replace('"readings.csv"', f"'{path}'"))
    )
    assert any("not among the embedded files" in difference for difference in mc.verify(reads).differences)
    outside.unlink()
    writes = forged(issued, tmp_path, proof(lambda listed: listed["inputs"].update({path: "readings.csv"})))
    try:
        written = mc.verify(writes, extract=tmp_path / "a/b").extracted
    except mc.InputError:
        written = ()
    assert set(tmp_path.rglob("*.*")) - {writes} == set(written)
    assert all(file.is_relative_to(tmp_path / "a/b") for file in written)


def identity(folder, name):
    key, now = rsa.generate_private_key(65537, 2048), datetime.datetime.now(datetime.UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        subject, subject, key.public_key(), 1, now - datetime.timedelta(1), now + datetime.timedelta(1)
    )
    certificate = builder.add_extension(x509.KeyUsage(True, True, *[False] * 7), True).sign(
        key, hashes.SHA256()
    )
    (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    (folder / f"{name}.p12").write_bytes(
        pkcs12.serialize_key_and_certificates(
            b"", key, certificate, None, serialization.BestAvailableEncryption(b"senha")
        )
    )


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    identity(folder, "Laboratory")
    identity(folder, "Stranger")
    return mc.certify(
        EXAMPLES / "manovacuometer/job.toml", folder, sign=folder / "Laboratory.p12", password="senha"
    ).files[0]


class TestSignatures:
    def test_trust_is_the_users_to_name(self, signed, issued, run):
        status, out, _ = run("verify", signed)
        assert status == 0 and "signed by Common Name: Laboratory" in out and "was not checked" in out
        assert mc.verify(signed, trust=signed.parent / "Laboratory.pem").trusted
        assert run("verify", signed, "--trust", signed.parent / "Stranger.pem").status == 1
        assert run("verify", issued, "--trust", signed.parent / "Laboratory.pem").status == 1

    @pytest.mark.skipif(not shutil.which("pdfsig"), reason="needs Poppler's pdfsig")
    def test_poppler_agrees(self, signed):
        report = subprocess.run(
            ["pdfsig", "-nocert", signed], capture_output=True, text=True, check=False
        ).stdout
        assert (
            "Signature is Valid" in report
            and "Total document signed" in report
            and "ETSI.CAdES.detached" in report
        )

    @pytest.mark.parametrize("place", [3, 12, 5000, 30_000, -30_000, -400, -20, "appended", "update"])
    def test_changed_or_added_bytes(self, signed, place, tmp_path, run):
        data = bytearray(signed.read_bytes())
        if isinstance(place, int):
            data[place] ^= 1
        else:
            data += b"\n" if place == "appended" else b"\n1 0 obj\n<<>>\nendobj\n"
        (tmp_path / "changed.pdf").write_bytes(data)
        status, _, err = run("verify", tmp_path / "changed.pdf")
        assert (status, err) == (1, "")

    def test_a_signature_that_was_stripped_is_missed(self, signed, tmp_path):
        def strip(pdf):
            del pdf.Root.AcroForm, pdf.pages[0].obj.Annots

        assert "signature is gone" in mc.verify(forged(signed, tmp_path, strip)).differences[0]

    def test_the_password_comes_from_the_environment(self, signed, tmp_path, run, monkeypatch):
        arguments = (
            "certify",
            EXAMPLES / "weight",
            "--sign",
            signed.parent / "Laboratory.p12",
            "--out",
            tmp_path,
        )
        monkeypatch.setenv("METROCAL_SIGN_PASSWORD", "wrong")
        status, _, err = run(*arguments)
        assert (status, "password is wrong" in err, list(tmp_path.iterdir())) == (2, True, [])
        monkeypatch.setenv("METROCAL_SIGN_PASSWORD", "senha")
        assert run(*arguments).status == 0 and mc.verify(tmp_path / "EX-0007-2026.pdf").signers
