"""Cells that hold more, or less, than a plain number: one with its unit, a time, or an instrument's code."""

import datetime
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Self

import numpy as np

from metrocal.errors import InputError, quoted
from metrocal.units.measure import Floats
from metrocal.units.numbers import is_number
from metrocal.units.reading import is_unit, split_number

_DATE = r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})"
_CLOCK = r"(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+|:\d{3})?))? ?([AaPp][Mm])?"
DATE = re.compile(_DATE)
CLOCK = re.compile(_CLOCK)
_MOMENT = re.compile(rf"(?:{_DATE}[ T]+)?{_CLOCK}(Z|[-+]\d\d:?\d\d)?")
_MINUTES = re.compile(r"[0-5]?\d:[0-5]\d[.,]\d+")  # as Excel saves a time with a fraction
_DAY_ALONE = re.compile(rf"({_DATE})(?: 00:00:00(?:\.0+)?)?")
GAPS = ("", "-", "--", "—", "NaN", "nan", "NA", "N/A", "n/a")
# Such as (10.02), 5-, <0.01 or 1O.5: a reading that cannot be read, and no name.
DAMAGED = re.compile(r"\W{0,2}\d[\d.,]*\W{0,2}|\d[\d.,]*[OoIl][\d.,]+|[-+]?(O\.?L\.?|OVLD|OVER(LOAD|FLOW)?)")
# SCPI gives 9.9E+37 for an overload and 9.91E+37 for no number; others give the largest 32-bit float.
_OVERLOADS = (9e37, 3.5e38)
_PLACEHOLDERS = (
    999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 3276.7, 3276.8, 32767, 32768,
    1e9, 9.99999e9, 1e10, 1e30,
)  # fmt: skip
_DAY = 86_400.0


class Formatted(float):
    """A workbook's number as its user sees it, with the unit that its format shows, such as %."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number

    def __getnewargs__(self) -> tuple[float, str]:  # type: ignore[override]
        return float(self), self.unit


def without_unit(cell: str | float) -> tuple[str | float, str | None]:
    """ "100,1" and "mV", of "100,1 mV". Any other cell comes back as it is."""
    if isinstance(cell, float):
        return cell, cell.unit if isinstance(cell, Formatted) else None
    ends_in_a_number = cell[-1:].isdecimal() and not cell[-2:-1].isalpha()
    parts = None if ends_in_a_number or len(cell) > 60 else split_number(cell)
    if parts and parts[1][:1] not in ("", "/", "(", "-") and is_number(parts[0]) and is_unit(parts[1]):
        return parts
    return cell, None


def is_moment(cell: str | float) -> bool:
    forms = (_MOMENT, DATE, _MINUTES)
    return isinstance(cell, str) and len(cell) < 40 and any(form.fullmatch(cell) for form in forms)


def is_a_day(cell: str | float) -> bool:
    return bool(_DAY_ALONE.fullmatch(str(cell)[:40]))


def overloaded(values: Floats) -> list[int]:
    """The places of an instrument's codes for no reading. 9999 is one only where it dwarfs the others."""
    sizes = np.nan_to_num(np.abs(values))
    found = (sizes >= _OVERLOADS[0]) & (sizes <= _OVERLOADS[1])
    alike = np.isin(sizes, _PLACEHOLDERS)
    others = sizes[~alike & ~found]
    if alike.any() and len(others) > 1 and others.any():
        if others.max() >= 1e5 and re.fullmatch(r"[125]0+", f"{others.max():.15g}"):
            alike &= ~np.isin(sizes, (1e9, 1e10))  # after 10 MHz, 1 GHz is the next of the set values
        found |= alike & (sizes > np.where(values < 0, 5, 50) * others.max())
    return np.flatnonzero(found).tolist()


def _days(dates: Sequence[tuple[str, str, str]]) -> list[int]:
    """Day first or month first, whichever keeps the dates in order."""
    readings = set()
    for day_first in (True, False):
        try:
            days = [_day(date, day_first) for date in dates]
        except ValueError:
            continue
        if all(earlier <= later for earlier, later in pairwise(days)):
            readings.add(tuple(day - days[0] for day in days))
    if len(readings) != 1:
        raise InputError("its dates are out of order, or can be read two ways. Write them as 2026-03-04.")
    return list(readings.pop())


