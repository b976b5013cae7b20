"""The propagation of distributions by Monte Carlo (JCGM 101)."""

import math
import os
import secrets
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from metrocal import limits
from metrocal.errors import InputError, one_of
from metrocal.gum.correlation import correlation_of
from metrocal.gum.model import Model, Results, read_model
from metrocal.gum.propagation import Coverage, Estimate, propagate
from metrocal.gum.sampling import Trials
from metrocal.messages import Message, Notice
from metrocal.pictures import saved
from metrocal.storage import StrPath
from metrocal.units.measure import LARGEST, Floats, count, probability, scalar
from metrocal.units.printing import Report, Reported, figure, show, show_result, with_unit
from metrocal.units.quantity import Quantity, make_quantity, unit_of
from metrocal.units.rounding import last_place, significant

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ADAPTIVE = 20_000_000
_FEWEST_BATCHES = 10  # clause 7.9 may stop at two, where the scatter between batches is itself a guess


class Summary(NamedTuple):
    value: float
    u: float
    low: float
    high: float


def summarise(samples: Floats, p: float, interval: str) -> Summary:
    """The estimate, its uncertainty and a coverage interval (JCGM 101, 7.6 and 7.7). Reorders `samples`."""
    size = len(samples)
    origin, total, squares = float(samples[0]), 0.0, 0.0
    for start in range(0, size, 2**16):  # about a nearby origin, and without a second array
        offsets = samples[start : start + 2**16] - origin
        total += float(offsets.sum())
        squares += float(np.square(offsets, out=offsets).sum())
    u = math.sqrt(max(squares - total * total / size, 0.0) / (size - 1))
    inside = min(int(p * size + 0.5), size - 1)
    tail = size - inside
    if tail < inside:  # only the two tails need to be in order
        samples.partition(tail)
        samples[tail:].partition(inside - tail)
        samples[:tail].sort()
        samples[inside:].sort()
    else:
        samples.sort()
    first = int(np.argmin(samples[inside:] - samples[:tail])) if interval == "shortest" else (tail - 1) // 2
    return Summary(origin + total / size, u, float(samples[first]), float(samples[first + inside]))


def numerical_tolerance(u: float, digits: int) -> float:
    """Half a unit in the last of u's significant digits (JCGM 101, 7.9.2)."""
    return 0.5 * 10.0 ** last_place(significant(u, digits)) if u else 0.0


@dataclass(frozen=True)
class Validation:
    """Whether the ends of the first-order interval lie within `tolerance` of Monte Carlo's (JCGM 101, 8)."""

    validated: bool
    low: Quantity
    high: Quantity
    tolerance: Quantity


