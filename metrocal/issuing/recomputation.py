"""A certificate's record against what its embedded inputs give today."""

import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from metrocal.bench.building import Options
from metrocal.conformity.tolerance import Applied
from metrocal.errors import InputError, quoted
from metrocal.files.attachments import RECORD
from metrocal.files.catalogue import Catalogue
from metrocal.files.sources import Sources
from metrocal.issuing.consistency import contradictions
from metrocal.issuing.differences import record_differences
from metrocal.issuing.exact_fits import settled
from metrocal.issuing.running import run_job
from metrocal.record import Record
from metrocal.units.measure import Measure
from metrocal.units.reading import stored_unit
from metrocal.version import EARLIER_VERSIONS, __version__


@dataclass(frozen=True)
class Recomputed:
    """`corrections` are the differences that a change in metrocal since the record's version could explain.

    `has_template` says that the job has a template of its own.
    """

    faults: list[str]
    corrections: list[str]
    has_template: bool


def _dcc_differences(files: dict[str, bytes], record: Record, same_version: bool) -> Iterator[str]:
    """Another version wrote its DCC otherwise, so there only the record inside it can be compared."""
    from metrocal.certificate import dcc

    embedded = files.get(dcc.NAME, b"")
    if same_version:
        holds = dcc.render_dcc(record) == embedded
    else:
        holds = base64.b64encode(files[RECORD]) in embedded
    if not holds:
        yield f"The embedded file {quoted(dcc.NAME)} is not the DCC of this record."


def recompute(sources: Sources, files: dict[str, bytes], record: Record) -> Recomputed:
    version = record.software.get("metrocal")
    same_version, is_earlier = version == __version__, version in EARLIER_VERSIONS
    faults: list[str] = []
    results: list[str] = []
    has_template = any(re.search(r"\.(html?|j2|jinja2?)$", each.path.lower()) for each in record.inputs)
    try:
        made = run_job(sources, Options(for_certificate=True, held=record.conformities))
    except InputError as error:
        results.append(f"The embedded inputs do not compute: {' '.join(str(error).split())}")
    else:
        again, has_template = made.record, "template" in made.look
        stored, now = (
            settled(record).model_dump(mode="json", exclude_unset=True),
            settled(again).model_dump(mode="json"),
        )
        for difference in record_differences(stored, now, same_version=same_version):
            (results if difference.is_result else faults).append(str(difference))
        if set(again.inputs) != set(record.inputs):
            faults.append("The embedded inputs are not those that the record lists.")
    if not faults and (is_earlier or not results):
        faults += _dcc_differences(files, record, same_version)
    if results and is_earlier:
        return Recomputed([*faults, *contradictions(record)], results, has_template)
    if results and not same_version:
        faults.append(f"It names metrocal {quoted(version)}, which this one does not know. Upgrade metrocal.")
    return Recomputed([*results, *faults], [], has_template)


def catalogue_notes(record: Record) -> Iterator[str]:
    """The record's own limits were used, so the reader is told where they are not today's."""
    catalogue = Catalogue()
    for section in record.with_sections().sections:
        if (conformity := section.conformity) and conformity.tolerance in catalogue.names:
            entry = catalogue[conformity.tolerance]
            if section.range:
                with suppress(InputError):  # then it differs, whatever the size
                    top = Measure(section.range[1].value, stored_unit(section.range[1].unit))
                    entry = Applied(entry, {"full_scale": top}).for_this_size()
            today = entry.model_dump(mode="json", exclude_defaults=True)
            held = conformity.specification
            same_errors = all(
                today.get(key) == held.get(key)
                for key in ("mpe", "lower", "upper", "zones", "within_mpe", "by_nominal")
            )
            limited = held.get("characteristics", {})
            same_others = all(
                limited.get(kind) == own for kind, own in today.get("characteristics", {}).items()
            )
            if not (same_errors and same_others):
                yield (
                    f"It was judged by the limits in its record. They differ from those that metrocal's "
                    f"catalogue now has for {conformity.tolerance}."
                )
