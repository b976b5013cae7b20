"""The zero of a recording, from the times at which the piston truly rested.

A slow stroke's plateau lies as near to the zero as a fast stroke's noise does. So rests are known from the
largest strokes down: a plateau is one where it lies near the zero so far, for the size of the stroke beside it.
"""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from metrocal.flow.plateaus import Blocks, Plateau, blocks_of, plateaus_of
from metrocal.units.measure import Floats

_NEAR = 0.25  # of the stroke beside it
_NO_MATTER = 0.002  # likewise: an error of the zero that moves no volume by more than this share
_OF_AN_END = 0.25  # of all the votes for the level of rest
_CLOSE = 15.0  # s
_PIECE = 1.0  # s; a longer rest gives the zero at several times
_BY_CHANCE = 1e-3
_DOUBT = 0.02  # of a drift: how well it is followed between the rests


@dataclass(frozen=True)
class Rest:
    """`zeros` has the zero at each sample. It is `level` throughout, unless it drifts; it may then be off by
    `doubt` between the rests. `u` is its standard uncertainty.
    """

    level: float
    zeros: Floats
    noise: float
    doubt: float = 0.0
    u: float = 0.0
    astray: tuple[slice, ...] = ()  # rests that lie off the zero, and are rests all the same


class _Side(NamedTuple):
    """How far and which way the signal goes from a plateau before the next one, and that one's level."""

    swing: float
    is_up: bool
    next_level: float | None


def _sides(plateaus: Sequence[Plateau], blocks: Blocks) -> list[tuple[_Side, _Side]]:
    def side(own: Plateau, other: Plateau | None, between: slice) -> _Side:
        passed = np.r_[blocks.means[between], own.level if other is None else other.level]
        furthest = float(passed[np.abs(passed - own.level).argmax()] - own.level)
        return _Side(abs(furthest), furthest > 0, other.level if other else None)

    padded, sides = [None, *plateaus, None], []
    for before, own, after in zip(padded, plateaus, padded[2:], strict=False):
        leading_in = slice(before.last if before else 0, own.first)
        leading_out = slice(own.last, after.first if after else None)
        sides.append((side(own, before, leading_in), side(own, after, leading_out)))
    return sides


def _most_visited(plateaus: Sequence[Plateau], sides: Sequence[tuple[_Side, _Side]], blocks: Blocks) -> float:
    """Every stroke starts and ends at rest,
    which lies between the two directions. Most recordings do so too.
    """
    levels = np.array([each.level for each in plateaus])
    swings = np.array([max(before.swing, after.swing) for before, after in sides])
    votes = swings + [min(before.swing, after.swing) * (before.is_up != after.is_up) for before, after in sides]
    at_the_ends = [plateaus[0].first, len(blocks.means) - plateaus[-1].last]
    for index, distance in zip((0, -1), at_the_ends, strict=True):
        votes[index] += _OF_AN_END * swings.sum() * (distance * blocks.seconds < 0.5)
    tried = levels[np.argsort(-votes, kind="stable")[:200]]
    agreeing = max((np.abs(levels - level) <= _NEAR * swings for level in tried), key=lambda own: votes @ own)
    order = np.argsort(levels[agreeing])
    passed = np.cumsum(votes[agreeing][order])
    return float(levels[agreeing][order][np.searchsorted(passed, passed[-1] / 2)])


def _is_a_step_up(level: float, side: _Side, zero: float, ripple: float) -> bool:
    """Whether the signal came here straight from a plateau that is nearer to the zero."""
    if side.next_level is None or side.swing > 1.5 * abs(level - side.next_level):
        return False
    return abs(side.next_level - zero) < abs(level - zero) - 5 * ripple


