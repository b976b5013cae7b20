"""From a job's files to a checked job."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from metrocal.errors import InputError, located, one_of
from metrocal.files.fields import listed, read_date
from metrocal.files.job import Job
from metrocal.files.sections import SectionJob, section_job, sections_of
from metrocal.files.settings import Document, Place, read_document, validate
from metrocal.files.sources import Sources
from metrocal.storage import Json
from metrocal.units.scales import Declared, declare

_NEEDED = (
    *(("certificate", key) for key in ("number", "calibrated", "issued", "method", "signatory")),
    *((party, key) for party in ("laboratory", "customer") for key in ("name", "address")),
    ("item", "description"),
    ("conditions", "temperature"),
)
_MISSING = "it is missing, and a certificate needs it. Add it."


def _include(job: Document, sources: Sources, place: Place, table: str) -> list[str]:
    """Put a shared file in the place of its name.

    It holds the keys themselves, or them under their usual heading.
    """
    holder: Json = job.data
    for step in place[:-1]:
        holder = holder[step]
    if not isinstance(written := holder[place[-1]], str):
        return []
    try:
        shared = read_document(sources, sources.key(written, job.key))
    except InputError as error:
        holder[place[-1]] = {}
        job.included[place] = Document("", "", "", {})
        return [job.fault(place[:1], str(error)) if len(place) > 1 else f"{job.shown}, {table}: {error}"]
    data: Json = {key: value for key, value in shared.data.items() if (key, value) != ("format", 1)}
    data = data[table] if set(data) == {table} else data
    holder[place[-1]] = data[0] if isinstance(data, list) and len(data) == 1 else data
    job.included[place] = shared
    return []


def _missing(job: Document) -> list[str]:
    def lacks(table: object, *keys: str) -> bool:
        return isinstance(table, dict) and not any(key in table for key in keys)

    places: list[Place] = [place for place in _NEEDED if lacks(job.data.get(place[0], {}), place[1])]
    if lacks(job.data.get("item", {}), "serial", "tag"):
        places.append(("item", "serial"))
    if not (standards := job.data.get("standards")):
        places.append(("standards",))
    for index, standard in enumerate(standards if isinstance(standards, list) else ()):
        places += [
            ("standards", index, key)
            for key in ("name", "certificate", "issuer")
            if lacks(standard, key, "source")
        ]
    return [job.fault(place, _MISSING, present=False) for place in places if job.owner(place)[0].key]


def lacking(sources: Sources) -> list[str]:
    """What a certificate needs and the job does not have, whatever its other faults."""
    job = read_document(sources, sources.job)
    _include_all(job, sources, [Job])
    return _missing(job)


def out_of_date(
    calibrated: datetime.date | None, since: datetime.date | None, until: datetime.date | None
) -> str | None:
    if calibrated and until and until < calibrated:
        return (
            f"the standard expired on {until}, before the calibration on {calibrated}. "
            "Use a valid standard, or correct the dates."
        )
    if calibrated and since and since > calibrated:
        return (
            f"the standard was calibrated on {since}, after it was used on {calibrated}. "
            "Name the certificate that held then."
        )
    return None


def _expired(job: Document) -> list[str]:
    """Checked on the raw data, so as to be reported along with the faults of the schema."""

    def date(table: Json, key: str) -> datetime.date | None:
        try:
            return read_date(table[key])
        except (InputError, KeyError, TypeError):
            return None

    standards, day = job.data.get("standards"), date(job.data.get("certificate"), "calibrated")
    faults = []
    for index, standard in enumerate(standards if isinstance(standards, list) else ()):
        if fault := out_of_date(day, date(standard, "calibrated"), date(standard, "valid_until")):
            key = "valid_until" if "expired" in fault else "calibrated"
            faults.append(job.fault(("standards", index, key), fault))
    return faults


@dataclass(frozen=True)
class LoadedSection:
    """The job of one section. `displaced` are the places in the whole job that this section does not take."""

    job: Job
    document: Document
    displaced: tuple[Place, ...]


def _procedure_of(job: Document, section: dict[str, Json], index: int, known: Sequence[str]) -> str:
    if "procedure" in section:
        place: Place = ("sections", index, "procedure")
    elif "procedure" in job.data:
        place = ("procedure",)
    else:
        raise InputError(
            f"{job.shown}: procedure is missing. Add, above the first table, one of {', '.join(known)}; a "
            'budget file goes to "metrocal budget".'
        )
    name = section.get("procedure", job.data.get("procedure"))
    with located(job.fault(place, "").removesuffix(": ")):
        one_of("procedure", name, known)
    return str(name)


def _include_all(job: Document, sources: Sources, schemas: Sequence[type[Job]]) -> list[str]:
    faults = []
    for table in ("laboratory", "budget"):
        if table in job.data and any(table in schema.model_fields for schema in schemas):
            faults += _include(job, sources, (table,), table)
    if isinstance(standards := job.data.get("standards"), list):
        for index in range(len(standards)):
            faults += _include(job, sources, ("standards", index), "standards")
    for index, section in enumerate(sections_of(job)):
        if "budget" in section:
            faults += _include(job, sources, ("sections", index, "budget"), "budget")
    return faults


def _declared_by(job: Document) -> Declared:
    """From the raw data, since the job's other keys cannot be checked without it."""
    laboratory, conditions = job.data.get("laboratory"), job.data.get("conditions")
    scales = listed(laboratory.get("scales", [])) if isinstance(laboratory, dict) else []
    return Declared(
        tuple(symbol.strip() for symbol in scales if isinstance(symbol, str) and symbol.strip()),
        reference_conditions=isinstance(conditions, dict) and "reference_temperature" in conditions,
    )


def load_job(
    sources: Sources, procedures: Sequence[str], schema_of: Callable[[str], type[Job]], *, for_certificate: bool
) -> list[LoadedSection]:
    """Each section's job, checked against the schema of its procedure. A job with no sections has one.

    The units that it declares hold to the end of the caller's `declarations`.
    """
    job = read_document(sources, sources.job)
    if isinstance(version := job.data.get("format"), int) and version > 1:
        raise InputError(f"{job.shown}: its format is {version}, and this metrocal reads 1. Upgrade metrocal.")
    sections = sections_of(job)
    names = [_procedure_of(job, section, index, procedures) for index, section in enumerate(sections or [{}])]
    if "procedure" in job.data:
        _procedure_of(job, {}, 0, procedures)
    schemas = [schema_of(name) for name in names]
    faults = [*_include_all(job, sources, schemas), *_expired(job)]
    declare(_declared_by(job))
    if for_certificate:
        faults += _missing(job)
    of_some = {key for schema in schemas for key in schema.model_fields}
    loaded, found = [], []
    for index, schema in enumerate(schemas):
        foreign = of_some - set(schema.model_fields) - {"uncertainty"}
        part = section_job(job, index, foreign) if sections else SectionJob(job)
        try:
            checked = validate(schema, part.document, part.faults)
            loaded.append(LoadedSection(checked, part.document, part.displaced))
        except InputError as error:
            found += str(error).split("\n")
    if found or faults:
        raise InputError("\n".join(dict.fromkeys([*found, *faults])))
    return loaded
