"""What words such as "Subida 2" or "As found" say of readings, whether they head a column or fill one."""

import re
from itertools import product
from typing import NamedTuple

from metrocal.bench.roles import DERIVED, GROUP_NAME, NAMES, QUANTITY_NAMES, WORDS
from metrocal.files.header import ColumnHeading
from metrocal.files.names import fold
from metrocal.record import Stage

_KINDS = {
    **{word: WORDS[word] for word in ("rising", "falling", "before", "after")},
    "reference": "reference|ref|referencia|standard|padrao",
    "indication": "indications?|indicac(ao|oes)|ind|instrument|instrumento|objeto|item|uut|dut",
}
_NEUTRAL = (
    "readings?|leituras?|series?|run|ciclos?|cycles?|medic(ao|oes)|medidas?|measurements?|signal|sinal|output|"
    r"saida|voltage|tensao|repeticao|repeat|ensaio|test|teste|trial|m(?= \d+ (?:up|down))"
)
_MARKED = re.compile(
    "(?:(?:"
    + "|".join(f"(?P<{kind}>{words})" for kind, words in _KINDS.items())
    + rf"|(?P<neutral>{_NEUTRAL})|d[aeo]|n[ao]?|of|the|(?P<cycle>\d{{1,3}}))(?: |$))+"
)
_FOUND = {kind: re.compile(rf"\b(?:{words})\b") for kind, words in _KINDS.items()}
_CYCLE_NAME = (
    r"((ciclo|cycle|serie|series|run|dia|day|[a-z]) )?([\d ]*|[a-z]|[ivx]+)|\d+ [a-z]{1,2}|"
    r"(first|second|third|primeir[ao]|segund[ao]|terceir[ao])( [a-z]+)?"
)
_LONGEST = 60
_MOST_WORDS = 5  # of a heading over several columns; a longer one is a title, unless every word is understood


class Marks(NamedTuple):
    """`whose` is "reference" or "indication". `is_series` is true of a word such as "reading"."""

    direction: str | None = None
    stage: Stage | None = None
    cycle: int | None = None
    whose: str | None = None
    is_series: bool = False

    def or_else(self, other: "Marks") -> "Marks":
        return self._replace(direction=self.direction or other.direction, stage=self.stage or other.stage)


def marks_from(kinds: list[str], cycle: int | None = None) -> Marks:
    return Marks(
        next((kind for kind in kinds if kind in ("rising", "falling")), None),
        "before" if "before" in kinds else "after" if "after" in kinds else None,
        cycle,
        next((kind for kind in kinds if kind in ("reference", "indication")), None),
        "neutral" in kinds,
    )


def marks_of(name: str) -> Marks | None:
    """None unless every word of this folded name is understood."""
    if len(name) > _LONGEST or not (match := _MARKED.fullmatch(name)):
        return None
    kinds = [kind for kind, text in match.groupdict().items() if text]
    if {"rising", "falling"} <= set(kinds) or {"before", "after"} <= set(kinds):
        return None
    return marks_from(kinds, int(match["cycle"]) if match["cycle"] else None)


def kinds_in(name: str) -> list[str]:
    """The directions, stages and owners that a folded text speaks of, among whatever other words."""
    return [kind for kind, words in _FOUND.items() if words.search(name)]


def speaks_of_a_series(name: str) -> bool:
    return bool(set(kinds_in(name)) - {"reference", "indication"})


def split_group(name: str) -> tuple[str | None, str]:
    """The words that name a thing, and the others: "Canal 1" and "Leitura 2", of "Canal 1 Leitura 2"."""
    words = re.sub(r"[()]", " ", name).split()[:_MOST_WORDS]
    for start, count in product(range(len(words)), (3, 2, 1)):
        own, others = words[start : start + count], words[:start] + words[start + count :]
        if re.fullmatch(GROUP_NAME, fold(" ".join(own))):
            return " ".join(own), " ".join(others) or "reading"
    return None, name


def names_a_cycle(name: str) -> bool:
    return bool(re.fullmatch(_CYCLE_NAME, name) or marks_of(name))


def meant_name(heading: ColumnHeading) -> str:
    """A column's folded name, with whatever the heading over it adds to its meaning."""
    name, above = fold(heading.name), fold(heading.above)
    own = marks_of(name)
    if not above or (len(above.split()) > _MOST_WORDS and not marks_of(above)):
        return name
    if re.search(DERIVED, above):
        return f"{above} {name}" if own else name
    kinds = kinds_in(above)
    if (own and own.whose) or {"reference", "indication"} <= set(kinds):
        kinds = [kind for kind in kinds if kind not in ("reference", "indication")]
    if own is None and any(re.fullmatch(pattern, name) for pattern in NAMES["indication"][:1]):
        return " ".join([*(kind for kind in kinds if kind != "reference"), "indication"])
    if own is None or re.fullmatch(QUANTITY_NAMES, name):
        return name
    cycle = [str(over.cycle)] if own.cycle is None and (over := marks_of(above)) and over.cycle else []
    return " ".join([*kinds, name, *cycle])


def marks_in_heading(heading: ColumnHeading) -> Marks:
    """The direction and stage that its name, or else the heading over it, speaks of among other words."""
    over = kinds_in(fold(heading.above))
    for pair in ({"rising", "falling"}, {"before", "after"}):
        if pair <= set(over):
            over = [kind for kind in over if kind not in pair]
    return marks_from(kinds_in(meant_name(heading))).or_else(marks_from(over))
