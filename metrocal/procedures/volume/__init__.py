"""Pipettes and glassware, by weighing water: a systematic and a random error for each volume and channel."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from metrocal.bench.air import air_fact
from metrocal.bench.needs import Needs
from metrocal.bench.readings import grouped, mean_of
from metrocal.bench.results import Beside, Characteristic, Figure, PointResult, SectionResults
from metrocal.bench.rows import Rows
from metrocal.bench.section import Section
from metrocal.files.fields import Keys
from metrocal.files.job import BenchJob
from metrocal.gum.observations import standard_deviation, type_a
from metrocal.gum.uncertain import value_of
from metrocal.gum.variables import pool_of
from metrocal.messages import Message, Notice
from metrocal.procedures.volume.model import Gravimetry, Volume
from metrocal.procedures.volume.weighings import FORM, Delivery, deliveries_in, refuse_unlike_deliveries
from metrocal.record import Heading, Layout, Remark
from metrocal.units.measure import Measure
from metrocal.units.printing import show
from metrocal.units.unit import CELSIUS, ONE, PERCENT

_RANDOM = Message(
    "The random error is the standard deviation of the single volumes; in %, it is a share of their mean."
)
_HEADINGS = {
    "value": Heading.of(Message("Mean volume")),
    "error": Heading.of(
        Message("Systematic error"), Message("The systematic error is the mean volume less the nominal one.")
    ),
    "relative_error": Heading.of(Message("Systematic error")),
    "weighings": Heading.of(Message("Weighings")),
    "repeatability": Heading.of(Message("Random error"), _RANDOM),
}


class Settings(Keys):
    volume: Volume


class Job(Settings, BenchJob):
    pass


def needs(settings: Settings) -> Needs:
    return Needs(listed={"readings": (FORM,)})


def _result(deliveries: Sequence[Delivery], rows: Rows, model: Gravimetry) -> PointResult:
    section, unit, first = model.section, model.unit, deliveries[0].position
    nominal, count = float(rows.quantities["nominal"].magnitude[first]), len(deliveries)
    read = [0.0] * count
    if column := rows.quantities.get("water"):
        read = [float(np.mean(column.magnitude[each.position])) for each in deliveries]
    mass, water = model.mean_mass(deliveries), model.water(mean_of(read) if column else None)
    volumes = [
        value_of(model.volume(model.net_mass(each), value_of(water) + own - mean_of(read)))
        for each, own in zip(deliveries, read, strict=True)
    ]
    number = (
        model.volume(mass, water, model.vessel(value_of(water))) + model.meniscus() + section.rounding(unit)
    )
    deviation = standard_deviation(np.array(volumes)) if count > 1 else None
    if deviation is not None:
        number += type_a(
            0.0, deviation / math.sqrt(count), unit, Message("Repeatability"), pool_of(count - 1.0)
        )
    number += section.effects("indication", nominal, unit) + section.effects("result", nominal, unit)
    value = mean_of(volumes)
    return PointResult(
        number,
        unit,
        value=value,
        reference=nominal,
        error=value - nominal,
        nominal=nominal,
        group=rows.groups[first],
        stage=rows.stages[first],
        repeatability=deviation,
        beside={
            "relative_error": Beside(100 * (value - nominal) / nominal, PERCENT, 100 / nominal),
            "weighings": Beside(count, ONE),
            "water": Beside(value_of(water), CELSIUS),
        },
    )


def _random_errors(points: Sequence[PointResult]) -> Iterator[Characteristic]:
    for point in points:
        if point.repeatability is not None:
            figure, at = Figure(point.repeatability, point.repeatability, point), Measure(point.at, point.unit)
            yield Characteristic(
                "repeatability",
                point.unit,
                figure,
                (figure,),
                point.group,
                stage=point.stage,
                meaning=_RANDOM,
                at=at,
                label=show(*at, 12),
                of_point=point,
            )


def _facts(model: Gravimetry, points: Sequence[PointResult], way: str) -> Iterator[Message]:
    yield Message(
        "The volumes are those at {temperature:n}.", temperature=show(model.reference_temperature, CELSIUS)
    )
    low, high = (show(pick(point.beside["water"].value for point in points), CELSIUS, 4) for pick in (min, max))
    if low == high:
        yield Message("The water was at {temperature:n}.", temperature=low)
    else:
        yield Message("The water was between {low:n} and {high:n}.", low=low, high=high)
    yield air_fact(model.air)
    if way == "cumulative":
        yield Message("Each delivery is the difference of two successive weighings.")


def _refuse_beyond_the_range(rows: Rows, section: Section) -> None:
    """The limits of a pipette go by its range, so a wrong one would give wrong limits."""
    nominals = rows.quantities["nominal"]
    if ends := section.item.ends(nominals.unit):
        beyond = nominals.magnitude > ends[1] * (1 + 1e-9)
        rows.refuse("nominal volume", beyond, "is above the item's range. Correct one of them.")


def run(settings: Settings, section: Section) -> SectionResults:
    rows = section.tables["readings"]
    nominals = rows.quantities["nominal"]
    keys = list(zip(rows.stages, rows.groups, nominals.magnitude.tolist(), strict=True))
    deliveries, way = deliveries_in(rows, keys, settings.volume.weighing)
    _refuse_beyond_the_range(rows, section)
    model = Gravimetry(settings.volume, section, rows.quantities["mass"].unit, nominals.unit)
    by_volume = grouped(deliveries, lambda delivery: keys[delivery.position])
    rows.refuse(
        "weighing", np.array([key not in by_volume for key in keys]), "is no delivery of that volume. Check it."
    )
    for own in by_volume.values():
        refuse_unlike_deliveries(rows, own)
    points = sorted((_result(own, rows, model) for own in by_volume.values()), key=lambda p: p.stage == "after")
    is_read_once = any(point.repeatability is None for point in points)
    text = Message("A volume was weighed only once, so its scatter is not in its budget.")
    return SectionResults(
        tuple(points),
        tuple(_random_errors(points)),
        warnings=(Notice("few-readings", text),) if is_read_once else (),
        in_part=("repeatability",) if is_read_once else (),
        layout=Layout(
            measures=True,
            headings=_HEADINGS,
            facts=tuple(Remark.of("fact", each) for each in _facts(model, points, way)),
        ),
    )
