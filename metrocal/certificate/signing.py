"""PAdES signatures, through pyHanko. Nothing is fetched: trust roots are the user's to name."""

import datetime
import io
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from metrocal.errors import InputError, SetupError


@contextmanager
def _pyhanko() -> Iterator[None]:
    """pyHanko logs a traceback for each thing that it reports anyway."""
    try:
        import pyhanko  # noqa: F401
    except ImportError:
        raise SetupError(
            'signatures need pyHanko, which is not installed. Install metrocal with its "sign" extra.'
        ) from None
    loggers = [logging.getLogger(name) for name in ("pyhanko", "pyhanko_certvalidator")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", message=".*deprecated", module="pyhanko")  # of its own imports
            yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


class Signer:
    """The key and the certificates of a PKCS#12 file."""

    def __init__(self, pkcs12: bytes, password: str | None) -> None:
        with _pyhanko():
            from pyhanko.sign.signers import SimpleSigner

            try:
                self._signer: Any = SimpleSigner.load_pkcs12_data(
                    pkcs12, other_certs=[], passphrase=password.encode() if password else None
                )
            except (OSError, ValueError, TypeError, AttributeError):
                self._signer = None
        if self._signer is None:
            raise InputError(
                "it cannot be opened: the password is wrong, or it is no PKCS#12 file with a key. Check both."
            )
        own = self._signer.signing_cert
        if not own.not_valid_before <= datetime.datetime.now(datetime.UTC) <= own.not_valid_after:
            raise InputError(
                f"its certificate is valid from {own.not_valid_before:%Y-%m-%d} to "
                f"{own.not_valid_after:%Y-%m-%d}. Use a valid one."
            )

    def sign(self, pdf: bytes) -> bytes:
        with _pyhanko():
            from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
            from pyhanko.sign import fields, signers

            about = signers.PdfSignatureMetadata(
                field_name="Laboratory", subfilter=fields.SigSeedSubFilter.PADES, md_algorithm="sha256"
            )
            return signers.sign_pdf(
                IncrementalPdfFileWriter(io.BytesIO(pdf)), about, signer=self._signer
            ).getvalue()  # type: ignore[attr-defined]


@dataclass
class Signatures:
    signers: list[str] = field(default_factory=list)
    trusted: bool = False
    faults: list[str] = field(default_factory=list)


def read_roots(data: bytes) -> list[Any]:
    with _pyhanko():
        from pyhanko.keys import load_certs_from_pemder_data

        try:
            roots = [root for root in load_certs_from_pemder_data(data) if root.subject]
        except (ValueError, TypeError, KeyError):
            roots = []
    if not roots:
        raise InputError("it holds no certificate. Give the root certificate in PEM or DER form.")
    return roots


def check_signatures(pdf: bytes, roots: Sequence[Any]) -> Signatures:
    found = Signatures()
    with _pyhanko():
        from pyhanko.pdf_utils.reader import PdfFileReader
        from pyhanko.sign.validation import SignatureCoverageLevel, validate_pdf_signature
        from pyhanko.sign.validation.settings import KeyUsageConstraints
        from pyhanko_certvalidator import ValidationContext

        usage = KeyUsageConstraints(
            key_usage={"digital_signature", "non_repudiation"}, match_all_key_usages=False
        )
        try:
            signatures = PdfFileReader(io.BytesIO(pdf)).embedded_regular_signatures
            statuses = [
                validate_pdf_signature(
                    signature,
                    ValidationContext(trust_roots=list(roots), allow_fetching=False),
                    key_usage_settings=usage,
                    skip_diff=True,
                )
                for signature in signatures
            ]
        except Exception as error:  # a damaged file can fail anywhere in the parser, and that is the finding
            found.faults.append(
                f"The signature cannot be read ({type(error).__name__}): the file has been damaged or changed."
            )
            return found
    for status in statuses:
        found.signers.append(status.signing_cert.subject.human_friendly)
        if not (status.intact and status.valid):
            found.faults.append(
                f"The signature of {found.signers[-1]} is broken: bytes were changed after signing."
            )
    # pyHanko's own verdict stays true when bytes are appended, so the last signature must cover the entire
    # file.
    if not statuses:
        found.faults.append("It was signed, and the signature is gone.")
    elif statuses[-1].coverage != SignatureCoverageLevel.ENTIRE_FILE:
        found.faults.append("The signature does not cover the whole file: bytes were added after signing.")
    found.trusted = bool(roots and statuses) and all(status.trusted for status in statuses) and not found.faults
    return found
