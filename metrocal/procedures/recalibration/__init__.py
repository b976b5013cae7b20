"""A hot wire's earlier curve against new points, and the curve that they make of it (Nafisi et al.)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal.bench.needs import Listed, Needs
from metrocal.bench.results import FittedCurve, PointResult, SectionResults
from metrocal.bench.section import Section
from metrocal.curves.amending import Added, amend, as_first_fitted, foretold, form_of
from metrocal.curves.fitted import Fitted
from metrocal.curves.models.amended import Batch
from metrocal.errors import InputError, quoted
from metrocal.files.fields import Keys, PositiveValue
from metrocal.files.job import BenchJob, TableFile
from metrocal.files.settings import Place
from metrocal.gum.observations import type_a
from metrocal.gum.uncertain import Number, deviation_of, value_of
from metrocal.gum.variables import Input, pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.hotwire.speeds import SpeedSources, table_form
from metrocal.procedures.recalibration import zones
from metrocal.procedures.recalibration.points import LOG, NewPoint, NewPoints, Stripes, from_a_table, from_logs
from metrocal.record import Layout, Remark, Stage
from metrocal.units.kinds import stated_value
from metrocal.units.measure import Floats, Measure

_FADE = 1e-6  # where there are new points, they take the place of the old
_LEAST_SCATTER = 1e-3  # of a speed
_FEWEST = 3  # lines of results, so that each can be foretold by others


class Recalibration(Keys):
    curve: str
    """The earlier certificate, or the file of its curve."""
    zones: list[PositiveValue] | None = None
    """The speeds that part the zones, if not the ends of the range in which the curve was first fitted."""


class Settings(SpeedSources):
    recalibration: Recalibration
    stripes: Stripes | None = None
    logs: list[TableFile] = []
    """More logs of the striped syringe, after that of the readings."""


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    curves = (("recalibration", "curve"),)
    if settings.stripes is None:
        if settings.logs:
            raise InputError("logs are those of a striped syringe. Add [stripes], or remove them.")
        return Needs(table_form(settings), curves=curves)
    if settings.vortex or settings.pitot or settings.temperature_correction:
        raise InputError(
            "vortex, pitot and temperature_correction are for a table of points. Remove them, or stripes."
        )
    logs: dict[str | Place, tuple[Listed, ...]] = {"readings": (LOG,)}
    return Needs(
        listed=logs | {("logs", number): (LOG,) for number in range(len(settings.logs))}, curves=curves
    )


def _to_add(old: Fitted, points: Sequence[NewPoint]) -> Added:
    """No new point is surer than the first ones lay about their curve."""
    first, speeds = as_first_fitted(old), np.array([value_of(point.speed) for point in points])
    misses = first.residuals[first.y > 0] / first.y[first.y > 0]
    scatter = max(math.sqrt(misses @ misses / max(len(misses) - 3, 1)), _LEAST_SCATTER)
    x, u_x, u_y = np.array([(point.signal, point.u_signal, point.u_speed) for point in points]).T
    return Added(x, speeds, u_x, np.hypot(u_y, scatter * speeds), 0 * x)


def _of_its_certificate(curve: Fitted) -> float:
    """The largest relative uncertainty that it adds to the curve's own."""
    if (profile := curve.certified) is None:
        return 0.0
    return float((profile.u[profile.at > 0] / profile.at[profile.at > 0]).max(initial=0.0))


@dataclass(frozen=True)
class _Lines:
    """The lines of results. `misfit` is the relative scatter of the new curve about points that it did not
    know.
    """

    section: Section
    new: NewPoints
    curve: Fitted
    misfit: float

    def _of_the_signal(self, band: Sequence[NewPoint]) -> Number:
        """Zero, with the uncertainties of the voltage."""
        section, unit = self.section, self.curve.x_unit
        signal, shown = np.mean([(point.signal, point.as_shown) for point in band], axis=0).tolist()
        total = section.rounding(unit) + deviation_of(section.indicated(shown, unit))
        return total + section.effects("indication", signal, unit) + self.new.signal_effect(signal)

    def _scatter(self, band: Sequence[NewPoint], errors: Floats, speed: float, slope: float) -> Number:
        unit, label = self.curve.y_unit, Message("Repeatability")
        if len(band) > 2:
            u = speed * float(errors.std(ddof=1)) / math.sqrt(len(band))
            return type_a(0.0, u, unit, label, pool_of(len(band) - 1.0))
        own = Input(0.0, band[0].u_speed, unit, label=Message("Reference at this point"))
        return own + Input(0.0, abs(slope) * band[0].u_signal, unit, label=label)

    def result(self, band: Sequence[NewPoint], errors: Floats, stage: Stage) -> PointResult:
        """`errors` are its points', relative."""
        curve, unit = self.curve, self.curve.y_unit
        reference = sum(point.speed for point in band) / len(band)
        speed, signal = value_of(reference), float(np.mean([point.signal for point in band]))
        slope, error = (
            float(curve.form.tangent(np.asarray(signal), curve.c).slope),
            speed * float(errors.mean()),
        )
        number = slope * self._of_the_signal(band) + self._scatter(band, errors, speed, slope)
        number += self.section.effects("result", speed, unit) - deviation_of(reference)
        if stage == "after":
            number += deviation_of(curve.predict(signal, extrapolate=True))
            number += type_a(
                0.0, self.misfit * speed, unit, Message("Lack of fit"), pool_of(len(self.new.bands))
            )
        signal_read = Measure(signal, curve.x_unit)
        return PointResult(
            number, unit, speed + error, speed, error, stage=stage, signal=signal_read, is_relative=True
        )


