"""What may follow a signature, who signed, and signing with a time stamp, a token and a policy."""

import datetime
import io
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import fields, signers
from pyhanko_certvalidator import ValidationContext

import metrocal as mc
from tests.issuing.keys import PASSWORD, Keys, authority, days
from tests.support import EXAMPLES, needs_pango

pytestmark = needs_pango
JOB = EXAMPLES / "weight/job.toml"
LABORATORY = "Laboratory:00000000000000"
BLANK, PRINTED = (60, 70, 260, 120), (40, 740, 300, 800)
SOFTHSM = (
    next(Path("/usr/lib").glob("**/softhsm/libsofthsm2.so"), None) if shutil.which("softhsm2-util") else None
)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    made = Keys(tmp_path_factory.mktemp("keys"))
    made.make(LABORATORY)
    made.make("Second")
    made.make("Stranger", is_root=True)
    made.make("Expired", until=-10)
    return made


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return mc.certify(JOB, tmp_path_factory.mktemp("plain")).files[0].read_bytes()


@pytest.fixture(scope="module")
def signed(keys):
    return mc.certify(JOB, keys.folder, sign=keys.file(LABORATORY), password=PASSWORD).files[0].read_bytes()


@pytest.fixture
def verify(keys, tmp_path):
    def found(data, **options):
        (tmp_path / "given.pdf").write_bytes(data)
        return mc.verify(tmp_path / "given.pdf", trust=keys.root, **options)

    return found


def writer(data):
    return IncrementalPdfFileWriter(io.BytesIO(data))


def saved(update):
    update.write(out := io.BytesIO())
    return out.getvalue()


def countersigned(update, keys, name="Second", box=None, stamper=None, **about):
    field = fields.SigFieldSpec(name, box=box) if box else None
    about = signers.PdfSignatureMetadata(name, **about)
    return signers.sign_pdf(update, about, keys.signer(name), stamper, new_field_spec=field).getvalue()


def with_field(data, box):
    fields.append_signature_field(
        update := writer(data), fields.SigFieldSpec("Later", box=box, empty_field_appearance=True)
    )
    return saved(update)


def for_the_long_term(data, keys, **more):
    context = ValidationContext([keys.signer("Root").signing_cert])
    about = {
        "subfilter": fields.SigSeedSubFilter.PADES,
        "validation_context": context,
        "embed_validation_info": True,
    }
    return countersigned(writer(data), keys, stamper=keys.stamper(), **about, **more)


HONEST = {
    "a second signature": lambda data, keys: countersigned(writer(data), keys),
    "one with a picture": lambda data, keys: countersigned(writer(data), keys, box=BLANK),
    "an empty field": lambda data, keys: with_field(data, BLANK),
    "a time stamp": lambda data, keys: (
        signers.PdfTimeStamper(keys.stamper()).timestamp_pdf(writer(data), "sha256").getvalue()
    ),
    "LT": for_the_long_term,
    "LTA": lambda data, keys: for_the_long_term(data, keys, use_pades_lta=True),
}


@pytest.mark.parametrize("addition", HONEST)
def test_what_may_be_added(addition, signed, keys, verify):
    found = verify(HONEST[addition](signed, keys), signer="laboratory")
    assert (found.differences, found.trusted) == ((), True)
    assert ("picture" in addition) == ("put a picture" in str(found))


def first_page(update):
    page = update.find_page_for_modification(0)[0]
    update.mark_update(page)
    return page.get_object()


def redraw(update):
    first_page(update)["/Contents"] = update.add_object(generic.StreamObject(stream_data=b""))


def crop(update):
    first_page(update)["/CropBox"] = generic.ArrayObject(map(generic.NumberObject, (0, 0, 595, 300)))


def note(subtype):
    def annotate(update):
        entries = {
            "/Subtype": generic.NameObject(subtype),
            "/Rect": generic.ArrayObject(map(generic.NumberObject, PRINTED)),
        }
        first_page(update)["/Annots"].append(update.add_object(generic.DictionaryObject(entries)))

    return annotate


def retitle(update):
    update.trailer["/Info"]["/Title"] = generic.TextStringObject("Pass")
    update.mark_update(update.trailer.raw_get("/Info"))


def drop_the_first_signature(update):
    update.root["/AcroForm"]["/Fields"].clear()
    update.update_container(update.root["/AcroForm"])
    first_page(update)["/Annots"].clear()


