"""OpenDocument spreadsheets. Their XML has each cell's value beside the text that it shows."""

import re
import zipfile
from dataclasses import dataclass, field

from lxml import etree

from metrocal import limits
from metrocal.files.areas import Area
from metrocal.files.grid import ERROR_VALUE, Cell, Grid
from metrocal.files.values import Formatted, without_unit
from metrocal.files.workbook import sheets
from metrocal.files.workbook.sheets import REMEDY, Size, Tab
from metrocal.units.numbers import with_mark

_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
_CELLS = ("{*}table-cell", "{*}covered-table-cell")


def _attributes(element: etree._Element) -> dict[str, str]:
    """By their local names. LibreOffice marks an error with a value-type of its own."""
    found = {etree.QName(key).localname: value for key, value in element.attrib.items()}
    return found | ({"value-type": "error"} if "error" in element.attrib.values() else {})


def _text(cell: etree._Element) -> str:
    for space in cell.iter("{*}s", "{*}tab", "{*}line-break"):
        space.text = " "
    return sheets.shown_text(" ".join("".join(line.itertext()) for line in cell.iterchildren("{*}p")))


def _in_thousands(value: float, text: str) -> str:
    """A format with a comma for each factor of 1000 by which the text is smaller than the value."""
    shown = [number for mark in ".," if (number := with_mark(str(without_unit(text)[0]), mark))]
    for commas in range(3):
        if any(0.5 < value / 1000**commas / number < 2 for number in shown):
            return "0" + "," * commas
    return ""


def _cell(element: etree._Element, given: dict[str, str]) -> Cell:
    kind, text = given.get("value-type"), _text(element)
    if ERROR_VALUE.match(text):
        return text
    if kind == "error":
        return "#VALUE!"
    if kind in ("float", "currency", "percentage"):
        value = float(given["value"])
        number = sheets.shown_number(value, "0%" if kind == "percentage" else _in_thousands(value, text))
        if isinstance(number, str) or (not text and element.find("{*}p") is not None):
            return ""
        number = -abs(number) if re.match(r"[-−] ?\d", text) else number
        unit = without_unit(text)[1]
        return Formatted(number, unit) if unit else number
    if kind == "date":
        return given["date-value"].replace("T", " ")
    if kind == "time" and (parts := _DURATION.fullmatch(given["time-value"])):
        return f"{parts[1]}:{int(parts[2]):02}:{float(parts[3]):06.3f}"
    if kind is None and "formula" in given and not len(element):
        return sheets.NOT_COMPUTED
    return text or sheets.shown_text(given.get("string-value", ""))


@dataclass
class _Reader:
    size: Size = field(default_factory=Size)
    hidden_styles: set[str] = field(default_factory=set)
    grid: Grid = field(default_factory=lambda: Grid([]))
    tabs: list[Tab] = field(default_factory=list)
    rows: int = 0
    columns: int = 0

    def style(self, element: etree._Element) -> None:
        if any(_attributes(each).get("display") == "false" for each in element.iter("{*}table-properties")):
            self.hidden_styles.add(_attributes(element)["name"])

    def column(self, element: etree._Element) -> None:
        given, first = _attributes(element), self.columns
        self.columns += int(given.get("number-columns-repeated", 1))
        if given.get("visibility", "visible") != "visible":
            self.grid.hidden_columns.update(range(first, min(self.columns, limits.COLUMNS)))

    def _cells(self, row: etree._Element, repeats: int) -> list[Cell]:
        cells: list[Cell] = []
        at = 0
        for element in row.iterchildren(*_CELLS):
            given = _attributes(element)
            times = int(given.get("number-columns-repeated", 1))
            is_covered = element.tag.endswith("covered-table-cell")  # what it holds is out of sight
            if not is_covered and (cell := _cell(element, given)) != "":
                self.size.reach(str(len(self.tabs)), self.rows + repeats, at + times)
                self.size.fill(repeats * (at + times - len(cells)))
                cells += [""] * (at - len(cells)) + [cell] * times
                down, across = (int(given.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
                if down * across > 1:
                    self.grid.merged.append(Area(self.rows + 1, at, self.rows + down, at + across - 1))
            at += times
        limits.at_most(len(self.grid.merged), limits.MERGED_RANGES, "the number of merged ranges", REMEDY)
        return cells

    def row(self, element: etree._Element) -> None:
        given = _attributes(element)
        repeats = int(given.get("number-rows-repeated", 1))
        if cells := self._cells(element, repeats):
            for number in range(self.rows + 1, self.rows + repeats + 1):
                sheets.add_row(self.grid, number, cells)
                if given.get("visibility", "visible") != "visible":
                    self.grid.hidden_rows.add(number)
        self.rows += repeats

    def table(self, element: etree._Element) -> None:
        given, grid = _attributes(element), self.grid
        grid.sheet = given.get("name", str(len(self.tabs) + 1))
        self.tabs.append(Tab(grid.sheet, given.get("style-name") in self.hidden_styles, lambda: grid))
        self.grid, self.rows, self.columns = Grid([]), 0, 0


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    reader = _Reader()
    steps = {
        "style": reader.style,
        "table-column": reader.column,
        "table-row": reader.row,
        "table": reader.table,
    }
    with archive.open("content.xml") as content:
        tags = [f"{{*}}{name}" for name in steps]
        for _, element in etree.iterparse(content, tag=tags, resolve_entities=False, no_network=True):
            steps[etree.QName(element).localname](element)
            element.clear()
    return reader.tabs
