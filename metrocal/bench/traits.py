"""Columns that tell one thing that was measured from another, though they hold no readings."""

import re
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low

import numpy as np

from metrocal.bench.marks import kinds_in
from metrocal.bench.roles import AMBIENT, CHANGES, DERIVED, HUMIDITY, NOTES, TEMPERATURE, TRAITS
from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, quoted
from metrocal.files.grid import ERROR_VALUE, looks_numeric
from metrocal.files.names import fold, unspaced

_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}.*|\d{1,2}[:h]\d\d.*")
_FEW = 8
_OF_UNITS = {"c": "temperature", "f": "temperature", "k": "temperature", "rh": "humidity", "ur": "humidity"}
_LEVELS_APART = {TEMPERATURE: 4.5, HUMIDITY: 18.0}  # more than a room changes by, in degrees and in %


@dataclass(frozen=True)
class Trait:
    """A column whose rows differ in something other than the readings, such as the function or the channel.

    It `is_named` where its heading or the job says that it tells things apart. Otherwise it may be a note,
    unless it `is_condition`: a temperature or a humidity that was set to levels far apart.
    """

    column: int
    values: tuple[str, ...]
    is_named: bool
    is_condition: bool = False


def _trait(sheet: Sheet, index: int, is_named: bool) -> Trait | None:
    """None where all the rows agree."""
    heading, texts = sheet.cells.layout.headings[index], sheet.cells.text(index)
    spellings: dict[str, str] = {}
    for text in sorted(set(texts)):
        spellings.setdefault(unspaced(text).casefold(), text)
    is_said_once = texts[0] != "" and not any(texts[1:])
    if len(spellings) < 2 or is_said_once:
        return None
    if is_named and "" in texts:
        raise InputError(f"{sheet.cells.place(index, texts.index(''))}: the cell is empty. Fill it in.")

    def shown(text: str) -> str:
        spelt = spellings[unspaced(text).casefold()]
        return " ".join(filter(None, [heading.name, spelt, heading.unit])) if looks_numeric(spelt) else spelt

    return Trait(index, tuple(map(shown, texts)), is_named)


def _only_wavers(sheet: Sheet, index: int) -> bool:
    """Whether a column holds something measured, such as the mains frequency, rather than settings."""
    if not all(map(looks_numeric, sheet.cells.cells(index))):
        return False
    values = np.unique(sheet.cells.numbers(index))
    may_be_channels = (values % 1 == 0).all() and not sheet.cells.layout.headings[index].unit
    return not may_be_channels and any(high - low < 0.02 * abs(high) for low, high in pairwise(values))


def _may_hold_settings(sheet: Sheet, index: int, name: str) -> bool:
    """Whether a column of numbers with no role has a few values, each for several rows."""
    texts = sheet.cells.text(index)
    if _is_note(name, texts) or re.search(f"{DERIVED}|{AMBIENT}", name) or "" in texts:
        return False
    return len(set(texts)) <= max(len(texts) / 2, _FEW) and not _only_wavers(sheet, index)


def _condition(sheet: Sheet, index: int, name: str) -> Trait | None:
    """Each row's level is named by the median of the values that were measured at it."""
    heading = sheet.cells.layout.headings[index]
    said = f"{name} {_OF_UNITS.get(fold(heading.unit or ''), '')}"
    least = next((gap for words, gap in _LEVELS_APART.items() if re.search(words, said)), None)
    if least is None or re.search(DERIVED, name) or not all(map(looks_numeric, sheet.cells.cells(index))):
        return None
    values = sheet.cells.numbers(index)
    ordered = np.sort(values)
    levels = np.split(ordered, np.flatnonzero(np.diff(ordered) >= least) + 1)
    if len(levels) < 2:
        return None
    names = [f"{heading.name} {median_low(level):g} {heading.unit or ''}".strip() for level in levels]
    places = np.searchsorted([level[-1] for level in levels], values)
    return Trait(index, tuple(names[place] for place in places), is_named=False, is_condition=True)


def holds_text(sheet: Sheet, index: int) -> bool:
    """Among numbers, a dash or a failed formula is a gap; "0,5 ind" is text."""
    texts = [text for text in set(sheet.cells.text(index)) if text and not looks_numeric(text)]
    if index not in sheet.cells.layout.numeric:
        return bool(texts)
    return any(any(map(str.isalpha, text)) and not ERROR_VALUE.match(text) for text in texts)


def _is_note(name: str, texts: list[str]) -> bool:
    if not name or re.fullmatch(NOTES, name):
        return True
    return all(_DATE_OR_TIME.fullmatch(text) for text in texts if text)


def find_traits(sheet: Sheet) -> list[Trait]:
    """Give a role to the columns of text that have none yet, and return those whose rows differ."""
    found = [_trait(sheet, index, True) for index in sheet.mapped.get("group", ())]
    for index, name in sheet.free().items():
        is_picked = index in sheet.picked_by
        if is_picked or (re.fullmatch(TRAITS, name) and not _only_wavers(sheet, index)):
            trait = _trait(sheet, index, True)
            found.append(trait)
            sheet.claim(index, "group" if trait else "section" if is_picked else "note")
        elif holds_text(sheet, index):
            is_note = _is_note(name, sheet.cells.text(index)) or re.search(DERIVED, name)
            found.append(None if is_note else _trait(sheet, index, False))
            sheet.claim(index, "note")
        elif condition := _condition(sheet, index, name):
            found.append(condition)
        elif _may_hold_settings(sheet, index, name):
            found.append(_trait(sheet, index, False))

    def order(trait: Trait) -> tuple[bool, str]:
        """A condition goes by what the standard read of it."""
        name = sheet.cells.names[trait.column]
        return trait.is_condition and "reference" not in kinds_in(fold(name)), name

    return sorted(filter(None, found), key=order)


def group_names(traits: list[Trait], count: int) -> list[str | None]:
    """What each of `count` rows is of, such as "DCV, 2 V"."""
    return [", ".join(trait.values[row] for trait in traits) or None for row in range(count)]


def refuse_trait(sheet: Sheet, trait: Trait, why: str) -> InputError:
    name = sheet.cells.names[trait.column]
    first, second, *_ = dict.fromkeys(trait.values)
    return InputError(
        f"{sheet.cells.place(trait.column)}: it has {quoted(first)} and {quoted(second)}, and {why} "
        f"If the column only comments on the rows, add columns = {{ note = {quoted(name)} }}."
    )


def refuse_stages_as_groups(sheet: Sheet, trait: Trait) -> None:
    """Every group is judged, and of stages only the last."""
    words = fold(" ".join([sheet.cells.names[trait.column], *set(trait.values)]))
    if re.search(rf"{CHANGES}|\b(inicial|initial|antes|before|apos|depois|after)\b", words):
        why = 'may tell of an adjustment. If so, write "before" and "after"; if not, map it as a group.'
        raise refuse_trait(sheet, trait, why)
