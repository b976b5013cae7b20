"""From the results of each section to the record of the whole job."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata

from metrocal import limits, record
from metrocal.assessment.characteristics import state_characteristic
from metrocal.assessment.conformity import conformity_of, overall
from metrocal.assessment.curves import state_curve
from metrocal.assessment.judging import judge_point
from metrocal.assessment.requirements import Assessed
from metrocal.assessment.stating import amount, state_points
from metrocal.bench.building import in_section
from metrocal.bench.results import Characteristic, PointResult, SectionResults
from metrocal.bench.section import Bench, Limit, Section
from metrocal.bench.sizes import Scale
from metrocal.errors import InputError, located, quoted
from metrocal.files.job import Contents, Job
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.version import __version__

_LIBRARIES = ("numpy", "scipy", "pint", "uncertainties")


def _worst(points: Mapping[int, record.Point]) -> int:
    """The point that uses most of its tolerance, or with none the most uncertain; as left, and within the
    calibrated range.
    """

    def badness(index: int) -> tuple[bool, bool, float, float]:
        point = points[index]
        error = point.error or 0.0
        limit = point.upper if error >= 0 else point.lower
        used = (abs(error) + point.U) / abs(limit) if limit else 0.0
        return (
            point.stage != "before",
            not point.extrapolated,
            round(used, 9),
            float(f"{point.relative_U or point.U:.9g}"),
        )

    return max(points, key=badness)


def _key(found: Characteristic, section: Section) -> str:
    """Its kind, followed by whatever tells it from others of that kind."""
    before = "before" if found.stage == "before" else None
    return ":".join(
        filter(None, [found.kind, section.title, found.group, found.direction, found.label, before])
    )


def _range(scale: Scale) -> tuple[record.Amount, record.Amount] | None:
    return scale.range and (amount(scale.range[0]), amount(scale.range[1]))


def _check_sensor(results: SectionResults, limit: Limit) -> None:
    """A class of sensor is about the deviation from the nominal curve of that kind."""
    if (sensor := limit.applied.tolerance.sensor) is None:
        return
    if results.by_own_curve:
        raise InputError(
            "a class is judged against the sensor's nominal curve, and never against one fitted to it. "
            'Name that, as in nominal = { sensor = "Pt100" }.'
        )
    if results.sensor not in (None, sensor):
        raise InputError(
            f"it is for the sensor {quoted(sensor)}, and this is {quoted(results.sensor)}. Correct one."
        )


def _is_covered(result: PointResult, limit: Limit, section: Section) -> bool:
    tolerance = limit.applied.tolerance
    if tolerance.holds is None or tolerance.covers(Measure(result.at, read_unit(str(result.unit)))):
        return True
    text = Message(
        "The specification holds from {low:n} to {high:n}. The points outside that have no decision.",
        low=tolerance.holds[0],
        high=tolerance.holds[1],
    )
    section.ledger.warn(Notice("not-assessed", text), section.part)
    return False


def _judged(
    stated: dict[PointResult, record.Point], results: SectionResults, section: Section
) -> dict[PointResult, record.Point]:
    limit = section.limit
    if limit is None or not limit.applied.tolerance.judges_errors:
        return stated
    given = limit.given
    key = "tolerance" if given.tolerance else "mpe" if given.mpe else "lower" if given.lower else "upper"
    site = section.site.at("conformity", key)
    with site.naming():
        _check_sensor(results, limit)
        judged = stated | {
            result: judge_point(result, point, limit)
            for result, point in stated.items()
            if not point.extrapolated and point.error is not None and _is_covered(result, limit, section)
        }
    for result, point in judged.items():
        for side, size in (("lower", point.lower), ("upper", point.upper)):
            if size is not None and not (side == "lower" and point.upper == -size):
                text = (
                    limit.name
                    if point.lower is None or point.lower == -(point.upper or 0.0)
                    else f"{limit.name}: {side}"
                )
                section.ledger.size(site, text, point.reference or 0.0, size, result.unit)
    return judged


def _enter_remarks(results: SectionResults, section: Section, names: Sequence[str]) -> None:
    """`names` are those of the curves."""
    ledger, part = section.ledger, section.part
    has_reference = section.reading("reference") or any(each.of == "reference" for each in section.own_effects)
    if results.equation is None and not has_reference:
        ledger.warn(Notice("no-standard", Message("No standard's uncertainty enters the budgets.")), part)
    for warning in (*results.warnings, *results.unmet):
        ledger.warn(warning, part)
    for note in results.notes:
        ledger.note(note, part)
    for curve, name in zip(results.curves, names, strict=True):
        for warning in curve.warnings:
            ledger.warn(warning, part, name)
        for note in curve.notes:
            ledger.note(note, part, name)


@dataclass
class _Parts:
    """The record's lists, as the sections add to them."""

    number: str | None
    points: list[record.Point] = field(default_factory=list)
    curves: list[record.Curve] = field(default_factory=list)
    characteristics: dict[str, record.Characteristic] = field(default_factory=dict)
    requirements: list[record.Requirement] = field(default_factory=list)
    sections: list[record.Section] = field(default_factory=list)

    def add(self, section: Section, results: SectionResults) -> None:
        names = [": ".join(filter(None, [section.title, curve.name])) for curve in results.curves]
        _enter_remarks(results, section, names)
        stated = _judged(state_points(results.points, section), results, section)
        points = dict(enumerate(stated.values(), len(self.points)))
        characteristics = {}
        for found in results.characteristics:
            is_the_jobs = section.limit is not None and found.kind in section.limit.given.limits
            with section.at("conformity", "limits" if is_the_jobs else "tolerance"), located(found.kind):
                own = state_characteristic(found, stated, section)
            if found.of_point:
                own = own.model_copy(update={"point": len(self.points) + results.points.index(found.of_point)})
            characteristics[_key(found, section)] = own
        conformity = None
        if section.limit:
            assessed = Assessed(section, section.limit, results, points, characteristics)
            requirements = assessed.requirements()
            conformity = conformity_of(assessed, requirements)
            self.requirements += requirements
        self.points += points.values()
        self.characteristics |= characteristics
        for curve, name in zip(results.curves, names, strict=True):
            self.curves.append(state_curve(curve, name, section, stated, self.number))
        interval = section.interval
        self.sections.append(
            record.Section(
                title=section.title,
                procedure=section.procedure,
                verdict=conformity.verdict if conformity else None,
                range=_range(section.item),
                resolution=section.item.resolution and amount(section.item.resolution),
                standards=tuple(standard.name for standard in section.standards if standard.of != "nothing"),
                equation=results.equation,
                coverage="monte-carlo"
                if interval.monte_carlo
                else "fixed"
                if interval.coverage.k
                else interval.coverage.rule,
                monte_carlo=interval.monte_carlo,
                worst_point=_worst(points),
                conformity=conformity,
                layout=results.layout,
            )
        )


