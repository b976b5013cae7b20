"""Who may ask: only this machine's browser, from the bench's own pages, with the token."""

import hmac
from dataclasses import dataclass

from flask import Response, request

from metrocal.translation import phrase

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# For a draft or a plot, which has styles of its own and may come from a laboratory's template.
INERT = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'; sandbox"


def _refusal(text: str) -> Response:
    return Response(text + "\n", 403, content_type="text/plain; charset=utf-8")


@dataclass(frozen=True)
class Guard:
    token: str
    port: int

    @property
    def _cookie(self) -> str:
        return f"metrocal-{self.port}"  # a browser shares its cookies between ports

    def _is_token(self, given: str | None) -> bool:
        return given is not None and hmac.compare_digest(given.encode(errors="replace"), self.token.encode())

    def check(self) -> Response | None:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        ending = "" if self.port == 80 else f":{self.port}"
        is_from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        has_token = self._is_token(request.args.get("token"))
        if (
            host not in (f"127.0.0.1{ending}", f"localhost{ending}")
            or origin not in (None, f"http://{host}")
            or (is_from_elsewhere and not has_token)
        ):
            return _refusal(phrase("The bench answers only its own pages, on this machine."))
        if not (has_token or self._is_token(request.cookies.get(self._cookie))):
            return _refusal(phrase("Open the whole address that metrocal serve printed, with its token."))
        return None

    def mark(self, response: Response) -> Response:
        if response.status_code != 403 and self._is_token(request.args.get("token")):
            response.set_cookie(self._cookie, self.token, httponly=True, samesite="Strict")
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        response.headers.setdefault("Cache-Control", "no-store")
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        return response
