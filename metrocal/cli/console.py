"""Output that survives a legacy console and a closed pipe, and the exit statuses."""

import codecs
import json
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

from metrocal.errors import MetrocalError
from metrocal.progress import listening
from metrocal.translation import spoken

T = TypeVar("T")

FAIL, BAD_INPUT, CONDITIONAL, INTERNAL_FAULT = 1, 2, 3, 70
CORRECTED = 3  # of verify
_GRAVITY = (0, CONDITIONAL, FAIL, BAD_INPUT, INTERNAL_FAULT)
_SPELT = {
    "χ": "chi",
    "ν": "nu",
    "Ω": "ohm",
    "µ": "u",
    "°": "deg",
    "∞": "inf",
    "−": "-",
    "–": "-",
    "⁻": "^-",
    "±": "+/-",
    "·": "*",
    "×": "x",
    "√": "sqrt",
    "Σ": "sum",
    "≥": ">=",
    "≤": "<=",
    "…": "...",
    "π": "pi",
    "“": '"',
    "”": '"',
} | {mark: f"^{digit}" for digit, mark in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}


def gravest(statuses: Iterable[int]) -> int:
    return max(statuses, key=_GRAVITY.index, default=0)


def exit_with(status: int) -> None:
    """Have the process end with this status, whatever it is told to end with. The last call counts.

    OpenBLAS calls exit(1) when it runs out of memory, and 1 means that an item failed.
    """
    if os.name == "posix":
        import ctypes

        library = ctypes.CDLL(None)
        if register := getattr(library, "__cxa_atexit", None):
            register(library["_exit"], ctypes.c_void_p(status), None)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end]
    spelt = "".join(
        _SPELT.get(c) or unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() or ascii(c)[1:-1]
        for c in text
    )
    return spelt.replace("^-^", "^-"), error.end


def prepare_streams() -> None:
    codecs.register_error("metrocal", _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="metrocal")


def has_a_keyboard() -> bool:
    """On Windows, NUL says that it is a terminal too, and a prompt would wait for ever."""
    if sys.stdin is None or not sys.stdin.isatty():
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdin.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def say(text: object, *, error: bool = False) -> None:
    """In the user's language."""
    say_as_it_is(spoken(str(text)), error=error)


def say_as_it_is(text: str, *, error: bool = False) -> None:
    from metrocal.units.printing import harmless

    stream = sys.stderr if error else sys.stdout
    try:
        print(harmless(text), file=stream, flush=True)
    except OSError as fault:
        # With the reader gone the exit status must still be the verdict; Windows calls a closed pipe EINVAL.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(fault, BrokenPipeError) and fault.errno != 22:
            raise MetrocalError(f"the output cannot be written ({fault.strerror}). Free some space.") from None


def say_json(document: object) -> None:
    """On one line and in ASCII, so that any console and any script can take it."""
    say_as_it_is(json.dumps(document, allow_nan=False))


class Coded(Protocol):
    """A warning, as the library gives it or as a record keeps it."""

    @property
    def code(self) -> str: ...

    @property
    def message(self) -> str: ...


def as_documents(warnings: Iterable[Coded]) -> list[dict[str, str]]:
    return [{"code": warning.code, "message": warning.message} for warning in warnings]


def warn(warnings: Iterable[Coded], about: object = None) -> None:
    place = f"{about}: " if about else ""
    for warning in warnings:
        say(f"{place}warning, {warning.code}: {warning.message}", error=True)


def report_fault(error: BaseException, about: object = None) -> int:
    if isinstance(error, MetrocalError):
        for line in str(error).split("\n"):
            say(f"error: {line}", error=True)
        return BAD_INPUT
    if isinstance(error, MemoryError):
        place = f"{about}: " if about else ""
        say(f"error: {place}the memory ran out. Split the work, or free some.", error=True)
        return BAD_INPUT
    import traceback

    say_as_it_is("".join(traceback.format_exception(error)).rstrip(), error=True)
    where = f" in {about}" if about else ""
    say(
        f"internal fault{where}: this is metrocal's, and no verdict. Please report it with the lines above.",
        error=True,
    )
    return INTERNAL_FAULT


@contextmanager
def showing_progress(what: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """A bar on a terminal, and nothing anywhere else. It gives a call that counts one of the `total` as done.

    With no total, it names each step that the library reports.
    """
    if not (sys.stderr.isatty() and sys.stdout.isatty()):
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    counter = [MofNCompleteColumn()] if total else []
    columns = (TextColumn("{task.description}"), BarColumn(), *counter, TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True, soft_wrap=True), transient=True) as progress:
        task = progress.add_task(spoken(what), total=total)

        def name(step: str) -> None:
            if not total:
                progress.update(task, description=spoken(step), refresh=True)

        with listening(name):
            yield partial(progress.advance, task)


def with_progress(items: Iterable[T], total: int, what: str) -> Iterator[T]:
    with showing_progress(what, total if total > 1 else None) as count_one:
        for item in items:
            yield item
            count_one()


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Text that a spreadsheet could take for a formula gets an apostrophe; numbers stay numbers."""
    import csv
    import io
    import re

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        # A spreadsheet of another locale parts this line at semicolons or tabs, so a formula could start after
        # one.
        return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", value)

    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue()
