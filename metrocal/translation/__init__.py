"""The language of errors, warnings and pages. A certificate has its own, which its job states.

The code speaks English, and its messages are translated as they leave: sentence by sentence, by a catalogue
whose entries have a field for each value. Text in quotes is the user's, and stays as it is.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

from metrocal.errors import InputError, nearest, quoted
from metrocal.messages import fill
from metrocal.translation.phrasebook import Phrasebook

VARIABLE = "METROCAL_LANGUAGE"
ENGLISH = "en"
CATALOGUES = Path(__file__).parent
_OF_CERTIFICATES = CATALOGUES.parent / "certificate" / "languages"  # these have the warnings that are printed
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in CATALOGUES.glob("*.po"))]


def language_named(written: str) -> str:
    """ "pt", "pt_BR.UTF-8" and "pt-br" all name the one Portuguese."""
    wanted = written.strip().partition(".")[0].replace("_", "-").lower().partition("-")[0]
    for tag in languages():
        if tag.partition("-")[0] == wanted:
            return tag
    raise InputError(f"{quoted(written)} is not a known language. {nearest(written, languages())}")


def language_of_the_environment() -> str | None:
    return language_named(written) if (written := os.environ.get(VARIABLE, "").strip()) else None


@contextmanager
def speaking(tag: str) -> Iterator[None]:
    token = _language.set(tag)
    try:
        yield
    finally:
        _language.reset(token)


def current_language() -> str:
    return _language.get()


def read_catalogue(path: Path) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with path.open("rb") as file:
        return {str(entry.id): str(entry.string) for entry in read_po(file) if entry.id and entry.string}


@cache
def _phrasebook(tag: str) -> Phrasebook:
    return Phrasebook(read_catalogue(CATALOGUES / f"{tag}.po"), read_catalogue(_OF_CERTIFICATES / f"{tag}.po"))


def spoken(text: str) -> str:
    """A finished English message, in the current language."""
    return text if (tag := _language.get()) == ENGLISH else _phrasebook(tag).translate(text)


def phrase(template: str, /, **values: object) -> str:
    """One entry of the catalogue, with its fields filled in."""
    if (tag := _language.get()) != ENGLISH:
        template = _phrasebook(tag).entries.get(template, template)
    return fill(template, {name: str(value) for name, value in values.items()}) if values else template
