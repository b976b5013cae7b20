"""What stands around a table does no harm, and no table of readings is taken for a note."""

import pytest

import metrocal as mc
from metrocal.files.values import without_unit
from metrocal.files.workbook.sheets import shown_number
from tests.support import codes, read, small_job

TABLE = ["Padrão (bar);Leitura 1;Leitura 2", "2;2,1;2,1", "4;4,1;4,3", "6;6,1;6,1"]


def errors(tmp_path, lines):
    record = mc.calibrate(small_job(tmp_path, "indication", "", "\n".join(lines)))
    return [round(point.error, 9) for point in record.points]


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("count", [1, 2, 3])
def test_notes_beside(start, count, tmp_path):
    notes = [""] * start + [";;Resolução (bar);0,1", ";;Faixa;10;bar", ";;Umidade;55"][:count] + [""] * 4
    assert errors(tmp_path, map(str.__add__, TABLE, notes)) == [0.1, 0.2, 0.1]


@pytest.mark.parametrize(
    "notes",
    [["Temperatura (°C);20,1", "Umidade (%);55"], ["Temperatura:;20,1;°C"], ["Erro máximo;0,3", "", "Fim"]],
)
def test_notes_below(notes, tmp_path):
    assert errors(tmp_path, [*TABLE, "", *notes]) == [0.1, 0.2, 0.1]


def test_columns_past_an_empty_one_are_no_notes():
    assert read("a;b;;way;c\n1;2;;up;3\n4;5;;down;6\n")["c"].magnitude.tolist() == [3, 6]


@pytest.mark.parametrize(
    "second",
    [
        "\nTemperatura padrão;Temperatura indicada\n150;152",
        "\nUmidade padrão;Umidade lida\n30;38\n70;79",
        "V;V\n1;1,2\n2;2,9",
    ],
)
def test_a_short_table_of_readings_is_no_note(second):
    with pytest.raises(mc.InputError, match="2 tables"):
        read(f"Padrão (mV);Indicação (mV)\n0;0,1\n50;50,1\n100;100,1\n{second}")


def test_a_numbering_does_not_settle_the_decimal_mark():
    with pytest.raises(mc.InputError, match="can be 1 or 1000"):
        read("Item;Padrão (kg)\n1.1;1.000\n1.2;2.000")[2]


def test_an_empty_line_in_one_column_is_named():
    assert codes(read("V\n1,5\n\n3\n4\n")) == ["skipped-row"]
    assert codes(read("V\n\n1,5\n\n2\n\n3\n\n4\n")) == []


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("Vazão L/min", "L/min"), ("Speed m/s", "m/s"), ("Flow in m3/h", "m³/h"), ("Time t/s", "s"),
     ("Mass m/g", "g"), ("Volume V/mL", "mL"), ("p / kgf/cm2", "kgf/cm²"), ("Output mV/V", "mV/V"),
     ("Reading kPa", "kPa")],
)  # fmt: skip
def test_a_quotient_in_a_heading(heading, unit):
    assert read(f"n;{heading}\n1;2\n3;4")[2].units == mc.quantity(1, unit).units


@pytest.mark.parametrize(
    ("rows", "seconds"),
    [
        (["13/03/2026;16:00:00", "16/03/2026;08:00:00", ";09:00:00"], [0, 230_400, 234_000]),
        (["13/03/2026;23:59:59", "13/03/2026;00:00:01"], [0, 2]),
        (["a;03/04/2026 10:00:01:250", "b;03/04/2026 10:00:02:500"], [0, 1.25]),
        (["a;59:59,5", "a;00:01,0"], [0, 1.5]),
        (["a;2026-03-01", "b;2026-03-03"], [0, 172_800]),
    ],
)
def test_times(rows, seconds):
    table = read("Data;Hora;T;U\n" + "".join(f"{row};20;50\n" for row in rows))
    assert table["Hora"].magnitude.tolist() == seconds


def test_times_that_go_back_need_their_dates():
    with pytest.raises(mc.InputError, match="column of dates"):
        read("Hora;T\n16:00:00;20\n08:00:00;21\n")["Hora"]


