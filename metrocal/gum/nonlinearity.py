"""How far a model departs from its tangent, within the uncertainties of its inputs."""

import math
from typing import Any, NamedTuple

import numpy as np

from metrocal.gum.tracing import Program
from metrocal.units.measure import Floats

_STEP = 0.01  # of a standard uncertainty: the gradient is exact, so only one difference is taken
_PROBES = 64


class Departure(NamedTuple):
    variance: float  # the second-order terms (JCGM 100, 5.1.2, note)
    remainder: float  # rms of what the tangent misses with every input one u off


def _signs(rows: int, columns: int) -> Floats:
    return np.random.default_rng(0).choice([-1.0, 1.0], (rows, columns))


def departure(program: Program, *, exact: bool) -> Departure:
    """Σᵢⱼ [½ fᵢⱼ² + fᵢ fᵢⱼⱼ] uᵢ² uⱼ², over the independent variables.

    Unless `exact`, the sums over more than 64 variables are estimated along 64 fixed random
    directions, which keeps the check of a large budget linear in its size.
    """
    index: dict[Any, int] = {}
    links = [
        [
            (index.setdefault(v, len(index)), slope * v.std_dev)
            for v, slope in leaf.derivatives.items()
            if v.std_dev
        ]
        for leaf in program.leaves
    ]
    if not index or program.is_linear:
        return Departure(0.0, 0.0)
    size = len(index)
    axes = np.eye(size) if exact or size <= _PROBES else _signs(size, _PROBES) / math.sqrt(_PROBES)
    corners = _signs(size, 8)
    moves = np.hstack([np.zeros((size, 1)), _STEP * axes, -_STEP * axes, corners, -corners])
    leaves = [
        leaf.nominal_value + sum(weight * moves[i] for i, weight in link)
        for leaf, link in zip(program.leaves, links, strict=True)
    ]
    values, slopes = program.gradient(leaves)
    gradient = np.zeros_like(moves)
    with np.errstate(all="ignore"):
        for link, slope in zip(links, slopes, strict=True):
            for i, weight in link:
                gradient[i] += weight * slope
        centre, ahead, behind, _ = np.split(gradient, np.cumsum([1, axes.shape[1], axes.shape[1]]), axis=1)
        second, third = (ahead - behind) / (2 * _STEP), (ahead + behind - 2 * centre) / _STEP**2
        variance = float(np.sum(second**2) / 2 + np.sum(centre * third))
        missed = values[-16:] - values[0] - centre[:, 0] @ moves[:, -16:]
        remainder = float(np.sqrt(np.mean(missed**2)))
    largest = max(
        abs(values[0]),
        *(abs(leaf.nominal_value * np.ravel(s)[0]) for leaf, s in zip(program.leaves, slopes, strict=True)),
    )
    return Departure(variance, 0.0 if remainder < 1e-13 * largest else remainder)