def swap_an_attachment(update):
    entry = update.root["/AF"][0]
    entry["/EF"]["/UF"] = update.add_object(generic.StreamObject(stream_data=b"{}"))
    update.update_container(entry["/EF"])


@pytest.mark.parametrize(
    "change",
    [redraw, crop, note("/Link"), note("/Square"), retitle, drop_the_first_signature, swap_an_attachment],
)
@pytest.mark.parametrize("is_countersigned", [True, False])
def test_what_may_not(change, is_countersigned, signed, keys, verify):
    change(update := writer(signed))
    found = verify(countersigned(update, keys) if is_countersigned else saved(update))
    assert any("after it was" in each for each in found.differences), found
    assert not (found.intact or found.trusted or "unchanged" in str(found))


def test_a_signature_may_cover_nothing(signed, plain, keys, verify):
    for data in (
        countersigned(writer(signed), keys, box=PRINTED),
        countersigned(writer(plain), keys, box=PRINTED),
        with_field(signed, PRINTED),
    ):
        assert verify(data).differences == ("Page 1 has a signature's field that covers what is printed.",)


def field_with(update, box, drawing, value=None):
    corners = generic.ArrayObject(map(generic.NumberObject, box))
    frame = {"/Subtype": generic.NameObject("/Form"), "/BBox": corners}
    shown = generic.DictionaryObject(
        {"/N": update.add_object(generic.StreamObject(frame, stream_data=drawing))}
    )
    entries = {
        "/FT": generic.NameObject("/Sig"),
        "/T": generic.TextStringObject("x"),
        "/Rect": corners,
        "/AP": shown,
    }
    entries |= {"/Subtype": generic.NameObject("/Widget")} | ({"/V": value} if value else {})
    field = update.add_object(generic.DictionaryObject(entries))
    first_page(update)["/Annots"].append(field)
    update.root["/AcroForm"]["/Fields"].append(field)
    update.update_container(update.root["/AcroForm"])
    return saved(update)


def test_nothing_is_drawn_without_a_trusted_key(signed, keys, verify):
    pretence = generic.DictionaryObject({"/ByteRange": generic.ArrayObject([generic.NumberObject(0)] * 4)})
    for data in (
        field_with(writer(signed), (60, 70, 64, 71), b"60 70 4 1 re f"),
        field_with(writer(signed), BLANK, b"100 90 4 1 re f"),
        field_with(writer(signed), BLANK, b"100 90 4 1 re f", pretence),
        field_with(writer(countersigned(writer(signed), keys, box=BLANK)), BLANK, b"1 g 60 70 200 50 re f"),
        countersigned(writer(signed), keys, "Stranger", box=BLANK),
    ):
        assert not verify(data).intact
    assert verify(field_with(writer(signed), BLANK, b"60 70 200 50 re S"))


def test_the_first_signer_is_the_one_that_counts(signed, plain, keys, verify):
    both = verify(countersigned(writer(signed), keys, "Stranger"))
    assert (both.agrees, both.trusted, [each.trusted for each in both.signatures]) == (
        True,
        False,
        [True, False],
    )
    for name in ("Second", "Lab"):
        assert "first signer" in verify(countersigned(writer(signed), keys), signer=name).differences[0]
    assert verify(signed, signer=both.signatures[0].fingerprint.upper())
    assert verify(countersigned(writer(plain), keys), signer="Second")
    assert not verify(plain, signer="Second")


def test_a_key_that_has_expired_since(plain, keys, verify, monkeypatch):
    class Then(datetime.datetime):
        @classmethod
        def now(cls, tz=None):
            return days(-20)

    too_late = countersigned(writer(plain), keys, "Expired")
    monkeypatch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Then)
    in_time, stamped = (
        countersigned(writer(plain), keys, "Expired", stamper=each) for each in (None, keys.stamper(days(-20)))
    )
    for data, proof in ((in_time, "No trusted time stamp shows"), (stamped, "The time stamp shows")):
        assert verify(data) and f"expired on {days(-10).date()}. {proof}" in str(verify(data))
    assert "not valid when it signed" in verify(too_late).differences[0]


def test_without_pyhanko_the_rest_is_checked(signed, tmp_path, monkeypatch):
    redraw(update := writer(signed))
    (tmp_path / "changed.pdf").write_bytes(saved(update))
    (tmp_path / "signed.pdf").write_bytes(signed)
    monkeypatch.setitem(sys.modules, "pyhanko", None)
    found = mc.verify(tmp_path / "signed.pdf")
    assert found.agrees and not found.signers and "NOT checked" in str(found)
    assert any("after it was signed" in each for each in mc.verify(tmp_path / "changed.pdf").differences)


