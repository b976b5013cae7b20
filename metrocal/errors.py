"""The errors that metrocal raises on purpose."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class MetrocalError(Exception):
    """The base of every error that metrocal raises on purpose.

    Examples:
        >>> try:
        ...     mc.calibrate("no such job.toml")
        ... except mc.MetrocalError as error:
        ...     print(type(error).__name__)
        InputError
    """


class InputError(MetrocalError, ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy. It is a `ValueError`
    too.

    Examples:
        >>> mc.quantity("5 mpa")
        Traceback (most recent call last):
        metrocal.errors.InputError: ...can be mPa or MPa. Write the one that you mean.
    """


class FitError(InputError):
    """An `InputError` of a fit: the points do not determine the curve, or the search for it failed.

    Examples:
        >>> mc.fit([1, 2, 3, 4], [2.1, 3.9, 6.1, 7.9], "a*b*x", start={"a": 1, "b": 1})
        Traceback (most recent call last):
        metrocal.errors.FitError: the points do not determine every parameter...
    """


class SetupError(MetrocalError):
    """Something that this machine lacks: a library such as Pango, disk space, a permission.

    Examples:
        >>> try:
        ...     issued = mc.certify("examples/balance/job.toml", "printed")
        ... except mc.SetupError:
        ...     issued = mc.certify("examples/balance/job.toml", "printed", formats="html")
    """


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
