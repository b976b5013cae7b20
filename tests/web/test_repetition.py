"""A repetition is read as the calibration that it repeats was, and has none of its readings."""

import openpyxl
import pytest

import metrocal as mc
from tests.support import copy_job, needs_pango
from tests.web.client import Editor

pytestmark = needs_pango


def repeated(bench, job):
    job.send([])
    assert not job.faults
    return bench.editor(bench.post(f"{job.issue().location}/repeat"))


def plan_of(job, settings=None):
    return (job.path.parent / (settings or job.data["readings"])["file"]).read_text("utf-8-sig").splitlines()


@pytest.mark.parametrize("second", ["Y", "X"])
def test_roles_and_units_move_with_a_table_that_was_not_at_the_corner(bench, second):
    job = bench.thermometer()
    job.upload("readings", "a.csv", f"a;b;;X;{second}\n1;2;;27;300\n3;4;;77;350\n".encode())
    job.set({"readings.range": "D1:E3"})
    for column, role, unit in ((3, "indication", "°C"), (4, "reference", "K")):
        job.edit("role", "readings", column=column, text=role)
        job.edit("unit", "readings", column=column, text=unit)
    again = repeated(bench, job)
    again.edit("paste", "readings", row=2, text="27\n77")
    again.set({"conditions.temperature": "23 °C"})
    assert [point.error for point in mc.calibrate(again.path).points] == pytest.approx([0.15, 0.15])


@pytest.mark.parametrize(
    ("upper", "at", "parts"),
    [
        ("Antes do ajuste;;Após o ajuste", 10, [("before", None), ("after", None)]),
        ("Canal 1;;Canal 2", 11, [(None, "Canal 1"), (None, "Canal 2")]),
    ],
)
def test_the_headings_over_the_series_are_kept(bench, upper, at, parts):
    job, readings = bench.thermometer(), [at, at + 0.4, at + 0.4, at, at]
    names = ";".join(f"Leitura {number}" for number in (1, 2, 3, 4))
    table = f"Padrão (°C);{upper}\n;{names}\n{';'.join(map(str, readings))}\n".encode()
    job.upload("readings", "a.csv", table)
    job.edit("unit", "readings", column=1, text="°C")
    again = repeated(bench, job)
    again.edit("paste", "readings", row=3, text="\t".join(map(str, readings)))
    found = {(each.stage, each.group): each.error for each in mc.calibrate(again.path).points}
    assert found == pytest.approx(dict(zip(parts, (0.4, 0), strict=True)))
    again.upload("readings", "a.csv", table)
    assert not again.answer["forgot_columns"]
    again.upload("readings", "b.csv", table.replace(upper.encode(), b"Sensor 1;;Sensor 2"))
    assert again.answer["forgot_columns"]


def test_where_the_item_was_set_its_points_are_kept_and_the_standards_readings_are_not(bench):
    job = bench.thermometer()
    job.upload("readings", "a.csv", "indication [°C];standard 1;standard 2\n10;10;10\n20;20;20\n".encode())
    again = repeated(bench, job)
    again.send([])
    assert plan_of(again)[1:] == ["10;", "20;"] and "the cell is empty" in again.faults[0]


def test_the_junctions_thermometer_stays_the_junctions(bench):
    job, cold = bench.thermometer(), bench.standard("Cold", correction="-0.8 °C")
    job.edit("pick", "standards", text=cold.name)
    job.upload("readings", "a.csv", "reference [°C];reading [mV]\n100;3.22\n".encode())
    nominal = {"sensor": "type K", "junction": {"value": "23.8 °C", "standard": "Cold"}}
    item = {"description": "Thermocouple", "serial": "1"}
    bench.folder.save(job.name, job.data | {"procedure": "transducer", "nominal": nominal, "item": item})
    again = repeated(bench, Editor(bench, job.address))
    again.edit("cell", "readings", row=2, column=1, text="3.22")
    assert again.answer["faults"][0]["path"] == "nominal.junction.value"
    again.set({"nominal.junction.value": "23.8 °C"})
    # From the tables of IEC 60584-1: (3.220 + 0.919 - 4.096) mV, at 41.4 µV/K.
    assert mc.calibrate(again.path).points[0].error == pytest.approx(1.04, abs=0.02)


@pytest.mark.parametrize("change", [{"certificate": "New"}, {"valid_until": "2020-01-01"}, None])
def test_a_sections_figures_from_a_standards_last_certificate_are_cleared(bench, change):
    job = bench.thermometer(standard := bench.standard())
    sections = [{"title": "Cold", "standards": [{"name": "Standard", "U": "0.05 °C", "k": 2}]}]
    bench.folder.save(job.name, job.data | {"sections": sections})
    address = f"{Editor(bench, job.address).issue().location}/repeat"
    first = bench.editor(bench.post(address))
    assert first.data["sections"] == sections
    bench.post(f"/discard/{first.name}")
    if change:
        standard.set(change)
    else:
        bench.post(f"/discard/{standard.name}")
    again = bench.editor(bench.post(address))
    again.edit("paste", "readings", row=2, text="0\t0\t0\t0")
    assert not change or again.answer["faults"][0]["path"] == "sections[1].standards[1].U"
    assert again.faults and again.data["sections"][0]["standards"] == [{"name": "Standard", "U": "", "k": ""}]


def test_each_section_with_a_sheet_of_its_own_gets_a_plan(bench):
    book, job = openpyxl.Workbook(), bench.thermometer()
    for name, at in (("Cold", 10), ("Hot", 70)):
        for row in (["reference [°C]", "indication"], [at, at + 0.1], [at + 10, at + 10.2]):
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(job.path.parent / "a.xlsx")
    sections = [{"title": name, "readings": {"sheet": name}} for name in ("Cold", "Hot")]
    bench.folder.save(job.name, job.data | {"readings": {"file": "a.xlsx"}, "sections": sections})
    again = repeated(bench, Editor(bench, job.address))
    plans = [plan_of(again, section["readings"])[1:] for section in again.data["sections"]]
    assert plans == [["10;", "20;"], ["70;", "80;"]] and "readings" not in again.data


@pytest.mark.parametrize(("example", "kept"), [("pipette", "1;200"), ("multimeter", "")])
def test_an_example_is_repeated_with_its_plan_and_asks_for_its_readings(bench, example, kept):
    mc.certify(copy_job(example, bench.root / "jobs"), bench.root / "issued")
    with mc.Register(bench.root) as register:
        (entry,) = register.search()
    again = bench.editor(bench.post(f"/certificate/{entry.digest}/repeat"))
    again.send([])
    assert plan_of(again)[1].startswith(kept) and again.faults
    assert not [fault for fault in again.faults if "there is no column" in fault]


def test_one_cells_unit_does_not_become_its_columns(bench):
    job = bench.thermometer(rows="0\t0\t0\t0\n300 K\t27\t27\t27\n50\t50\t50\t50")
    plan = plan_of(again := repeated(bench, job), again.data["readings"])
    assert plan[0].startswith("reference [°C]") and "K" not in plan[0] and plan[2].startswith("300 K")