def _rests(plateaus: Sequence[Plateau], blocks: Blocks, stated: float | None) -> dict[Plateau, float]:
    """In their order, each with the smaller of the strokes beside it."""
    sides = _sides(plateaus, blocks)
    swings = np.array([max(side.swing for side in own) for own in sides])
    start = _most_visited(plateaus, sides, blocks) if stated is None else stated
    found: list[int] = []
    waiting = np.argsort(-swings, kind="stable").tolist()
    while True:
        left = []
        for index in waiting:
            own, place = plateaus[index], bisect.bisect(found, index)
            around = [plateaus[each] for each in found[max(place - 1, 0) : place + 1]]
            zero = start
            if around:
                zero = float(np.interp(own.first, [p.first for p in around], [p.level for p in around]))
            swing = swings[index]
            if len(around) == 1 and index in (0, len(plateaus) - 1):  # the whole stroke, past any tremor in it
                ends = sorted((own.first, around[0].first))
                swing = max(swing, np.abs(blocks.means[slice(*ends)] - own.level).max() / 2)
            is_near = abs(own.level - zero) <= max(_NEAR * swing, 2 * blocks.ripple)
            if is_near and not any(
                _is_a_step_up(own.level, side, zero, blocks.ripple) for side in sides[index]
            ):
                found.insert(place, index)
            else:
                left.append(index)
        if len(left) == len(waiting):
            strokes = [[s.swing for s in sides[at] if s.swing > 10 * blocks.ripple] for at in found]
            return {plateaus[at]: min(own, default=np.inf) for at, own in zip(found, strokes, strict=True)}
        waiting = left


def _in_line(rests: dict[Plateau, float], ripple: float) -> dict[Plateau, float]:
    """Without any that lie far from the trend of the others, as the top of a slow stroke does."""
    times, levels = np.array([(rest.first, rest.level) for rest in rests]).T
    if len(times) < 4:
        return rests
    half = len(times) // 2
    slope = np.median(
        (levels[half:] - levels[: len(times) - half]) / (times[half:] - times[: len(times) - half])
    )
    misses = np.abs(levels - slope * times - np.median(levels - slope * times))
    allowed = np.maximum(20 * max(float(np.median(misses)), ripple), 0.05 * np.array(list(rests.values())))
    return {rest: rests[rest] for rest in compress(rests, misses <= allowed)}


def _followed(times: Floats, levels: Floats, u: Floats, at: Floats) -> Floats:
    """At some times: a constant, with a slope and then a wander where the levels show that they have one."""
    from scipy.linalg import solveh_banded
    from scipy.special import chdtrc

    weights = u**-2
    mean, middle, dof = np.average(levels, weights=weights), np.average(times, weights=weights), len(times) - 1
    centred = times - middle
    slope = (weights * centred) @ levels / (weights @ centred**2) if dof else 0.0
    slope, dof = (slope, dof - 1) if slope**2 * (weights @ centred**2) > 4 else (0.0, dof)
    line: Floats = mean + slope * (at - middle)
    misses = levels - mean - slope * centred
    if not dof or chdtrc(dof, weights @ misses**2) > _BY_CHANCE:
        return line
    # A random walk, as fast as the steps from one rest to the next show, and at least fast enough to matter.
    excess = np.mean(np.diff(misses) ** 2 - u[1:] ** 2 - u[:-1] ** 2) / np.mean(np.diff(times))
    stiffness = 1 / (max(excess, 4 * misses.var() / np.ptp(times)) * np.diff(times))
    bands = [np.r_[0, -stiffness], weights + np.r_[0, stiffness] + np.r_[stiffness, 0]]
    return line + np.interp(at, times, solveh_banded(bands, weights * misses))


def _unrest(rests: Sequence[Plateau], blocks: Blocks) -> float:
    """How much rests that lie close together differ beyond their noise, as a sensor's do while it settles."""
    triples = zip(rests, rests[1:], rests[2:], strict=False)
    misses = [
        abs(own.level - np.interp(own.first, (before.first, after.first), (before.level, after.level)))
        for before, own, after in triples
        if (after.first - before.first) * blocks.seconds < _CLOSE
    ]
    if len(misses) < 6:
        return 0.0
    of_noise = blocks.ripple**2 / float(np.median([rest.last - rest.first for rest in rests]))
    return math.sqrt(max((1.2 * float(np.median(misses))) ** 2 - of_noise, 0.0))


def _zeros(rests: Sequence[Plateau], blocks: Blocks, size: int) -> tuple[Floats, float]:
    """The zero at each sample, and how well all the rests together give it."""
    pieces: list[tuple[int, int]] = []
    for rest in rests:
        count = max(round((rest.last - rest.first) * blocks.seconds / _PIECE), 1)
        pieces += pairwise(np.unique(np.linspace(rest.first, rest.last, count + 1).astype(int)))
    times = np.array([(first + last) / 2 * blocks.width for first, last in pieces])
    levels = np.array([blocks.means[first:last].mean() for first, last in pieces])
    u = np.hypot(blocks.ripple / np.sqrt([last - first for first, last in pieces]), _unrest(rests, blocks))
    return _followed(times, levels, u, np.arange(size, dtype=float)), float(np.sum(u**-2) ** -0.5)


