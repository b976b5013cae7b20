"""From a job's files to a checked job."""

import datetime
from typing import Any

from metrocal.errors import InputError, located
from metrocal.files.fields import read_date
from metrocal.files.settings import Document, Place, read_document, validate
from metrocal.files.sources import Sources
from metrocal.procedures import PROCEDURES, procedure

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
    holder: Any = job.data if len(place) == 1 else job.data[str(place[0])]
    if not isinstance(written := holder[place[-1]], str):
        return []
    try:
        shared = read_document(sources, sources.key(written, job.key))
    except InputError as error:
        holder[place[-1]] = {}
        job.included[place] = Document("", "", "", {})
        return [job.fault(place[:1], str(error)) if len(place) > 1 else f"{job.shown}, {table}: {error}"]
    data: Any = {key: value for key, value in shared.data.items() if (key, value) != ("format", 1)}
    data = data[table] if set(data) == {table} else data
    holder[place[-1]] = data[0] if isinstance(data, list) and len(data) == 1 else data
    job.included[place] = shared
    return []


def _missing(job: Document) -> list[str]:
    def lacks(table: Any, *keys: str) -> bool:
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

    def date(table: Any, key: str) -> datetime.date | None:
        try:
            return read_date(table[key])
        except (InputError, KeyError, TypeError):
            return None

    standards, day = job.data.get("standards"), date(job.data.get("certificate"), "calibrated")
    return [
        job.fault(("standards", index, "valid_until" if "expired" in fault else "calibrated"), fault)
        for index, standard in enumerate(standards if isinstance(standards, list) else ())
        if (fault := out_of_date(day, date(standard, "calibrated"), date(standard, "valid_until")))
    ]


def load_job(sources: Sources, for_certificate: bool) -> tuple[Any, Document]:
    job = read_document(sources, sources.job)
    with located(job.shown):
        if isinstance(version := job.data.get("format"), int) and version > 1:
            raise InputError(f"its format is {version}, and this metrocal reads 1. Upgrade metrocal.")
        if "procedure" not in job.data:
            raise InputError(
                f"procedure is missing. Add, above the first table, one of {', '.join(PROCEDURES)}; a budget "
                'file goes to "metrocal budget".'
            )
        schema = procedure(job.data["procedure"]).Job
    faults = []
    for table in ("laboratory", "budget"):
        faults += (
            _include(job, sources, (table,), table)
            if table in job.data and table in schema.model_fields
            else []
        )
    for index in range(len(job.data["standards"])) if isinstance(job.data.get("standards"), list) else ():
        faults += _include(job, sources, ("standards", index), "standards")
    return validate(schema, job, [*faults, *_expired(job), *(_missing(job) if for_certificate else ())]), job
