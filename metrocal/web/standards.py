"""The laboratory's standards, each in a file of its own that jobs share."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass

from metrocal.bench.building import Options
from metrocal.bench.corrections import Interpolated, Summed
from metrocal.bench.history import History
from metrocal.bench.standard_loading import NO_UNCERTAINTY
from metrocal.bench.standards import Standard
from metrocal.certificate.language import language
from metrocal.errors import InputError, MetrocalError, quoted
from metrocal.files.loading import out_of_date
from metrocal.translation import current_language, phrase, spoken
from metrocal.units.printing import Report, figure, heading, show, with_unit
from metrocal.units.unit import convert
from metrocal.web.documents import Data, list_at, sections_of, table_at, text_at
from metrocal.web.folder import STANDARDS, Folder, beside
from metrocal.web.jobs import calibration_day, open_jobs
from metrocal.web.labels import label
from metrocal.web.trial import load_standard

_SOON = datetime.timedelta(days=60)
_OF_ONE_CERTIFICATE = (
    "certificate",
    "issuer",
    "calibrated",
    "valid_until",
    "U",
    "u",
    "k",
    "p",
    "dof",
    "air_density",
)
_CORRECTIONS = ("source", "correction", "table", "pieces", "curve")
_FIGURES = ("U", "u", "k", "p", "dof", "half_width", "correction", "table", "pieces", "curve")


def localised(text: str) -> str:
    return text.replace(".", phrase("1.5")[1])


@dataclass(frozen=True)
class ListedStandard:
    """One that has a `fault` cannot be used."""

    file: str
    name: str
    certificate: str = ""
    issuer: str = ""
    calibrated: datetime.date | None = None
    valid_until: datetime.date | None = None
    drift: str = ""
    fault: str = ""

    def refusal(self, day: datetime.date) -> str:
        """Why it cannot be chosen for a calibration on this day, if it cannot."""
        fault = "" if self.fault == NO_UNCERTAINTY else self.fault  # a job's sections may give that
        return fault or self.out_of_date(day)

    def out_of_date(self, day: datetime.date) -> str:
        return out_of_date(day, self.calibrated, self.valid_until) or ""

    @property
    def reason(self) -> str:
        """Its first fault, without the place."""
        first = self.fault.partition("\n")[0]
        return spoken(re.sub(r"^[^:]*\.toml[^:]*: ", "", first))

    @property
    def state(self) -> str:
        today = datetime.date.today()
        if self.fault:
            return "faulty"
        if self.valid_until is None:
            return "undated"
        return (
            "expired"
            if self.valid_until < today
            else "expiring"
            if self.valid_until < today + _SOON
            else "valid"
        )


def _drifts(standard: Standard) -> list[tuple[str, float, float, float | None, float | None, str]]:
    """For each row of its table: its name, reading, correction, U, drift and unit."""
    found = []
    for series, own in standard.series.items():
        if not isinstance(own, Interpolated | Summed):
            continue
        table = own.table
        for row, reading in enumerate(table.readings.tolist()):
            name, drift = own.names[row] if isinstance(own, Summed) else label(series or ""), None
            with suppress(InputError):
                drift = standard.drift_at(reading, table.unit, row) if standard.drift else None
            expanded = None
            with suppress(InputError):  # a piece at its nominal value has none
                expanded = own.expanded(reading, table.unit, row)
            found.append((name, reading, float(table.corrections[row]), expanded, drift, str(table.unit)))
    return found


def corrections_of(standard: Standard) -> Report:
    rows = _drifts(standard)
    unit = rows[0][-1] if rows else ""
    titles = [phrase("Reading"), phrase("Correction"), "U", phrase("Drift")]
    cells = []
    for name, at, correction, U, drift, _ in rows:
        sizes = ["–" if size is None else figure(size, 2) for size in (U, drift)]
        cells.append([name, *map(localised, [show(at), show(correction), *sizes])])
    return Report(header=[phrase("Name"), *(heading(title, unit) for title in titles)], rows=cells)


def _drifts_between(standard: Standard) -> list[tuple[float, str]]:
    """At the rows of its earlier tables, where the change may be larger than at any of its present ones."""
    history = standard.drift.size if standard.drift else None
    if not isinstance(history, History):
        return []
    sides = (side for each in history.occasions for side in (each.as_left, each.as_found or {}))
    tables = [own.table for side in sides for own in side.values() if isinstance(own, Interpolated)]
    present = [own.table.unit for own in standard.series.values() if isinstance(own, Interpolated)]
    places = [(reading, table.unit) for table in tables for reading in table.readings.tolist()]
    found = []
    for reading, unit in places:
        shown = next((each for each in (*present, tables[0].unit) if each.matches(unit)), unit)
        with suppress(InputError):
            found.append((standard.drift_at(convert(reading, unit, shown), shown), str(shown)))
    return found


def _constant_drift(standard: Standard) -> list[tuple[float, str]]:
    """That of one correction for all readings, unless it is a share of them."""
    if standard.drift and (correction := standard.given.correction):
        with suppress(InputError):
            at_zero, further = (standard.drift_at(reading, correction.unit) for reading in (0.0, 1000.0))
            if math.isclose(at_zero, further):
                return [(at_zero, str(correction.unit))]
    return []


def warnings_of(standard: Standard) -> list[str]:
    return list(map(language(current_language()).remark, standard.ledger.warnings))


def drift_of(standard: Standard, data: Data) -> str:
    """As it is stated; or else the largest that its history or its table gives, in each unit."""
    if stated := text_at(data, "drift"):
        return stated
    at_rows = [(drift, unit) for *_, drift, unit in _drifts(standard) if drift is not None]
    found = [*at_rows, *_drifts_between(standard)] or _constant_drift(standard)
    if not found or any(warning.code == "short-history" for warning in standard.ledger.warnings):
        return phrase("From its history") if standard.drift and "history" in data else ""
    largest = {unit: drift for drift, unit in sorted(found)}
    return "; ".join(with_unit(localised(figure(drift, 2)), unit) for unit, drift in largest.items())


def listed_standard(folder: Folder, file: str) -> ListedStandard:
    name = file
    try:
        name = text_at(data := folder.data(file), "name") or phrase("Unnamed")
        standard = load_standard(folder, file, Options())
        own = standard.listed
        return ListedStandard(
            file,
            own.name if "source" in data else name,
            own.certificate or "",
            own.issuer or "",
            own.calibrated,
            own.valid_until,
            drift_of(standard, data),
            standard.unusable or "",
        )
    except MetrocalError as error:
        return ListedStandard(file, name, fault=folder.plainly(error))


def standards_in(folder: Folder) -> list[ListedStandard]:
    found = (listed_standard(folder, file) for file in folder.files_under(STANDARDS))
    return sorted(found, key=lambda each: each.name.casefold())


def _figures_in_sections(job: Data, name: str) -> list[tuple[Data, str]]:
    """Each entry and key by which a job's sections give this standard a figure from its certificate."""
    entries = [table_at(each) for section in sections_of(job) for each in list_at(section, "standards")]
    return [(each, key) for each in entries if each.get("name") == name for key in _FIGURES if key in each]


