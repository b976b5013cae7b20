"""A record's verdicts as a table for the terminal, with what failed and by how much."""

from collections.abc import Iterator

from metrocal.cli.explanation import in_brief
from metrocal.record import Characteristic, Conformity, Judgement, Point, Record
from metrocal.units.printing import Report, figure, heading, probability_bound, show, show_result


def _series(result: Point | Characteristic) -> str:
    return " ".join(filter(None, [result.stage, result.group, result.direction]))


def _limits(result: Judgement, lower: float | None, upper: float | None) -> str:
    if lower is not None and upper is not None:
        highest = show(upper, digits=4)
        return f"±{highest}" if lower == -upper else f"{show(lower, digits=4)} to {highest}"
    if lower is not None:
        return f"≥ {show(lower, digits=4)}"
    if upper is not None:
        return f"≤ {show(upper, digits=4)}"
    return "none" if result.verdict else ""


def _reference(point: Point) -> str:
    """With none, its value in brackets. What is only rounding beside U shows as zero."""
    if point.reference is None:
        return f"({show_result(point.value or 0.0, point.U)[0]})"
    return show(point.reference if abs(point.reference) > 1e-9 * point.U else 0.0)


def _per_cent(probability: float | None) -> str:
    if probability is None:
        return ""
    bound = probability_bound(probability)
    return bound.replace(" ", "") if bound else f"{100 * probability:.1f}"


def _row(point: Point) -> list[str]:
    error, expanded = show_result(point.error or 0.0, point.U)
    flow = show(point.flow.value, point.flow.unit, 3) if point.flow else ""
    return [
        " ".join(filter(None, [point.label, _series(point), flow])),
        _reference(point),
        "" if point.error is None else error,
        expanded,
        "" if point.relative_error is None else show_result(point.relative_error, point.relative_U or 0.0)[0],
        _limits(point, point.lower, point.upper),
        _limits(point, point.accept_lower, point.accept_upper),
        _per_cent(point.probability),
        "" if point.tur is None else figure(point.tur, 2),
        point.verdict or ("extrapolated" if point.extrapolated else ""),
    ]


def _excess(error: float, lower: float | None, upper: float | None) -> float:
    """How far it lies outside these limits; zero within them."""
    below = 0.0 if lower is None else lower - error
    above = 0.0 if upper is None else error - upper
    return max(below, above, 0.0)


def _misses(point: Point) -> Iterator[str]:
    if not point.reason:
        return
    where = f"At {show(point.reference or 0.0, point.unit)}"
    if _series(point):
        where += f" ({_series(point)})"
    accepted = (point.accept_lower, point.accept_upper)
    limit = "limit" if accepted in ((point.lower, point.upper), (None, None)) else "acceptance limit"
    beyond = [reading for reading in point.readings if reading.excess]
    for reading in beyond:
        which = " ".join(str(part) for part in (reading.direction, reading.cycle) if part)
        if reading.row:
            which += f", row {reading.row}"
        yield (
            f"{where}: the reading {show(reading.indication, point.unit, 10)} ({which.strip(', ')}) errs by "
            f"{show(reading.error, point.unit, 4)}, "
            f"{show(reading.excess or 0.0, point.unit, 3)} past the {limit}: {reading.verdict}."
        )
    if not beyond:
        error = point.error or 0.0
        excess = _excess(error, point.lower, point.upper) or _excess(error, *accepted)
        ending = f", by {show(excess, point.unit, 3)}." if excess else "."
        yield f"{where}: {point.reason.message}{ending}"


def _characteristic(found: Characteristic) -> str:
    if not found.verdict:
        return show(found.value, found.unit, 3)
    value, expanded = (found.value, found.U) if found.judged is None else (found.judged, found.judged_U)
    text = show(value, found.unit, 3) + (f" (U = {figure(expanded, 2)})" if expanded else "")
    return f"{text}, limit {_limits(found, found.lower, found.upper)}: {found.verdict}"


def _finding(record: Record, conformity: Conformity, section: int | None) -> str:
    """A verdict with what it rests on. `section` is None for that of the whole job."""
    own_curve = [each for each in record.warnings if each.code == "judged-on-own-curve"]
    is_on_own_curve = any(section is None or each.section == section for each in own_curve)
    basis = ", judged on its own fitted curve" if is_on_own_curve else ""
    return f"{conformity.verdict}{basis} (tolerance {conformity.tolerance}, rule {conformity.rule})"


def _section(record: Record, index: int, above: list[str]) -> str:
    points = [point for point in record.points if point.section == index]
    conformity, unit = record.sections[index].conformity, points[0].unit
    header = ["Series", heading("Reference", unit), heading("Error", unit), "U", "Error [%]"]
    header += ["Tolerance", "Accepted", "p [%]", "TUR", "Verdict"]
    rows = [_row(point) for point in points]
    has_band = conformity is not None and conformity.rule != "simple"
    filled = [place for place in range(len(header)) if any(row[place] for row in rows)]
    kept = [place for place in filled if has_band or header[place] != "Accepted"]
    title, notes = record.sections[index].title, []
    for key, found in record.characteristics.items():
        if found.section == index:
            name = key.replace(f":{title}", "", 1) if title else key
            notes.append(f"{name}: {_characteristic(found)}")
    notes += [line for point in points for line in _misses(point)]
    shown = [[row[place] for place in kept] for row in rows]
    return Report(above, [header[place] for place in kept], shown, [*notes, ""]).text()


def describe(job: str, record: Record, conformity: Conformity) -> str:
    parts, above = [], [f"{job}: {_finding(record, conformity, None)}"]
    for index, section in enumerate(record.sections):
        if section.title:
            finding = _finding(record, section.conformity, index) if section.conformity else "no tolerance"
            if above:
                above.append("")
            above.append(f"{section.title}: {finding}")
        above += [line for table in record.read_as if table.section == index for line in in_brief(table)]
        parts.append(_section(record, index, above))
        above = []
    return "\n".join(parts)
