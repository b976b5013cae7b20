"""Rows that are taken together as repeats, though their numbers show that they are of different things."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from metrocal.bench.readings import grouped
from metrocal.bench.rows import Rows
from metrocal.errors import InputError, quoted

_BY_CHANCE = 1e-4  # how seldom true repeats would part so
_STEPS = 2.01  # of the resolution


def _lie_apart(values: Sequence[float], keys: Sequence[Hashable], step: float) -> tuple[int, int] | None:
    """By an analysis of variance. It gives the first value of the lowest part, and of the highest."""
    from scipy.special import fdtrc

    places = list(grouped(range(len(values)), keys.__getitem__).values())
    if len(places) < 2 or min(map(len, places)) < 2:
        return None
    parts = [np.array([values[place] for place in own]) for own in places]
    means, dof = np.array([part.mean() for part in parts]), len(values) - len(parts)
    within = sum(len(part) * part.var() for part in parts) / dof + step**2 / 12
    between = np.dot([len(part) for part in parts], (means - np.mean(values)) ** 2) / (len(parts) - 1)
    if (
        np.ptp(means) <= _STEPS * step
        or not within
        or fdtrc(len(parts) - 1, dof, between / within) > _BY_CHANCE
    ):
        return None
    return places[int(means.argmin())][0], places[int(means.argmax())][0]


def refuse_unlike(
    rows: Rows, positions: Sequence[int], values: Sequence[float], step: float, remedy: str
) -> None:
    """`values` are the repeats of one thing, in their order, and `positions` the row that each came from."""

    def partings() -> Iterator[tuple[str | None, Sequence[Hashable]]]:
        for name, texts in rows.others.items():
            yield name, [texts[position] for position in positions]
        yield None, positions

    for name, keys in partings():
        if apart := _lie_apart(values, keys, step):
            first, second = sorted(rows.numbers[positions[each]] for each in apart)
            by = f", by the column {quoted(name)}" if name else ""
            raise InputError(
                f"{rows.source}: rows {first} and {second} would be repeats, and they lie far apart{by}. "
                f"{remedy}"
            )


def refuse_a_step(
    rows: Rows, positions: Sequence[int], values: Sequence[float], step: float, remedy: str
) -> None:
    """As above, where the first half of the rows may be of one thing and the second of another."""
    half = len(values) // 2
    if _lie_apart(values, [place < half for place in range(len(values))], step):
        raise InputError(
            f"{rows.place(positions[half])}: from here on the rows lie far from those above, of which they "
            f"would be repeats. {remedy}"
        )
