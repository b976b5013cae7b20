"""A curve over a long recording, in blocks small enough to stay in the processor's cache."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located
from metrocal.gum.specification import as_specification, size_at
from metrocal.units.measure import Floats, Measure, QuantityLike
from metrocal.units.unit import convert, scale

_BLOCK = 2**15


def apply_curve(curve: Fitted, samples: Measure, u: QuantityLike, extrapolate: bool) -> tuple[Floats, Floats]:
    readings, unit = samples
    with located("samples"):
        factor = scale(unit, curve.x_unit)
    with located("u"):
        stated = None if u is None else as_specification(u)
        each = size_at(stated, readings, unit) if stated and np.ndim(stated.sums[0][0].coefficient) else None
    values, uncertainties = np.empty(len(readings)), np.empty(len(readings))

    def run(start: int) -> None:
        block = slice(start, start + _BLOCK)
        with located("u"):
            own = 0.0
            if stated is not None:
                own = factor * (size_at(stated, readings[block], unit) if each is None else each[block])
        x = convert(readings[block], unit, curve.x_unit)
        values[block], uncertainties[block] = curve.values_and_u(x, own)
        fault: InputError | None = None
        if not np.isfinite(uncertainties[block].sum() + values[block].sum()):
            at = int(np.argmin(np.isfinite(uncertainties[block] + values[block])))
            fault = curve.no_value(x[at])
        elif not extrapolate and (x.min() < curve.extent.low or x.max() > curve.extent.high):
            outside = curve.extent.excludes(x, own)
            at = int(np.argmax(outside))
            fault = curve.extent.refusal(x[at], curve.x_unit) if outside[at] else None
        if fault:
            raise InputError(f"sample {start + at + 1}: {fault}")

    starts = range(0, len(readings), _BLOCK)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for _ in pool.map(run, starts) if len(starts) > 8 else map(run, starts):
            pass
    return values, uncertainties
