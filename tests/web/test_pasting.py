"""A block that is pasted with its headings is read as it would be by itself."""

import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from metrocal.files.options import TableOptions
from metrocal.web.pasting import Paste
from metrocal.web.text_tables import TextTable, pasted
from tests.web.client import Editor, workbook

TABLE = "reference [°C]\treading 1\treading 2\treading 3\n5\t5.02\t5.06\t5.02\n10\t10.03\t10.07\t10.03"
OLD = b"reference [K];up 1;down 1;up 2;down 2\n1;1;1;1;1\n2;2;2;2;2\n3;3;3;3;3\n4;4;4;4;4\n"


def cells_of(table):
    return [[cell for cell in table.cells(number) if cell] for number in range(1, len(table.lines) + 1)]


@pytest.mark.parametrize(("row", "column"), [(1, 0), (2, 0), (2, 1), (5, 2)])
def test_the_headings_of_an_empty_sheet_lend_no_direction(bench, row, column):
    job = bench.thermometer()
    job.upload("readings", "a.csv", b"reference;up 1;down 1;up 2;down 2\n")
    job.edit("paste", "readings", row=row, column=column, text=TABLE)
    points = mc.calibrate(job.path).points
    assert [point.error for point in points] == pytest.approx([0.1 / 3, 0.13 / 3])
    assert [point.hysteresis for point in points] == [None, None]


@pytest.mark.parametrize("keys", [{}, {"readings.range": "B2:F6"}, {"readings.header": "2"}])
@pytest.mark.parametrize("row", [1, 2, 3])
def test_a_table_away_from_the_corner_is_replaced_whole_and_its_file_is_kept(bench, row, keys):
    job, old = bench.thermometer(), b";\n" + b"".join(b";" + line for line in OLD.splitlines(True))
    job.upload("readings", "a.csv", old)
    job.set(keys)
    job.edit("paste", "readings", row=row, column=1, text=TABLE)
    assert [point.reference for point in mc.calibrate(job.path).points] == [5, 10]
    assert (job.path.parent / "a.csv").read_bytes() == old and job.answer["cleared_readings"]


@pytest.mark.parametrize("text", ["up 1\tdown 1\n1.1\t1.2\n2.1\t2.2", "up 1\n1.1\n2.1"])
def test_shorter_columns_within_a_table_leave_gaps_and_no_old_readings(bench, text):
    job = bench.thermometer()
    job.upload("readings", "a.csv", OLD)
    job.edit("paste", "readings", row=1, column=1, text=text)
    lines = (job.path.parent / job.data["readings"]["file"]).read_text("utf-8-sig").splitlines()
    assert lines[3] == ("3;;;3;3" if "down" in text else "3;;3;3;3") and job.faults


@pytest.mark.parametrize("row", [2, 3, 5])
@pytest.mark.parametrize("names", ["Padrão (°C)\t1\t2", "Ponto\t1ª\t2ª", "reference\t0°\t120°"])
def test_series_that_are_only_numbered_are_headings_too(names, row):
    table, block = TextTable(OLD.decode().splitlines()), pasted(f"{names}\n2\t2.1\t2.2")
    Paste(block, row, 0).write(table, {})
    assert list(filter(None, cells_of(table))) == block


@pytest.mark.parametrize("first", ["OL\t1.5", "P1\t1\t2", "-\t-"])
def test_an_odd_first_reading_is_no_heading(first):
    assert not Paste(pasted(f"{first}\n{first.replace('OL', '1').replace('-', '1')}"), 2, 0).is_a_table


@pytest.mark.parametrize("form", ["{},0%", "{} bar", "00:00:0{}"])
def test_cells_with_a_unit_or_a_time_are_readings(form):
    old, new = ([["a", "b"], *([form.format(n)] * 2 for n in own)] for own in ((1, 2, 3), (4, 5)))
    for row, left in ((1, new), (5, old + new)):
        before, table = TextTable([]), TextTable([])
        for each in (before, table):
            each.put(1, 0, old)
        (paste := Paste(new, row, 0)).write(table, {})
        assert list(filter(None, cells_of(table))) == left
        assert paste.has_cleared_readings(before, table) == (row == 1)


def test_rows_of_one_cell_do_not_change_the_delimiter():
    assert TextTable.of(b"a;b\n1,5\n2,5\n", TableOptions()).delimiter == ";"


