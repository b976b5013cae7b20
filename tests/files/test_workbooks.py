"""A workbook is read as its user sees it."""

import datetime
import io
import zipfile

import openpyxl
import pytest

import metrocal as mc
from metrocal import limits
from tests.files.workbooks import WRITERS, Percent, Sheet, xlsx
from tests.support import codes, read

every_kind = pytest.mark.parametrize("save", WRITERS)
ROWS = [["a [kPa]", "b [kPa]", "c"], [1, 1.5, 7], [2, 2.5, 8], [3, 3.5, 9]]


def numbers(table, name, unit=None):
    return list((table[name].to(unit) if unit else table[name]).magnitude)


@every_kind
def test_titles_units_and_numbers_as_text(save):
    rows = [["Calibração"], [], ["referência", "sinal"], ["kPa", "µV"], [-4.5, "0,25"], [1200.5, 1250]]
    table = read(save(Sheet(rows)))
    assert (numbers(table, "referencia", "kPa"), numbers(table, "sinal", "µV")) == (
        [-4.5, 1200.5],
        [0.25, 1250],
    )


@every_kind
def test_per_cent_is_what_the_cell_shows(save):
    table = read(save(Sheet([["a [%RH]", "b"], [Percent(36.1), Percent(0.7)], [Percent(57), Percent(29)]])))
    assert (numbers(table, "a", "%RH"), numbers(table, "b", "%")) == ([36.1, 57], [0.7, 29])
    with pytest.raises(mc.InputError, match=r"row 3.*this one does not"):
        read(save(Sheet([["a [%RH]", "b"], [Percent(36), 1], [0.57, 2]])))["a"]


@every_kind
def test_merged_cells(save):
    rows = [["Ponto", "Padrão", "Leituras (mm)"], ["", "", 1, 2], ["A", 5, 5.1, 5.2], ["", "", 5.3, 5.4]]
    merged = [(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 3), (2, 0, 3, 0), (2, 1, 3, 1)]
    table = read(save(Sheet(rows, merged=merged)))
    assert table.names == ("Ponto", "Padrão", "Leituras 1", "Leituras 2")
    assert (table.text("ponto"), numbers(table, 2), numbers(table, 4, "mm")) == (["A", "A"], [5, 5], [5.2, 5.4])


@every_kind
def test_a_name_merged_across_names_each_column_and_a_number_does_not_repeat(save):
    table = read(
        save(Sheet([["p", "Leitura"], [1, 2, 3], [4, 5, 6], [7, 8]], merged=[(0, 1, 0, 2), (3, 1, 3, 2)]))
    )
    assert table.names == ("p", "Leitura 1", "Leitura 2")
    with pytest.raises(mc.InputError, match="the cell is empty"):
        table["Leitura 2"]


@every_kind
def test_an_error_is_no_reading(save):
    with pytest.raises(mc.InputError, match=r"row 3.*a formula that failed"):
        read(save(Sheet([["a", "b"], [1, 2], ["#DIV/0!", "#DIV/0!"], [4, 5]])))["b"]


def test_a_formula_with_no_value():
    with pytest.raises(mc.InputError, match=r"row 3.*saved without a value"):
        read(xlsx(Sheet([["a", "b"], [1, 2], ["=A2*2", "=B2*2"], [4, 5]])), empty="skip")["b"]


@every_kind
def test_a_hidden_sheet_is_read_only_by_its_name(save):
    book = save(Sheet([["a", "b"], [7, 8], [9, 9]], "Old", hidden=True), Sheet(ROWS))
    assert numbers(read(book), "a") == [1, 2, 3]
    named = read(book, sheet="Old")
    assert (numbers(named, "a"), codes(named)) == ([7, 9], ["hidden-cells"])
    with pytest.raises(mc.InputError, match="Give the sheet's name"):
        read(book, sheet=1)
    with pytest.raises(mc.InputError, match='"Old" is hidden'):
        read(save(Sheet(ROWS, "Old", hidden=True), Sheet([["Cover"]])))


