"""`drift`: an item's change from one certificate to the next, and the interval that follows from it."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from metrocal.curves.ageing import Ageing, checked_degree
from metrocal.errors import InputError, located
from metrocal.files.budget import known_from
from metrocal.gum.specification import Specification, as_specification
from metrocal.issuing.drift.tracks import Track, day_of, is_zero_corrected, records_of, tracks_of
from metrocal.issuing.verification import certificates_in
from metrocal.pictures import literal, new_figure, saved
from metrocal.record import Amount, Point, Record
from metrocal.storage import StrPath
from metrocal.translation import spoken
from metrocal.units.measure import Measure, QuantityLike, probability
from metrocal.units.printing import Report, Reported, figure, heading, show_result
from metrocal.units.reading import stored_unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_YEAR = 365.25
_MOST_NAMED = 12  # in a plot's legend


@dataclass(frozen=True)
class PointDrift:
    """`rate` is per year. The intervals are in days from the latest calibration: None where there is nothing to
    reach or no change to go by, and infinite beyond twenty times the longest interval observed.
    """

    track: Track
    rate: float | None = None
    to_uncertainty: float | None = None
    to_limit: float | None = None


def _days(found: float | None) -> str:
    if found is None:
        return ""
    return str(math.floor(found)) if math.isfinite(found) else "not in sight"


def _plain(days: float | None) -> float | None:
    return days if days is not None and math.isfinite(days) else None


@dataclass(frozen=True, repr=False, eq=False)
class Drift(Reported):
    records: Sequence[Record]
    points: Sequence[PointDrift]

    @property
    def interval(self) -> float | None:
        """The shortest of the points' intervals, in days."""
        every = (days for point in self.points for days in (point.to_uncertainty, point.to_limit))
        return min((days for days in every if days is not None), default=None)

    def _findings(self) -> Iterator[str]:
        if any(
            each and each.as_found != each.as_left for point in self.points for each in point.track.sightings
        ):
            yield "The errors are as left. A change ends at the error as found, before an adjustment."
        if is_zero_corrected(self.records[-1]):
            yield "The errors are corrected for the item's zero, so they do not show how that has moved."
        if any(point.rate is None for point in self.points):
            yield "A point with no rate could not be followed through enough certificates."
        if any(point.rate is not None and len(point.track.steps) < 2 for point in self.points):
            yield "One change shows no scatter, so the uncertainties of its two certificates stand in for it."
        if self.interval is None:
            yield "For an interval, give an uncertainty or a limit that is not to be passed."
        elif self.interval == 0:
            yield "Interval: 0 days. With the scatter of its changes, a point may be past it already."
        elif math.isinf(self.interval):
            yield "No point reaches it within twenty times the longest interval so far."
        else:
            due = day_of(self.records[-1]) + datetime.timedelta(days=math.floor(self.interval))
            yield f"Interval: {_days(self.interval)} days, until {due}."
            if self.interval > 2 * max(step.days for point in self.points for step in point.track.steps):
                yield "That is over twice the longest interval so far, and assumes a steady drift."

    def report(self) -> Report:
        item, rows = self.records[-1].item, []
        for point in self.points:
            track, U = point.track, point.track.point.U
            errors = [show_result(each.as_left, each.U)[0] if each else "" for each in track.sightings]
            largest = max((step.change for step in track.steps), key=abs, default=None)
            changes = ["" if each is None else show_result(each, U)[0] for each in (largest, point.rate)]
            days = map(_days, (point.to_uncertainty, point.to_limit))
            rows.append([track.name, track.point.unit, *errors, figure(U, 2), *changes, *days])
        dates = [str(day_of(record)) for record in self.records]
        header = [
            "Point",
            "Unit",
            *dates,
            "Latest U",
            "Largest change",
            "Per year",
            "Days to U",
            "Days to limit",
        ]
        kept = [place for place in range(len(header)) if any(row[place] for row in rows)]
        return Report(
            [f"Errors of {' '.join(filter(None, [item.description, item.serial or item.tag]))}"],
            [header[place] for place in kept],
            [[row[place] for place in kept] for row in rows],
            list(self._findings()),
        )

    def to_dict(self) -> dict[str, object]:
        """As strict JSON has it: an interval that is out of sight is null too."""
        points = [
            {
                "name": point.track.name,
                "reference": point.track.point.reference,
                "unit": point.track.point.unit,
                "errors": [each and each.as_left for each in point.track.sightings],
                "changes": [
                    {
                        "since": str(step.since),
                        "until": str(step.until),
                        "days": step.days,
                        "change": step.change,
                    }
                    for step in point.track.steps
                ],
                "rate": point.rate,
                "days_to_uncertainty": _plain(point.to_uncertainty),
                "days_to_limit": _plain(point.to_limit),
            }
            for point in self.points
        ]
        certificates = [
            {"number": each.certificate.number, "calibrated": str(day_of(each))} for each in self.records
        ]
        return {"certificates": certificates, "points": points, "interval_days": _plain(self.interval)}

    def plot(self, path: StrPath | None = None) -> "Figure":
        """Each point's error against the date, with its U. An adjustment is a step."""
        units = list(dict.fromkeys(point.track.point.unit for point in self.points))
        picture = new_figure(1.0 + 2.8 * len(units))
        for axes, unit in zip(
            picture.subplots(len(units), squeeze=False, sharex=True)[:, 0], units, strict=True
        ):
            tracks = [point.track for point in self.points if point.track.point.unit == unit]
            for track in tracks:
                seen = [each for each in track.sightings if each]
                errors = [error for each in seen for error in (each.as_found, each.as_left)]
                dates = np.array([each.date for each in seen], dtype="datetime64[D]")
                (line,) = axes.plot(
                    np.repeat(dates, 2), np.array(errors, dtype=float), label=literal(f" {track.name}")
                )
                axes.errorbar(
                    dates, errors[1::2], [each.U for each in seen], fmt="o", color=line.get_color(), capsize=2
                )
            axes.set_ylabel(literal(heading(spoken("Error"), unit)))
            if len(tracks) <= _MOST_NAMED:
                axes.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
        picture.autofmt_xdate()
        return saved(picture, path)


