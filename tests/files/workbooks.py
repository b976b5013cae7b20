"""Writers of the three kinds of workbook, by libraries that metrocal's readers of xls and ods do not use."""

import io
from dataclasses import dataclass, field

import openpyxl
import xlwt
from odf import opendocument, style, table, text


@dataclass(frozen=True)
class Percent:
    """A cell that shows this many per cent."""

    shown: float


@dataclass
class Sheet:
    """`merged` has (top, left, bottom, right), and like the hidden rows and columns counts from 0."""

    rows: list
    name: str = "Plan1"
    merged: list = field(default_factory=list)
    hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()

    @property
    def cells(self):
        return [(i, j, cell) for i, row in enumerate(self.rows) for j, cell in enumerate(row) if cell != ""]


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet in sheets:
        own = book.create_sheet(sheet.name)
        own.sheet_state = "hidden" if sheet.hidden else "visible"
        for i, j, cell in sheet.cells:
            written = own.cell(i + 1, j + 1, cell.shown / 100 if isinstance(cell, Percent) else cell)
            written.number_format = "0.0%" if isinstance(cell, Percent) else written.number_format
        for top, left, bottom, right in sheet.merged:
            own.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
        for i in sheet.hidden_rows:
            own.row_dimensions[i + 1].hidden = True
        for j in sheet.hidden_columns:
            own.column_dimensions["ABCDEFGHIJKLMN"[j]].hidden = True
    book.active = next(place for place, sheet in enumerate(sheets) if not sheet.hidden)
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls(*sheets):
    book, percent = xlwt.Workbook(), xlwt.easyxf(num_format_str="0.0%")
    for sheet in sheets:
        own = book.add_sheet(sheet.name, cell_overwrite_ok=True)
        own.visibility = int(sheet.hidden)
        for top, left, bottom, right in sheet.merged:
            own.merge(top, bottom, left, right)
        for i, j, cell in sheet.cells:
            if isinstance(cell, Percent):
                own.write(i, j, cell.shown / 100, percent)
            elif cell == "#DIV/0!":
                own.row(i).set_cell_error(j, cell)
            else:
                own.write(i, j, cell)
        for i in sheet.hidden_rows:
            own.row(i).hidden = True
        for j in sheet.hidden_columns:
            own.col(j).hidden = True
    book.save(out := io.BytesIO())
    return out.getvalue()


def _ods_cell(cell, **spans):
    if isinstance(cell, Percent):
        made = table.TableCell(valuetype="percentage", value=cell.shown / 100, **spans)
    elif isinstance(cell, int | float) or cell == "#DIV/0!":  # as some programs write an error
        made = table.TableCell(valuetype="float", value=0 if cell == "#DIV/0!" else cell, **spans)
    else:
        made = table.TableCell(valuetype="string", **spans)
    made.addElement(text.P(text=f"{cell.shown}%" if isinstance(cell, Percent) else str(cell)))
    return made


def ods(*sheets):
    book, unseen = opendocument.OpenDocumentSpreadsheet(), style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for sheet in sheets:
        own = table.Table(name=sheet.name, **({"stylename": unseen} if sheet.hidden else {}))
        spans = {
            (top, left): {"numberrowsspanned": bottom - top + 1, "numbercolumnsspanned": right - left + 1}
            for top, left, bottom, right in sheet.merged
        }
        for j in range(max(map(len, sheet.rows))):
            own.addElement(table.TableColumn(visibility="collapse" if j in sheet.hidden_columns else "visible"))
        for i, cells in enumerate(sheet.rows):
            row = table.TableRow(visibility="filter" if i in sheet.hidden_rows else "visible")
            for j, cell in enumerate(cells):
                row.addElement(_ods_cell(cell, **spans.get((i, j), {})))
            own.addElement(row)
        book.spreadsheet.addElement(own)
    book.save(out := io.BytesIO())
    return out.getvalue()


WRITERS = (xlsx, xls, ods)
