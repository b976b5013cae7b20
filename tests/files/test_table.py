import numpy as np
import pytest
from hypothesis import assume, example, given, strategies as st

import metrocal as mc
from metrocal import limits
from metrocal.files.values import overloaded
from tests.support import codes, read, shared

CLEAN = "referência [kPa],sinal [µV]\n-4.5,0.25\n1200.5,1250\n30,2.125\n"
COMMAS = "referência [kPa];sinal [µV]\n-4,5;0,25\n1200,5;1250\n30;2,125\n"
VARIANTS = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": COMMAS.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + COMMAS,
    "tabs and commas": COMMAS.replace(";", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and commas": COMMAS.replace(";", " "),
    "quoted commas": '"referência [kPa]","sinal [µV]"\n"-4,5","0,25"\n"1200,5",1250\n30,"2,125"\n',
    "thousands points": COMMAS.replace("1200", "1.200").replace("1250", "1.250"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"').replace("1250", '"1,250"'),
    "thousands spaces": COMMAS.replace("1200", "1\u00a0200"),
    "minus": CLEAN.replace("-", "−").replace("30", "\u00a030\u00a0"),
    "title": "Calibração 12, bancada 3\nOperador:;Fulano\nTemperatura;23,5 °C\n\n" + COMMAS,
    "comments": "# one\n"
    + CLEAN.replace("30,", "# two\n\n,\nchecked the zero here\n30,")
    + "\nEnd of the run\n",
    "trailing columns": COMMAS.replace("\n", ";;;\n"),
    "leading column": ";" + COMMAS.replace("\n", "\n;"),
    "as text": COMMAS.replace("0,25", "'0,25").replace("30;", '="30";'),
    "parentheses": CLEAN.replace("[", "(").replace("]", ")"),
    "slash": CLEAN.replace("[kPa]", "/ kPa").replace(" [µV]", "/uV"),
    "unit row": CLEAN.replace(" [kPa],sinal [µV]", ",sinal\nkPa,µV"),
    "wrapped heading": CLEAN.replace("referência [kPa]", '"referência\n[kPa]"'),
    "case": CLEAN.replace("referência", "REFERENCIA"),
    "commented header": "# " + CLEAN,
    "totals": COMMAS + "Total;1252,375\nMédia;417,458\n",
}


def assert_clean(table):
    assert list(table["Referencia"].to("kPa").magnitude) == [-4.5, 1200.5, 30]
    assert list(table["sinal"].to("µV").magnitude) == [0.25, 1250, 2.125]


@pytest.mark.parametrize("name", VARIANTS)
def test_text_as_it_is_saved(name):
    assert_clean(read(VARIANTS[name]))


def test_rows_that_are_left_out_are_reported():
    assert (
        read(VARIANTS["totals"]).warnings[0].message
        == 'file: Row 5 is a summary, and is not read: "Total 1252,375".'
    )
    assert codes(read(CLEAN + "# 40,3.5\n")) == ["skipped-row"]


def test_no_header():
    table = read("1.5 2\n2.5 4\n", units={1: "m/s"})
    assert (table.names, list(table[1].to("m/s").magnitude), list(table["2"].magnitude)) == (
        ("1", "2"),
        [1.5, 2.5],
        [2, 4],
    )


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("a;b\n1;1,234\n2;2,468\n", "Set decimal"),
        ("a\tb\n1\t1.234\n2\t2.468\n", "Set decimal"),
        ("a;b\n0.5;1,234\n0,5;2\n", "Set decimal"),
        ("1,5\n2,5\n", "delimiter"),
        ("a,b\n1,2\n3,\n4,5\n", 'row 3, column "b": the cell is empty'),
        ("a;b\n1;2\n3;#DIV/0!\n4;5\n", "formula that failed"),
        ("b;a\n#DIV/0!;2\n3;4\n4;5\n", "row 2.*formula that failed"),
        ("b;a\n1;2\n#N/A;#N/A\n4;5\n", "row 3.*formula that failed"),
        ('a,b\n1,2\n3,"1,2,3"\n4,5\n', '"1,2,3" is not a number. Write it as 1.23 or 1,23'),
        ("a,b\n1,abc\n3,4\n4,5\n", 'row 2, column "b"'),
        ("a,b\n1,2\n3,nan\n4,5\n", "not a number"),
        ("a,b\n1,2\n3,4,5\n4,5\n", "3 cells where 2"),
        ("a b c\n1 2 3\n4 5\n7 8 9\n", "2 cells where 3"),
        ("a,b\n1,2\n2,4\n3,6\n5,11\n11,23\n", "sum of the rows above"),
        ("a,b\n1,2\nDescida\n3,4\n", "another series"),
        ("a,b\n1,2\n2,3\nc,d\n3,4\n", "2 tables"),
        ("a,b,b\n1,2,3\n", "several columns"),
        ("a,b [furlongz]\n1,2\n", "not a known unit"),
        ("", "no numbers"),
        (b"\x00\x01\x02\xff\x81", "not text"),
        (b"PK\x03\x04 broken", "cannot be opened"),
    ],
    ids=lambda given: repr(given)[:24],
)
def test_doubt_stops_the_reading_and_names_the_remedy(content, advice):
    with pytest.raises(mc.InputError, match=advice):
        read(content)["b"]


def test_a_setting_settles_the_doubt():
    assert [read("a;b\n1;1,234\n", decimal=mark)["b"].magnitude[0] for mark in ",."] == [1.234, 1234]
    assert list(read("1,5\n2,5\n", decimal=",")[1].magnitude) == [1.5, 2.5]
    assert len(read("a,b\n1,2\n2,4\n3,6\n5,11\n11,23\n", last_row=6)) == 5


