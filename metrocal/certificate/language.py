"""The languages of a certificate.

English is the source; each other one is a gettext catalogue in languages/.
"""

import datetime
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

from metrocal.errors import InputError, nearest, quoted
from metrocal.messages import fill
from metrocal.record import Phrase, Remark
from metrocal.units.numbers import TO_SUPERSCRIPT

CATALOGUES = Path(__file__).parent / "languages"


def language_tag(written: str) -> str:
    """The tag of the catalogue that `written` names; a bare "pt" finds the one Portuguese."""
    tags = ["en", *sorted(path.stem for path in CATALOGUES.glob("*.po"))]
    wanted = written.replace("_", "-").lower()
    found = [tag for tag in tags if tag.lower() == wanted]
    if not found:
        found = [tag for tag in tags if tag.split("-")[0] == wanted]
    if len(found) != 1:
        raise InputError(f"language: there is no certificate in {quoted(written)}. {nearest(written, tags)}")
    return found[0]


@dataclass(frozen=True)
class Language:
    tag: str
    messages: dict[str, str]
    mark: str

    def __call__(self, template: str, /, **values: object) -> str:
        def localise(value: str, kind: str) -> str:
            return self.messages.get(value, value) if kind == "t" else self.numbers(value)

        return fill(
            self.messages.get(template, template),
            {name: str(value) for name, value in values.items()},
            localise,
        )

    def say(self, text: str, phrase: Phrase | None) -> str:
        """metrocal's own words in this language, and a user's as they are."""
        return self(phrase.template, **phrase.values) if phrase else text

    def remark(self, remark: Remark) -> str:
        return self.say(remark.message, remark.phrase)

    def numbers(self, text: str) -> str:
        """A text's numbers with this language's decimal mark, and with true minus signs and powers of ten."""
        text = re.sub(
            r"(?<=\d)e([-+]?)0*(\d+)",
            lambda m: " × 10" + (m[1].strip("+") + m[2]).translate(TO_SUPERSCRIPT),
            text,
        )
        return re.sub(r"(?<![\w)])-(?=[\d∞])", "−", re.sub(r"(?<=\d)[.,](?=\d)", self.mark, text))

    def number(self, number: Decimal, scientific: bool = False) -> str:
        exponent = int(number.as_tuple().exponent)
        return self.numbers(
            f"{number:e}"
            if number and (scientific or number.adjusted() < -7 or exponent > 6)
            else f"{number:f}"
        )

    def date(self, day: datetime.date) -> str:
        from babel.dates import format_date

        return format_date(day, self("yyyy-MM-dd"), locale=self.tag.replace("-", "_"))


@cache
def language(written: str) -> Language:
    if (tag := language_tag(written)) == "en":
        return Language(tag, {}, ".")
    from babel.messages.pofile import read_po
    from babel.numbers import get_decimal_symbol

    with (CATALOGUES / f"{tag}.po").open("rb") as file:
        messages = {
            str(message.id): str(message.string) for message in read_po(file) if message.id and message.string
        }
    return Language(tag, messages, get_decimal_symbol(tag.replace("-", "_")))