def test_a_last_row_ends_with_its_table(bench):
    job = bench.thermometer()
    job.upload("readings", "a.csv", OLD)
    job.set({"readings.last_row": "3"})
    job.edit("paste", "readings", row=1, text=TABLE)
    assert "last_row" not in job.data["readings"]


def test_the_readings_and_the_title_above_a_second_block_stay():
    table = TextTable(["a;b", "1;2", "As left;", "a;b", "3;4", "5;6"])
    Paste([["a", "b"], ["7", "8"]], 5, 0).write(table, {})
    assert cells_of(table) == [["a", "b"], ["1", "2"], ["As left"], [], ["a", "b"], ["7", "8"]]


def test_a_table_beside_another_keeps_the_first_and_has_its_own_range():
    table, settings = TextTable(["a;b;;c;d;e", "1;2;;3;4;5", "1;2;;3;4;5"]), {"range": "D1:F3"}
    Paste([["x", "y"], ["7", "8"]], 1, 3).write(table, settings)
    assert (table.lines, settings) == (["a;b;;x;y", "1;2;;7;8", "1;2"], {"range": "D1:E2"})


@given(*[st.integers(0, 3)] * 4, *[st.integers(2, 5)] * 4)
def test_nothing_is_left_of_a_table_that_is_pasted_over(top, left, up, back, height, width, rows, columns):
    table, block = TextTable([]), [["new"] * columns, *[["2"] * columns] * rows]
    table.put(top + 1, left, [["old"] * width, *[["1"] * width] * height])
    Paste(block, max(top + 2 - up, 1), max(left - back, 0)).write(table, {})
    assert list(filter(None, cells_of(table))) == block


@given(st.lists(st.lists(st.sampled_from(['"', "1,5", "", '1/2"', "AB"]), min_size=2, max_size=2), min_size=1))
def test_ditto_marks_take_in_no_other_cell(rows):
    assert pasted("".join("\t".join(row) + "\r\n" for row in rows)) == rows


def test_a_heading_of_two_lines_is_one_cell():
    assert pasted('"Tubo 1/2""\n(bar)"\tb\n1\t2') == [['Tubo 1/2"\n(bar)', "b"], ["1", "2"]]


def test_a_row_stays_left_out_until_its_readings_are_replaced_and_then_the_page_says_so(bench):
    job = bench.thermometer(rows="0\t0\t0\t0\n50\t51\t51\t51\n90\t90\t90\t90")
    job.edit("leave-out", "readings", row=3)
    job.edit("paste", "readings", row=1, column=4, text="note\nok\nunsteady\nok")
    assert job.data["readings"]["leave_out"] == [3] and not job.answer["forgot_rows"]
    job.edit("paste", "readings", row=2, column=1, text="0\n50\n90")
    assert "leave_out" not in job.data["readings"] and job.answer["forgot_rows"]


def test_a_sections_own_rows_follow_a_click_and_go_with_their_file(bench):
    job = bench.thermometer(rows="0\t0\t0\t0\n50\t51\t51\t51\n90\t90\t90\t90")
    bench.folder.save(job.name, job.data | {"sections": [{"title": "A", "readings": {"leave_out": 2}}]})
    job = Editor(bench, job.address)
    job.edit("leave-out", "readings", row=3)
    assert [point.reference for point in mc.calibrate(job.path).points] == [90]
    job.upload("readings", "a.csv", OLD)
    assert len(mc.calibrate(job.path).points) == 4 and job.answer["forgot_rows"]


def test_a_slip_that_is_corrected_leaves_no_thousands_behind(bench):
    job = bench.thermometer(rows="1,000\t1,002\t1,003\t1,002\n2,000\t2,004\t2,003\t2,002")
    for text in ("2.", "2.0", "2.00", "2.005", "2,005"):
        job.edit("cell", "readings", row=3, column=2, text=text)
        assert job.faults and "decimal" not in job.data["readings"]


