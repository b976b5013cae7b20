"""A standard's own certificate is checked as `verify` would check it, before its figures are used."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from metrocal.errors import InputError
from metrocal.issuing.consistency import contradictions
from metrocal.record import Record
from metrocal.version import __version__

_OF_NO_CONCERN = (
    "characteristics/",
    "conformity/",
    "requirements/",
    "sections/",
)  # to a standard's corrections


def _refusal(differences: Sequence[str], cause: str = "it does not agree with what it embeds") -> InputError:
    return InputError(f"{cause}. {' '.join(differences[:3])} Get the certificate again from its laboratory.")


@lru_cache(maxsize=16)
def _check_pdf(data: bytes) -> None:
    """A batch's jobs mostly share their standards."""
    from metrocal.issuing.verification import verify_bytes

    found = verify_bytes(data)
    if not found.intact:
        raise _refusal(found.differences)
    if wrong := [each for each in found.differences if not each.startswith(_OF_NO_CONCERN)]:
        raise _refusal(wrong, f"it has results of metrocal {found.version} that have been corrected since")


def _in_a_dcc(data: bytes, record: Record) -> Iterator[str]:
    """What it shows, against what its record gives. Another version had other words and further quantities."""
    from metrocal.certificate.dcc import render_dcc
    from metrocal.files.dcc import document

    shown, due = document.parse(data), document.parse(render_dcc(record.with_sections()))
    if document.standard_of(shown) != document.standard_of(due):
        yield "Its number, item, dates or standards are not those of its record."
    is_of_today = record.software.get("metrocal") == __version__
    figures = [document.figures_of(each, whole=is_of_today) for each in (shown, due)]
    if len(figures[0]) != len(figures[1]):
        yield "It has other results than its record."
    for (name, then), (_, now) in zip(*figures, strict=False):
        try:
            agrees = len(then) == len(now) and np.allclose(np.array(then, float), np.array(now, float), 1e-9, 0)
        except ValueError:
            agrees = then == now
        if not agrees:
            yield f"A figure in {name} is not that of its record."


def _beside_their_readings(record: Record) -> Iterator[str]:
    """A mean error lies among those of the readings."""
    sections = record.with_sections().sections
    for index, point in enumerate(record.points):
        if (
            sections[point.section].procedure in ("indication", "balance")
            and point.readings
            and point.relative_U is None
        ):
            errors, slack = [each.error for each in point.readings], 0.01 * point.U
            means = [
                each for each in (point.error, point.rising_error, point.falling_error) if each is not None
            ]
            if not all(min(errors) - slack <= mean <= max(errors) + slack for mean in means):
                yield f"points/{index}: its error is not that of its readings."


def check_source(data: bytes, record: Record) -> None:
    """`record` is the one inside the file. A record or a DCC has no inputs from which to compute it again."""
    if data.startswith(b"%PDF"):
        _check_pdf(data)
        return
    differences = [*contradictions(record), *_beside_their_readings(record)]
    if not data.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n").startswith(b"{"):
        differences += _in_a_dcc(data, record)
    if differences:
        raise _refusal(differences)
