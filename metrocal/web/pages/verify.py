"""What a dropped certificate states, and whether it holds."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from metrocal import limits
from metrocal.certificate.signatures import read_roots
from metrocal.errors import MetrocalError, located
from metrocal.issuing.findings import Verification
from metrocal.issuing.verification import verify_bytes
from metrocal.translation import spoken
from metrocal.web.context import folder
from metrocal.web.folder import TRUST

pages = Blueprint("verify", __name__)


def _replaced_by(found: Verification) -> str | None:
    register = folder().register(quickly=False)
    if entry := register.with_digest(found.digest or ""):
        return entry.replaced_by
    later = register.replacing(found.number or "", found.laboratory or "")
    return later.number if later else None


@pages.route("/verify", methods=["GET", "POST"])
def page() -> ResponseReturnValue:
    if not (file := request.files.get("file")):
        return render_template("verify.html")
    try:
        roots = []
        for path in sorted(folder().path(TRUST).glob("[!.]*")):
            with located(name := f"{TRUST}/{path.name}"):
                roots += read_roots(folder().read(name, limits.IMAGE_BYTES))
        found = verify_bytes(file.read(), roots)
    except MetrocalError as error:
        return render_template("verify.html", problem=spoken(folder().plainly(error))), 422
    return render_template("verify.html", found=found, file=file.filename, replaced_by=_replaced_by(found))
