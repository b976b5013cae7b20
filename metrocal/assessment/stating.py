"""From the uncertain numbers of a procedure to the figures of the record, with their coverage and the CMC."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from metrocal import limits, record
from metrocal.assessment.capability import RAISED, capability_at
from metrocal.bench.results import Beside, BudgetListing, Figure, PointResult
from metrocal.bench.section import Section
from metrocal.errors import InputError
from metrocal.gum.coverage import coverage_factor
from metrocal.gum.propagation import Contribution, Coverage, Estimate, propagate
from metrocal.gum.uncertain import Number, value_of
from metrocal.messages import Message
from metrocal.units.measure import Measure
from metrocal.units.unit import ONE, Unit

# With Monte Carlo these concern only u, and no longer the interval.
_OF_FIRST_ORDER = ("nonlinear", "zero-sensitivity", "dof-undefined", "no-variance")
_HIGHEST_USUAL_P = 0.96  # a CMC is stated at about 95 %, and grows with a higher probability


def finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None


def amount(given: Measure) -> record.Amount:
    return record.Amount(value=given.magnitude, unit=str(given.unit))


def budget_of(estimate: Estimate) -> tuple[record.BudgetRow, ...]:
    return tuple(
        record.BudgetRow(
            label=str(row.label),
            phrase=record.phrase_of(row.label),
            name=row.name,
            value=row.value,
            unit=str(row.unit),
            u=row.u,
            distribution=row.distribution,
            type=None if row.u is None else "A" if row.type_a else "B",
            dof=finite(row.dof),
            sensitivity=row.sensitivity,
            sensitivity_unit="" if row.u is None else str(estimate.unit / row.unit),
            contribution=row.contribution,
            share=row.variance / estimate.u**2 if estimate.u else 0.0,
        )
        for row in estimate.rows
    )


@dataclass(frozen=True)
class Uncertainty:
    """What a decision needs to know. `scale` is u, or more where Monte Carlo found a wider interval."""

    u: float
    dof: float
    U: float
    scale: float
    cmc_applied: bool = False


EXACT = Uncertainty(0.0, math.inf, 0.0, 0.0)


def _listed(estimate: Estimate, equation: BudgetListing) -> Estimate:
    """The rows in the order of the equation's inputs, each with its input's whole value."""
    rows = []
    for row in estimate.rows:
        whole = equation.values.get(row.name or "")
        if whole and whole.unit.difference == row.unit.difference:
            row = replace(row, value=value_of(whole.magnitude), unit=whole.unit)
        rows.append(row)
    places = {name: place for place, name in enumerate(equation.inputs)}
    return replace(estimate, rows=tuple(sorted(rows, key=lambda row: places.get(row.name or "", len(places)))))


def _by_trials(number: Number, first: Estimate, settings: record.MonteCarlo) -> tuple[Estimate, float, float]:
    """The estimate with a k that makes ±U hold Monte Carlo's interval, and that interval about the value."""
    from metrocal.gum.montecarlo import monte_carlo

    trial = monte_carlo({"y": Measure(number, ONE)}, trials=settings.trials, seed=settings.seed, p=first.p)["y"]
    below, above = trial.low.magnitude - first.value, trial.high.magnitude - first.value
    estimate = first
    if any(warning.code == "nonlinear" for warning in first.warnings) and trial.u.magnitude > first.u:
        row = Contribution(Message("Beyond first order (Monte Carlo)"), trial.u.magnitude**2 - first.u**2)
        estimate = replace(first, u=trial.u.magnitude, rows=(*first.rows, row))
    warnings = [each for each in (*first.warnings, *trial.warnings) if each.code not in _OF_FIRST_ORDER]
    k = max(abs(below), abs(above)) / estimate.u if estimate.u else first.k
    return replace(estimate, k=k, warnings=tuple(warnings)), below, above


def _raised(estimate: Estimate, floor: float) -> Estimate:
    u = floor / estimate.k
    row = Contribution(Message("Raised to the laboratory's capability (CMC)"), u**2 - estimate.u**2)
    return replace(estimate, u=u, rows=(*estimate.rows, row))


def _readings(result: PointResult) -> tuple[record.Reading, ...]:
    return tuple(
        record.Reading(
            row=each.row,
            direction=each.direction,
            cycle=each.cycle,
            reference=each.reference,
            indication=each.indication,
            error=each.error,
            is_mean=each.is_mean or None,
        )
        for each in result.readings
    )