def test_json_has_what_the_record_states(signed, keys, run):
    status, out, _ = run("verify", keys.folder / "EX-0007-2026.pdf", "--json", "--signer", "Laboratory")
    found = json.loads(out)
    assert (status, found["agrees"], found["number"], found["calibrated"]) == (
        0,
        True,
        "EX-0007/2026",
        "2026-12-01",
    )
    assert found["signatures"][0]["name"] == LABORATORY


class TestSigning:
    def certify(self, keys, folder, **options):
        return mc.certify(JOB, folder, sign=keys.file(LABORATORY), password=PASSWORD, **options).files[0]

    def test_a_time_stamp_and_a_policy(self, keys, tmp_path):
        with authority(keys.stamper(days(-1).replace(microsecond=0))) as (address, requests):
            policy = f"1.2.3.4 {'ab' * 32} https://example.org/policy"
            pdf = self.certify(keys, tmp_path, timestamp=address.replace("//", "//me:pw@"), policy=policy)
        (found,) = mc.verify(pdf, trust=keys.root).signatures
        assert (found.stamped.date(), found.stamp_trusted, found.policy) == (days(-1).date(), True, "1.2.3.4")
        assert [each["Authorization"] for each in requests] == ["Basic bWU6cHc="]

    @pytest.mark.parametrize("path", ["/moved", "/page", "/other"])
    def test_a_bad_answer_issues_nothing(self, path, keys, tmp_path):
        def for_another(request):
            request["message_imprint"]["hashed_message"] = bytes(32)
            return request

        with (
            authority(keys.stamper(), for_another) as (address, requests),
            pytest.raises(mc.SetupError, match="no time stamp"),
        ):
            self.certify(keys, tmp_path, timestamp=address + path)
        assert (len(requests), list(tmp_path.iterdir())) == (1, [])

    @pytest.mark.parametrize(
        "option", [{"timestamp": "tsa"}, {"policy": "AD-RB"}, {"key": "mine"}, {"token": "a.so"}]
    )
    def test_options_that_make_no_sense(self, option, keys, tmp_path):
        with pytest.raises(mc.InputError):
            self.certify(keys, tmp_path, **option)

    @pytest.mark.skipif(SOFTHSM is None, reason="needs SoftHSM")
    def test_a_token(self, keys, tmp_path):
        (tmp_path / "hsm.conf").write_text(f"directories.tokendir = {tmp_path}\n")
        key, certificate = keys.made["Second"]
        plainly = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        (tmp_path / "key.pem").write_bytes(key.private_bytes(*plainly))
        (tmp_path / "own.der").write_bytes(certificate.public_bytes(serialization.Encoding.DER))
        add = f"""
import pkcs11, pkcs11.util.x509
with pkcs11.lib({str(SOFTHSM)!r}).get_token(token_label="A3").open(rw=True, user_pin="1234") as session:
    own = {{pkcs11.Attribute.TOKEN: True, pkcs11.Attribute.ID: b"\\1", pkcs11.Attribute.LABEL: "Mine"}}
    session.create_object(pkcs11.util.x509.decode_x509_certificate(open("own.der", "rb").read()) | own)
"""

        def done(*words, pin="1234"):
            settings = {"SOFTHSM2_CONF": str(tmp_path / "hsm.conf"), "METROCAL_SIGN_PASSWORD": pin}
            return subprocess.run(
                words, cwd=tmp_path, env=os.environ | settings, capture_output=True, text=True
            )

        done("softhsm2-util", "--init-token", "--free", "--label", "A3", "--pin", "1234", "--so-pin", "4321")
        done(
            "softhsm2-util",
            "--import",
            "key.pem",
            "--token",
            "A3",
            "--label",
            "Key",
            "--id",
            "01",
            "--pin",
            "1234",
        )
        assert done(sys.executable, "-c", add).stderr == ""
        certify = (sys.executable, "-m", "metrocal", "certify", JOB, "--token", SOFTHSM)
        assert "PIN is wrong" in done(*certify, pin="9999").stderr
        assert '"Mine". Name one' in done(*certify, "--key", "Yours").stderr
        assert done(*certify).returncode == 0
        assert mc.verify(tmp_path / "EX-0007-2026.pdf", trust=keys.root, signer="Second").trusted
