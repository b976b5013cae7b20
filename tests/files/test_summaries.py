"""A row is a summary by its numbers, and not by its name."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from tests.support import read, run_job

HEADER = "point,reference [g],indication [g]\n"
THREE = "A,100,100.1\nB,200,200.4\nC,600,600.4\n"


def indications(text):
    return read(text)["indication"].magnitude.tolist()


@pytest.mark.parametrize(
    "row",
    [
        "Mean,300,300.3",
        "Média,300.0,300.30",
        "Total,900,900.9",
        "Max,600,600.4",
        "Min,100,100.1",
        "Std dev,264.6,264.7",
        "Mean,,300.3",
        "Max error,,0.4",
        "Mean,300,300.3\nMax,600,600.4",
    ],
)
def test_a_summary_is_left_out(row):
    assert indications(HEADER + THREE + row) == [100.1, 200.4, 600.4]


@pytest.mark.parametrize(
    ("rows", "last"),
    [
        (THREE + "Max,15000,15040", 15040),
        (THREE + "Max,600,640", 640),
        (THREE + "Max load,700,701", 701),
        (THREE + "Total chlorine,5,5.5", 5.5),
        ("Min,0,0\nMax,100,100\nMédia,50,50", 50),
        ("1,100,100\n2,200,200\nMax,300,340", 340),
        ("Min,1,1\nMax,100,101\nMax,100,101", 101),
    ],
)
def test_a_point_with_such_a_name_is_a_reading(rows, last):
    found = indications(HEADER + rows)
    assert (len(found), found[-1]) == (len(rows.splitlines()), last)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + THREE + "Mean,300,309.9",
        "reference,indication\n100,100.1\n200,200.4\nMean,170",
        "reference,indication\n100,100.1\n200,200.4\nMax,340",
    ],
)
def test_one_that_is_neither_is_refused(text):
    with pytest.raises(mc.InputError, match=r"row \d"):
        read(text)["reference"]


def test_each_point_may_have_its_own_mean_on_either_side():
    rows = "10,10.1,\n10,10.3,\n10,10.2,mean\n20,20.1,\n20,20.5,\n20,20.3,mean\n"
    assert indications("reference,indication,note\n" + rows) == [10.1, 10.3, 20.1, 20.5]


@given(st.lists(st.integers(-9000, 9000), min_size=3, max_size=9, unique=True), st.integers(0, 3))
def test_a_mean_is_known_at_any_rounding_and_a_new_maximum_is_kept(tenths, decimals):
    values = [tenth / 10 for tenth in tenths]
    rows = "".join(f"P{n},{value},{value}\n" for n, value in enumerate(values))
    mean = f"{np.mean(values):.{decimals}f}"
    assert indications(f"{HEADER}{rows}Mean,{mean},{mean}\n") == values
    assert indications(f"{HEADER}{rows}Max,{max(values)},1000.5\n") == [*values, 1000.5]


def test_the_label_of_a_row_that_is_commented_out_holds_for_the_rest_of_its_block():
    table = "channel;reference [°C];indication\nCH1;0;1\n;50;51\n# CH2;0;9\n;50;52\n;90;92\nCH3;0;3\n"
    points = run_job({"procedure": "indication", "standards": [{"U": "0.1 °C", "k": 2}]}, table).points
    assert {(point.group[-3:], point.error) for point in points} == {("CH1", 1), ("CH2", 2), ("CH3", 3)}
