"""The laboratory's standards and customers."""

import secrets
from contextlib import suppress

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from metrocal.errors import InputError
from metrocal.web.context import folder
from metrocal.web.documents import text_at
from metrocal.web.folder import CUSTOMERS, STANDARDS
from metrocal.web.pages.start import to_editor
from metrocal.web.standards import standards_in

pages = Blueprint("lists", __name__)


def customers() -> list[tuple[str, str, str]]:
    """The name, the address and the file of each."""
    found = []
    for file in folder().files_under(CUSTOMERS):
        with suppress(InputError):
            data = folder().data(file)
            found.append((text_at(data, "name"), text_at(data, "address"), file))
    return sorted(found, key=lambda each: each[0].casefold())


@pages.get("/standards")
def of_standards() -> str:
    return render_template("standards.html", standards=standards_in(folder()))


@pages.get("/customers")
def of_customers() -> str:
    return render_template("customers.html", customers=customers())


@pages.post("/<any(standards, customers):top>")
def add(top: str) -> ResponseReturnValue:
    kind = "standard" if top == STANDARDS else "customer"
    # Jobs and recalls know a standard by its file, so no other may get that name, here or at another bench.
    own = folder().new_folder(top, f"{kind}-{secrets.token_hex(4)}")
    folder().write(name := f"{own}/{kind}.toml", b"")
    return to_editor(name)