def clear_figures(job: Data, name: str) -> bool:
    """Whether its sections had any for this standard. Blank, they must be entered again."""
    found = [(entry, key) for entry, key in _figures_in_sections(job, name) if entry[key] != ""]
    for entry, key in found:
        entry[key] = ""
    return bool(found)


def clear_old_figures(folder: Folder, job: Data, as_issued: str, present: str) -> None:
    """What sections say of a standard came from its certificate, and does not hold of the next."""
    then, now = folder.data(as_issued), folder.data(present) if folder.has(present) else None
    is_renewed = now is None or any(
        then.get(key) != now.get(key) for key in ("certificate", "calibrated", "source")
    )
    if is_renewed or listed_standard(folder, present).out_of_date(calibration_day(job)):
        clear_figures(job, text_at(then, "name"))


def refuse_under_open_jobs(folder: Folder, file: str) -> None:
    """It must not be renewed or discarded: such a job would cite a new certificate for the old figures."""
    name = listed_standard(folder, file).name
    for job in open_jobs(folder):
        try:
            data = folder.data(job.file)
        except InputError:
            continue
        shared = [beside(job.file, each) for each in list_at(data, "standards") if isinstance(each, str)]
        if file in shared and any(entry[key] != "" for entry, key in _figures_in_sections(data, name)):
            raise InputError(
                f"the sections of the open job {quoted(job.file)} have figures from the present certificate. "
                "Issue that job, or clear those figures, first."
            )


def renewed(standard: Data) -> Data:
    """Ready for a new certificate. The present one's corrections go into its history, and give its drift."""
    pieces = list(map(table_at, list_at(standard, "pieces")))
    are_nominal = bool(pieces) and not any(piece.keys() & {"correction", "U"} for piece in pieces)
    moved = () if are_nominal else _CORRECTIONS
    earlier = {key: standard[key] for key in moved if key in standard}
    if moved and not earlier and "history" in standard:
        earlier = {"correction": "0 %"}  # its drift took the blank for that, and must go on doing so
    if earlier and "source" not in earlier:
        if "calibrated" not in standard:
            raise InputError("the present certificate has no date. Give its date of calibration first.")
        earlier["calibrated"] = standard["calibrated"]
    found = {key: value for key, value in standard.items() if key not in (*_OF_ONE_CERTIFICATE, *moved)}
    if earlier:
        found["history"] = [*list_at(standard, "history"), earlier]
        found.pop("drift", None)
    return found
