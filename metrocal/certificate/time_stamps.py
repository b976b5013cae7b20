"""A time stamp (RFC 3161) from the one address that the user names. Only a digest is sent there."""

import base64
import http.client
import urllib.request
from urllib.parse import unquote, urlsplit

from asn1crypto import cms, tsp
from pyhanko.sign.timestamps import TimeStamper, TimestampRequestError

from metrocal.errors import InputError, SetupError, quoted

_PATIENCE = 30  # seconds
_LARGEST_ANSWER = 2**20


class _NoRedirection(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, *arguments: object, **keywords: object) -> None:
        """Another address is not the one that was named."""


class Authority(TimeStamper):
    """A name and a password in the address are sent as HTTP's basic authentication, and never printed."""

    def __init__(self, address: str) -> None:
        super().__init__()
        try:
            parts = urlsplit(address)
        except ValueError:
            parts = urlsplit("")
        if parts.scheme not in ("http", "https") or not parts.hostname:
            raise InputError(
                "timestamp: this is not an address. Give one that starts with http:// or https://."
            )
        self._address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        self._headers = {"Content-Type": "application/timestamp-query"}
        if parts.username:
            secret = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            self._headers["Authorization"] = "Basic " + base64.b64encode(secret.encode()).decode()

    def _failure(self, cause: object) -> SetupError:
        return SetupError(
            f"{self._address}: it gave no time stamp ({quoted(cause)}), so nothing was issued. "
            "Check the address and the connection."
        )

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        request = urllib.request.Request(self._address, req.dump(), self._headers)
        try:
            with urllib.request.build_opener(_NoRedirection).open(request, timeout=_PATIENCE) as answer:
                return tsp.TimeStampResp.load(answer.read(_LARGEST_ANSWER))
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise self._failure(error) from None

    async def async_dummy_response(self, md_algorithm: str) -> cms.ContentInfo:
        """pyHanko would ask for one more stamp, only to learn its size. Authorities charge for each."""
        return cms.ContentInfo()

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        from pyhanko.sign.validation.generic_cms import validate_tst_signed_data
        from pyhanko_certvalidator import ValidationContext

        try:
            token = await super().async_timestamp(message_digest, md_algorithm)
            status = await validate_tst_signed_data(
                token["content"], ValidationContext(trust_roots=[]), lambda algorithm: message_digest
            )
        except (TimestampRequestError, ValueError, KeyError, TypeError) as error:
            raise self._failure(error) from None
        if not (status["intact"] and status["valid"]):
            raise self._failure("its answer is not for this signature")
        return token
