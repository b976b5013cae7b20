"""Text that metrocal writes and a certificate may have to translate."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

_FIELD = re.compile(r"\{(\w+)(?::(\w))?\}")


def fill(template: str, values: Mapping[str, str], localise: Callable[[str, str], str] | None = None) -> str:
    """Fill a template's fields. `{name:n}` holds numbers and `{name:t}` a term to translate."""

    def field(match: re.Match[str]) -> str:
        value = values[match[1]]
        return localise(value, match[2]) if localise and match[2] else value

    return _FIELD.sub(field, template)


class Message(str):
    """An English sentence that remembers the template and the values that it was made from."""

    template: str
    values: dict[str, str]

    def __new__(cls, template: str, /, **values: object) -> Self:
        texts = {name: str(value) for name, value in values.items()}
        message = super().__new__(cls, fill(template, texts))
        message.template, message.values = template, texts
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


@dataclass(frozen=True)
class Notice:
    """A warning about a result.

    Attributes:
        code: A name for programs, which never changes. The manual's page on the record lists them.
        message: A sentence for people.

    Examples:
        >>> x = mc.normal("0 V", u="1 V")
        >>> "zero-sensitivity" in [notice.code for notice in mc.evaluate(x * x).warnings]
        True
    """

    code: str
    message: str

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"
