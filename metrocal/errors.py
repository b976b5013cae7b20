"""The errors that metrocal raises on purpose."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class MetrocalError(Exception):
    """Base of every error that metrocal raises on purpose."""


class InputError(MetrocalError, ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy."""


class FitError(InputError):
    """The points do not determine the curve, or the search for it failed."""


class SetupError(MetrocalError):
    """Something that this machine lacks: a library, disk space, a permission."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of each fault of an InputError raised inside."""
    try:
        yield
    except InputError as error:
        lines = str(error).split("\n")
        prefix = f"{place}: "
        raise type(error)("\n".join(x if x.startswith(prefix) else prefix + x for x in lines)) from None


def quoted(text: object) -> str:
    """A user's text for a message: in quotes, on one line, and cut when it is long."""
    shown = str(text)
    shown = shown if len(shown) <= 80 else shown[:77] + "..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in shown) + '"'


def nearest(word: str, known: Iterable[str]) -> str:
    """A sentence that suggests the closest known word, or lists them when none is close."""
    options = list(known)
    folded = {option.casefold(): option for option in options}
    close = difflib.get_close_matches(word[:200].casefold(), folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {quoted(folded[close[0]])}?"
    return f"Use one of: {', '.join(options[:24])}{', ...' if len(options) > 24 else '.'}"


def one_of(what: str, word: object, known: Iterable[str]) -> None:
    """Refuse a word that is not among the known ones."""
    options = list(known)
    if word not in options:
        raise InputError(f"{quoted(word)} is not a known {what}. {nearest(str(word), options)}")
