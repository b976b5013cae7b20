"""A table's header, of one row or several, as a name and a unit for each column."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from metrocal.files.areas import Area
from metrocal.files.grid import ERROR_VALUE, Cell, Grid, Row, cell_at, looks_numeric, split
from metrocal.files.merging import reach_of
from metrocal.files.names import fold
from metrocal.files.values import DAMAGED, without_unit
from metrocal.units.reading import is_unit

_UNIT_FORMS = [re.compile(form) for form in (r"(.*?) *\((.*)\)", r"(.+?) *[/,] *(.+)", r"(.+) (?:in|em) (.+)")]
# "Speed m/s" is in m/s, and "Time t/s" in seconds: a lone letter is a unit only in the usual quotients.
_QUOTIENT = re.compile(
    r"(?:(.+?) )??([^\s/()]{2,}/[^\s()]+|[mLlg]/(?:s[2²]?|min|h)|[NWSg]/(?:[cm]?m[23²³]?|[md]?[Ll]))"
)
# After a name and a space, only these: too many short words are some unit.
_USUAL_UNIT = re.compile(
    r"(.+) ([hkM]?Pa|m?bar|psi|mmHg|°[CF]|[µm]m|[mk]g|[mk]V|[µm]A|[kM]?Ω|k?Hz|[µm]L|rpm|"
    r"pH|NTU|HR[BC]|%(?:RH|UR))"
)
_SHARE = re.compile(r"(%|ppm) ?(of|d[ao]|F\.?[SE])\b", re.I)  # such as "% of reading"
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_DASHES = re.compile(r"^[-—―_]+$")
_MOST_UPPER_ROWS = 2
_MOST_MERGED = 50


class ColumnHeading(NamedTuple):
    """`above` is what the header's upper rows say of the column, where that is not already in its name."""

    text: str
    name: str
    unit: str | None
    above: str = ""


class Header(NamedTuple):
    """The row of names, with any rows that group them and any row of units."""

    upper: Sequence[Row] = ()
    names: Row | None = None
    units: Row | None = None

    @property
    def rows(self) -> list[Row]:
        return [*self.upper, *filter(None, [self.names, self.units])]


def read_heading(text: str) -> ColumnHeading:
    """A name and its unit: "p [kPa]", "p (kPa)", "p / kPa" or "p in kPa". u(p) has none."""
    text = " ".join(text.translate(_WIDE_BRACKETS).split())
    if clock := re.fullmatch(r"(.+?) *[\[(](?:h+:m+|(?:h+:)?(?:m+|min):s+(?:[.,]\w+)?)[\])]", text, re.I):
        return ColumnHeading(text, clock[1], None)
    if bracketed := re.fullmatch(r"(.*?) *\[(.*)\](.*)", text):
        return ColumnHeading(text, (bracketed[1] + bracketed[3]).strip(), bracketed[2].strip())
    quotient = _QUOTIENT.fullmatch(text) if "/" in text and len(text) < 300 else None
    if quotient and is_unit(quotient[2]):
        name = re.sub(r"(?: in| em| ?[/,])$", "", quotient[1] or "")
        return ColumnHeading(text, name, quotient[2]) if name else ColumnHeading(text, text, None)
    named = re.fullmatch(r"([uUs] ?\([^()]*\))(.*)", text)
    prefix, rest = (named[1], "_" + named[2]) if named else ("", text)
    for form in _UNIT_FORMS if len(text) < 300 else ():
        if (match := form.fullmatch(rest)) and (is_unit(match[2]) or _SHARE.match(match[2])):
            return ColumnHeading(text, prefix or match[1], match[2])
    if usual := _USUAL_UNIT.fullmatch(text):
        return ColumnHeading(text, usual[1], usual[2])
    return ColumnHeading(text, text, None)


def is_name(cell: Cell) -> bool:
    """Whether a cell is no reading, not even one that cannot be read."""
    return not (looks_numeric(cell) or ERROR_VALUE.match(str(cell)) or DAMAGED.fullmatch(str(cell)))


def is_heading(row: Row, numeric: Sequence[int]) -> bool:
    cells = [cell_at(row, column) for column in numeric]
    if not all(map(is_name, cells)):
        return False
    return sum(cell != "" for cell in cells) >= max(min(len(numeric), 2), len(numeric) / 2)


def _is_all_quantities(row: Row, numeric: Sequence[int]) -> bool:
    """Such as "100 mV, 101 mV", which under a header is a row of readings."""
    return all(without_unit(cell_at(row, column))[1] for column in numeric)


def _is_a_unit(cell: str) -> bool:
    """L2 is the second reading, and no square litre."""
    return is_unit(cell) and not re.fullmatch(r"[A-Z]\d+", cell)


