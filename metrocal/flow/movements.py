"""Whatever moved in a recording, and what its own shape says of it. Nothing is judged here by how much it
reads.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from metrocal.flow.rest import Rest
from metrocal.messages import Message
from metrocal.units.measure import Floats

_SMOOTHING = 0.1  # s
_TAILS = (
    0.001,
    0.01,
)  # what may be left in the noise: of a faint stroke, and of a strong one, whose sensor creeps
_A_TREMOR = 0.004  # of a typical stroke: less is nothing at all
_NOTICEABLE = 0.02  # likewise
_SMALL = 0.15  # likewise: a knock or a rebound moves less
_ONE_STROKE = 1.3  # likewise: the pieces of one stroke move less
_INSTANT = 0.12  # s; no hand makes a stroke in less, or turns round
_BLOW = 0.05  # s; no hand even pushes in less
_HESITATION = 0.3  # s
_HALT = 2.0  # s; a faint movement so near to a stroke may be its first or its last push

CUT = Message("the recording starts or ends within it")
CLIPPED = Message("the signal is clipped")
MISSING = Message("samples are missing within it")
_FAINT = Message("it lasts as long as a stroke, and reads next to nothing")
_STRAY = Message("it moves next to nothing, and is no part of a stroke")
_KNOCK = Message("it lasts only an instant, as a knock does")
_REBOUND = Message("it runs straight on from another stroke, as a rebound does")


@dataclass(frozen=True, eq=False)
class Movement:
    """The samples at these `places` of a recording. `signal` is less the zero, and `steps` is the time that
    each sample stands for. `size` is its volume as a share of a typical stroke's.
    """

    places: NDArray[np.intp]
    direction: int
    signal: Floats
    steps: Floats
    size: float = 1.0
    cause: str | None = None

    def moment(self, power: float) -> float:
        """The integral of this power of the signal. Noise that goes the other way counts against it."""
        return float((self.direction * np.sign(self.signal) * np.abs(self.signal) ** power) @ self.steps)

    @property
    def peak(self) -> float:
        return float(np.abs(self.signal).max())

    @property
    def is_a_knock(self) -> bool:
        return self.cause == _KNOCK

    @property
    def level(self) -> float:
        """The signal at which most of the volume passed."""
        return self.moment(2) / self.moment(1)

    def duration(self, flows: Floats | None = None) -> float:
        """That in which the middle 98 % of the volume passed, over 0.98. With no `flows`, the signal is one."""
        passed = np.cumsum(np.abs(self.signal if flows is None else flows) * self.steps)
        start, end = np.interp([0.01, 0.99], passed / passed[-1], np.cumsum(self.steps))
        return float(end - start) / 0.98

    @property
    def is_like_the_others(self) -> bool:
        return self.cause is None and 1 / _ONE_STROKE < self.size < _ONE_STROKE

    @property
    def pieces(self) -> float:
        """How many strokes it may be of, where no pause parts them."""
        return self.size if self.size > _ONE_STROKE else 1.0

    @property
    def is_no_stroke(self) -> bool:
        return self.cause not in (None, MISSING) and self.size < _SMALL


def _runs(states: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
    edges = np.r_[0, np.flatnonzero(np.diff(states)) + 1, len(states)]
    moving = states[edges[:-1]] != 0
    return zip(edges[:-1][moving].tolist(), edges[1:][moving].tolist(), strict=True)


def _clear_part(own: Floats, first: int, last: int, floor: float) -> tuple[int, int]:
    """Around the peak, the samples that each stand clear of the noise. `own` is positive in the stroke."""
    peak = first + int(own[first:last].argmax())
    before, after = np.flatnonzero(own[:peak] <= floor), np.flatnonzero(own[peak:] <= floor)
    return before[-1] + 1 if len(before) else 0, peak + after[0] if len(after) else len(own)


def _spans(centred: Floats, noise: float, step: float) -> Iterator[tuple[int, int, int]]:
    """The first sample of each, the one after its last, and its sign. A slow stroke dips into the noise, so
    they are sought in a smoothed signal, which is clipped so that a fast one does not spread.
    """
    from scipy.ndimage import uniform_filter1d

    noise, width = max(noise, 5e-7 * float(np.abs(centred).max())), max(round(_SMOOTHING / step), 3)
    smooth = uniform_filter1d(centred.clip(-4 * noise, 4 * noise), width, mode="nearest")
    has_turned = np.sign(smooth) * centred < -4 * noise  # so a rebound is no tail
    for first, last in _runs(np.sign(smooth) * (np.abs(smooth) > noise / 2) * ~has_turned):
        is_tall = np.abs(centred[first:last]).max() > 100 * noise
        if last - first < 4 or not (is_tall or np.abs(smooth[first:last]).max() >= 2 * noise):
            continue
        sign, start = int(np.sign(smooth[first])), max(first - width, 0)
        own, first, last = sign * centred[start : last + width], first - start, last - start
        if own[first:last].max() <= (8 if (last - first) * step < 1 else 2) * noise:
            continue
        low, high = _clear_part(own, first, last, 2 * noise)
        moving = first + np.flatnonzero(own[first:last] > 0)
        wide = min(low, moving[0]), max(high, moving[-1] + 1)
        hidden = _TAILS[bool(own[low:high].max() > 100 * noise)]
        if own[slice(*wide)].sum() > (1 + hidden) * own[low:high].sum():
            low, high = wide
        if high - low >= 4:
            yield start + low, start + high, sign


def _weighted_median(sizes: Floats) -> float:
    ordered = np.sort(sizes)
    return float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)])


def _shares(found: Sequence[Movement], power: float) -> Floats:
    sizes = np.array([max(each.moment(power), 0.0) for each in found])
    return sizes / _weighted_median(sizes)


def law_of(found: Sequence[Movement]) -> float:
    """The power of the signal that the flow roughly follows: 1 for a linear sensor, and ½ for an orifice.

    It is the one by which the larger movements, fast and slow, have one volume.
    """
    are_large = np.max([_shares(found, power) for power in (0.5, 1, 2)], axis=0) > 0.3
    large = [each for each, is_large in zip(found, are_large, strict=True) if is_large]
    large = [each for each in large if each.steps.sum() > _INSTANT][:: len(large) // 300 + 1]
    levels, areas = np.log([each.level for each in large]), np.log([each.moment(1) for each in large])
    runs, rises = levels[:, None] - levels, areas[:, None] - areas
    apart = runs > 0.4
    return float(np.clip(1 - np.median(rises[apart] / runs[apart]), 0.5, 3)) if apart.any() else 1.0


def _damage(found: Movement, raw: Floats, time: Floats, is_noisy: bool, step: float) -> str | None:
    """A signal that has no noise may well stay at its highest value."""
    first, last = found.places[0], found.places[-1] + 1
    if first == 0 or last == len(raw):
        return CUT
    if np.diff(time[first - 1 : last + 1]).max() > max(5 * step, 0.05 * (time[last] - time[first])):
        return MISSING
    own = raw[first:last]
    stuck = [
        end - start for start, end in _runs(1.0 * (own == (raw.max() if found.direction > 0 else raw.min())))
    ]
    return (
        CLIPPED if is_noisy and sum(stuck) > 0.1 * len(own) and max(stuck) > max(4, 0.05 * len(own)) else None
    )


def _start(movement: Movement) -> int:
    return int(movement.places[0])


def _gap(first: Movement, second: Movement, time: Floats) -> float:
    return float(time[second.places[0]] - time[first.places[-1]])


def _jolt(index: int, found: Sequence[Movement], time: Floats) -> str | None:
    own = found[index]
    if own.size >= _SMALL:
        return None
    before = found[index - 1] if index else None
    if before and before.direction != own.direction and _gap(before, own, time) < _INSTANT:
        return _REBOUND if before.size > 2 * own.size else None
    return _KNOCK if own.steps.sum() < _INSTANT else None


def _as_one(pieces: Sequence[Movement]) -> Movement:
    """Any that go back count against the others."""
    direction = pieces[0].direction
    return Movement(
        np.concatenate([each.places for each in pieces]),
        direction,
        np.concatenate([each.signal for each in pieces]),
        np.concatenate([each.steps for each in pieces]),
        sum(each.size * each.direction * direction for each in pieces),
        next((each.cause for each in pieces if each.cause), None),
    )


def _with_their_hesitations(found: Sequence[Movement], time: Floats) -> list[Movement]:
    """What goes the same way straight after a stroke is a part of it, less any slip back between the two."""
    joined: list[Movement] = []
    slips: list[Movement] = []
    for each in found:
        stroke = joined[-1] if joined else None
        follows = stroke is not None and _gap([stroke, *slips][-1], each, time) < _HESITATION
        if stroke and follows and each.direction == stroke.direction and stroke.size + each.size < _ONE_STROKE:
            joined[-1], slips = _as_one([stroke, *slips, each]), []
        elif stroke and follows and each.direction != stroke.direction and each.size < min(_SMALL, stroke.size):
            slips.append(each)
        else:
            joined, slips = [*joined, *slips, each], []
    return [*joined, *slips]


def _goes_to_and_fro(found: Sequence[Movement]) -> bool:
    one_way = [list(own) for _, own in groupby(found, lambda each: each.direction)]
    return len(one_way) > 2 and bool(np.mean([len(own) == 1 for own in one_way]) > 0.6)


def _is_a_push(piece: Movement, gap: float) -> bool:
    return piece.steps.sum() >= _INSTANT if piece.size > _NOTICEABLE else gap < _HALT


def _outweighs(piece: Movement, slips: Sequence[Movement]) -> bool:
    """Small movements of one size, to and fro, are strokes that were hardly sensed."""
    return piece.size > 2 * sum(each.size for each in slips)


def _carries_on(stroke: Movement, slips: Sequence[Movement], piece: Movement, time: Floats) -> bool:
    if piece.direction != stroke.direction or stroke.size + piece.size >= _ONE_STROKE:
        return False
    if piece.size >= _SMALL:
        return True
    if slips and _gap(stroke, slips[0], time) >= _HESITATION and not _outweighs(piece, slips):
        return False
    return _is_a_push(piece, _gap([stroke, *slips][-1], piece, time))


def _leads_in(piece: Movement, stroke: Movement, earlier: Movement | None, time: Floats) -> bool:
    if piece.direction != stroke.direction or piece.size + stroke.size >= _ONE_STROKE:
        return False
    is_a_rebound = earlier is not None and _gap(earlier, piece, time) < _HESITATION
    return not is_a_rebound and _is_a_push(piece, _gap(piece, stroke, time))


def _with_their_halts(found: Sequence[Movement], time: Floats) -> list[Movement]:
    """A hand may halt for longer. Where the piston goes to and fro, it cannot go one way twice."""
    if not _goes_to_and_fro([each for each in found if each.size >= _SMALL]):
        return list(found)
    joined: list[Movement] = []
    small: list[Movement] = []
    for each in found:
        if joined and _carries_on(joined[-1], small, each, time):
            jolts = [own for own in small if own.direction == each.direction]
            slips = [own for own in small if own.direction != each.direction]
            joined[-1], small = _as_one([joined[-1], *slips, each]), jolts
        elif each.size < _SMALL:
            small.append(each)
        else:
            stroke, earlier = each, joined[-1] if joined else None
            for first in reversed(range(len(small))):
                if _outweighs(small[first], small[first + 1 :]) and _leads_in(
                    small[first], stroke, earlier, time
                ):
                    stroke, small = _as_one([*small[first:], stroke]), small[:first]
            joined, small = [*joined, *small, stroke], []
    return sorted([*joined, *small], key=_start)


def _beside_a_gap(found: Sequence[Movement], time: Floats, step: float) -> list[Movement]:
    """A stroke may have gone on after a hesitation,
    unseen. A logger that stops at every rest has lost nothing.
    """
    before = np.flatnonzero(np.diff(time) > max(5 * step, _INSTANT))
    if len(before) > len(found) / 3:
        return list(found)

    def is_near(each: Movement) -> bool:
        waits = np.r_[time[before] - time[each.places[-1]], time[each.places[0]] - time[before + 1]]
        return bool(((waits >= 0) & (waits < _HESITATION)).any())

    return [replace(each, cause=each.cause or MISSING) if is_near(each) else each for each in found]


def _small_ones(found: Sequence[Movement], time: Floats) -> dict[Movement, str | None]:
    """Those that are no strokes, each with its cause where it is worth naming."""
    strokes, small = [each for each in found if each.size >= _SMALL], dict[Movement, str | None]()
    highest, shortest = max(each.peak for each in strokes), min(each.steps.sum() for each in strokes)
    for index, each in enumerate(found):
        if each.size > _NOTICEABLE:
            if cause := _jolt(index, found, time):
                small[each] = cause
        elif each.peak > highest:
            small[each] = _KNOCK
        else:
            near = found[max(index - 1, 0) : index + 2]
            stands_alone = each.cause is None and all(
                _gap(*pair, time) > _HESITATION for pair in pairwise(near)
            )
            if stands_alone and each.steps.sum() > shortest / 2:
                small[each] = _FAINT
            else:
                small[each] = _STRAY if each.size > _NOTICEABLE / 2 else None
    return small


def movements_in(raw: Floats, time: Floats, rest: Rest, is_a_flow: bool) -> list[Movement]:
    """In their order, each with the cause if it is not a whole stroke."""
    steps, centred = np.gradient(time), raw - rest.zeros
    step = float(np.median(steps))
    for span in rest.astray:
        centred[span] = 0.0
    found = [
        Movement(np.arange(first, last), sign, centred[first:last], steps[first:last])
        for first, last, sign in _spans(centred, max(rest.noise, 2 * rest.doubt), step)
    ]
    if not found:
        return []
    is_noisy = bool(np.median(np.abs(np.diff(raw, 2))) > 1e-12 * np.ptp(raw))
    sizes = _shares(found, 1.0 if is_a_flow else law_of(found)).tolist()
    found = [
        replace(each, size=size, cause=_damage(each, raw, time, is_noisy, step))
        for each, size in zip(found, sizes, strict=True)
        if size > _A_TREMOR
    ]
    blows = [each for each in found if each.steps.sum() < _BLOW and each.size < _SMALL and not each.cause]
    found = _beside_a_gap([each for each in found if each not in blows], time, step)
    found = sorted([*_with_their_halts(_with_their_hesitations(found, time), time), *blows], key=_start)
    small = _small_ones([each for each in found if each.cause != MISSING or each.size >= _SMALL], time)
    named = [replace(each, cause=cause) for each, cause in small.items() if cause]
    return sorted([*(each for each in found if each not in small), *named], key=_start)
