"""A record's verdicts as a table for the terminal, with what failed and by how much."""

from collections.abc import Iterator

from metrocal.cli.explanation import in_brief
from metrocal.record import Characteristic, Conformity, Judgement, Point, Record
from metrocal.units.printing import Report, figure, heading, show, show_result


def _series(result: Point | Characteristic) -> str:
    return " ".join(filter(None, [result.stage, result.group, result.direction]))


def _limits(result: Judgement, lower: float | None, upper: float | None) -> str:
    if lower is None or upper is None:
        return (
            f"≥ {show(lower, digits=4)}"
            if lower is not None
            else f"≤ {show(upper, digits=4)}"
            if upper is not None
            else "none"
            if result.verdict
            else ""
        )
    return (
        f"±{show(upper, digits=4)}"
        if lower == -upper
        else f"{show(lower, digits=4)} to {show(upper, digits=4)}"
    )


def _row(point: Point) -> list[str]:
    error, expanded = show_result(point.error or 0.0, point.U)
    return [
        " ".join(
            filter(
                None,
                [point.label, _series(point), show(point.flow.value, point.flow.unit, 3) if point.flow else ""],
            )
        ),
        f"({show_result(point.value or 0.0, point.U)[0]})"
        if point.reference is None
        else show(point.reference if abs(point.reference) > 1e-9 * point.U else 0.0),
        "" if point.error is None else error,
        expanded,
        "" if point.relative_error is None else show_result(point.relative_error, point.relative_U or 0.0)[0],
        _limits(point, point.lower, point.upper),
        _limits(point, point.accept_lower, point.accept_upper),
        "" if point.probability is None else f"{100 * point.probability:.1f}",
        "" if point.tur is None else figure(point.tur, 2),
        point.verdict or ("extrapolated" if point.extrapolated else ""),
    ]


def _misses(point: Point) -> Iterator[str]:
    if not point.reason:
        return
    where = " ".join(
        filter(None, ["At", show(point.reference or 0.0, point.unit), _series(point) and f"({_series(point)})"])
    )
    accepted = (point.accept_lower, point.accept_upper)
    limit = "limit" if accepted in ((point.lower, point.upper), (None, None)) else "acceptance limit"
    beyond = [reading for reading in point.readings if reading.excess]
    for reading in beyond:
        which = " ".join(str(part) for part in (reading.direction, reading.cycle) if part) + (
            f", row {reading.row}" if reading.row else ""
        )
        yield (
            f"{where}: the reading {show(reading.indication, point.unit, 10)} ({which.strip(', ')}) errs by "
            f"{show(reading.error, point.unit, 4)}, "
            f"{show(reading.excess or 0.0, point.unit, 3)} past the {limit}: {reading.verdict}."
        )
    if not beyond:
        error = point.error or 0.0
        outside = any(
            limit is not None and sign * (error - limit) > 0
            for sign, limit in ((-1, point.lower), (1, point.upper))
        )
        ends = (
            ((-1, point.lower), (1, point.upper))
            if outside
            else ((-1, point.accept_lower), (1, point.accept_upper))
        )
        excess = max((sign * (error - limit) for sign, limit in ends if limit is not None), default=0.0)
        yield f"{where}: {point.reason.message}" + (
            f", by {show(excess, point.unit, 3)}." if excess > 0 else "."
        )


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
    kept = [
        i for i, name in enumerate(header) if any(row[i] for row in rows) and (name != "Accepted" or has_band)
    ]
    title = record.sections[index].title
    characteristics = [
        f"{key.replace(f':{title}', '', 1) if title else key}: {_characteristic(found)}"
        for key, found in record.characteristics.items()
        if found.section == index
    ]
    return Report(
        above,
        [header[i] for i in kept],
        [[row[i] for i in kept] for row in rows],
        [*characteristics, *(line for point in points for line in _misses(point)), ""],
    ).text()


def describe(job: str, record: Record, conformity: Conformity) -> str:
    parts, above = [], [f"{job}: {_finding(record, conformity, None)}"]
    for index, section in enumerate(record.sections):
        if section.title:
            finding = _finding(record, section.conformity, index) if section.conformity else "no tolerance"
            above += [*([""] if above else []), f"{section.title}: {finding}"]
        above += [line for table in record.read_as if table.section == index for line in in_brief(table)]
        parts.append(_section(record, index, above))
        above = []
    return "\n".join(parts)
