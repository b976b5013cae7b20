"""A tolerance as a list of requirements, each met, failed or not assessed. The verdict is the worst of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from metrocal import record
from metrocal.assessment.adjustment import is_measured_again
from metrocal.bench.results import SectionResults
from metrocal.bench.section import Limit, Section
from metrocal.errors import InputError, nearest
from metrocal.files.fields import Interval
from metrocal.messages import Message, Notice
from metrocal.units.measure import value_in
from metrocal.units.printing import show

_LIKE_LOAD = 0.5  # a test at less than this share of the load at which it failed does not clear it


def where_it_lies(point: record.Point) -> str:
    """Where a point lies, as a user would name it."""
    at = point.nominal if point.nominal is not None else point.reference or 0.0
    if point.flow and point.relative_error is not None:
        return show(point.flow.value, point.flow.unit, 3)
    flow = f", {show(point.flow.value, point.flow.unit, 3)}" if point.flow else ""
    return show(at, point.unit, 6) + flow


def _series(result: record.Point | record.Characteristic) -> str:
    parts = ", ".join(filter(None, [result.group, result.direction]))
    return f" ({parts})" if parts else ""


def _unassessed(what: str) -> Message:
    return Message("The specification also sets a requirement on {what:t}, which was not assessed.", what=what)


@dataclass(frozen=True)
class Assessed:
    """A section's judged results. `points` are by their index in the record, and `characteristics` by key."""

    section: Section
    limit: Limit
    results: SectionResults
    points: Mapping[int, record.Point]
    characteristics: Mapping[str, record.Characteristic]

    @property
    def is_adjusted(self) -> bool:
        return any(point.stage == "after" for point in self.points.values())

    @property
    def judges_readings(self) -> bool:
        """Whether single readings were judged. A row that is already a mean is none."""
        pairs = zip(self.results.points, self.points.values(), strict=True)
        return any(
            reading.verdict and not single.is_mean
            for result, point in pairs
            for single, reading in zip(result.readings, point.readings, strict=True)
        )

    def is_as_left(self, result: record.Point | record.Characteristic) -> bool:
        return not (self.is_adjusted and result.stage == "before")

    def _not_assessed(self, what: str, warning: Message | None = None) -> record.Requirement:
        if warning:
            self.section.ledger.warn(Notice("not-assessed", warning), self.section.part)
        return record.Requirement(what=str(what), section=self.section.index, status="not-assessed")

    def _no_verdict(self, what: str) -> InputError:
        return self.section.site.at("conformity").error(
            f"{what} did not pass before the adjustment, and was not measured after it, so there is no "
            "verdict. Measure it again."
        )

    def _of_points_before(self) -> Iterator[record.Requirement]:
        befores = [point for point in self.points.values() if not self.is_as_left(point)]
        afters = [point for point in self.points.values() if point.stage == "after"]
        for point in befores:
            if point.verdict and not is_measured_again(point, befores, afters, self.results.same_flow):
                if point.verdict != "pass":
                    raise self._no_verdict(f"the point at {where_it_lies(point)}{_series(point)}")
                text = Message(
                    "The point at {point:n} was not measured after the adjustment.", point=where_it_lies(point)
                )
                yield self._not_assessed(f"the error at {where_it_lies(point)}{_series(point)}", text)

    def _of_errors(self) -> Iterator[record.Requirement]:
        for index, point in self.points.items():
            if self.is_as_left(point) and point.error is not None:
                yield record.Requirement(
                    what=f"the error at {where_it_lies(point)}{_series(point)}",
                    section=self.section.index,
                    status=point.verdict or "not-assessed",
                    point=index,
                )
        yield from self._of_points_before()
        yield from map(self._not_assessed, dict.fromkeys(self.results.untested))
        given = self.limit.given
        asks_for_readings = self.limit.applied.tolerance.legal or "judge" in given.model_fields_set
        if asks_for_readings and given.judge == "readings" and not self.judges_readings:
            yield self._not_assessed("every single reading", _unassessed("every single reading"))

    def _of_characteristic(self, kind: str) -> Iterator[record.Requirement]:
        name = kind.replace("_", " ")
        every = {key: found for key, found in self.characteristics.items() if found.kind == kind}
        left = {key: found for key, found in every.items() if self.is_as_left(found)}
        if not every and kind in self.limit.given.limits:
            kinds = sorted({found.kind for found in self.characteristics.values()})
            raise self.section.site.at("conformity", "limits").error(
                f"{kind}: this job does not measure it. "
                f"{nearest(kind, kinds) if kinds else 'Remove the limit.'}"
            )
        for key, found in left.items():
            yield record.Requirement(
                what=name + (f" at {show(found.at.value, found.at.unit)}" if found.at else "") + _series(found),
                section=self.section.index,
                status=found.verdict or "not-assessed",
                characteristic=key,
            )
        covered = {(found.group, found.direction) for found in left.values()}
        for found in (found for found in every.values() if not self.is_as_left(found)):
            if found.verdict != "pass" and not self._is_tried_again(found, covered):
                raise self._no_verdict(f"the {name}{_series(found)}")
        groups = (
            {point.group for point in self.points.values()} if any(group for group, _ in covered) else {None}
        )
        lacking = groups - {group for group, _ in covered}
        if left and not any(found.verdict for found in left.values()):
            self.section.ledger.warn(Notice("not-assessed", _unassessed(name)), self.section.part)
        elif kind in self.results.in_part and not lacking:
            yield self._not_assessed(f"{name} at every point", _unassessed(name))
        for group in sorted(lacking, key=str):
            yield self._not_assessed(f"{name} ({group})" if group else name, _unassessed(name))

    def _is_tried_again(
        self, found: record.Characteristic, covered: set[tuple[str | None, str | None]]
    ) -> bool:
        """Whether a characteristic that failed was measured after the adjustment, and where it had failed."""
        if (found.group, found.direction) not in covered:
            return False
        again = [
            each for each in self.characteristics.values() if each.kind == found.kind and self.is_as_left(each)
        ]
        if found.at and all(each.at and each.at.value < _LIKE_LOAD * found.at.value for each in again):
            return False
        befores = [point for point in self.points.values() if not self.is_as_left(point)]
        stated = dict(zip(self.results.points, self.points.values(), strict=True))
        source = self.results.characteristics[list(self.characteristics.values()).index(found)]
        limit = found.accept_upper if found.accept_upper is not None else found.upper
        afters = [
            stated[figure.point]
            for other in self.results.characteristics
            if (other.kind, other.stage) == (found.kind, "after")
            for figure in other.measured
            if figure.point
        ]
        failed = [
            stated[figure.point]
            for figure in source.measured
            if figure.point
            and limit is not None
            and figure.value + (stated[figure.point].U if source.is_error_span else 0.0) > limit
        ]
        return all(is_measured_again(point, befores, afters, self.results.same_flow) for point in failed)

    def _of_condition(
        self, name: str, ends: Sequence[str], stated: Interval | None
    ) -> Iterator[record.Requirement]:
        """Outside the conditions that a tolerance requires, no verdict holds."""
        if stated is None:
            yield self._not_assessed(f"ambient {name}", _unassessed(name))
            return
        with self.section.at("conditions", name):
            low, high = (value_in(end, stated.unit, name) for end in ends)
            slack, half = 1e-12 * max(abs(low), abs(high)), stated.half_width or 0.0
            if not low - slack <= stated.value <= high + slack:
                raise InputError(
                    f"{show(stated.value, stated.unit)} is outside the {show(low)} to "
                    f"{show(high, stated.unit)} "
                    "that the tolerance requires, so no verdict holds. Calibrate within those conditions, or "
                    "state mpe."
                )
        if stated.value - half < low - slack or stated.value + half > high + slack:
            text = Message(
                "The {condition:t} may have left the range that the specification requires, {low:n} "
                "to {high:n}.",
                condition=name,
                low=show(low),
                high=show(high, stated.unit),
            )
            self.section.ledger.warn(Notice("ambient-conditions", text), self.section.part)
        yield record.Requirement(what=f"ambient {name}", section=self.section.index, status="pass")

    def requirements(self) -> list[record.Requirement]:
        tolerance, conditions = self.limit.applied.tolerance, dict(self.section.conditions)
        found = list(self._of_errors()) if tolerance.judges_errors else []
        for kind in tolerance.limited:
            found += self._of_characteristic(kind)
        for name in (kind.replace("_", " ") for kind in tolerance.may_limit if kind not in tolerance.limited):
            text = Message("The regulation may also limit {what:t}, which was not assessed.", what=name)
            found.append(self._not_assessed(name, text))
        judged = [each for each in found if each.status != "not-assessed"]
        if not judged or (tolerance.judges_errors and all(each.point is None for each in judged)):
            raise self.section.site.at("conformity").error(
                "no result has an error or a characteristic that this tolerance limits. "
                "Give the reference values, or another tolerance."
            )
        for lack in self.results.unmet:
            found.append(record.Requirement(what=str(lack.message), section=self.section.index, status="fail"))
        for name, ends in tolerance.conditions.items():
            found += self._of_condition(name, ends, conditions[name])
        return found
