"""Finding the catalogue's entries in a finished message."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

_FIELD = re.compile(r"\{(\w+)(?::(\w))?\}")
_VALUE = r'((?:"[^"]*"|[^"])*?)'  # it never ends within quotes
_BETWEEN_SENTENCES = re.compile(r'"[^"]*"|(?<=[.?])(?<!\.\.\.) +(?=[A-ZÀ-Ú"{])')
_A_FIGURE = re.compile(r"[-+±−]?\d+\.\d+(e-?\d+)?( \S+)?")
_A_SUBJECT = re.compile(r'("[^"]*"|[a-z ]+?) (?=(is|has|can|may) |of (the|A) )')
_JOINTS = (": ", ", ", "; ")
_LONGEST = 600  # a longer sentence is mostly a user's list, and is not searched
_TELLING = 12  # letters; with fewer, an entry may match by chance, so its fields must be short


def _unquoted(text: str) -> str:
    return re.sub(r'"[^"]*"', lambda match: "_" * len(match[0]), text)


def sentences(text: str) -> list[str]:
    """A full stop within quotes ends none."""
    cuts = [match for match in _BETWEEN_SENTENCES.finditer(text) if not match[0].startswith('"')]
    starts, ends = [0, *(cut.end() for cut in cuts)], [*(cut.start() for cut in cuts), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


@dataclass(frozen=True)
class _Entry:
    english: str
    translated: str

    @cached_property
    def _words(self) -> list[str]:
        return _FIELD.split(self.english)[::3]

    @cached_property
    def clue(self) -> str:
        return max(self._words, key=len)

    @cached_property
    def letters(self) -> int:
        return sum(map(str.isalpha, "".join(self._words)))

    @cached_property
    def _pattern(self) -> re.Pattern[str]:
        value = "(.*?)" if any(word.count('"') % 2 for word in self._words) else _VALUE
        return re.compile(value.join(map(re.escape, self._words)), re.S)

    def values_in(self, text: str) -> list[tuple[str, str | None, str]] | None:
        """Each field's name, its kind and its text."""
        if (match := self._pattern.fullmatch(text)) is None:
            return None
        is_weak = self.letters < _TELLING and ": " not in self.english
        if is_weak and any(": " in _unquoted(value) or "/" in value[:1] for value in match.groups()):
            return None
        fields = _FIELD.finditer(self.english)
        return [(field[1], field[2], value) for field, value in zip(fields, match.groups(), strict=True)]


class _Reading(NamedTuple):
    """`letters` counts those of the English that the catalogue accounts for."""

    letters: int
    text: str


class Phrasebook:
    """`own` has the messages with numbered fields, and the pages' phrases. `printed` is the certificates'."""

    def __init__(self, own: Mapping[str, str], printed: Mapping[str, str]) -> None:
        self.entries = {**printed, **own}
        self._whole = dict(self.entries)
        for english, translated in printed.items():
            if len(parts := sentences(english)) == len(others := sentences(translated)):
                self._whole |= {
                    part: other for part, other in zip(parts, others, strict=True) if part not in own
                }
        self._with_fields = [
            _Entry(english, translated)
            for english, translated in self._whole.items()
            if (field := _FIELD.search(english)) and (field[1].isdigit() or english not in own)
        ]
        self._with_fields.sort(key=lambda entry: -entry.letters)  # of two that fit, the first is taken
        self._read = lru_cache(maxsize=4096)(self._best)

    def _filled(self, entry: _Entry, values: list[tuple[str, str | None, str]]) -> _Reading:
        letters, texts = entry.letters, {}
        for name, kind, value in values:
            if f"{{ {{{name}}} = " in entry.english:  # a key of the job, to be typed as it is
                texts[name] = value
            elif kind == "n" or _A_FIGURE.fullmatch(value):
                texts[name] = re.sub(r"(?<=\d)\.(?=\d)", self.entries.get("1.5", "1.5")[1], value)
            elif kind == "t" and value in self.entries:
                letters, texts[name] = letters + len(value), self.entries[value]
            else:
                inner = self._read(value, is_a_value=True)
                letters, texts[name] = letters + inner.letters, inner.text
        return _Reading(letters, _FIELD.sub(lambda field: texts.get(field[1], field[0]), entry.translated))

    def _in_parts(self, text: str) -> Iterator[_Reading]:
        """Such as a place and its fault."""
        bare = _unquoted(text)
        if subject := _A_SUBJECT.match(text):
            first, rest = self._read(subject[1], is_a_value=True), self._read(text[subject.end() :])
            yield _Reading(rest.letters and first.letters + rest.letters, f"{first.text} {rest.text}")
        if text.endswith(".") and (rest := self._read(text[:-1])).letters:
            yield _Reading(rest.letters - 1, f"{rest.text}.")
        for joint in _JOINTS:
            if (at := bare.find(joint)) >= 0:
                first, rest = self._read(text[:at]), self._read(text[at + len(joint) :])
                yield _Reading(first.letters + rest.letters, first.text + joint + rest.text)

    def _best(self, text: str, is_a_value: bool = False) -> _Reading:
        """A lone word in small letters may be a key of the job or a file, unless it is a field's value and the
        catalogue has it as <word>.
        """
        bare = text.strip(" ,;")
        if bare != text:
            inner = self._read(bare, is_a_value)
            return _Reading(inner.letters, text.replace(bare, inner.text, 1))
        if text in self._whole and (" " in text or not text.islower()):
            return _Reading(sum(map(str.isalpha, text)), self._whole[text])
        if is_a_value and (word := self.entries.get(f"<{text}>")):
            return _Reading(len(text), word)
        found = [_Reading(0, text)]
        if 3 < len(text) <= _LONGEST and not re.fullmatch(r'"[^"]*"', text):
            for entry in (entry for entry in self._with_fields if entry.letters and entry.clue in text):
                if (values := entry.values_in(text)) is not None:
                    found.append(self._filled(entry, values))
            found += self._in_parts(text)
        return max(found, key=lambda reading: reading.letters)

    def _line(self, line: str) -> str:
        bare = line.strip()
        if "  " in bare or not bare:  # a row of a table
            return line
        return line.replace(bare, " ".join(self._read(sentence).text for sentence in sentences(bare)), 1)

    def translate(self, text: str) -> str:
        return "\n".join(map(self._line, text.split("\n")))
