import pytest

import metrocal as mc
from tests.support import codes, read, small_job

STACKED = """Range 10 bar
reference [bar],reading 1,reading 2
2,2.0,2.1
5,5.9,5.9

Range 100 bar
reference [bar],reading 1,reading 2,reading 3
20,20.0,20.1,20.0
50,50.1,50.1,50.0
"""
BESIDE = """,reference [bar],reading,,reference [bar],reading
,2,2.1,,20,20.1
,5,5.9,,50,50.1
"""


@pytest.mark.parametrize(
    ("content", "names"),
    [(STACKED, r'A2:C4 \("Range 10 bar"\), A7:D9 \("Range 100 bar"\)'), (BESIDE, "B1:C3, E1:F3")],
)
def test_they_are_found_and_named(content, names):
    with pytest.raises(mc.InputError, match=f"it has 2 tables: {names}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "setting", "expected"),
    [
        (STACKED, {"range": "A2:C4"}, [2, 5]),
        (STACKED, {"range": "a8:d9"}, [20, 50]),
        (STACKED, {"first_row": 1}, [2, 5]),
        (STACKED, {"first_row": 7}, [20, 50]),
        (STACKED, {"first_row": 8}, [20, 50]),
        (STACKED, {"header": 2}, [2, 5]),
        (STACKED, {"last_row": 4}, [2, 5]),
        (BESIDE, {"range": "$E$1:$F$3"}, [20, 50]),
        (BESIDE, {"range": "B:C"}, [2, 5]),
    ],
)
def test_one_is_picked_and_the_other_named(content, setting, expected):
    table = read(content, **setting)
    assert (list(table["reference"].magnitude), codes(table)) == (expected, ["other-table"])


@pytest.mark.parametrize(
    ("setting", "cause"),
    [({"range": "B4"}, "not a range"), ({"range": "A1:D9"}, "holds 2 tables"), ({"range": "H:J"}, "are empty")],
)
def test_a_range_that_picks_no_one_table(setting, cause):
    with pytest.raises(mc.InputError, match=cause):
        read(STACKED, **setting)


@pytest.mark.parametrize(("content", "ranges"), [(STACKED, ("A2:C4", "A7:D9")), (BESIDE, ("B1:C3", "E1:F3"))])
def test_each_can_be_a_section(content, ranges, tmp_path):
    def record(ranges):
        sections = ", ".join(f'{{ title = "{each}", readings = {{ range = "{each}" }} }}' for each in ranges)
        body = f'item.resolution = "0.1 bar"\nconformity.mpe = "0.7 bar"\nsections = [{sections}]'
        return mc.calibrate(small_job(tmp_path, "indication", body, content))

    both = record(ranges)
    assert [section.verdict for section in both.sections] == ["fail", "pass"]
    assert "other-table" not in codes(both)
    assert codes(record(ranges[1:])) == ["other-table"]


def test_a_few_conditions_are_no_rival():
    table = read("T ambiente;Umidade\n20,1;50\n20,3;52\n\na;b\n1;2\n3;4\n")
    assert (table.names, codes(table)) == (("a", "b"), ["other-table"])


def test_a_header_that_comes_again_goes_on_with_its_table():
    for again in ("a,b\n5,6", "b,a\n6,5"):
        assert list(read(f"a,b\n1,2\n3,4\n\n{again}")["a"].magnitude) == [1, 3, 5]


@pytest.mark.parametrize(
    "content",
    [
        "a;b;;Legenda;√2\n1;2;;;\n3;4;;a = padrão;\n;;;b = leitura",
        "a;b\n1;2\n3;4\n5 minutes between readings, bath still cooling",
        "n;a;b\n—;kPa;--\nx;1;2\ny;3;4",
    ],
)
def test_notes_and_dashes_do_no_harm(content):
    assert list(read(content)["b"].magnitude) == [2, 4]


@pytest.mark.parametrize("first", ["(10.02)", "10.02*", "<0.1", "1O.5", "OVLD"])
@pytest.mark.parametrize("header", ["", "a\n"])
def test_a_first_reading_that_cannot_be_read_is_no_header(first, header):
    with pytest.raises(mc.InputError, match="is not a number"):
        read(f"{header}{first}\n10.03\n10.04\n")[1]


def test_a_position_that_is_another_columns_name():
    content = "p;run;1;2\n5;x;5,1;5,2\n6;x;6,1;6,2\n"
    with pytest.raises(mc.InputError, match='"A:A" for the first, or "C:C"'):
        read(content, header=1)["1"]
    assert list(read(content, header=1)["C:C"].magnitude) == [5.1, 6.1]
