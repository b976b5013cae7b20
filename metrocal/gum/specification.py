"""Sizes stated as a data sheet or a regulation states them: "0.02 % of reading + 2 digits"."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np

from metrocal import limits
from metrocal.errors import InputError, located, quoted
from metrocal.units.kinds import is_ratio, refuse_other_kind
from metrocal.units.measure import LARGEST, Measure, QuantityLike, measure
from metrocal.units.numbers import read_number, tidy
from metrocal.units.reading import is_unit, read_unit, split_number
from metrocal.units.unit import ONE, PERCENT, Unit, scale

_FRACTIONS = {"%": 1e-2, "‰": 1e-3, "ppm": 1e-6, "ppb": 1e-9}
_FRACTION = re.compile(r"(%|‰|ppm|ppb) *(?:(?:of the|of|da|do) +)?(.*)", re.I)
_BASES = {
    **dict.fromkeys(("reading", "rdg", "value", "leitura", "valor"), "reading"),
    **dict.fromkeys(("span", "amplitude", "amplitude da faixa"), "span"),
    **dict.fromkeys(("full scale", "full-scale", "fs", "f.s.", "fundo de escala", "fe", "f.e."), "full_scale"),
}
_DIGITS = ("digit", "digits", "dgt", "dígito", "dígitos", "digito", "digitos", "dig", "díg")
_LARGER = re.compile(
    r"(?:the )?larger of (.+) and (.+)|o maior entre (.+) e (.+)|"
    r"(.+) (?:or|ou) (.+?),? \(?(?:whichever is (?:greater|larger)|o que for maior)\)?",
    re.I,
)
_REMEDIES = {
    "span": "the span. State the range (in Python, span=)",
    "full_scale": "the full scale. State the range (in Python, full_scale=)",
    "resolution": "the size of a digit. State the resolution",
}


@dataclass(frozen=True)
class Term:
    """A coefficient times its basis: a unit, the reading, or a named quantity such as the span."""

    coefficient: Any
    basis: str | None = None
    unit: Unit = ONE


@dataclass(frozen=True)
class Specification:
    """The largest of one or more sums of terms."""

    text: str
    sums: tuple[tuple[Term, ...], ...]

    @cached_property
    def _temperature_scales(self) -> set[Unit]:
        """°C or °F, where a term in it stands beside a share of the reading."""
        terms = [term for terms in self.sums for term in terms]
        if not any(term.basis in ("reading", "bare fraction") for term in terms):
            return set()
        return {term.unit.difference for term in terms if term.unit.difference.is_difference}

    def at(self, reading: Any, unit: Unit, known: Mapping[str, Measure | None] | None = None) -> Any:
        """The size at a reading, or at an array of them, as a difference in `unit`."""
        if self._temperature_scales - {unit.difference}:
            raise InputError(
                f"{quoted(self.text)} has a share of a temperature, which depends on its scale, and the "
                f"readings are in {unit}. Give both on one scale."
            )
        return reduce(
            np.maximum, (sum(self._term(t, reading, unit, known or {}) for t in s) for s in self.sums)
        )

    def stated_at(self, reading: float, unit: Unit, known: Mapping[str, Measure | None]) -> float:
        """As `at`, for a size in a file, where a bare "5 ppm" can have two readings."""
        for term in (term for terms in self.sums for term in terms):
            if term.basis == "bare fraction":
                self._refuse_beside_a_ratio(term, unit)
            elif term.basis and (basis := known.get(term.basis)) is not None:
                with located(term.basis.replace("_", " ")):
                    refuse_other_kind(basis.magnitude, basis.unit, unit)
        return float(self.at(reading, unit, known))

    def _refuse_beside_a_ratio(self, term: Term, unit: Unit) -> None:
        """0.05 % of a value in mV/V is a share of it. 5 ppm may as well be 5 µV/V."""
        if unit.is_scale and str(unit).startswith("dB"):
            raise InputError(
                f"{quoted(self.text)} can be a share of the level in {unit}, or of the power. Give it in dB."
            )
        if is_ratio(unit) and not unit.is_proportion and scale(term.unit, unit) <= 1:
            raise InputError(
                f"{quoted(self.text)} can be a share of the reading or a size in {unit}. "
                f'Write "{term.unit} of reading" or "{term.unit} absolute".'
            )

    @property
    def follows_the_reading(self) -> bool:
        return bool(self.bases & {"reading", "bare fraction"})

    def _term(self, term: Term, reading: Any, unit: Unit, known: Mapping[str, Measure | None]) -> Any:
        if term.basis == "reading":
            return term.coefficient * abs(reading)
        if term.basis == "bare fraction":
            if unit.is_proportion and "reading" in self.bases and scale(term.unit, unit) == 1:
                return term.coefficient / _FRACTIONS[str(term.unit)]  # the share of the reading is another term
            if unit.is_proportion or str(unit).startswith("%"):
                written = str(unit) if len(str(unit)) > 1 and str(unit)[0] == "%" else f"{unit} absolute"
                raise InputError(
                    f"{quoted(self.text)} can be a share of the reading or a size in {unit}. "
                    f'Write "{term.unit} of reading" or "{written}".'
                )
            return term.coefficient * abs(reading)
        if term.basis is None:
            if term.unit != unit:
                size = term.coefficient
                largest = max(size, 0.0) if isinstance(size, float) else float(np.max(size, initial=0))
                refuse_other_kind(largest, term.unit, unit)
            return term.coefficient * scale(term.unit, unit)
        if (basis := known.get(term.basis)) is None:
            needed = _REMEDIES.get(term.basis, f"{term.basis}. State it among the parameters")
            raise InputError(f"{quoted(self.text)} needs {needed}.")
        return term.coefficient * basis.as_difference(unit)

    @property
    def bases(self) -> set[str | None]:
        return {term.basis for terms in self.sums for term in terms}


def read_specification(
    text: str, decimal: str | None = None, parameters: Collection[str] = ()
) -> Specification:
    limits.at_most(
        len(text), limits.QUANTITY_CHARACTERS, "the length of the specification", "Write it shorter."
    )
    clean = re.sub(r"^(±|\+/-) *", "", tidy(text))
    if (negated := re.fullmatch(r"[-−] *\(([^()]*)\)", clean)) and not _LARGER.fullmatch(negated[1]):
        (terms,) = read_specification(negated[1], decimal, parameters).sums
        return Specification(text, (tuple(replace(term, coefficient=-term.coefficient) for term in terms),))
    clean = re.sub(r" [-−] (?=\d)", " + -", re.sub(r"^\((.*)\)$", r"\1", clean))
    clean = re.sub(r"(%.*\+ *\d+ ?)d$", r"\1D", clean)  # beside a share, "2d" is digits and not days
    larger = _LARGER.fullmatch(clean)
    sums = [part for part in larger.groups() if part] if larger else [clean]
    plus = r"(?<=.)(?<![0-9][eE])\+"
    return Specification(
        text, tuple(tuple(_read_term(term, decimal, parameters) for term in re.split(plus, s)) for s in sums)
    )


def _read_term(text: str, decimal: str | None, parameters: Collection[str]) -> Term:
    if text.strip() in parameters:
        return Term(1.0, text.strip())
    parts = split_number(text)
    if not parts:
        raise InputError(
            f"{quoted(text.strip())} does not start with a number. "
            'Write a size like "0.4 kPa" or "0.02 % of reading + 0.005 % of span + 2 digits".'
        )
    number, rest = read_number(parts[0], decimal), parts[1]
    if rest in parameters:
        return Term(number, rest)
    if rest.lower().rstrip(".") in _DIGITS or rest == "D":
        return Term(number, "resolution")
    is_a_scale = rest.startswith("%") and is_unit(rest) and read_unit(rest).is_scale
    if not is_a_scale and (fraction := _FRACTION.fullmatch(rest)):
        symbol, basis = fraction[1].lower(), fraction[2].lower()
        if not basis:
            return Term(number * _FRACTIONS[symbol], "bare fraction", read_unit(symbol))
        if basis in _BASES:
            return Term(number * _FRACTIONS[symbol], _BASES[basis])
        if basis in ("absolute", "absoluto"):
            return Term(number, None, read_unit(symbol))
        if basis.replace(".", "") not in ("rh", "ur") and basis[0].isalpha():
            raise InputError(f'{quoted(rest)} is not known. Write "{symbol} of" reading, span or full scale.')
    return Term(number, None, read_unit(rest))


_read_again = lru_cache(maxsize=1024)(read_specification)


def as_specification(size: QuantityLike) -> Specification:
    """Text, or any quantity or series. One in % is a share of the reading, as the text "1 %" is."""
    if isinstance(size, Specification):
        return size
    if isinstance(size, str):
        return _read_again(size)
    if isinstance(size, list | tuple) and any(isinstance(item, str) and "%" in item for item in size):
        raise InputError(
            'a list of texts with % is not taken. Give one text for all, or mc.quantity([...], "%").'
        )
    magnitude, unit = measure(size)
    if np.asarray(magnitude).dtype == object:
        raise InputError(
            "this size has an uncertainty of its own. Give a plain value, and dof for its reliability."
        )
    if unit == PERCENT or str(unit) in _FRACTIONS:
        return Specification(
            f"a size in {unit}", ((Term(magnitude * _FRACTIONS[str(unit)], "bare fraction", unit),),)
        )
    return Specification("the size", ((Term(magnitude, None, unit),),))


def size_at(
    size: QuantityLike, reading: Any, unit: Unit, known: Mapping[str, Measure | None] | None = None
) -> Any:
    """An uncertainty or a half-width at a reading or at each of many: finite and not negative."""
    specification = as_specification(size)
    shape = getattr(specification.sums[0][0].coefficient, "shape", ())
    if shape and shape != np.shape(reading):
        raise InputError(
            f"there are {shape[0]} of these for {np.size(reading)} values. Give one, or one for each."
        )
    sizes = specification.at(reading, unit, known)
    sound = (sizes >= 0) & (sizes < LARGEST)
    if not (sound if isinstance(sound, bool) else sound.all()):
        raise InputError("it is negative, too large or not a number. Give a size of zero or more.")
    return sizes