def _beside(found: Beside, expanded: float) -> record.Beside:
    own = found.U if found.factor is None else abs(found.factor) * expanded
    return record.Beside(value=found.value, unit=str(found.unit), U=own)


def state_point(result: PointResult, section: Section) -> record.Point:
    interval, equation = section.interval, result.equation
    section.ledger.reach(result.number)
    unit = result.unit if result.error is None or equation else result.unit.difference
    with section.at("budget" if equation else "coverage"):
        estimate = propagate(
            result.number,
            unit,
            interval.coverage,
            order=equation.order if equation else 1,
            names=equation.names if equation else None,
        )
    centre = result.value if result.error is None else result.error
    low = high = None
    if interval.monte_carlo:
        estimate, below, above = _by_trials(result.number, estimate, interval.monte_carlo)
        low, high = centre + below, centre + above
    if equation:
        estimate = _listed(estimate, equation)
    for warning in estimate.warnings:
        section.ledger.warn_once(warning, section.part)
    floor, expanded = capability_at(result, section), estimate.U
    if floor is not None and estimate.p > _HIGHEST_USUAL_P:
        floor *= coverage_factor(math.inf, estimate.p) / 2
    is_raised = False
    if floor is not None and floor > expanded:
        if low is not None and high is not None:
            low, high = (centre + (end - centre) * floor / expanded for end in (low, high))
        estimate, expanded, is_raised = _raised(estimate, floor), floor, True
        section.ledger.note(RAISED)
    if not estimate.u:
        raise InputError("a result has no uncertainty at all. State the standard's, or a resolution.")
    error, reference = result.error or 0.0, result.reference or 1.0
    return record.Point(
        section=section.index,
        label=result.label,
        group=result.group,
        direction=result.direction,
        stage=result.stage,
        unit=str(result.unit),
        reference=result.reference,
        nominal=result.nominal,
        flow=result.flow and amount(result.flow),
        signal=result.signal and amount(result.signal),
        signal_interval=result.signal_interval,
        value=result.value,
        error=result.error,
        u=estimate.u,
        dof=finite(estimate.dof),
        k=estimate.k,
        p=estimate.p,
        U=expanded,
        low=low,
        high=high,
        cmc=floor,
        cmc_applied=is_raised,
        extrapolated=result.is_extrapolated,
        relative_error=100 * error / reference if result.is_relative else None,
        relative_U=100 * expanded / abs(reference) if result.is_relative else None,
        rising_error=result.rising_error,
        falling_error=result.falling_error,
        hysteresis=result.hysteresis,
        repeatability=result.repeatability,
        error_span=expanded + abs(error) if result.has_error_span else None,
        beside={name: _beside(each, expanded) for name, each in result.beside.items()},
        readings=_readings(result),
        budget=budget_of(estimate),
    )


def state_points(results: tuple[PointResult, ...], section: Section) -> dict[PointResult, record.Point]:
    if settings := section.interval.monte_carlo:
        with section.at("monte_carlo"):
            trials = settings.trials * len(results)
            limits.at_most(trials, 10 * limits.TRIALS, "the number of trials over all points", "Ask for fewer.")
    return {result: state_point(result, section) for result in results}


def uncertainty_of_point(point: record.Point, factor: float = 1.0) -> Uncertainty:
    dof = point.dof or math.inf
    scale = point.u if point.low is None else max(point.u, point.U / coverage_factor(dof, point.p))
    return Uncertainty(point.u * factor, dof, point.U * factor, scale * factor, point.cmc_applied)


def uncertainty_of(
    figure: Figure, unit: Unit, points: Mapping[PointResult, record.Point], section: Section
) -> Uncertainty:
    """A characteristic's. Its k is Student's, since a rule for dominant terms is about the points' budgets."""
    point = None if figure.point is None else points[figure.point]
    if figure.number is None:
        if point is None:
            raise TypeError("a figure needs a number or a point")
        return uncertainty_of_point(point, figure.factor)
    if isinstance(figure.number, int | float):
        return EXACT
    section.ledger.reach(figure.number)
    given = section.interval.coverage
    estimate = propagate(figure.number, unit, Coverage(p=given.p, k=given.k))
    u, expanded = estimate.u, estimate.U
    floor = (point.cmc if point else None) or 0.0
    if is_raised := floor > expanded:
        u, expanded = floor / estimate.k, floor
    return Uncertainty(u * figure.factor, estimate.dof, expanded * figure.factor, u * figure.factor, is_raised)