@every_kind
def test_hidden_rows_need_a_setting(save):
    book = save(Sheet(ROWS, hidden_rows=(2,)))
    with pytest.raises(mc.InputError, match="row 3 is hidden"):
        read(book)
    for use, expected in (("use", [1, 2, 3]), ("skip", [1, 3])):
        table = read(book, hidden=use)
        assert (numbers(table, "a"), codes(table)) == (expected, ["hidden-cells"])


@every_kind
def test_a_hidden_column_needs_one_where_it_is_used(save):
    book = save(Sheet(ROWS, hidden_columns=(1,)))
    assert numbers(read(book), "c") == [7, 8, 9]
    with pytest.raises(mc.InputError, match="it is hidden"):
        read(book)["b"]
    assert numbers(read(book, hidden="use"), "b") == [1.5, 2.5, 3.5]


def test_a_choice_of_sheet():
    both = xlsx(Sheet([["a", "b"], [1, 2], [3, 4]], "Run 1"), Sheet(ROWS, "Run 2"))
    with pytest.raises(mc.InputError, match="Name one with sheet"):
        read(both)
    assert len(read(both, sheet="run 2")) == len(read(both, sheet=2)) == 3
    with pytest.raises(mc.InputError, match='Did you mean "Run'):
        read(both, sheet="Rn 2")


def test_formats_that_show_a_unit_a_time_or_thousands():
    sheet = (book := openpyxl.Workbook()).active
    sheet.append(["when", "p", "f [kHz]"])
    for second in (0, 30):
        sheet.append([datetime.datetime(2026, 3, 4, 23, 59, second), 2.5, 1500])
        sheet.cell(sheet.max_row, 2).number_format = '0.0" bar"'
        sheet.cell(sheet.max_row, 3).number_format = "0.0,"
    book.save(out := io.BytesIO())
    table = read(out.getvalue())
    assert [numbers(table, *each) for each in ((1, "s"), (2, "kPa"), (3, "kHz"))] == [
        [0, 30],
        [250] * 2,
        [1.5] * 2,
    ]


class TestLimits:
    def test_unpacked_size(self):
        with (
            zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            archive.open("xl/a.xml", "w") as part,
        ):
            for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
                part.write(bytes(2**20))
        with pytest.raises(mc.InputError, match="unpacked size"):
            read(out.getvalue())

    def test_a_stray_cell_far_away(self):
        book = openpyxl.Workbook()
        book.active["A1"] = book.active["XFD1048576"] = 1
        book.save(out := io.BytesIO())
        with pytest.raises(mc.InputError, match="number of cells"):
            read(out.getvalue())

    @every_kind
    def test_the_sheets_count_together(self, save, monkeypatch):
        monkeypatch.setattr(limits, "CELLS", 20)
        assert len(read(save(Sheet(ROWS)))) == 3
        with pytest.raises(mc.InputError, match="over all its sheets"):
            read(save(Sheet(ROWS), Sheet(ROWS, "Other")), sheet=1)


@pytest.mark.parametrize("is_merged", [False, True])
@pytest.mark.parametrize("left_out", [[2], [5], [5, 6], [2, 5]])
def test_the_label_of_a_row_that_is_left_out_holds_for_the_rest_of_its_block(tmp_path, is_merged, left_out):
    (sheet := (book := openpyxl.Workbook()).active).append(["channel", "reference [°C]", "indication"])
    for top, name, error in ((2, "CH1", 1), (5, "CH2", 2)):
        for at in (0, 50, 100):
            sheet.append([None if at else name, at, at + error])
        if is_merged:
            sheet.merge_cells(f"A{top}:A{top + 2}")
    book.save(tmp_path / "a.xlsx")
    job = {"format": 1, "procedure": "indication", "standards": [{"U": "0.1 °C", "k": 2}]}
    points = mc.calibrate(job | {"readings": {"file": str(tmp_path / "a.xlsx"), "leave_out": left_out}}).points
    assert len(points) == 6 - len(left_out)
    assert {(point.group[-3:], point.error) for point in points} == {("CH1", 1), ("CH2", 2)}