@dataclass(frozen=True, repr=False, eq=False)
class MonteCarloResult(Reported):
    """What `monte_carlo` found.

    Attributes:
        name: That of the result in its equation.
        value: The mean of the trials.
        u: Their standard deviation.
        low: The lower end of the coverage interval.
        high: Its upper end.
        p: Its probability.
        interval: "symmetric" or "shortest".
        trials: How many were made.
        seed: That which repeats the run.
        non_finite: How many trials gave no finite value.
        samples: The finite trials, in no particular order.
        warnings: Each a `Notice`.

    Examples:
        >>> trial = mc.monte_carlo(mc.rectangular("0 V", "1 V"), trials=100_000, seed=1)
        >>> bool(trial.validation.validated)  # the first-order interval is too wide
        False
    """

    name: str
    value: Quantity
    u: Quantity
    low: Quantity
    high: Quantity
    p: float
    interval: str
    trials: int
    seed: int
    non_finite: int
    warnings: tuple[Notice, ...]
    samples: Quantity
    _first_order: Callable[[], Estimate]
    _digits: int

    @cached_property
    def validation(self) -> Validation | None:
        """None where the model has no first-order result, or where the trials are no test of it."""
        if any(warning.code == "untraced" for warning in self.warnings):
            return None
        try:
            first = self._first_order()
        except InputError:
            return None
        low, high = first.value - first.U, first.value + first.U
        tolerance = numerical_tolerance(first.u or self.u.magnitude, self._digits)
        return Validation(
            max(abs(low - self.low.magnitude), abs(high - self.high.magnitude)) <= tolerance,
            make_quantity(low, first.unit),
            make_quantity(high, first.unit),
            make_quantity(tolerance, first.unit.difference),
        )

    def __getstate__(self) -> dict[str, object]:
        """The model stays behind, since a function of the user's may not be one that pickles."""
        return vars(self) | {"validation": self.validation, "_first_order": None}

    def plot(self, path: StrPath | None = None) -> "Figure":
        """Draw the trials, with their interval and the first-order one.

        Args:
            path: A .png, .svg or .pdf file to save it to.

        Returns:
            A matplotlib Figure.
        """
        from metrocal.gum.plots import trials_plot

        interval = self.low.magnitude, self.high.magnitude
        first = (self.validation.low.magnitude, self.validation.high.magnitude) if self.validation else ()
        return saved(
            trials_plot(self.name, unit_of(self.value), self.samples.magnitude, self.p, interval, first), path
        )

    def report(self) -> Report:
        unit, u = unit_of(self.value), self.u.magnitude

        def rounded(value: Quantity) -> str:
            return with_unit(show_result(value.magnitude, u)[0], unit)

        verdict = "There is no verdict on a first-order result."
        if check := self.validation:
            verdict = (
                f"The first-order interval, {rounded(check.low)} to {rounded(check.high)}, is "
                f"{'' if check.validated else 'not '}validated within {show(check.tolerance.magnitude, unit)}."
            )
        return Report(
            [
                f"{self.name} = {rounded(self.value)}, u = {with_unit(show_result(0, u)[1], unit)} "
                f"(Monte Carlo, {self.trials} trials, seed {self.seed})",
                (
                    f"{show(100 * self.p, '%', 4)} {self.interval} interval: "
                    f"{rounded(self.low)} to {rounded(self.high)}"
                ),
                verdict,
                *(f"Warning, {warning}" for warning in self.warnings),
            ]
        )