@pytest.mark.parametrize("label", ["T2", 2])
@pytest.mark.parametrize("is_merged", [True, False])
def test_a_label_in_a_hidden_row_holds_for_those_below(label, is_merged, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [
        ("Canal", "a", "b"),
        (label * 2, 1, 1),
        (None, 2, 2),
        (label, 1, 9),
        (None, 1, 1),
        (None, 2, 2),
    ]:
        book.active.append(row)
    book.active.row_dimensions[4].hidden = True
    if is_merged:
        book.active.merge_cells("A4:A6")
    book.save(tmp_path / "r.xlsx")
    table = mc.read_table(tmp_path / "r.xlsx", hidden="skip")
    assert (table.text("Canal")[2], table["b"].magnitude.tolist()) == (str(label), [1, 2, 1, 2])


@pytest.mark.parametrize(("day", "references"), [("", [60, 3600]), ("2026-03-01 ", [0, 3540])])
def test_two_clocks_count_from_one_moment(day, references):
    table = read(f"n;Padrão;Indicação\n1;{day}00:01:00,0;{day}00:01:00,5\n2;{day}01:00:00,0;{day}01:00:00,7")
    assert table[2].magnitude.tolist() == references
    assert (table[3] - table[2]).magnitude == pytest.approx([0.5, 0.7])


def test_dates_that_cannot_be_read_are_not_passed_over():
    with pytest.raises(mc.InputError, match="2026-03-04"):
        read("Date;Time;T\n13 Mar 2026;08:00:00;20\n14 Mar 2026;08:05:00;21")["Time"]


def test_a_minus_in_a_format_and_a_last_reading_on_another_sheet(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("a", "b"), (0.2, 1), (0.4, 2)]:
        book.active.append(row)
    book.active["A2"].number_format = r"\-0.00"
    book.save(tmp_path / "r.xlsx")
    assert mc.read_table(tmp_path / "r.xlsx")["a"].magnitude.tolist() == [-0.2, 0.4]
    second = book.create_sheet()
    second.append(("a", "b"))
    second.append((0.6, 3))
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(mc.InputError, match="several sheets"):
        mc.read_table(tmp_path / "r.xlsx")


def test_a_table_of_durations_alone():
    table = read("Padrão;Leitura (hh:mm:ss)\n00:01:00,00;00:01:00,12\n00:02:00,00;00:02:00,25")
    assert table["Leitura"].magnitude.tolist() == [60.12, 120.25]


@pytest.mark.parametrize(
    ("number_format", "expected"),
    [('0.000,"k"', (1002, None)), ('[<50]0.0" mV";0.00" V"', (1002, "V")),
     (r"0.00\ [$kgf/cm²]", (1002, "kgf/cm²")), ('0.0" Mpa"', (1002, "Mpa")),
     ('"Ponto "0', (1002, None)), ('0.0," kΩ"', (1.002, "kΩ")),
     (r"0.0\ µ\m", (1002, "µm")), ("0.0°F", (1002, "°F")), (";;;", ("", None)),
     (r'0.0\"', (1002, "in"))],
)  # fmt: skip
def test_what_a_format_shows(number_format, expected):
    assert without_unit(shown_number(1002, number_format)) == expected


def test_seconds_in_an_xls(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("1")
    for column, name in enumerate(("Reference", "Reading")):
        sheet.write(0, column, name)
        for row, (seconds, shown) in enumerate([(10.8, "ss.00"), (90_000, "[h]:mm:ss")], 1):
            sheet.write(row, column, seconds / 86_400, xlwt.easyxf(num_format_str=shown))
    book.save(tmp_path / "r.xls")
    assert mc.read_table(tmp_path / "r.xls")["Reading"].magnitude.tolist() == [10.8, 90_000]


def test_a_loggers_time_in_words_and_its_code_for_no_reading():
    rows = "".join(f"31-Jan-2026 10:00:0{second},{{}}\n" for second in range(3))
    assert read("Time,T\n" + rows.format(20.1, 20.2, 20.3))["T"].magnitude.tolist() == [20.1, 20.2, 20.3]
    with pytest.raises(mc.InputError, match="overload"):
        read("Time,T\n" + rows.format(20.1, -7999, 20.3))["T"]


def test_a_title_that_changes_the_unit():
    with pytest.raises(mc.InputError, match="another unit"):
        read("a [Ω],b [Ω]\n10,10.1\n20,20.1\nRange 10 kΩ (readings in kΩ)\n1,1.002\n5,5.01")


def test_a_heading_says_whether_they_are_minutes():
    table = read("n,Reference (mm:ss),Reading (hh:mm)\n1,01:00,01:01\n2,02:00,02:01")
    assert (table[2].magnitude[0], table[3].magnitude[0]) == (60, 3660)