class _Found(NamedTuple):
    zeros: Floats
    u: float
    rests: dict[Plateau, float]
    width: int
    unrest: float


def _found(raw: Floats, step: float, near: float | None, doubt: float) -> _Found | None:
    blocks = blocks_of(raw, step, doubt)
    if not (plateaus := plateaus_of(blocks)) or not (rests := _rests(plateaus, blocks, near)):
        return None
    rests = _in_line(rests, blocks.ripple)
    return _Found(*_zeros(list(rests), blocks, len(raw)), rests, blocks.width, _unrest(list(rests), blocks))


def _densest(ordered: Floats) -> float:
    """The half-sample mode."""
    while len(ordered) > 3:
        half = (len(ordered) + 1) // 2
        first = int(np.argmin(ordered[half - 1 :] - ordered[: len(ordered) - half + 1]))
        ordered = ordered[first : first + half]
    return float(np.median(ordered))


def _lingering(raw: Floats, near: float) -> float:
    """Of the levels at which the signal lingers, the nearest to this one."""
    ordered = np.sort(raw)
    levels = [_densest(ordered)]
    while len(levels) < 7 and len(ordered := ordered[np.abs(ordered - levels[-1]) > 0.03 * np.ptp(raw)]) >= 10:
        levels.append(_densest(ordered))
    return min(levels, key=lambda level: abs(level - near))


def _median_and_noise(values: Floats) -> tuple[float, float]:
    median = float(np.median(values))
    return median, 1.4826 * float(np.median(np.abs(values - median)))


def _of_all_near(raw: Floats, level: float) -> tuple[float, float]:
    """The median of every sample near a level, and the noise about it."""
    reach = max(0.01 * float(np.ptp(raw)), 3 * float(np.median(np.abs(np.diff(raw, 2)))))
    near = raw[np.abs(raw - level) <= reach]
    return _median_and_noise(near) if len(near) else (level, 0.0)


def rest_of(raw: Floats, step: float, stated: float | None, least_noise: float) -> Rest | None:
    """`step` is the time between two samples. None where the signal never rests, and no zero is stated.

    One zero for the whole recording, from all its samples near rest, is preferred where the rests bear it out.
    """
    if (first := _found(raw, step, stated, least_noise / 2)) is None:
        if stated is None:
            return None
        return Rest(stated, np.full(len(raw), stated), max(_of_all_near(raw, stated)[1], least_noise))
    zeros, u, rests, width, unrest = first
    doubt = _DOUBT * float(np.ptp(zeros))
    if doubt and (
        second := _found(raw - zeros, step, 0.0, max(doubt, least_noise / 2))
    ):  # a drift hides some rests, until it is out
        zeros, rests = zeros + second.zeros, second.rests
    samples = np.concatenate([np.arange(rest.first * width, rest.last * width) for rest in rests])
    usual, noise = (
        float(np.median(zeros[samples])),
        max(_median_and_noise((raw - zeros)[samples])[1], least_noise),
    )
    level, its_noise = _of_all_near(raw, _lingering(raw, usual) if stated is None else stated)
    level = level if stated is None else stated
    allowed = {rest: max(3 * u, 2 * unrest, min(_NO_MATTER * stroke, noise)) for rest, stroke in rests.items()}
    if all(abs(zeros[rest.first * width] - level) <= size for rest, size in allowed.items()):
        noise = max(its_noise, least_noise) if its_noise <= 3 * math.hypot(noise, unrest) else noise
        spans = [slice(rest.first * width, rest.last * width) for rest in rests]
        astray = tuple(span for span in spans if abs(raw[span].mean() - level) > noise)
        return Rest(level, np.full(len(raw), level), noise, u=u, astray=astray)
    doubt = _DOUBT * float(np.ptp(zeros))
    return Rest(usual, zeros, noise, doubt, math.hypot(u * math.sqrt(len(rests) / 2), doubt))