def _fill(source: Trials, size: int, first_block: int, pool: ThreadPoolExecutor) -> Floats:
    samples, block = np.empty((len(source.units), size)), source.sampler.block

    def run(start: int) -> None:
        outputs = source.block(first_block + start // block, min(block, size - start))
        for row, output in zip(samples, outputs, strict=True):
            row[start : start + block] = output

    for _ in pool.map(run, range(0, size, block)):
        pass
    return samples


def _finite(samples: Floats) -> Floats:
    """A trial too large to square counts as infinite."""
    if -LARGEST < samples.min() <= samples.max() < LARGEST:
        return samples
    kept = samples[:, ((samples > -LARGEST) & (samples < LARGEST)).all(axis=0)]
    if kept.shape[1] < max(2, samples.shape[1] / 2):
        raise InputError(
            f"{samples.shape[1] - kept.shape[1]} of {samples.shape[1]} trials are not finite. "
            "Keep the inputs' distributions within the domain of the model."
        )
    return kept


def _adaptive(
    source: Trials, p: float, interval: str, digits: int, pool: ThreadPoolExecutor
) -> tuple[Floats, bool]:
    """Batches of trials until every figure is stable to u's numerical tolerance (JCGM 101, 7.9.4)."""
    size = max(math.ceil(100 / (1 - p)), 10_000)
    limits.at_most(size * _FEWEST_BATCHES, _MOST_ADAPTIVE, "the number of trials that this p needs", "Lower p.")
    batches: list[Floats] = []
    summaries = []
    stable = False
    while not stable and (len(batches) + 1) * size <= _MOST_ADAPTIVE:
        batches.append(_fill(source, size, len(batches) * math.ceil(size / source.sampler.block), pool))
        summaries.append([summarise(row.copy(), p, interval) for row in _finite(batches[-1])])
        if len(batches) >= _FEWEST_BATCHES:
            figures = np.array(summaries)
            scatter = 2 * (figures - figures[0]).std(axis=0, ddof=1).max(axis=1) / math.sqrt(len(batches))
            stable = all(scatter <= [numerical_tolerance(u, digits) for u in figures[:, :, 1].mean(axis=0)])
    return np.hstack(batches), stable


def _first_order(model: Model, name: str, p: float) -> Estimate:
    return propagate(*scalar(model.outputs()[name], name), Coverage(p=p))


def monte_carlo(
    model: Any,
    inputs: Mapping[str, Any] | None = None,
    *,
    trials: float | str = 1_000_000,
    seed: int | None = None,
    p: float = 0.95,
    interval: str = "symmetric",
    unit: Any = None,
    digits: int = 2,
    threads: int | None = None,
) -> Any:
    """Propagate the distributions by Monte Carlo trials (JCGM 101).

    Args:
        model: As for `evaluate`.
        inputs: As for `evaluate`.
        trials: How many; or "adaptive", to go on until u is stable.
        seed: Repeats a run, on any number of threads. With none, one is drawn and recorded.
        p: The coverage probability of the interval.
        interval: "symmetric" or "shortest".
        unit: The unit of the result, or a mapping with one for each.
        digits: The significant digits of u that must be stable. They also set the tolerance of the
            `validation`.
        threads: How many to use, if not as many as suit the machine.

    Returns:
        A `MonteCarloResult`; or `Results`, for several outputs.

    Examples:
        >>> trial = mc.monte_carlo(mc.rectangular("0 V", "1 V"), trials=100_000, seed=1)
        >>> print(format(trial.high.magnitude, ".2f"))
        0.95
    """
    p, digits = probability(p, "p"), count(digits, "digits")
    one_of("interval", interval, ("symmetric", "shortest"))
    seed = secrets.randbits(32) if seed is None else count(seed, "seed", 0)
    workers = min(os.cpu_count() or 1, 8) if threads is None else count(threads, "threads")
    read = read_model(model, inputs, unit)
    source = Trials(read, seed)
    warnings = [*read.warnings, *source.sampler.warnings]
    with ThreadPoolExecutor(workers) as pool:
        if trials == "adaptive":
            samples, stable = _adaptive(source, p, interval, digits, pool)
            if not stable:
                text = Message("The results are not stable after {trials} trials.", trials=samples.shape[1])
                warnings.append(Notice("not-stable", text))
        else:
            whole = int(trials) if isinstance(trials, float) and trials.is_integer() else trials
            size = count(whole, "trials", math.ceil(2 / (1 - p) - 1e-9))
            limits.at_most(
                size * len(source.units),
                limits.TRIALS,
                "the number of trials over all outputs",
                "Ask for fewer.",
            )
            samples = _fill(source, size, 0, pool)
    size, samples = samples.shape[1], _finite(samples)
    if lost := size - samples.shape[1]:
        text = Message(
            "{lost} of {trials} trials ({share:n} %) are not finite. The results rest on the others alone.",
            lost=lost,
            trials=size,
            share=figure(100 * lost / size, 2),
        )
        warnings.append(Notice("non-finite", text))
    several = len(samples) > 1 or isinstance(model, Mapping | list | tuple)
    correlation = correlation_of(np.atleast_2d(np.cov(samples))) if several else None
    results = {}
    for (name, y_unit), row in zip(source.units.items(), samples, strict=True):
        y = summarise(row, p, interval)
        results[name] = MonteCarloResult(
            name=name,
            value=make_quantity(y.value, y_unit),
            u=make_quantity(y.u, y_unit.difference),
            low=make_quantity(y.low, y_unit),
            high=make_quantity(y.high, y_unit),
            p=p,
            interval=interval,
            trials=size,
            seed=seed,
            non_finite=lost,
            warnings=tuple(warnings),
            samples=make_quantity(row, y_unit),
            _first_order=partial(_first_order, read, name, p),
            _digits=digits,
        )
    return next(iter(results.values())) if correlation is None else Results(results, correlation)
