"""How well each model extrapolates the user's own table, in the form of table 4 of Ardekani et al."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from metrocal.curves.curve import fit_points
from metrocal.curves.least_squares import Method
from metrocal.curves.points import pair, read_axis
from metrocal.errors import InputError, located
from metrocal.frames import refuse_other_order
from metrocal.units.measure import QuantityLike, series
from metrocal.units.printing import Report, Reported, show

_MODELS: dict[str, dict[str, object]] = {
    "polynomial": {"degree": 5},
    "king": {},
    "rbf": {},
    "rbf-som": {},
    "hotwire": {},
}


@dataclass(frozen=True)
class Score:
    """Mean |1 − calculated/measured| in per cent; None where there are no points.

    `failure` says why there is no fit.
    """

    below: float | None = None
    inside: float | None = None
    above: float | None = None
    failure: str | None = None


@dataclass(frozen=True, repr=False)
class ModelScores(Reported):
    scores: Mapping[str, Score]
    _title: str

    def report(self) -> Report:
        rows, failures = [], []
        for model, score in self.scores.items():
            errors = (score.below, score.inside, score.above)
            rows.append([model, *("-" if error is None else f"{error:.2f}" for error in errors)])
            if score.failure:
                failures.append(f"{model}: {score.failure}")
        return Report([self._title], ("Model", "Below", "Inside", "Above"), rows, failures)


def compare(
    x: QuantityLike,
    y: QuantityLike,
    *,
    train: QuantityLike,
    models: Sequence[str] | Mapping[str, Mapping[str, object]] | None = None,
) -> ModelScores:
    """Compare how the hot-wire models extrapolate one probe's table.

    Each model is fitted to the rows within `train` and to any at zero speed, and is tested on all the rows.

    Args:
        x: The voltages.
        y: The speeds.
        train: The lowest and the highest speed to fit.
        models: A list of names, or a mapping from each name to its options; by default, five models.

    Returns:
        An object whose `scores` has, for each model, the mean error in % `below`, `inside` and `above` that
        range, or the `failure` that stopped it.

    Examples:
        >>> speeds = [1, 2, 3, 5, 8, 11, 15, 20]
        >>> volts = mc.quantity([(1.8 + 0.8 * speed**0.45) ** 0.5 for speed in speeds], "V")
        >>> found = mc.compare(volts, mc.quantity(speeds, "m/s"), train=("3 m/s", "15 m/s"), models=["king"])
        >>> round(found.scores["king"].above, 3)
        0.0
    """
    refuse_other_order(x, y)
    points = pair(read_axis("x", x), read_axis("y", y))
    with located("train"):
        ends = series(train, "train").to(points.y.unit)
        if len(ends) != 2 or not ends[0] < ends[1]:
            raise InputError("give the lowest and the highest y to train on.")
    speeds = points.y.values
    inside = (speeds >= ends[0]) & (speeds <= ends[1])
    zones = [zone & (speeds != 0) for zone in (speeds < ends[0], inside, speeds > ends[1])]
    chosen = (
        models if isinstance(models, Mapping) else {name: _MODELS.get(name, {}) for name in models or _MODELS}
    )
    scores = {}
    for model, options in chosen.items():
        try:
            curve = fit_points(model, points.take(inside | (speeds == 0)), Method(), options)
        except InputError as error:
            scores[model] = Score(failure=str(error))
            continue
        calculated = curve.value(points.x.values)
        lost = int(np.sum(~np.isfinite(calculated) & (speeds != 0)))
        means = [
            100 * float(np.mean(np.abs(1 - calculated[zone] / speeds[zone]))) if zone.any() else np.nan
            for zone in zones
        ]
        below, within, above = (mean if np.isfinite(mean) else None for mean in means)
        scores[model] = Score(
            below, within, above, f"the curve has no value at {lost} of the points." if lost else None
        )
    return ModelScores(scores, f"Mean error in %, trained on {show(ends[0])} to {show(ends[1], points.y.unit)}")
