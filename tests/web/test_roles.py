"""A click on one column's role changes what no other column means."""

import pytest

import metrocal as mc
from tests.web.client import workbook

STAGED = "Padrão (°C);Antes 1;Antes 2;Depois 1;{}\n2;2,1;2,1;2,0;2,0\n4;4,2;4,1;4,0;4,0\n"
BY_STAGE = [("after", 0), ("after", 0), ("before", 0.1), ("before", 0.15)]


def job_with(bench, table, column, *roles):
    job = bench.thermometer()
    job.upload("readings", "a.csv", table.encode())
    for role in roles:
        job.edit("role", "readings", column=column, text=role)
    return job


def errors(job):
    return sorted((point.stage, round(point.error, 9)) for point in mc.calibrate(job.path).points)


@pytest.mark.parametrize("roles", [("note", "indication"), ("note", "indication", ""), ("indication",)])
def test_a_role_that_is_taken_and_given_back_keeps_the_stages(bench, roles):
    assert errors(job_with(bench, STAGED.format("Depois 2"), 4, *roles)) == BY_STAGE
    job = job_with(bench, "Padrão (°C);Antes;Depois\n2;2,3;2,0\n4;4,3;4,0\n", 2, *roles)
    assert errors(job) == [("after", 0), ("after", 0), ("before", 0.3), ("before", 0.3)]


@pytest.mark.parametrize(
    ("table", "role"),
    [(STAGED.format("Extra"), "after"), ("Padrão (°C);Subida;Descida;Nota;Extra\n2;2,1;2,3;;2,1\n", "rising")],
)
def test_an_odd_column_among_marked_series_must_be_told_which_it_is(bench, table, role):
    job = job_with(bench, table, 4, "indication")
    assert "Map the columns" in job.faults[0]
    job.edit("role", "readings", column=4, text=role)
    if role == "after":
        assert errors(job) == BY_STAGE
    else:
        assert mc.calibrate(job.path).points[0].hysteresis == pytest.approx(0.2)


@pytest.mark.parametrize("column", range(4))
def test_a_wrong_click_can_be_undone_where_each_reading_has_its_reference(bench, column):
    table = "Padrão 1 (°C);Leitura 1;Padrão 2 (°C);Leitura 2\n10,00;10,02;10,04;10,07\n"
    roles = ["reference", "indication"] if column % 2 else ["indication", "reference"]
    job = job_with(bench, table, column, *roles)
    assert errors(job) == [(None, 0.025)] and "columns" not in job.data["readings"]


def test_an_exact_series_does_not_take_the_references_place(bench):
    job = job_with(bench, "Padrão (°C);Antes;Depois\n2;2,3;2,0\n4;4,3;4,0\n", 1)
    bench.folder.save(job.name, job.data | {"readings": {"file": "a.csv", "columns": {"indication": "Antes"}}})
    with pytest.raises(mc.InputError, match="Map the columns"):
        mc.calibrate(job.path)


def test_another_sheet_keeps_the_roles_only_under_the_same_headings(bench):
    first, other = [["X [°C]", "X [°C]"], [1, 2]], [["indication [°C]", "reference [°C]"], [1, 2]]
    job = bench.thermometer()
    job.upload("readings", "a.xlsx", workbook(*first, Twin=first, Other=other))
    job.set({"readings.sheet": "Sheet"})
    job.edit("role", "readings", column=0, text="reference")
    job.edit("role", "readings", column=1, text="indication")
    job.set({"readings.sheet": "Twin"})
    assert errors(job) == [(None, 1)]
    job.set({"readings.sheet": "Other"})
    assert errors(job) == [(None, -1)] and job.answer["forgot_columns"]


def test_swapping_two_series_drops_no_other(bench):
    job = job_with(bench, "Padrão (°C);up 1;down 1;up 2;down 2\n2;2,3;2,1;2,1;2,5\n", 1, "falling")
    job.edit("role", "readings", column=2, text="rising")
    assert errors(job) == [(None, 0.25)]
    assert mc.calibrate(job.path).points[0].hysteresis == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("title", "unit", "is_kept"), [("Unidade: kPa", "", True), ("Unidade: psi", "", False), ("", " psi", False)]
)
def test_a_typed_unit_goes_where_the_next_table_names_another(bench, title, unit, is_kept):
    job = job_with(bench, "Unidade: kPa\nPadrão;Leitura\n5;5\n10;10\n", 0)
    job.edit("unit", "readings", column=0, text="kPa")
    job.upload("readings", "b.csv", f"{title}\nPadrão;Leitura\n5{unit};6\n10{unit};11\n".encode())
    assert ("units" in job.data["readings"]) == is_kept != job.answer["forgot_columns"]


@pytest.mark.parametrize(
    ("lead", "name", "clicked"), [("", "L", (1, 2, 3, 4)), ("Leituras do instrumento ", "Leitura ", ())]
)
def test_a_stage_over_the_series_holds_whatever_their_names(bench, lead, name, clicked):
    upper = f"Padrão (°C);{lead}antes do ajuste;;{lead}após o ajuste;"
    job = job_with(bench, f"{upper}\n;{name}1;{name}2;{name}3;{name}4\n2;2,1;2,1;2;2\n4;4,2;4,1;4;4\n", 0)
    for column in clicked:
        job.edit("role", "readings", column=column, text="indication")
    assert errors(job) == BY_STAGE


def test_a_slip_is_undone_beside_a_reference_that_needs_its_role(bench):
    job = job_with(bench, "Bath (°C);up 1;down 1;up 2;down 2\n2;2,3;2,1;2,1;2,5\n", 0, "reference")
    for role in ("rising", ""):
        job.edit("role", "readings", column=2, text=role)
    assert errors(job) == [(None, 0.25)] and job.data["readings"]["columns"] == {"reference": "Bath"}