@pytest.mark.parametrize(("column", "is_kept"), [(1, True), (0, False)])
def test_a_column_of_words_stays_beside_a_paste_or_the_page_says_that_it_went(bench, column, is_kept):
    job = bench.thermometer()
    job.upload(
        "readings", "a.csv", "point;reference [°C];reading;stage\nlow;2;3;as found\nlow;2;2;as left".encode()
    )
    block = [["point", "reference [°C]", "reading"], ["low", "2", "4"], ["low", "2", "2"]]
    job.edit("paste", "readings", column=column, text="\n".join("\t".join(row[column:]) for row in block))
    stages = [point.stage for point in mc.calibrate(job.path).points]
    assert (stages == ["before", "after"]) == is_kept != job.answer["cleared_readings"]


@pytest.mark.parametrize("what", ["paste", "cell"])
def test_an_earlier_files_commas_do_not_settle_what_is_entered(bench, what):
    bench.folder.save("bench.toml", {"language": "pt-BR"})
    job = bench.thermometer()
    job.upload("readings", "a.csv", b"# note, a\nref [degC],reading\n500,501\n600,601\n")
    job.edit(what, "readings", row=4, text="2.000\t2.020" if what == "paste" else "2.000")
    job.edit("cell", "readings", row=4, column=1, text="2.020")
    assert "decimal" in job.faults[0]
    job.edit("paste", "readings", row=4, text="700\t702,5")
    assert [point.error for point in mc.calibrate(job.path).points] == [1, 2.5]


def test_a_slip_of_the_mark_among_thousandths_is_refused_at_its_cell(bench):
    job = bench.thermometer(rows="0.500\t0.501\t0.502\t0.501\n5.000\t5.002\t5.003\t5.002")
    for text in ("5", "5,0", "5,004"):
        job.edit("cell", "readings", row=3, column=2, text=text)
    assert '"5,004" can be' in job.faults[0]
    job.edit("cell", "readings", row=3, column=2, text="5.004")
    assert job.faults == []


@pytest.mark.parametrize(("column", "name"), [(1, "reading"), (1, "run"), (0, "reading")])
def test_an_upper_heading_stays_over_columns_that_are_pasted_again(bench, column, name):
    job = bench.thermometer()
    job.upload("readings", "a.csv", b"reference [degC];indication [degF];\n;reading 1;reading 2\n0;33;33\n")
    block = [["", f"{name} 1", f"{name} 2"], ["0", "32", "32"]]
    job.edit(
        "paste", "readings", row=2, column=column, text="\n".join("\t".join(row[column:]) for row in block)
    )
    assert mc.calibrate(job.path).points[0].error == pytest.approx(0, abs=1e-9)


def test_a_sections_units_go_with_the_table_that_they_were_given_for(bench):
    job = bench.thermometer()
    sections = [{"title": "A", "readings": {"units": {"reference": "°F"}}}]
    bench.folder.save(job.name, job.data | {"sections": sections})
    (job := Editor(bench, job.address)).upload("readings", "a.csv", OLD)
    assert job.answer["forgot_columns"] and not job.data["sections"][0]["readings"]


def test_a_decimal_mark_goes_with_the_table_that_settled_it(bench):
    job = bench.thermometer()
    job.upload("readings", "a.csv", b"reference [degC];reading\n1,000;1,002\n2,5;2,5\n")
    assert job.data["readings"]["decimal"] == ","
    job.edit("paste", "readings", text="reference [°C]\treading\n0\t0\n500\t501")
    for column, text in enumerate(("1,000", "1,025")):
        job.edit("cell", "readings", row=4, column=column, text=text)
    assert '"1,000" can be' in job.faults[0]
    job.set({"readings.decimal": "."})
    job.edit("cell", "readings", row=4, column=1, text="1,026")
    assert mc.calibrate(job.path).points[-1].error == 26


def test_one_slip_in_a_workbook_of_texts_settles_no_thousands(bench):
    job = bench.thermometer()
    job.upload("readings", "a.xlsx", workbook(["reference [°C]", "reading"], ["5", "5,5"], ["1,000", "1,025"]))
    assert '"1,000" can be' in job.faults[0]


def test_new_readings_clear_a_sections_row_that_was_left_out(bench):
    job = bench.thermometer()
    bench.folder.save(job.name, job.data | {"sections": [{"title": "A", "readings": {"leave_out": [3]}}]})
    (job := Editor(bench, job.address)).edit("paste", "readings", row=2, column=1, text="0\n50")
    assert job.answer["forgot_rows"] and len(mc.calibrate(job.path).points) == 2