def is_unit_row(row: Row) -> bool:
    cells = [_DASHES.sub("-", str(cell).strip("[]() ")) for cell in row.cells if cell != ""]
    marked = all(str(cell)[0] in "[(" for cell in row.cells if cell != "")
    return not any(map(looks_numeric, cells)) and (marked or sum(map(_is_a_unit, cells)) > len(cells) / 2)


def _texts(row: Row) -> list[str]:
    return [cell if isinstance(cell, str) else f"{cell:g}" for cell in row.cells]


def _regrouped(words: list[str], width: int) -> list[str] | None:
    """The words of a space-separated header, joined into one heading for each column."""

    def joined(belongs: str, follows: str = "(?!)") -> list[str]:
        groups: list[str] = []
        for word in words:
            unclosed = groups and sum(map(groups[-1].count, "[(")) > sum(map(groups[-1].count, "])"))
            if groups and (unclosed or re.match(belongs, word) or re.search(follows, groups[-1])):
                groups[-1] += " " + word
            else:
                groups.append(word)
        return groups

    attempts = (words, joined(r"[\[(/]", "/$"), joined(r"[\[(/]|\d+$", "/$"), joined("(?!)", r"[^\])]$"))
    return next((groups for groups in attempts if len(groups) == width), None)


def _from_comment(grid: Grid, first: Row) -> list[str]:
    """The comment just above the readings, where it has a name for each column."""
    line, width = grid.comments.get(first.number - 1, ""), len(first.cells)
    if not line or not grid.delimiter:
        return []
    bare = line.lstrip("#%/ ")
    attempts = [split(bare, grid.delimiter), re.split(r"(?<=[\])])[,;] *", bare)]
    if grid.delimiter == " ":
        attempts[0] = _regrouped(attempts[0], width) or []
    return next((cells for cells in attempts if len(cells) == width and not any(map(looks_numeric, cells))), [])


def _numbers_the_series(above: Row, row: Row, numeric: Sequence[int]) -> bool:
    """Whether a row counts 1, 2, 3 under a wider heading, and has no other number."""
    texts = [text.rstrip("ºª°") for text in _texts(row)]
    counts = list(filter(None, texts))
    while counts and not looks_numeric(counts[0]) and texts.index(counts[0]) in numeric:
        del counts[0]  # a name, over a column that is not counted
    is_whole = all(looks_numeric(cell_at(row, column)) for column in numeric)
    if counts[:2] != ["1", "2"] or (
        is_whole and (counts.count("1") < 2 or not _needs_an_upper_row(above, numeric))
    ):
        return False
    return all(this == "1" or this == str(int(last) + 1) for last, this in pairwise(counts) if last.isdecimal())


def _needs_an_upper_row(names: Row, numeric: Sequence[int]) -> bool:
    own = [str(cell_at(names, column)) for column in numeric]
    return "" in own or len(set(own)) < len(own)


def _is_upper(row: Row, below: Row, numeric: Sequence[int]) -> bool:
    """A title has one cell, over the first column; a line of settings has numbers or colons."""
    filled = [column for column, cell in enumerate(row.cells) if cell != ""]
    if row.number != below.number - 1 or filled[0] > numeric[-1]:
        return False
    if any(looks_numeric(row.cells[column]) or ":" in str(row.cells[column]) for column in filled):
        return False
    return len(filled) > 1 or filled[0] > numeric[0]


def _continues_a_header(row: Row, numeric: Sequence[int]) -> bool:
    return is_heading(row, numeric) and not is_unit_row(row) and not _is_all_quantities(row, numeric)


def header_at(grid: Grid, index: int, numeric: Sequence[int], *, is_stated: bool = False) -> Header:
    """The header whose names are in that row of the grid. Where the row `is_stated`, those above it count
    only if its own names do not tell the columns apart.
    """
    rows = grid.rows
    has_next = index + 2 < len(rows) and grid.delimiter != " "
    if has_next and (
        _numbers_the_series(rows[index], rows[index + 1], numeric)
        or (is_stated and _continues_a_header(rows[index + 1], numeric))
    ):
        index, is_stated = index + 1, False
    top = index
    if grid.delimiter != " " and (not is_stated or _needs_an_upper_row(rows[index], numeric)):
        while top > max(index - _MOST_UPPER_ROWS, 0) and _is_upper(rows[top - 1], rows[top], numeric):
            top -= 1
    has_units = index + 1 < len(rows) and is_unit_row(rows[index + 1])
    return Header(rows[top:index], rows[index], rows[index + 1] if has_units else None)


