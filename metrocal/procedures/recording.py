"""From a job's files to its record."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import metadata

from metrocal import limits, record
from metrocal.files.job import Job
from metrocal.files.sources import Sources
from metrocal.procedures import procedure
from metrocal.procedures.bench import Bench
from metrocal.procedures.judging import judge
from metrocal.procedures.loading import load_job
from metrocal.procedures.results import amount
from metrocal.procedures.standards import Standards
from metrocal.version import __version__

_LIBRARIES = ("numpy", "scipy", "pint", "uncertainties")


@dataclass(frozen=True)
class Calibrated:
    """A record, every file behind it by its path, and those of them that give the certificate its look."""

    record: record.Record
    files: dict[str, bytes]
    look: dict[str, bytes]


def _worst(points: list[record.Point]) -> int:
    """The point that uses most of its tolerance, or with none the most uncertain; as left, and within the
    calibrated range.
    """

    def badness(index: int) -> tuple[bool, bool, float, float]:
        point = points[index]
        error = point.error or 0.0
        used = [
            (abs(error) + point.U) / abs(limit)
            for limit in (point.upper if error >= 0 else point.lower,)
            if limit
        ]
        return (
            point.stage != "before",
            not point.extrapolated,
            round(max(used, default=0.0), 9),
            float(f"{point.relative_U or point.U:.9g}"),
        )

    return max(range(len(points)), key=badness)


def _item(job: Job) -> record.Item:
    item = job.item
    return record.Item(
        **item.model_dump(include={"description", "manufacturer", "model", "serial", "tag", "condition"}),
        range=item.range and (amount(*item.range[0]), amount(*item.range[1])),
        resolution=item.resolution and amount(*item.resolution),
    )


def _key(found: record.Characteristic) -> str:
    """Its kind, followed by whatever tells it from others of that kind."""
    return ":".join(
        filter(None, [found.kind, found.group, found.direction, "before" if found.stage == "before" else None])
    )


def run_job(
    sources: Sources,
    *,
    for_certificate: bool,
    rule: str | None = None,
    held: Sequence[record.Conformity | None] = (),
) -> Calibrated:
    job, document = load_job(sources, for_certificate)
    bench = Bench(job, document, sources)
    bench.held = held[0] if held else None
    standards = Standards(bench)
    with bench.at():
        outcome = procedure(job.procedure).run(job, bench, standards)
    conformity = judge(bench, outcome, rule)
    sizes = {"logo": limits.IMAGE_BYTES, "symbol": limits.IMAGE_BYTES, "template": limits.SETTINGS_BYTES}
    look = {
        role: bench.read(written, ("laboratory", role), size)[1]
        for role, size in sizes.items()
        if (written := getattr(job.laboratory, role)) and for_certificate
    }
    made = record.Record(
        procedure=job.procedure,
        language=job.language,
        simulated=job.simulated,
        certificate=record.Certificate(
            **dict(job.certificate) | job.certificate.model_dump(include={"signatory", "replaces"})
        ),
        laboratory=record.Laboratory(
            **{key: getattr(job.laboratory, key) for key in record.Laboratory.model_fields}
        ),
        customer=record.Party(**dict(job.customer)),
        item=_item(job),
        conditions={
            name: record.Condition(value=stated.value, half_width=stated.half_width, unit=str(stated.unit))
            for name, stated in job.conditions
            if stated
        },
        standards=standards.listed,
        equation=outcome.equation,
        curves=outcome.curves,
        points=outcome.points,
        worst_point=_worst(outcome.points),
        characteristics={_key(found): found for found in outcome.characteristics},
        conformity=conformity,
        notes=tuple(bench.notes),
        warnings=tuple(bench.warnings),
        inputs=sources.listed(),
        software={"metrocal": __version__} | {name: metadata.version(name) for name in _LIBRARIES},
    )
    return Calibrated(made, sources.files, look)
