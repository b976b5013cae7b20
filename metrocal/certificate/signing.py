"""PAdES signatures, through pyHanko, with a key from a file or on a token."""

import datetime
import io
import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from metrocal import limits
from metrocal.errors import InputError, SetupError, located, quoted
from metrocal.storage import StrPath, read_bytes

if TYPE_CHECKING:
    from pyhanko.sign.ades.api import CAdESSignedAttrSpec
    from pyhanko.sign.signers import Signer as Key

_ROOM_FOR_A_STAMP = 48_000  # hexadecimal digits; else the authority is asked twice, once for the size
_POLICY = re.compile(
    r"(?P<identifier>[0-2](?:\.\d+)+)(?:[ =:](?P<digest>[0-9a-fA-F]{64}))?(?: (?P<address>\S+))?"
)


@dataclass(frozen=True)
class Signing:
    """`key` is a PKCS#12 file or its bytes; or `token` is a PKCS#11 library. `password` is that of either."""

    key: StrPath | bytes | None = None
    password: str | None = None
    token: StrPath | None = None
    label: str | None = None
    timestamp: str | None = None
    policy: str | None = None

    def __post_init__(self) -> None:
        if self.key is not None and self.token is not None:
            raise InputError("both a key's file and a token are given. Sign with one of them.")
        if self.label is not None and self.token is None:
            raise InputError("a key's label is given, and no token. Name the token's PKCS#11 library.")
        if (self.timestamp or self.policy) and not self:
            raise InputError("a time stamp or a policy belongs to a signature. Give a key's file or a token.")

    def __bool__(self) -> bool:
        return self.key is not None or self.token is not None


@contextmanager
def pyhanko() -> Iterator[None]:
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


def _key_in(file: StrPath | bytes, password: str | None) -> "Key":
    from pyhanko.sign.signers import SimpleSigner

    data = file if isinstance(file, bytes) else read_bytes(file, limits.SETTINGS_BYTES)
    try:
        key = SimpleSigner.load_pkcs12_data(data, [], passphrase=password.encode() if password else None)
    except (OSError, ValueError, TypeError, AttributeError):
        key = None
    if key is None:
        raise InputError(
            "it cannot be opened: the password is wrong, or it is no PKCS#12 file with a key. Check both."
        )
    return key


def _refuse_out_of_date(key: "Key") -> None:
    own = key.signing_cert
    if own and not own.not_valid_before <= datetime.datetime.now(datetime.UTC) <= own.not_valid_after:
        raise InputError(
            f"its certificate is valid from {own.not_valid_before:%Y-%m-%d} to "
            f"{own.not_valid_after:%Y-%m-%d}. Use a valid one."
        )


def _under_policy(policy: str) -> "CAdESSignedAttrSpec":
    """A digest of zeros says that it is not known (ETSI EN 319 122-1, 5.2.9.1)."""
    from pyhanko.sign.ades.api import CAdESSignedAttrSpec
    from pyhanko.sign.ades.cades_asn1 import SignaturePolicyIdentifier

    if (given := _POLICY.fullmatch(" ".join(policy.split()))) is None:
        raise InputError(
            f"policy: {quoted(policy)} is not understood. Give its identifier, such as 1.2.3.4; and after "
            "spaces, if they are known, its SHA-256 and its address."
        )
    digest = bytes.fromhex(given["digest"] or "00" * 32)
    stated: dict[str, object] = {
        "sig_policy_id": given["identifier"],
        "sig_policy_hash": {"digest_algorithm": {"algorithm": "sha256"}, "digest": digest},
    }
    if given["address"]:
        stated["sig_policy_qualifiers"] = [
            {"sig_policy_qualifier_id": "sp_uri", "sig_qualifier": given["address"]}
        ]
    return CAdESSignedAttrSpec(
        signature_policy_identifier=SignaturePolicyIdentifier("signature_policy_id", stated)
    )


class Signer:
    """A token stays open until `stack` closes."""

    def __init__(self, signing: Signing, stack: ExitStack) -> None:
        with pyhanko():
            from metrocal.certificate.time_stamps import Authority

            self._authority = Authority(signing.timestamp) if signing.timestamp else None
            self._policy = _under_policy(signing.policy) if signing.policy else None
            with located("the key's file" if isinstance(signing.key, bytes) else signing.key or signing.token):
                if signing.token is None:
                    self._key = _key_in(signing.key or b"", signing.password)
                else:
                    from metrocal.certificate.tokens import key_on_token

                    self._key = stack.enter_context(
                        key_on_token(signing.token, signing.label, signing.password)
                    )
                _refuse_out_of_date(self._key)

    def sign(self, pdf: bytes) -> bytes:
        with pyhanko():
            from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
            from pyhanko.sign import fields, signers

            about = signers.PdfSignatureMetadata(
                field_name="Laboratory",
                subfilter=fields.SigSeedSubFilter.PADES,
                md_algorithm="sha256",
                cades_signed_attr_spec=self._policy,
            )
            signers.sign_pdf(
                IncrementalPdfFileWriter(io.BytesIO(pdf)),
                about,
                self._key,
                self._authority,
                bytes_reserved=_ROOM_FOR_A_STAMP if self._authority else None,
                output=(signed := io.BytesIO()),
            )
            return signed.getvalue()