def find_header(grid: Grid, numeric: Sequence[int]) -> Header:
    """The nearest row of names above the first row that is all readings."""
    rows = grid.rows
    first = next((i for i, row in enumerate(rows) if all(looks_numeric(cell_at(row, c)) for c in numeric)), 0)

    def heads(index: int) -> bool:
        row, width = rows[index], len(rows[first].cells)
        if grid.delimiter != " ":
            is_counted = _numbers_the_series(row, rows[index + 1], numeric)
            return is_heading(row, numeric) or (is_counted and _is_upper(row, rows[index + 1], numeric))
        # Split at spaces, "up 1" leaves a stray number.
        is_wordy = not looks_numeric(row.cells[0]) and len(row.cells) > width
        return is_heading(row, numeric) or (is_wordy and _regrouped(_texts(row), width) is not None)

    top = first
    while top and _is_all_quantities(rows[top - 1], numeric):
        top -= 1
    for index in reversed(range(top if any(map(heads, range(top))) else first)):
        is_near = index > 0 and rows[index - 1].number >= rows[index].number - 2
        if is_near and is_unit_row(rows[index]) and heads(index - 1):
            return header_at(grid, index - 1, numeric)
        if heads(index):
            return header_at(grid, index, numeric)
    return Header()


def _spread(upper: Sequence[Row], names: Sequence[str], merged: Sequence[Area]) -> list[list[ColumnHeading]]:
    """For each column, the cells that stand over it. One reaches to the right, up to the next cell of its
    own row or of a row above, and over no empty column. A merged one reaches just as far as it is merged.
    """
    over: list[list[ColumnHeading]] = [[] for _ in names]
    starts: set[int] = set()
    for row in upper:
        current, reach = None, None
        for column, name in enumerate(names):
            if (cell := cell_at(row, column)) != "":
                current, reach = read_heading(str(cell)), reach_of(row, column, merged)
                starts.add(column)
            elif (column in starts or not name) if reach is None else column > reach:
                current = None
            if current and current not in over[column]:
                over[column].append(current)
    return over


def _under(upper: Sequence[Row], headings: list[ColumnHeading], merged: Sequence[Area]) -> list[ColumnHeading]:
    """A name that is missing, repeated or only a number is completed by the cells over it."""
    width = max(len(headings), *(len(row.cells) for row in upper))
    headings = headings + [ColumnHeading("", "", None)] * (width - len(headings))
    counts = Counter(fold(heading.name) for heading in headings)
    found = []
    for own, over in zip(headings, _spread(upper, [each.text for each in headings], merged), strict=True):
        if (
            over
            and own.unit is None
            and _is_a_unit(own.name)
            and len(own.name) > 1
            and not own.name.isdecimal()
        ):
            own = own._replace(name="", unit=own.name)
        above = " ".join(each.name for each in over if each.name != own.name)
        unit = own.unit or next((each.unit for each in reversed(over) if each.unit), None)
        name = fold(own.name)
        if above and (not name or name.isdecimal() or counts[name] > 1):
            found.append(ColumnHeading(f"{above} {own.text}".strip(), f"{above} {own.name}".strip(), unit))
        else:
            found.append(ColumnHeading(own.text, own.name, unit, above))
    return found


def _numbered(headings: list[ColumnHeading], row: Row, merged: Sequence[Area]) -> list[ColumnHeading]:
    """A name that is merged across columns names each of them, with a number."""
    found = dict(enumerate(headings))
    for column, heading in enumerate(headings):
        last = min(reach_of(row, column, merged) or 0, column + _MOST_MERGED)
        for number, each in enumerate(range(column, last + 1) if last > column else (), 1):
            found[each] = ColumnHeading(f"{heading.text} {number}", f"{heading.name} {number}", heading.unit)
    return [found.get(column, ColumnHeading("", "", None)) for column in range(max(found, default=-1) + 1)]


def _with_own_unit(heading: ColumnHeading, names: set[str]) -> ColumnHeading:
    """ "U (bar)" is in bar, and "u(V)" is the uncertainty of V."""
    match = re.fullmatch(r"(U|[us](?= )) ?\((.*)\)", heading.text)
    if match and match[2] not in names and (is_unit(match[2]) or _SHARE.match(match[2])):
        return heading._replace(name=match[1], unit=match[2])
    return heading


def headings_of(grid: Grid, header: Header, first: Row, *, use_comment: bool) -> list[ColumnHeading]:
    """`first` is the first row of readings."""
    if header.names:
        names = _texts(header.names)
    else:
        names = _from_comment(grid, first) if use_comment else []
    units = _texts(header.units) if header.units else []
    if grid.delimiter == " " and header.names:
        width = len(first.cells)
        names = _regrouped(names, width) or []
        units = _regrouped(units, width) or (units if len(units) < width else [])
    headings = [read_heading(name) for name in names]
    if header.names:
        headings = _numbered(headings, header.names, grid.merged)
    for column, text in enumerate(units[: len(headings)]):
        unit = _DASHES.sub("-", re.sub(r"^[\[(](.*)[\])]$", r"\1", text))
        if unit and headings[column].unit is None:
            headings[column] = headings[column]._replace(unit=unit)
    if header.upper:
        headings = _under(header.upper, headings, grid.merged)
    while headings and not headings[-1].text:
        headings.pop()
    return [_with_own_unit(heading, {each.name for each in headings}) for heading in headings]