def _earlier(section: Section) -> tuple[Fitted, list[Message]]:
    given = section.curves["recalibration", "curve"]
    with section.at("recalibration", "curve"):
        if given.other_serial:
            raise InputError(
                f"it is of the item {quoted(given.other_serial)}. Give this probe's own certificate."
            )
        form_of(given.fitted)
    facts = [
        Message(
            "The values before the adjustment are by the earlier curve. After it, each line is by the new "
            "curve as "
            "it would be without that line."
        )
    ]
    if given.number:
        facts.insert(0, Message("The earlier curve is that of certificate {number}.", number=given.number))
    return given.fitted, facts


def _errors(
    bands: Sequence[Sequence[NewPoint]], old: Fitted, added: Added, batch: Batch
) -> tuple[list[Floats], list[Floats]]:
    """The relative errors at each band's points, before and after."""
    numbers = np.repeat(np.arange(len(bands)), [len(band) for band in bands])
    every = [numbers == number for number in range(len(bands))]
    before = [old.value(added.x[own]) / added.y[own] - 1 for own in every]
    return before, [foretold(old, added, batch, own) / added.y[own] - 1 for own in every]


def _zones(
    settings: Recalibration, section: Section, old: Fitted, results: Sequence[PointResult]
) -> list[zones.SpeedZone]:
    base, unit = as_first_fitted(old), old.y_unit
    ends = [float(pick(each.y[each.y > 0])) for each in (base, old) for pick in (np.min, np.max)]
    with section.at("recalibration", "zones"):
        edges = [stated_value(edge, unit) for edge in settings.zones] if settings.zones else ends[:2]
    speeds, errors = np.array([(each.reference, each.error) for each in results]).T.reshape(2, 2, -1)
    return zones.zones_of(edges, ends[2:], speeds[0], *(errors / speeds))


def run(settings: Settings, section: Section) -> SectionResults:
    old, facts = _earlier(section)
    new = (
        from_logs(settings.stripes, section, old) if settings.stripes else from_a_table(settings, section, old)
    )
    bands = sorted(new.bands, key=lambda band: sum(value_of(point.speed) for point in band) / len(band))
    with section.at("readings"):
        if len(bands) < _FEWEST:
            raise InputError(
                f"there are {len(bands)} speeds or strokes, and testing the new curve takes {_FEWEST}. Add "
                "some."
            )
        added = _to_add(old, [point for band in bands for point in band])
        batch = Batch(_FADE, is_stated=False, certified=_of_its_certificate(old))
        curve = amend(old, added, batch)
        before, after = _errors(bands, old, added, batch)
        curve = replace(curve, certified=None)  # this certificate takes the place of the earlier
    misfit = 1.4826 * float(np.median([abs(errors.mean()) for errors in after]))
    lines = _Lines(section, replace(new, bands=bands), curve, misfit)
    as_left = [lines.result(band, errors, "after") for band, errors in zip(bands, after, strict=True)]
    results = [
        *(lines.result(band, errors, "before") for band, errors in zip(bands, before, strict=True)),
        *as_left,
    ]
    by_zone = _zones(settings.recalibration, section, old, results)
    text = Message(
        "The new curve is y′. Its correction d is linear between the voltages k, and constant beyond them."
    )
    return SectionResults(
        tuple(results),
        curves=(
            FittedCurve(
                "calibration", curve, tuple(as_left), notes=(Notice("amended", text),), warnings=curve.warnings
            ),
        ),
        notes=tuple(new.notes),
        warnings=tuple(new.warnings),
        untested=zones.untested(by_zone, old.y_unit),
        by_own_curve=True,
        layout=Layout(
            facts=tuple(Remark.of("fact", each) for each in facts),
            listings=(zones.listing(by_zone, old.y_unit),),
        ),
    )
