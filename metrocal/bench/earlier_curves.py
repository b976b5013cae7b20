"""A curve that a job names: a saved one, or that of an earlier certificate."""

from collections.abc import Callable
from dataclasses import dataclass

from metrocal import limits
from metrocal.bench.site import Site
from metrocal.curves.files import read_curve
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located
from metrocal.files import job as schema
from metrocal.files.traceability import read_record
from metrocal.record import Record
from metrocal.storage import parse_json


@dataclass(frozen=True)
class EarlierCurve:
    """`number` is its certificate's. `other_serial` is that certificate's item, where it is not the job's."""

    fitted: Fitted
    number: str | None = None
    other_serial: str | None = None


def earlier_curve(
    job: schema.Job, path: str, site: Site, check: Callable[[bytes, Record], None] | None
) -> EarlierCurve:
    key, data = site.read(path, limits.TABLE_BYTES)
    with site.naming(), located(site.sources.shown(key)):
        if not data.startswith(b"%PDF") and not data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            document = parse_json(data)
            if not (isinstance(document, dict) and "curves" in document):
                return EarlierCurve(read_curve(document))
        if (record := read_record(data)) is None:
            raise InputError("it is not a certificate of metrocal's. Give one, or a saved curve.")
        if check:
            check(data, record)
        if record.simulated and not job.simulated:
            raise InputError(
                "it rests on simulated readings. Use a real one, or mark this job simulated = true."
            )
        serial = record.item.serial
        is_another = None not in (serial, job.item.serial) and serial != job.item.serial
        fitted = read_curve(record.model_dump(mode="json"))
        return EarlierCurve(fitted, record.certificate.number, serial if is_another else None)
