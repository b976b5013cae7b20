"""Whether a record holds together by itself.

An earlier version's record cannot be computed again as that version did it. But no version has ever written a
verdict that its own figures contradict, so a record that has one was changed, and not merely corrected since.
"""

import math
from collections.abc import Iterator

from metrocal.conformity.decision import worst
from metrocal.record import Characteristic, Judgement, Point, Record


def _is_accepted(value: float, judgement: Judgement, size: float) -> bool:
    if judgement.accept_lower is None and judgement.accept_upper is None:
        return False
    slack = 1e-9 * max(abs(value), abs(size))
    low = -math.inf if judgement.accept_lower is None else judgement.accept_lower
    high = math.inf if judgement.accept_upper is None else judgement.accept_upper
    return low - slack <= value <= high + slack


def _of_point(point: Point) -> Iterator[str]:
    if not math.isclose(point.U, point.k * point.u, rel_tol=1e-9):
        yield "U is not k times u"
    if not math.isclose(math.fsum(row.share for row in point.budget), 1.0, rel_tol=1e-6):
        yield "the budget does not add up"
    variance = math.fsum(math.copysign(row.contribution**2, row.contribution) for row in point.budget)
    largest = max((row.contribution**2 for row in point.budget), default=0.0)
    if not math.isclose(variance, point.u**2, rel_tol=1e-6, abs_tol=1e-8 * largest):
        yield "u is not that of the budget"
    if point.value is None or point.reference is None or point.error is None:
        return
    size = max(abs(point.value), abs(point.reference))
    if not math.isclose(point.value - point.reference, point.error, abs_tol=1e-9 * size + 1e-6 * point.u):
        yield "the error is not the value less the reference"
    readings_pass = all(reading.verdict in (None, "pass") for reading in point.readings)
    if point.verdict == "pass" and not (readings_pass and _is_accepted(point.error, point, size + 273.15)):
        yield "it is marked as a pass, and is outside its own limits"


def contradictions(record: Record) -> Iterator[str]:
    for index, point in enumerate(record.points):
        for fault in _of_point(point):
            yield f"points/{index}: {fault}."
    for key, found in record.characteristics.items():
        judged = found.value if found.judged is None else found.judged
        if found.verdict == "pass" and not _is_accepted(judged, found, judged):
            yield f"characteristics/{key}: it is marked as a pass, and is outside its own limits."
    results: list[Point | Characteristic] = [*record.points, *record.characteristics.values()]
    adjusted = {result.section for result in results if result.stage == "after"}
    verdicts = [
        result.verdict
        for result in results
        if result.verdict and not (result.stage == "before" and result.section in adjusted)
    ]
    verdicts += [each.status for each in record.requirements if each.status == "fail"]
    if record.conformity and (not verdicts or record.conformity.verdict != worst(verdicts)):
        yield "conformity/verdict: it is not the worst of the verdicts on the results."
