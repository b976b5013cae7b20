"""The way of the data: a job's files, its bench, each section's procedure, and the assessment."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metrocal import limits
from metrocal.assessment.assessing import assess
from metrocal.bench.building import Options, build_bench, in_section
from metrocal.bench.ledger import SizeUse
from metrocal.bench.section import Bench
from metrocal.bench.table_account import TableUse
from metrocal.files.loading import load_job
from metrocal.files.sources import Sources
from metrocal.issuing.source_checks import check_source
from metrocal.procedures import PROCEDURES, procedure
from metrocal.record import Record
from metrocal.units.scales import declarations


@dataclass(frozen=True)
class Calibrated:
    """A record; every file behind it by its path, and those that give the certificate its look; and what
    each size in the job came to, and the tables that it read.
    """

    record: Record
    files: dict[str, bytes]
    look: dict[str, bytes]
    sizes: Sequence[SizeUse]
    tables: Sequence[TableUse]


def _look(bench: Bench) -> dict[str, bytes]:
    laboratory, site = bench.jobs[0].laboratory, bench.sections[0].site.at("laboratory")
    files = {
        "logo": (laboratory.logo, limits.IMAGE_BYTES),
        "symbol": (laboratory.symbol if bench.jobs[0].certificate.accredited else None, limits.IMAGE_BYTES),
        "template": (laboratory.template, limits.SETTINGS_BYTES),
    }
    return {role: site.at(role).read(path, limit)[1] for role, (path, limit) in files.items() if path}


@declarations()
def run_job(sources: Sources, options: Options) -> Calibrated:
    loaded = load_job(
        sources, PROCEDURES, lambda name: procedure(name).Job, for_certificate=options.for_certificate
    )
    options = replace(options, check_source=check_source)
    bench = build_bench(loaded, sources, lambda job: procedure(job.procedure).needs(job), options)
    results = []
    for section, job in zip(bench.sections, bench.jobs, strict=True):
        with in_section(section.title), section.at():
            results.append(procedure(section.procedure).run(job, section))
    record = assess(bench, results)
    look = _look(bench) if options.for_certificate else {}
    listed = record.model_copy(update={"inputs": sources.listed()})
    return Calibrated(listed, sources.files, look, list(bench.ledger.sizes.values()), bench.ledger.tables)
