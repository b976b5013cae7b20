"""The stretches in which a recording stays level. Some are rests, and some the tops of steady strokes."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metrocal.units.measure import Floats

_BLOCK = 0.05  # s
_QUIETEST = 0.1  # the share of the blocks that gives the noise
_SHORT = 0.2  # s; a shorter plateau needs sharp edges
_MEMORY = 10.0  # s; a plateau follows what moves more slowly than its noise in this time
_LEVEL = 3.5  # ripples: a block that is this near to a plateau belongs to it
_GONE = 14.0  # ripples: here the signal has clearly left one


@dataclass(frozen=True)
class Blocks:
    """The `means` of a recording over `width` samples at a time. `ripple` is their noise."""

    means: Floats
    are_still: np.ndarray
    width: int
    seconds: float
    ripple: float


@dataclass(frozen=True)
class Plateau:
    """The blocks from `first` up to `last`, without the tails of the strokes beside it."""

    first: int
    last: int
    level: float


def converter_step(raw: Floats) -> float:
    """The step of the converter that made a signal, which may be too coarse to show its noise."""
    steps = np.diff(np.unique(raw))
    if len(steps) < 8:
        return 0.0
    multiples = steps / steps.min()
    is_whole = np.mean(np.abs(multiples - multiples.round()) < 0.05) > 0.9 and np.median(multiples) < 200
    return float(steps.min()) if is_whole and np.ptp(raw) > 100 * steps.min() else 0.0


def blocks_of(raw: Floats, step: float, doubt: float = 0.0) -> Blocks:
    """`step` is the time between two samples. What is less than `doubt` counts as noise."""
    from scipy.special import chdtri

    width = int(np.clip(round(_BLOCK / step), 2, len(raw) // 10))
    rows = raw[: len(raw) // width * width].reshape(-1, width)
    floor = max(1e-6 * float(np.ptp(raw)), doubt)
    spreads, means = rows.std(axis=1), rows.mean(axis=1)
    quiet = float(np.quantile(spreads, _QUIETEST))
    white = 1.4826 * float(np.median(np.abs(np.diff(raw, 2)))) / math.sqrt(6)
    if quiet > floor:  # a dead band has no noise, and lets some through
        white = min(white, quiet / math.sqrt(chdtri(width - 1, 1 - _QUIETEST) / width))
    noise = max(white, quiet, floor)
    are_still = spreads <= 2.5 * noise
    changes = np.abs(np.diff(means))[are_still[1:] & are_still[:-1]]
    slow = float(np.quantile(changes, 0.25)) / 0.45 if len(changes) else 0.0  # filtered noise averages less
    if slow > 5 * max(white, doubt):  # so clean a signal shows the slightest drift as a slope
        slow, are_still = 3 * slow, spreads <= 3 * slow
    return Blocks(means, are_still, width, width * step, max(noise / math.sqrt(width), slow, floor))


def _level_stretches(blocks: Blocks) -> Iterator[tuple[int, int]]:
    first, level, memory = None, 0.0, _MEMORY / blocks.seconds
    pairs = zip([*blocks.means.tolist(), 0.0], [*blocks.are_still.tolist(), False], strict=True)
    for at, (mean, is_still) in enumerate(pairs):
        if first is not None:
            count = at - first
            if is_still and abs(mean - level) <= _LEVEL * blocks.ripple * math.sqrt(1 + 1 / count):
                level += (mean - level) / min(count + 1, max(memory, 2))
                continue
            yield first, at
        first, level = (at, mean) if is_still else (None, 0.0)


def _tail(beyond: Floats, inside: Floats, ripple: float) -> int:
    """How many blocks at one end may be of a stroke: about half as many as the signal then takes to leave."""
    gone = np.flatnonzero(np.abs(beyond - inside[:20].mean()) > _GONE * ripple)
    if not len(gone):
        return len(beyond) // 2
    return math.ceil(gone[0] / 2)


def plateaus_of(blocks: Blocks) -> list[Plateau]:
    """A piece of a slow ramp is level within its noise too, but is all tail."""
    means, found = blocks.means, []
    fewest = 2 if blocks.seconds < 2 * _BLOCK else 1
    for start, end in _level_stretches(blocks):
        if (count := end - start) < fewest:
            continue
        beside = means[[at for at in (start - 1, end) if 0 <= at < len(means)]]
        if (
            count * blocks.seconds < 0.99 * _SHORT
            and (np.abs(beside - means[start]) < 3 * _GONE * blocks.ripple).any()
        ):
            continue
        inside, reach = means[start:end], 2 * count + 2
        before = _tail(means[max(start - reach, 0) : start][::-1], inside, blocks.ripple)
        after = _tail(means[end : end + reach], inside[::-1], blocks.ripple)
        if (
            count * blocks.seconds > _MEMORY / 2 or min(before, after) <= 1
        ):  # no ramp is that long, or that sharp
            most = (count - fewest) // (1 if min(before, after) <= 1 else 2)
            before, after = min(before, most), min(after, most)
        if (last := end - after) > (first := start + before):
            found.append(Plateau(first, last, float(means[first:last].mean())))
    return found