def _size(size: Specification, point: Point, record: Record) -> float:
    def measure(amount: Amount) -> Measure:
        return Measure(amount.value, stored_unit(amount.unit))

    section = record.sections[point.section]
    ends = section.range and (measure(section.range[0]), measure(section.range[1]))
    known = known_from(ends, measure(section.resolution) if section.resolution else None)
    if (found := size.stated_at(point.reference or point.value or 0.0, stored_unit(point.unit), known)) < 0:
        raise InputError("it is negative. Give its size.")
    return found


def _limits(mpe: QuantityLike, point: Point, record: Record) -> tuple[float, float] | None:
    """Those that are given, or else those of the latest certificate."""
    if mpe is not None and point.error is not None:
        with located("limit"):
            size = _size(as_specification(mpe), point, record)
        return -size, size
    if point.lower is None and point.upper is None:
        return None
    return -math.inf if point.lower is None else point.lower, math.inf if point.upper is None else point.upper


def drift(
    certificates: Iterable[StrPath] | StrPath,
    *,
    uncertainty: QuantityLike = None,
    limit: QuantityLike = None,
    degree: int = 1,
    reliability: float = 0.95,
) -> Drift:
    """Follow one item through its certificates, and find how long a calibration of it holds.

    Args:
        certificates: PDF files, records or DCCs, or folders of PDF files.
        uncertainty: A point's interval ends when its expanded uncertainty (k = 2) would reach this size.
        limit: Or when its error may pass ± this size; by default, the latest certificate's tolerance.
        degree: That of the polynomial in time.
        reliability: The probability of still being within the limit.

    Returns:
        An object with the shortest `interval` in days, `plot(path)` and `to_dict()`. Each of its `points` has
        its `rate` per year, and the days `to_uncertainty` and `to_limit`.

    Examples:
        >>> job = {"format": 1, "procedure": "indication", "readings": {"file": "readings.csv"}}
        >>> job |= {"standards": [{"U": "0.05 kPa", "k": 2}], "item": {"serial": "42"}}
        >>> for year, shown in ((2025, 200.0), (2026, 200.1)):
        ...     job["certificate"] = {"calibrated": f"{year}-12-01"}
        ...     readings = {"reference [kPa]": [200], "indication": [shown]}
        ...     with open(f"{year}.json", "w") as file:
        ...         _ = file.write(mc.calibrate(job, tables={"readings.csv": readings}).to_json())
        >>> round(mc.drift(["2025.json", "2026.json"]).points[0].rate, 2)
        0.1
    """
    given = [certificates] if isinstance(certificates, str | Path) else list(certificates)  # type: ignore[arg-type]
    records, found = records_of(certificates_in(map(Path, given))), []
    degree, reliability = checked_degree(degree), probability(reliability, "reliability")
    for track in tracks_of(records):
        steps, point, latest = track.steps, track.point, track.sightings[-1]
        if latest is None or len({step.days for step in steps}) < degree:
            found.append(PointDrift(track))
            continue
        days, changes = np.array([(step.days, step.change) for step in steps], dtype=float).T
        ageing = Ageing.of(days, changes, degree, max(step.u for step in steps))
        to_uncertainty = to_limit = None
        if uncertainty is not None:
            with located("uncertainty"):
                target = _size(as_specification(uncertainty), point, records[-1]) / 2
            to_uncertainty = ageing.until_uncertainty(point.u, target)
        if limits := _limits(limit, point, records[-1]):
            to_limit = ageing.until_limit(latest.as_left, point.u, limits, reliability, point.dof or math.inf)
        found.append(PointDrift(track, float(ageing.change(np.array([_YEAR]))[0]), to_uncertainty, to_limit))
    if all(point.rate is None for point in found):
        raise InputError(
            "no point can be followed from one certificate to the next, often enough for that degree. Give "
            "certificates with the same points, and with results from before any adjustment."
        )
    return Drift(records, found)