def _conformity(parts: _Parts, bench: Bench) -> record.Conformity | None:
    stated = [section.conformity for section in parts.sections if section.conformity]
    if not stated or bench.sections[0].title is None:
        return stated[0] if stated else None
    for section in (section for section in bench.sections if section.limit is None):
        text = Message("It has no tolerance, so the statement of conformity does not cover it.")
        bench.ledger.warn(Notice("not-assessed", text), section.index)
        parts.requirements.append(
            record.Requirement(what="its results", section=section.index, status="not-assessed")
        )
    return overall(stated)


def _item(job: Job, scale: Scale) -> record.Item:
    texts = job.item.model_dump(include={"description", "manufacturer", "model", "serial", "tag", "condition"})
    return record.Item(**texts, range=_range(scale), resolution=scale.resolution and amount(scale.resolution))


def _certificate(job: Job, results: Sequence[SectionResults], bench: Bench) -> record.Certificate:
    stated = job.laboratory.model_dump(include=set(Contents.model_fields), exclude_none=True)
    stated |= job.certificate.model_dump(include=set(record.Certificate.model_fields), exclude_none=True)
    if any(each.is_adjusted for each in results):
        stated.setdefault("adjusted", True)
    if any(point.stage == "after" for each in results for point in each.points):
        if job.certificate.adjusted is False:
            site = bench.sections[0].site.at("certificate", "adjusted")
            raise site.error("it is false, and there are results after an adjustment. Remove it.")
        stated["adjusted"] = True
    return record.Certificate(**stated)


def _laboratory(job: Job) -> record.Laboratory:
    stated = set(record.Laboratory.model_fields) - (set() if job.certificate.accredited else {"accreditation"})
    return record.Laboratory(**job.laboratory.model_dump(include=stated))


def _on_accreditation(job: Job) -> list[str]:
    laboratory = job.laboratory
    if job.certificate.accredited and laboratory.symbol and not laboratory.cmc:
        return [
            "The accredited ranges are not stated, so the results are not held to them. Give laboratory.cmc."
        ]
    if job.certificate.accredited and laboratory.accreditation and not laboratory.symbol:
        return ["The certificate mentions accreditation, and has no symbol. Cgcre asks for laboratory.symbol."]
    return []


@cache
def _software() -> dict[str, str]:
    return {"metrocal": __version__} | {name: metadata.version(name) for name in _LIBRARIES}


def assess(bench: Bench, results: Sequence[SectionResults]) -> record.Record:
    """The record of a job from the `results` of each section. It does not list the job's files yet."""
    job, parts = bench.jobs[0], _Parts(bench.jobs[0].certificate.number)
    for section, own in zip(bench.sections, results, strict=True):
        with in_section(section.title), section.at():
            parts.add(section, own)
            limits.at_most(
                len(parts.points), limits.CERTIFICATE_POINTS, "the number of points", "Split the job."
            )
    for doubt in _on_accreditation(job):
        bench.ledger.warn(Notice("accreditation", doubt))
    conformity, read_as = _conformity(parts, bench), bench.ledger.close()
    equations = {section.equation for section in parts.sections}
    return record.Record(
        procedure=bench.procedure,
        language=job.language,
        simulated=job.simulated,
        certificate=_certificate(job, results, bench),
        laboratory=_laboratory(job),
        customer=record.Party(**dict(job.customer)),
        item=_item(job, bench.whole_item),
        conditions={
            name: record.Condition(value=stated.value, half_width=stated.half_width, unit=str(stated.unit))
            for name, stated in job.conditions
            if stated
        },
        standards=tuple(standard.listed for standard in bench.sections[0].standards),
        equation=equations.pop() if len(equations) == 1 else None,
        curves=tuple(parts.curves),
        points=tuple(parts.points),
        worst_point=_worst(dict(enumerate(parts.points))),
        characteristics=parts.characteristics,
        conformity=conformity,
        sections=tuple(parts.sections),
        requirements=tuple(parts.requirements),
        read_as=read_as,
        notes=tuple(bench.ledger.notes),
        warnings=tuple(bench.ledger.warnings),
        software=dict(_software()),
    )
