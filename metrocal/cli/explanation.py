"""How a job was read, for the terminal: in a few lines for each table, or in full."""

from collections.abc import Iterator, Sequence

from metrocal.assessment.requirements import where_it_lies
from metrocal.bench.ledger import SizeUse
from metrocal.bench.table_account import show_runs
from metrocal.errors import quoted
from metrocal.record import Point, Record, TableAsRead
from metrocal.units.printing import Report, figure, heading, show, show_dof

_SILENT_ROLES = ("not used", "note", "section", "summary")


def _file(table: TableAsRead) -> str:
    return f"{table.file}, sheet {quoted(table.sheet)}" if table.sheet else table.file


def _source(table: TableAsRead) -> str:
    if len(table.rows) <= 6:
        return f"{_file(table)}, rows {show_runs(table.rows)}"
    return f"{_file(table)}, rows {show_runs(table.rows[:3])}, ..., {show_runs(table.rows[-1:])}"


def in_brief(table: TableAsRead) -> list[str]:
    by_role: dict[tuple[str, str | None], list[str]] = {}
    for column in table.columns:
        if column.role not in _SILENT_ROLES:
            by_role.setdefault((column.role, column.unit), []).append(quoted(column.name))
    roles = "; ".join(
        f"{heading(role, unit or '')} from {', '.join(names)}" for (role, unit), names in by_role.items()
    )
    lines = [f"Read {_source(table)}: {roles}."]
    if table.points:
        lines.append(f"{table.points[0].upper()}{table.points[1:]}.")
    if left_out := [each.message for each in table.left_out if each.code != "title-row"]:
        more = f" {len(left_out) - 1} more things are left out: see --explain." if len(left_out) > 1 else ""
        lines.append(left_out[0] + more)
    return lines


def _title(record: Record, section: int) -> str:
    title = record.sections[section].title
    return f"{title}: " if title else ""


def _table(record: Record, table: TableAsRead) -> Report:
    title = f"{_title(record, table.section)}{_file(table)}, rows {show_runs(table.rows)}"
    rows = [(column.name, column.role, column.unit or "") for column in table.columns]
    notes = [f"Points: {table.points}."] if table.points else []
    notes += [each.message for each in table.left_out]
    return Report([title], ("Column", "Role", "Unit"), rows, notes)


def _sizes(sizes: Sequence[SizeUse]) -> Iterator[tuple[str, str, str, str]]:
    for use in sizes:
        found = sorted(use.sizes.items())
        if len({f"{size:.6g}" for _, size in found}) == 1:
            yield use.place, use.text, "any", show(found[0][1], use.unit, 6)
            continue
        shown = dict.fromkeys((show(reading, use.unit, 5), show(size, use.unit, 5)) for reading, size in found)
        for reading, size in shown:
            yield use.place, use.text, reading, size


def _budget(record: Record, point: Point) -> Report:
    series = ", ".join(filter(None, [point.label, point.stage, point.group, point.direction]))
    place = show(point.value or 0.0, point.unit, 6) if point.reference is None else where_it_lies(point)
    rows = [
        (
            row.label,
            "" if row.u is None else figure(row.u),
            row.unit,
            row.distribution or "",
            "" if row.sensitivity is None else show(row.sensitivity, digits=4),
            figure(row.contribution),
            "" if row.u is None else show_dof(row.dof),
            f"{100 * row.share:.1f}",
        )
        for row in point.budget
    ]
    return Report(
        [f"{_title(record, point.section)}Budget at {place}" + (f" ({series})" if series else "")],
        ("Source", "u", "Unit", "Distribution", "c", heading("u(y)", point.unit), "dof", "Share [%]"),
        rows,
        [f"u = {figure(point.u)}, dof = {show_dof(point.dof)}, k = {point.k:.2f}, U = {figure(point.U)}"],
    )


def explain(record: Record, sizes: Sequence[SizeUse]) -> str:
    reports = [_table(record, table) for table in record.read_as]
    reports.append(Report(["Sizes"], ("Key", "Written", "At the reading", "Size"), list(_sizes(sizes))))
    reports += [_budget(record, point) for point in record.points]
    requirements = [(_title(record, each.section) + each.what, each.status) for each in record.requirements]
    reports.append(Report(["Requirements"], ("What", "Status"), requirements))
    return "\n\n".join(report.text() for report in reports if report.rows) + "\n"