class TestLimits:
    def test_file_size(self, tmp_path):
        with (tmp_path / "large.csv").open("wb") as file:
            file.truncate(limits.TABLE_BYTES + 1)
        with pytest.raises(mc.InputError, match="limit"):
            mc.read_table(tmp_path / "large.csv")

    def test_rows(self):
        with pytest.raises(mc.InputError, match="number of rows"):
            read("1\n" * (limits.ROWS + 2000))


@pytest.mark.parametrize(
    ("name", "rows", "column", "unit", "first", "last"),
    [
        ("comments_and_spaces.dat", 9, 1, "psi", 11, 0),
        ("comments_and_spaces.dat", 9, "Voltage", "V", 0.533, 0.492),
        ("decimal_comma.lvm", 10, "time", "s", 0, 9 * 3.90625e-5),
        ("decimal_comma.lvm", 10, "Response (Trigger)", "m/s2", 1.204792, None),
        ("labview_no_extension", 10_000, "voltage", "V", 1.437733, 1.436459),
        ("labview_no_extension", 10_000, "time", "s", 0, 4.9995),
        ("streamware_no_header.txt", 15, 4, "", 92.643, 92.657),
        ("units_in_parentheses.txt", 9, "air temperature", "°C", 30.593, 32.723),
        ("units_in_parentheses.txt", 9, "Air Velocity", "m/s", 7.293, 44.728),
    ],
)
def test_files_as_instruments_saved_them(name, rows, column, unit, first, last):
    values = mc.read_table(shared(f"data/as-saved/{name}"))[column].to(unit).magnitude
    assert (len(values), values[0]) == (rows, first)
    assert last is None or values[-1] == pytest.approx(last)


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9, allow_subnormal=False)] * 2), min_size=1, max_size=4),
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", ","), (" ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
@example([(1.5, 100.0)], (" ", ","), "utf-8", "\n")
def test_what_is_written_is_read_back(rows, marks, encoding, end):
    (delimiter, mark), rows = marks, [(0.5, 0.25), *rows]
    assume(not any(overloaded(column) for column in np.array(rows).T))
    assume(rows[-1] != pytest.approx(np.sum(rows[:-1], axis=0).tolist(), rel=1e-5))  # a total is refused
    lines = [delimiter.join(repr(cell).replace(".", mark) for cell in row) for row in rows]
    table = read(end.join([f"t[°C]{delimiter}b", *lines]).encode(encoding))
    assert np.c_[table["t"].magnitude, table["b"].magnitude].tolist() == list(map(list, rows))


@given(
    st.binary()
    | st.text()
    | st.lists(
        st.sampled_from([*'01.,;\t \n\n"#ab-[]()', "kPa", "Total", "sep=", "LabVIEW Measurement\n", "X_Value"])
    ).map("".join),
    st.sampled_from([None, False, 1, 2]),
)
def test_any_content_gives_numbers_or_a_clear_error(content, header):
    try:
        table = read(content, header=header)
        assert np.isfinite(table[len(table.names)].magnitude).all() and str(table)
    except mc.MetrocalError as error:
        assert str(error).startswith("file")


def test_series_called_l1_and_l2_under_a_heading_are_not_in_litres(tmp_path):
    (file := tmp_path / "a.csv").write_text("reference;Readings [bar];\n;L1;L2\n1;2;3\n2;4;6\n")
    assert mc.read_table(file)["L2"].to("bar").magnitude.tolist() == [3, 6]


def test_a_unit_in_a_cell_far_down_a_long_table_is_converted():
    table = read("n;p [kPa]\n" + "1;2.5\n" * 2500 + "2;5.5 bar\n")
    assert table["p"].magnitude[[0, -1]].tolist() == [2.5, 550]


def test_a_total_at_the_end_of_a_long_recording_is_no_reading(monkeypatch):
    monkeypatch.setattr("metrocal.files.layout._MOST_BEFORE_A_SUMMARY", 10)
    table = read("t [s];p [kPa];note\n" + "".join(f"{n};2.5;\n" for n in range(40)) + "780;100;Total\n")
    assert len(table["p"]) == 40


def test_an_unlabelled_total_is_refused_however_long_the_table():
    with pytest.raises(mc.InputError, match="the sum of the rows above"):
        read("x [V];y [V]\n" + "1;2.5\n" * 10_100 + "10100;25250\n")


@pytest.mark.parametrize("delimiter", ";,\t")
@pytest.mark.parametrize("place", [0, 1, 2])
def test_ditto_marks_take_in_no_row(tmp_path, delimiter, place):
    rows = [["x", "y"], *([str(n), f"{n}.5"] for n in range(5))]
    for row, note in zip(rows, ["by", "AB", '"', '"', "CD", "CD"], strict=True):
        row.insert(place, note)
    (path := tmp_path / "a.csv").write_text("\n".join(map(delimiter.join, rows)))
    assert mc.read_table(path)["y"].magnitude.tolist() == [0.5, 1.5, 2.5, 3.5, 4.5]


@pytest.mark.parametrize("header", [None, 1])
@pytest.mark.parametrize("count", [1, 2])
def test_first_readings_with_a_unit_of_their_own_are_no_heading(tmp_path, header, count):
    (path := tmp_path / "a.csv").write_text("x [V];y [V]\n" + "500 mV;250 mV\n" * count + "1;2\n3;4\n5;6\n")
    assert mc.read_table(path, header=header)["y"].m_as("V").tolist() == [0.25] * count + [2, 4, 6]
