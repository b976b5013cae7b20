"""A click on the grid holds for the sections that read the cells on show, and for no others."""

import pytest

import metrocal as mc
from tests.support import codes
from tests.web.client import Editor, workbook


def job_of(bench, content, *readings):
    job = bench.thermometer()
    job.upload("readings", "a.xlsx", content)
    sections = [{"title": f"S{number}", "readings": own} for number, own in enumerate(readings)]
    bench.folder.save(job.name, job.data | {"sections": sections})
    return Editor(bench, job.address)


def errors(job):
    return [(round(point.error, 9), point.unit) for point in mc.calibrate(job.path).points]


def test_roles_go_to_the_sheet_on_show(bench):
    first, second = [["Bath [°C]", "Probe [°C]"], [5, 5.1]], [["Probe [°C]", "Bath [°C]"], [50.2, 50]]
    job = job_of(bench, workbook(*first, B=second), {"sheet": "Sheet"}, {"sheet": "B"})
    for sheet, roles in (("Sheet", ("reference", "indication")), ("B", ("indication", "reference"))):
        job.set({"readings.sheet": sheet})
        for column, role in enumerate(roles):
            job.edit("role", "readings", column=column, text=role)
        assert tuple(each["role"] for each in job.answer["sheets"]["readings"]["columns"].values()) == roles
    assert errors(job) == [(0.1, "°C"), (0.2, "°C")]


@pytest.mark.parametrize("what", ["leave-out", "last_row"])
def test_rows_and_units_stay_on_their_sheet_and_go_with_their_workbook(bench, what):
    rows = [["reference", "indication"], [5, 5.1], [6, 6.3]]
    job = job_of(bench, workbook(*rows, B=rows), {"sheet": "Sheet"}, {"sheet": "B"})
    for sheet, unit in (("Sheet", "°C"), ("B", "K")):
        job.set({"readings.sheet": sheet})
        for column in (0, 1):
            job.edit("unit", "readings", column=column, text=unit)
    job.edit(what, "readings", row=3 if what == "leave-out" else 2)
    assert errors(job) == [(0.1, "°C"), (0.3, "°C"), (0.1, "K")]
    job.upload("readings", "b.xlsx", workbook(*rows, B=[["Values in °F"], *rows]))
    first, second = (section["readings"] for section in job.data["sections"])
    assert "units" in first and not second.keys() & {"units", "leave_out"} and job.answer["forgot_columns"]


def test_each_of_two_tables_side_by_side_has_its_own_units(bench):
    content = workbook(["reference", "indication", None] * 2, [5, 5.1, None, 300, 300.2])
    job = job_of(bench, content, {"range": "A1:B2"}, {"range": "D1:E2"})
    for column, unit in ((0, "°C"), (1, "°C"), (3, "K"), (4, "K")):
        job.edit("unit", "readings", column=column, text=unit)
    assert errors(job) == [(0.1, "°C"), (0.2, "K")]


@pytest.mark.parametrize(
    ("title", "is_warned_of"), [("Values in °F", True), ("Values in °C", False), ("Room 70 °F", False)]
)
def test_a_unit_that_is_stated_against_the_title_is_warned_of(bench, title, is_warned_of):
    job = bench.thermometer()
    job.upload("readings", "a.csv", f"{title}\n\nreference;indication\n5;5\n6;6\n".encode())
    for column in (0, 1):
        job.edit("unit", "readings", column=column, text="°C")
    assert ("unit-overridden" in codes(mc.calibrate(job.path))) == is_warned_of
