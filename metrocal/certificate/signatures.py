"""Whether a PDF's signatures and time stamps are sound, and whose they are.

Nothing is fetched: the roots to trust are the user's to name, and revocation is not checked.
"""

import datetime
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from metrocal.certificate.signing import pyhanko
from metrocal.errors import InputError

if TYPE_CHECKING:
    from asn1crypto.x509 import Certificate
    from pyhanko.pdf_utils.generic import DictionaryObject, PdfObject
    from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
    from pyhanko.sign.validation.status import PdfSignatureStatus
    from pyhanko_certvalidator import ValidationContext


@dataclass(frozen=True)
class Signature:
    """`trusted` says that its key chains to a named root, or did when it claims to have signed.

    `stamped` is the time that an authority vouches for, and `stamp_trusted` whether that one chains to a
    named root. `expired` is the day on which the key's certificate ran out, if it has.
    """

    signer: str
    name: str
    fingerprint: str
    trusted: bool
    stamped: datetime.datetime | None = None
    stamp_trusted: bool = False
    expired: datetime.date | None = None
    policy: str | None = None
    has_picture: bool = False

    def is_of(self, wanted: str) -> bool:
        """By its whole common name, that name without an ICP-Brasil number, its subject or its SHA-256."""
        names = (self.name, self.name.rpartition(":")[0] or self.name, self.signer)
        is_named = " ".join(wanted.casefold().split()) in (" ".join(name.casefold().split()) for name in names)
        return is_named or wanted.lower().replace(":", "").replace(" ", "") == self.fingerprint


@dataclass
class Signatures:
    """In the order in which they were made."""

    found: list[Signature] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Stamp:
    revision: int
    time: datetime.datetime
    trusted: bool


def read_roots(data: bytes) -> list["Certificate"]:
    with pyhanko():
        from pyhanko.keys import load_certs_from_pemder_data

        try:
            roots = [root for root in load_certs_from_pemder_data(data) if root.subject]
        except (ValueError, TypeError, KeyError):
            roots = []
    if not roots:
        raise InputError("it holds no certificate. Give the root certificate in PEM or DER form.")
    return roots


def _context(roots: Sequence["Certificate"], moment: datetime.datetime | None = None) -> "ValidationContext":
    from pyhanko_certvalidator import ValidationContext

    return ValidationContext(trust_roots=list(roots), allow_fetching=False, moment=moment)


def _status(
    signature: "EmbeddedPdfSignature", roots: Sequence["Certificate"], moment: datetime.datetime | None
) -> "PdfSignatureStatus":
    """What later updates did is checked in `revisions`, and so not here."""
    from pyhanko.sign.validation import validate_pdf_signature
    from pyhanko.sign.validation.settings import KeyUsageConstraints

    usage = KeyUsageConstraints(key_usage={"digital_signature", "non_repudiation"}, match_all_key_usages=False)
    return validate_pdf_signature(
        signature, _context(roots, moment), _context(roots), key_usage_settings=usage, skip_diff=True
    )


def _policy(signature: "EmbeddedPdfSignature") -> str | None:
    for attribute in signature.signer_info["signed_attrs"]:
        if attribute["type"].native == "signature_policy_identifier":
            return str(attribute["values"][0].chosen["sig_policy_id"].dotted)
    return None


def _has_picture(signature: "EmbeddedPdfSignature") -> bool:
    widgets = [signature.sig_field, *(kid.get_object() for kid in _entry(signature.sig_field, "/Kids"))]
    places = [[float(each.get_object()) for each in _entry(widget, "/Rect")] for widget in widgets]
    return any(place and place[0] != place[2] and place[1] != place[3] for place in places)


def _entry(item: "DictionaryObject", key: str) -> list["PdfObject"]:
    return list(item[key]) if key in item else []


def _check(
    signature: "EmbeddedPdfSignature", roots: Sequence["Certificate"], stamps: list[_Stamp], into: Signatures
) -> None:
    from pyhanko.sign.validation import SignatureCoverageLevel

    status, key = _status(signature, roots, None), signature.signer_cert
    signer, revision = key.subject.human_friendly, signature.signed_revision
    own = status.timestamp_validity
    is_whole = status.coverage is not None and status.coverage >= SignatureCoverageLevel.ENTIRE_REVISION
    if not (status.intact and status.valid and is_whole):
        into.faults.append(f"The signature of {signer} is broken: bytes were changed after signing.")
    if own and not (own.intact and own.valid):
        into.faults.append(f"The time stamp of {signer}'s signature is broken.")
    later = [stamp for stamp in stamps if stamp.revision > revision]
    later += [_Stamp(revision, own.timestamp, own.trusted)] if own else []
    stamp = min(later, key=lambda each: (not each.trusted, each.time), default=None)
    has_expired = key.not_valid_after < datetime.datetime.now(datetime.UTC)
    is_trusted = _chains(status)
    if roots and not is_trusted:  # its key, or one above it, may have been valid then
        in_time = stamp and stamp.trusted and stamp.time <= key.not_valid_after
        claimed = status.signer_reported_dt or (stamp.time if stamp else None)
        moment = stamp.time if stamp and in_time else claimed
        is_trusted = moment is not None and _chains(_status(signature, roots, moment))
    into.found.append(
        Signature(
            signer,
            str(key.subject.native.get("common_name", signer)),
            key.sha256.hex(),
            is_trusted,
            stamp.time if stamp else None,
            bool(stamp and stamp.trusted),
            key.not_valid_after.date() if has_expired else None,
            _policy(signature),
            _has_picture(signature),
        )
    )


def _chains(status: "PdfSignatureStatus") -> bool:
    """pyHanko's own `trusted` also asks it of the time stamp's authority."""
    return (
        status.valid and status.intact and status.trust_problem_indic is None and bool(status.validation_path)
    )


def _stamps(
    stamps: Sequence["EmbeddedPdfSignature"], roots: Sequence["Certificate"], into: Signatures
) -> list[_Stamp]:
    """Those on the document as a whole."""
    from pyhanko.sign.validation import validate_pdf_timestamp

    found = []
    for stamp in stamps:
        status = validate_pdf_timestamp(stamp, _context(roots), skip_diff=True)
        if _has_picture(stamp):
            into.faults.append("A time stamp shows a picture, for which no signer answers.")
        elif status.intact and status.valid:
            found.append(_Stamp(stamp.signed_revision, status.timestamp, status.trusted))
        else:
            into.faults.append("A time stamp is broken: bytes were changed after it was made.")
    return found


def check_signatures(pdf: bytes, roots: Sequence["Certificate"], count: int) -> Signatures:
    """`count` is how many fields claim to be signed or stamped."""
    checked = Signatures()
    with pyhanko():
        from pyhanko.pdf_utils.reader import PdfFileReader

        try:
            reader = PdfFileReader(io.BytesIO(pdf), strict=False)
            stamps = _stamps(reader.embedded_timestamp_signatures, roots, checked)
            for signature in sorted(reader.embedded_regular_signatures, key=lambda each: each.byte_range[-2]):
                _check(signature, roots, stamps, checked)
            if not checked.faults and len(checked.found) + len(stamps) != count:
                checked.faults.append(
                    "A field claims to be signed, and holds no signature that can be checked."
                )
        except Exception as error:  # a damaged file can fail anywhere in the parser, and that is the finding
            checked.faults.append(
                f"The signature cannot be read ({type(error).__name__}): the file has been damaged or changed."
            )
    return checked