def _day(date: tuple[str, str, str], day_first: bool) -> int:
    first, second, third = map(int, date)
    if len(date[0]) == 4:
        return datetime.date(first, second, third).toordinal()
    day, month = (first, second) if day_first else (second, first)
    return datetime.date(third if third > 99 else 2000 + third, month, day).toordinal()


def _seconds(match: re.Match[str]) -> float:
    hours, minutes, seconds, half, zone = match.groups()[3:]
    hour = int(hours) if half is None else int(hours) % 12 + 12 * (half.lower() == "pm")
    ahead = int(zone[:3]) * 3600 + int(zone[0] + zone[-2:]) * 60 if zone and zone != "Z" else 0
    return hour * 3600 + int(minutes) * 60 + float(re.sub("[,:]", ".", seconds or "0")) - ahead


def _moments(cells: Sequence[str | float]) -> list[re.Match[str]]:
    matches = []
    for cell in cells:
        if (match := _MOMENT.fullmatch(str(cell)[:40])) is None or bool(match[1]) != is_dated(cells[0]):
            raise InputError(f"{quoted(cell)} is not a time like the others. Correct it, or delete its row.")
        if match[6] is None and not (match[1] or match[7]):
            raise InputError(
                f"{quoted(cell)} can be hours and minutes, or minutes and seconds. Write all three."
            )
        matches.append(match)
    return matches


def _with_hours(cell: str | float) -> str:
    text = str(cell)
    if not _MINUTES.fullmatch(text):
        return text
    minutes, _, seconds = text.partition(":")
    return f"00:{minutes:0>2}:{seconds}"


def _without_midnight(date: str | float) -> str | float:
    match = _DAY_ALONE.fullmatch(str(date))
    return match[1] if match else date


def _in_full(cells: Sequence[str | float], dates: Sequence[str | float] | None) -> Sequence[str | float]:
    """Each with its time of day, and with its date where that has a column of its own and changes."""
    if is_dated(cells[0]):
        return [f"{cell} 00:00:00" if DATE.fullmatch(str(cell)) else cell for cell in cells]
    if dates is None or len(set(dates)) == 1:
        return cells
    return [f"{_without_midnight(day)} {cell}" for day, cell in zip(dates, cells, strict=True)]


def elapsed(cells: Sequence[str | float], dates: Sequence[str | float] | None = None) -> Floats | None:
    """Seconds from the first of a column of times or dates. None for any other column."""
    period = _DAY
    if cells and _MINUTES.fullmatch(str(cells[0])):
        cells, period = list(map(_with_hours, cells)), 3600.0
    elif cells and is_moment(cells[0]):
        cells = _in_full(cells, dates)
    if not cells or not _MOMENT.fullmatch(str(cells[0])[:40]):
        return None
    matches = _moments(cells)
    seconds = np.array([_seconds(match) for match in matches])
    if is_dated(cells[0]):
        days = np.array(_days([(match[1], match[2], match[3]) for match in matches]))
    else:
        days = np.r_[0, np.cumsum(np.diff(seconds) < -period / 2)]  # it passed midnight, or the hour
        if (back := np.flatnonzero(np.diff(seconds + period * days) < 0)).size:
            raise InputError(f"the time goes back at {quoted(cells[back[0] + 1])}. Add a column of dates.")
    return np.round(seconds - seconds[0] + period * days, 9)


def durations(cells: Sequence[str | float]) -> Floats | None:
    """The seconds of a column like 00:10:00.6, as a stopwatch shows them. None for any other column."""
    if not cells or not is_moment(cells[0]) or is_dated(cells[0]):
        return None
    full = [_with_hours(cell) for cell in cells]
    return np.array([_seconds(match) for match in _moments(full)])


def is_dated(cell: str | float) -> bool:
    return bool(DATE.match(str(cell)))
