"""A sensor's hysteresis: the gap between its two curves, and the gaps between its readings themselves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from metrocal.bench.readings import Reading, cycle_pairs
from metrocal.bench.results import Characteristic, Figure, PointResult
from metrocal.curves.fitted import Fitted
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input, pool_of
from metrocal.procedures.transducer.calibration import CurveCalibration
from metrocal.procedures.transducer.means import Mean


def shared_range(rising: Fitted, falling: Fitted) -> tuple[float, float]:
    """The values that both directions reached."""
    low, high = max(rising.y.min(), falling.y.min()), min(rising.y.max(), falling.y.max())
    slack = 1e-3 * (high - low)
    return float(low - slack), float(high + slack)


def gap_at(signal: float, rising: Fitted, falling: Fitted) -> float:
    return float(abs(falling.value(np.float64(signal)) - rising.value(np.float64(signal))))


@dataclass(frozen=True)
class _Sample:
    reading: Reading
    signal: float
    true: float
    mean: Mean


def _samples(calibration: CurveCalibration) -> dict[Reading, _Sample]:
    return {
        reading: _Sample(reading, float(signal), float(true), mean)
        for mean in calibration.inside
        for reading, signal, true in zip(mean.readings, mean.signals, mean.true, strict=True)
    }


def _error(sample: _Sample, by: CurveCalibration) -> Number:
    """A reading's error by one curve, whose own uncertainty would cancel between two readings."""
    reading, curve, section = sample.reading, by.curve, by.section
    terms = by.signal_terms(sample.signal, reading.indication)
    if reading.u:
        terms += type_a(0.0, reading.u, curve.x_unit.difference, None, pool_of(reading.dof))
    value, slope, _ = curve.form.tangent(np.asarray(sample.signal), curve.c)
    true = section.reference(reading.reference, section.comparison.read_unit, reading.use)
    if reading.u_reference:
        true += Input(0.0, reading.u_reference, curve.y_unit.difference)
    return float(value) + float(slope) * terms - true


def _measured(rising: CurveCalibration, falling: CurveCalibration) -> Iterator[tuple[Number, Mean]]:
    """Down less up in each cycle. A falling reading with no partner is held against the rising ones about
    it.
    """
    ups, downs = _samples(rising), _samples(falling)
    paired = set()
    for point in rising.section.comparison.points:
        for up, down in cycle_pairs(point.readings):
            if up in ups and down in downs:
                paired |= set(point.readings)
                yield _error(downs[down], falling) - _error(ups[up], falling), downs[down].mean
    low, high = shared_range(rising.curve, falling.curve)
    values = [mean.value for mean in rising.inside]
    residuals = [float(rising.curve.value(np.float64(mean.signal))) - mean.value for mean in rising.inside]
    for alone in downs.values():
        if alone.reading not in paired and low <= alone.true <= high:
            nearest = min(ups.values(), key=lambda up: (abs(up.true - alone.true), up.signal))
            between = deviation_of(_error(nearest, rising)) + float(np.interp(alone.true, values, residuals))
            yield _error(alone, rising) - between, alone.mean


def hysteresis_of(
    rising: CurveCalibration, falling: CurveCalibration, results: Mapping[PointResult, Mean | None]
) -> Characteristic | None:
    """Its figure is the widest gap between the curves (Ferreira et al.). A limit binds the measured gaps."""
    up, down = rising.curve, falling.curve
    low, high = shared_range(up, down)
    within = {
        float(result.signal.magnitude): result
        for result in results
        if result.signal and result.reference is not None and low <= result.reference <= high
    }
    if not within:
        return None
    grid = np.r_[np.linspace(min(within), max(within), 501), list(within)]
    widest = float(grid[np.nanargmax(np.abs(down.value(grid) - up.value(grid)))])
    gap: Number = down.predict(widest, extrapolate=True) - up.predict(widest, extrapolate=True)
    nearest = within[min(within, key=lambda signal: abs(signal - widest))]
    result_of = {mean: result for result, mean in results.items() if mean}
    measured = [
        Figure(abs(value_of(each)), each, result_of.get(mean)) for each, mean in _measured(rising, falling)
    ]
    return Characteristic("hysteresis", up.y_unit, Figure(abs(value_of(gap)), gap, nearest), tuple(measured))
