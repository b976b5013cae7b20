"""From a colour sensor's samples to the stripes that passed it, and the times of their edges."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metrocal.gum.distributions import RECTANGULAR
from metrocal.units.measure import Floats

# Table 1 of the paper: the range of the red, green and blue frequencies, in kHz.
RANGES = {
    "black": ((29, 37), (29, 36), (29, 36)),
    "red": ((43, 55), (30, 37), (30, 38)),
    "green": ((37, 45), (38, 45), (30, 38)),
    "white": ((50, 75), (50, 75), (50, 75)),
}
_BRIEF = 0.3  # of the stripes on both sides: a run that is shorter is no stripe
_WITHIN = 0.15  # likewise, of the one stripe that it interrupts
_SHAPE_OF_THE_SPOT = 0.02  # of the time that an edge takes to cross it


def colours_of(frequencies: Floats) -> list[str | None]:
    """A colour for each row of red, green and blue; None between stripes.

    Red and green overlap, so the stronger decides.
    """

    def inside(*colours: str) -> NDArray[np.bool_]:
        bounds = np.array([RANGES[colour] for colour in colours])
        low, high = bounds[:, :, 0].min(axis=0), bounds[:, :, 1].max(axis=0)
        return ((frequencies >= low) & (frequencies <= high)).all(axis=1)

    either, lead = inside("red", "green"), frequencies[:, 0] - frequencies[:, 1]
    tests = [inside("black"), inside("white"), either & (lead > 0), either & (lead < 0)]
    return [name or None for name in np.select(tests, ["black", "white", "red", "green"], "").tolist()]


class Run(NamedTuple):
    """So many `samples` from `first` to `last` have this colour."""

    colour: str
    first: int
    last: int
    samples: int


def _joined(runs: Sequence[Run]) -> list[Run]:
    alike = [list(own) for _, own in groupby(runs, lambda run: run.colour)]
    return [Run(own[0].colour, own[0].first, own[-1].last, sum(run.samples for run in own)) for own in alike]


def _is_misread(index: int, runs: Sequence[Run]) -> bool:
    own, before, after = runs[index], runs[max(index - 3, 0) : index], runs[index + 1 : index + 4]
    longest = [max(run.samples for run in side) for side in (before, after) if side]
    if len(longest) < 2:
        return own.samples < min(0.05 * sum(longest), 4)
    if before[-1].colour == after[0].colour and own.samples < _WITHIN * (before[-1].samples + after[0].samples):
        return own.samples < _BRIEF * max(before[-1].samples, after[0].samples)
    return own.samples < _BRIEF * min(longest)


def stretches_of(colours: Sequence[str | None]) -> list[Run]:
    """Stretches of one colour. A sample may be misread, and an edge can pass for a third colour, so brief ones
    are dropped: the briefest first, since the pieces of a stripe that they part are brief too.
    """
    runs, most = _joined([Run(colour, at, at, 1) for at, colour in enumerate(colours) if colour]), 1
    while most < 2 * len(colours):
        kept = [run for index, run in enumerate(runs) if run.samples > most or not _is_misread(index, runs)]
        runs, most = _joined(kept), most if len(kept) < len(runs) else 2 * most
    return runs


class Edge(NamedTuple):
    """`after` is the first sample past it. A sharp edge lies anywhere between two samples; another took the
    time `blur` to cross the spot.
    """

    time: float
    u: float
    after: int
    blur: float = 0.0


def _own_colour(run: Run, frequencies: Floats) -> Floats:
    quarter = (run.last - run.first) // 4
    middle: Floats = np.median(frequencies[run.first + quarter : run.last + 1 - quarter], axis=0)
    return middle


def _slope_of(time: Floats, shares: Floats, at: int, noise: float) -> tuple[float, float, float] | None:
    """When a blurred edge is half over, the u of that, and its blur. None where too few samples lie on its
    slope.
    """
    from scipy.ndimage import median_filter

    smooth = median_filter(shares, 5, mode="nearest")
    lows, highs = np.flatnonzero(smooth[:at] < 0.2), at + np.flatnonzero(smooth[at:] > 0.8)
    if not (len(lows) and len(highs)) or highs[0] - lows[-1] < 4:
        return None
    own = slice(lows[-1] + 1, highs[0])
    t, f, per_second = time[own], shares[own], 0.6 / (time[highs[0]] - time[lows[-1]])
    kept = np.abs(f - 0.5 - per_second * (t - t.mean())) < 0.2 + 3 * noise
    if kept.sum() < 3:
        return None
    t, f = t[kept], f[kept]
    slope = float(np.clip(np.polyfit(t - t.mean(), f, 1)[0], per_second / 2, per_second * 2))
    scatter = max(float(np.std(f - slope * t, ddof=2)), noise)
    u = np.hypot(scatter / np.sqrt(len(t)), _SHAPE_OF_THE_SPOT) / slope
    return float(t.mean() + (0.5 - f.mean()) / slope), float(u), 1 / slope


def edge_between(before: Run, after: Run, time: Floats, frequencies: Floats) -> Edge:
    """Where the sensor saw as much of one stripe as of the other, whatever the width of its spot."""
    reach = min(before.last - before.first, after.last - after.first) // 2
    window = slice(before.last - reach, after.first + reach + 1)
    start, end = (_own_colour(run, frequencies) for run in (before, after))
    shares = (frequencies[window] - start) @ (end - start) / ((end - start) @ (end - start))
    wrongly_sided = np.cumsum(np.where(shares > 0.5, 1, -1))[:-1]
    best = np.flatnonzero(wrongly_sided == wrongly_sided.min())
    first, last, t = int(best[0]), int(best[-1]) + 1, time[window]
    noise = 1.4826 * float(np.median(np.abs(np.diff(shares, 2)))) / np.sqrt(6) if len(shares) > 2 else 0.0
    if blurred := _slope_of(t, shares, (first + last + 1) // 2, noise):
        return Edge(*blurred[:2], int(np.searchsorted(time, blurred[0])), blurred[2])
    # A misread sample beside the edge moves it by one.
    astray = np.abs(shares - (np.arange(len(t)) >= last)) > 0.3 + 3 * noise
    moved = float(np.sqrt(2 * astray.mean())) * (t[last] - t[last - 1]) if astray.sum() > 1 else 0.0
    u = float(np.hypot((t[last] - t[first]) / 2 * RECTANGULAR.u, moved))
    return Edge(float(t[first] + t[last]) / 2, u, window.start + (first + last + 1) // 2)
