"""The reference functions of the eight letter types of thermocouple (IEC 60584-1)."""

import tomllib
from functools import cache
from importlib import resources
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray

Floats = NDArray[np.float64]
TYPES = ("B", "E", "J", "K", "N", "R", "S", "T")


class _Piece(NamedTuple):
    low: float
    high: float
    emf: Polynomial
    slope: Polynomial
    bump: list[float] | None


@cache
def _pieces(letter: str) -> list[_Piece]:
    text = resources.files("metrocal.physics").joinpath("thermocouples.toml").read_text(encoding="utf-8")
    found = []
    for entry in tomllib.loads(text)[letter]:
        emf = Polynomial(entry["powers"])
        found.append(_Piece(entry["from"], entry["to"], emf, emf.deriv(), entry.get("bump")))
    return found


def range_of(letter: str) -> tuple[float, float]:
    """Where the function is defined, in °C."""
    return _pieces(letter)[0].low, _pieces(letter)[-1].high


def _of_piece(piece: _Piece, t: Floats) -> tuple[Floats, Floats]:
    if piece.bump is None:
        return piece.emf(t), piece.slope(t)
    height, width, centre = piece.bump
    bump = height * np.exp(width * (t - centre) ** 2)
    return piece.emf(t) + bump, piece.slope(t) + 2 * width * (t - centre) * bump


def reference_emf(letter: str, t: Floats) -> tuple[Floats, Floats]:
    """In mV at `t` in °C, against a junction at 0 °C; and its slope."""
    first, *others = _pieces(letter)
    emf, slope = _of_piece(first, t)
    for piece in others:
        own, own_slope = _of_piece(piece, t)
        emf, slope = np.where(t > piece.low, own, emf), np.where(t > piece.low, own_slope, slope)
    return emf, slope
