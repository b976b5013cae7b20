"""What the editor saves is what was typed, and is an ordinary job."""

import datetime
import html
import io
import json
import re
import tomllib

import openpyxl
import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from metrocal.errors import InputError
from metrocal.files.options import TableOptions
from metrocal.translation import speaking
from metrocal.web.documents import as_toml
from metrocal.web.instruments import kinds
from metrocal.web.jobs import uploaded_job
from metrocal.web.shapes import as_typed, shape_of
from metrocal.web.standards import listed_standard
from metrocal.web.text_tables import TextTable
from metrocal.web.trial import try_out
from tests.support import EXAMPLES, copy_job, needs_pango
from tests.web.client import Editor, bench_in, workbook

KEYS = st.sampled_from(["a", "b", "c d", "é"])
VALUES = st.recursive(
    st.text("a é\"'\n#=", max_size=5) | st.integers(-9, 9) | st.booleans() | st.dates(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@given(st.dictionaries(KEYS, VALUES), st.dictionaries(KEYS, VALUES))
def test_any_change_to_a_file_reads_back_as_it_was_made(before, after):
    assert tomllib.loads(as_toml(after, as_toml(before))) == after


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(0, 4), st.text("a1,;.", max_size=4)), max_size=12))
def test_each_cell_holds_what_was_last_put_in_it(edits):
    content, cells = b"x;y\n", {(1, 0): "x", (1, 1): "y"}
    for row, column, text in edits:
        table = TextTable.of(content, TableOptions())
        table.put(row, column, [[text]])
        content, cells[row, column] = table.content(), text
    table = TextTable.of(content, TableOptions())
    assert {(row, column): "".join(table.cells(row)[column : column + 1]) for row, column in cells} == cells


@pytest.mark.parametrize(
    ("place", "text", "value"),
    [
        (("k",), "2,05", 2.05),
        (("k",), "2.000", 2.0),
        (("k",), "two", "two"),
        (("p",), "95 %", "95 %"),
        (("item", "serial"), "0042", "0042"),
        (("item", "resolution"), "1.000", "1.000"),
        (("conformity", "mpe"), "1,000", "1,000"),
        (("item", "range"), "0 bar; 2,5 bar", ["0 bar", "2,5 bar"]),
        (("item", "analogue"), "true", True),
        (("certificate", "calibrated"), "2026-03-04", datetime.date(2026, 3, 4)),
        (("certificate", "remarks"), "One; two\nThree", ["One; two", "Three"]),
        (("readings", "sheet"), "2026", "2026"),
        (("readings", "leave_out"), "3; 5", [3, 5]),
    ],
)
def test_typed_text_becomes_the_value_that_its_key_takes(place, text, value):
    found = shape_of("job", {"procedure": "indication"}).at(place).value_of(text, place[-1])
    assert (found, type(found)) == (value, type(value))


def test_a_bare_number_is_not_shown_as_one_that_could_be_a_thousand():
    assert as_typed([1.125, 1.25, 1125]) == "1.1250; 1.25; 1125"


@pytest.mark.parametrize(
    "example", ["analytical-balance", "multimeter", "weight", "sphygmomanometer", "hotwire"]
)
def test_typing_every_field_again_changes_no_figure(bench, example):
    job = copy_job(example, bench.root / "jobs/own")
    before = mc.calibrate(job)
    editor = Editor(bench, f"/edit/{job.relative_to(bench.root).as_posix()}")
    fields = re.findall(r'<input id="\w+" data-place="([^"]*)"[^>]* type="\w+" value="([^"]+)"', editor.page)
    assert len(fields) > 12
    editor.send(
        [
            {"what": "set", "place": json.loads(html.unescape(at)), "text": html.unescape(text)}
            for at, text in fields
        ]
    )
    assert mc.calibrate(job).points == before.points
    assert job.read_text(encoding="utf-8").startswith((EXAMPLES / example / "job.toml").read_text("utf-8")[:40])


def test_each_kind_starts_with_no_figure_and_every_table_of_its_form_opens(tmp_path):
    with bench_in(tmp_path) as bench:
        bench.set_up("pt-BR")
        opened = set()
        for kind in kinds():
            job = bench.new(kind)
            assert (
                job.send([], form=True).status_code == 200
                and job.faults
                and "badge" not in job.answer["results"]
            )
            while left := set(re.findall(r'data-do="open" data-place="([^"]*)"', job.answer["form"])) - opened:
                opened |= left
                edits = [{"what": "open", "place": json.loads(html.unescape(place))} for place in sorted(left)]
                assert job.send(edits, form=True).status_code == 200, job.answer
        assert len(opened) > 30


def test_a_fault_names_its_key_or_its_cell(bench):
    job = bench.thermometer()
    job.set({"item.resolution": "-1 °C"})
    assert [(fault["file"], fault["path"]) for fault in job.answer["faults"]] == [(job.name, "item.resolution")]
    assert job.answer["sheets"]["readings"]["columns"]["0"]["role"] == "reference"
    job.set({"item.resolution": "0.1 °C"})
    job.edit("cell", "readings", row=3, column=2, text="5O.1")
    assert [(fault["row"], fault["column"]) for fault in job.answer["faults"]] == [(3, "reading 2")]


def test_a_stale_page_overwrites_nothing_but_may_repeat_itself(bench):
    first = bench.thermometer()
    second, stale = Editor(bench, first.address), first.revision
    first.edit("cell", "readings", row=2, column=1, text="0.3")
    assert second.edit("cell", "readings", row=2, column=1, text="0.4").status_code == 409
    assert second.set({"item.serial": "8"}).status_code == 409 and first.data["item"]["serial"] == "7"
    first.revision = stale  # as when the answer was lost
    assert first.edit("cell", "readings", row=2, column=1, text="0.3").status_code == 200


def test_a_workbook_is_kept_and_its_copy_has_its_figures(bench):
    job = bench.thermometer()
    job.upload("readings", "a.xlsx", workbook(["T [°C]", "X"], [1.125, 1.225], [2.125, 2.325]))
    job.edit("role", "readings", column=0, text="reference")
    job.edit("role", "readings", column=1, text="indication")
    assert job.edit("cell", "readings", row=2, text="1").status_code == 422
    job.edit("copy", "readings")
    assert [point.error for point in mc.calibrate(job.path).points] == pytest.approx([0.1, 0.2])
    assert (job.path.parent / "a.xlsx").exists()


def changed_workbook(change, *rows):
    book = openpyxl.load_workbook(io.BytesIO(workbook(*rows)))
    change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_copy_keeps_the_units_that_formats_show(bench):
    def in_fahrenheit(sheet):
        sheet["B2"].number_format = sheet["B3"].number_format = '0.0" °F"'

    job = bench.thermometer()
    rows = (["reference [°C]", "indication"], [0, 32.9], [10, 50.9])
    job.upload("readings", "a.xlsx", changed_workbook(in_fahrenheit, *rows))
    before = mc.calibrate(job.path).points
    assert job.edit("copy", "readings").status_code == 200
    assert job.data["readings"]["file"].endswith(".csv")
    assert mc.calibrate(job.path).points == before
    assert [point.error for point in before] == pytest.approx([0.9, 0.9])


def test_no_copy_is_made_in_which_a_merged_heading_would_reach_further(bench):
    rows = ([None, "As found"], ["reference [°C]", *(f"reading {n}" for n in (1, 2, 3))], [1, 2, 2, 1])
    job = bench.thermometer(**{"item.resolution": "x"})
    job.upload("readings", "a.xlsx", changed_workbook(lambda sheet: sheet.merge_cells("B1:C1"), *rows))
    assert job.edit("copy", "readings").status_code == 422


def test_no_copy_is_made_that_would_drop_hidden_readings(bench):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    job = bench.thermometer()
    rows = (["reference [°C]", "indication"], [0, 0.1], [10, 19], [20, 20.1])
    job.upload("readings", "a.xlsx", changed_workbook(hide, *rows))
    job.set({"readings.hidden": "skip"})
    assert job.edit("copy", "readings").status_code == 422
    assert job.data["readings"] == {"file": "a.xlsx", "hidden": "skip"}


@pytest.mark.parametrize(("language", "typed"), [("pt-BR", "1.000 mK"), ("en", "1,000 mK")])
def test_what_the_page_would_write_as_thousands_is_never_taken_for_a_decimal(bench, language, typed):
    bench.folder.save("bench.toml", bench.folder.data("bench.toml") | {"language": language})
    standard = bench.standard()
    job = bench.thermometer(standard, **{"item.resolution": f"0{typed[1]}1 °C", "conformity.mpe": typed})
    assert [(fault["path"], "1000" in fault["text"]) for fault in job.answer["faults"]] == [
        ("conformity.mpe", True)
    ]
    assert job.seen() == ""
    job.set({"conformity.mpe": "1000 mK"})
    assert job.faults == []
    standard.set({"U": typed, "drift": f"0{typed[1]}1 K"})
    assert standard.faults and job.seen() == ""


def in_portuguese(bench):
    bench.folder.save("bench.toml", bench.folder.data("bench.toml") | {"language": "pt-BR"})


@pytest.mark.parametrize(
    ("content", "slip"),
    [
        ("reference [K];indication\n500;500,5\n1.000;1.020\n", "501.5"),
        ("reference [K],indication\n2,2.5\n5.000,5.020\n", "2,5"),
    ],
)
def test_an_edit_of_one_cell_changes_no_other(bench, content, slip):
    in_portuguese(bench)
    job = bench.thermometer()
    job.upload("readings", "a.csv", content.encode())
    assert job.faults == []
    job.edit("cell", "readings", row=2, column=1, text=slip)
    assert [fault["row"] for fault in job.answer["faults"]] == [2]


@pytest.mark.parametrize("language", ["en", "pt-BR"])
@pytest.mark.parametrize("mark", ".,")
def test_a_copy_does_not_settle_a_number_that_is_stored_as_text(bench, language, mark):
    bench.folder.save("bench.toml", {"language": language})
    job = bench.thermometer(**{"item.resolution": ""})  # so the original gives no results to compare with
    job.upload("readings", "a.xlsx", workbook(["reference [°C]", "indication"], [10.5, f"10{mark}525"]))
    assert job.edit("copy", "readings").status_code == 422
    job.set({"readings.decimal": mark})
    job.edit("copy", "readings")
    job.set({"item.resolution": "1 mK"})
    assert job.data["readings"]["file"].endswith(".csv")
    assert mc.calibrate(job.path).points[0].error == pytest.approx(0.025)


def test_one_typed_point_does_not_make_thousands_decimals(bench):
    in_portuguese(bench)
    job = bench.thermometer(rows="500\t501.5\t501\t501\n1.000\t1.020\t1.020\t1.020")
    assert [fault["row"] for fault in job.answer["faults"]] == [3] and job.seen() == ""
    job.edit("cell", "readings", row=2, column=1, text="501,5")
    assert mc.calibrate(job.path).points[1].error == pytest.approx(20)


def test_pasted_headings_displace_the_units_that_were_typed(bench):
    job = bench.thermometer()
    job.edit("unit", "readings", column=0, text="K")
    job.edit("paste", "readings", row=1, text="reference [°C]\ta 1\ta 2\ta 3\n0\t0.1\t0.1\t0.1")
    assert "units" not in job.data["readings"]


def test_a_pasted_table_leaves_nothing_of_the_old_one(bench):
    job = bench.thermometer()
    job.upload("readings", "a.csv", b"reference [K];indication\n10;11\n20;21\n30;31\n40;41\n50;51\n")
    job.edit("leave-out", "readings", row=3)
    job.set({"readings.last_row": "3"})
    job.edit("paste", "readings", row=1, text="reference [°C]\tindication\n10\t10\n20\t29\n30\t38")
    assert [point.error for point in mc.calibrate(job.path).points] == [0, 9, 8]
    assert b"50;51" in (job.path.parent / "a.csv").read_bytes()


@pytest.mark.parametrize("first", ["0.000;0.000\n100.000;100.125", "500;501.5\n1.000;1.020"])
def test_neither_an_earlier_table_nor_one_slip_settles_the_mark(bench, first):
    in_portuguese(bench)
    job = bench.thermometer()
    job.upload("readings", "a.csv", f"reference [K];indication\n{first}\n".encode())
    assert bool(job.faults) == ("501.5" in first)
    job.edit("paste", "readings", row=2, text="1.000\t1.020\n2.000\t2.030")
    assert job.faults and job.seen() == ""


def test_a_gap_in_a_list_of_readings_is_kept_and_refused(bench):
    job = bench.new("balance")
    job.edit("open", "balance.eccentricity")
    job.set({"balance.eccentricity.readings": "; 1.5; ; 2.5;"})
    assert job.data["balance"]["eccentricity"]["readings"] == ["", "1.5", "", "2.5"]
    assert any("eccentricity.readings" in fault["path"] for fault in job.answer["faults"])


def test_weights_at_their_nominal_values_are_a_standard(bench):
    file = "standards/set-1/standard.toml"
    identity = {"name": "Set", "certificate": "C", "issuer": "I"}
    bench.folder.save(file, identity | {"class": "F1", "pieces": [{"nominal": "1 kg"}]})
    assert Editor(bench, f"/edit/{file}").set({"name": "Weights"}).status_code == 200
    assert listed_standard(bench.folder, file).fault == ""


def test_a_job_from_elsewhere_keeps_its_decimals(bench):
    bench.folder.save("bench.toml", {"language": "pt-BR"})
    job = b'format = 1\nprocedure = "indication"\nreadings.file = "r.csv"\n'
    job += b'standards = [{ U = "1.125 K", k = 2 }]\n'
    files = {"job.toml": job, "r.csv": b"reference [K],indication\n300,301\n"}
    with speaking("pt-BR"):
        name = uploaded_job(bench.folder, files)
        record = try_out(bench.folder, name, bench.folder.data(name)).record
    assert float(record.points[0].U) == pytest.approx(1.125, 1e-4)


@pytest.mark.parametrize(
    "standards",
    [
        '[{ table = "2026/r.csv" }]',
        '[{ table = "a/t.csv", history = [{ table = "b/t.csv" }] }]',
        '["../s.toml"]',
    ],
)
def test_one_upload_does_not_stand_for_two_files_of_one_name(bench, standards):
    job = f'format = 1\nprocedure = "indication"\nreadings.file = "r.csv"\nstandards = {standards}'
    files = {"job.toml": job.encode(), "r.csv": b"1", "t.csv": b"2", "s.toml": b'table = "r.csv"'}
    with pytest.raises(InputError, match="cannot tell apart"):
        uploaded_job(bench.folder, files)
    assert not list(bench.root.glob("jobs/*"))


def test_a_standard_is_not_renewed_under_an_open_jobs_figures(bench):
    job = bench.thermometer(standard := bench.standard())
    sections = [{"title": "Cold", "standards": [{"name": "Standard", "U": "0.05 °C", "k": 2}]}]
    bench.folder.save(job.name, job.data | {"sections": sections})
    assert standard.edit("renew", "").status_code == 422 and "certificate" in standard.data
    assert "Issue that job" in standard.answer["problem"]
    Editor(bench, job.address).issue()
    assert standard.edit("renew", "").status_code == 200 and "certificate" not in standard.data


def test_a_new_file_keeps_the_roles_only_under_the_same_headings(bench):
    job = bench.thermometer()
    job.upload("readings", "a.xlsx", workbook(["T [°C]", "X"], [1, 1.1], [2, 2.1], [3, 3.1]))
    job.edit("role", "readings", column=0, text="reference")
    job.edit("leave-out", "readings", row=3)
    job.upload("readings", "a.xlsx", workbook(["T [°C]", "X"], [1, 1.2], [2, 2.2]))
    assert job.data["readings"] == {"file": "a-2.xlsx", "columns": {"reference": "T"}}
    job.upload("readings", "b.xlsx", workbook(["X [°C]", "T"], [1, 1.2], [2, 2.2]))
    assert job.data["readings"] == {"file": "b.xlsx"}


def test_an_expired_standard_cannot_be_chosen(bench):
    old, job = bench.standard("Old", valid_until="2020-01-01"), bench.new("thermometer")
    assert re.search(r"<option [^>]*disabled>Old", job.page)
    assert job.edit("pick", "standards", text=old.name).status_code == 422
    assert "expired on 2020-01-01" in job.answer["problem"] and "standards" not in job.data


def test_a_new_certificate_gives_a_standard_its_drift(bench):
    standard = bench.standard(correction="0.01 °C", calibrated="2025-01-01", drift="0.5 °C")
    standard.edit("renew", "")
    assert list(standard.data) == ["name", "history"]
    standard.set(
        {
            "certificate": "C-2",
            "issuer": "I",
            "calibrated": "2026-01-01",
            "correction": "0.04 °C",
            "U": "0.02 °C",
            "k": "2",
        }
    )
    assert "0.030 °C" in standard.answer["results"] and "0.030 °C" in bench.get("/standards").text


@pytest.mark.parametrize(
    ("then", "now", "drift"),
    [
        ({0: 0.01, 50: 0.1, 100: 0.2}, "0.02 °C", "0.18 °C"),
        ({0: 0.01, 50: 0.2, 100: 0.02}, {0: 0.02, 100: 0.02}, "0.18 °C"),
        ("0.02 °C", {0: 0.01, 100: 0.2}, "0.18 °C"),
        ("0.1 %", "0.02 °C", "From its history"),
    ],
)
def test_the_listed_drift_is_the_largest_at_any_certificates_points(bench, then, now, drift):
    def keys(given):
        if isinstance(given, str):
            return {"correction": given}
        rows = [{"reading": f"{at} °C", "correction": f"{by} °C"} for at, by in given.items()]
        return {"table": [row | {"U": "0.02 °C", "k": 2} for row in rows]}

    standard = bench.standard(calibrated="2026-01-01")
    own = {key: value for key, value in standard.data.items() if isinstance(now, str) or key not in ("U", "k")}
    history = [keys(then) | {"calibrated": datetime.date(2025, 1, 1)}]
    bench.folder.save(standard.name, own | keys(now) | {"history": history})
    assert listed_standard(bench.folder, standard.name).drift == drift


def test_a_certificate_with_no_correction_stays_in_the_history(bench):
    standard = bench.standard(correction="0.3 °C", calibrated="2024-01-01")
    for year, correction in ((2025, ""), (2026, "0.3 °C")):
        standard.edit("renew", "")
        own = {"certificate": str(year), "calibrated": f"{year}-01-01", "correction": correction}
        standard.set(own | {"U": "0.02 °C", "k": "2"})
    assert listed_standard(bench.folder, standard.name).drift == "0.30 °C"


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(("what", "text"), [("paste", "2,000\t2,001\n3,000\t3,001"), ("cell", "1,253")])
def test_the_pages_decimals_are_not_thousands_in_a_file_with_the_other_mark(bench, delimiter, what, text):
    in_portuguese(bench)
    job, table = bench.thermometer(), "reference [°C];indication\n0.500;0.501\n1.000;1.001\n"
    job.upload("readings", "a.csv", table.replace(";", delimiter).encode())
    assert not job.faults
    job.edit(what, "readings", row=3, text=text)
    job.edit("cell", "readings", row=2, text="0.6")
    assert "decimal ou milhar" in job.faults[0]


def test_degrees_of_freedom_that_may_be_a_thousand_are_refused(bench):
    assert [fault["path"] for fault in bench.standard(dof="1.000").answer["faults"]] == ["dof"]


def test_a_drift_that_has_no_single_figure_is_still_listed(bench):
    standard = bench.standard(correction="0.1 %", calibrated="2025-01-01")
    standard.edit("renew", "")
    standard.set({"certificate": "2", "calibrated": "2026-01-01", "correction": "0.3 %", "U": "1 %", "k": "2"})
    assert listed_standard(bench.folder, standard.name).drift == "From its history"


def test_a_title_with_a_number_does_not_keep_the_old_rows(bench):
    job = bench.thermometer()
    for order, count in ((1234, 4), (1235, 2)):
        rows = "".join(f"{10 * n}\t{10 * n + 1}\n" for n in range(count))
        job.edit("paste", "readings", row=1, text=f"OS\t{order}\n\nreference [°C]\tindication\n{rows}")
    assert len(mc.calibrate(job.path).points) == 2


def test_one_slip_does_not_make_thousands_of_the_pages_decimals(bench):
    in_portuguese(bench)
    job = bench.thermometer(rows="2,500\t2,501\t2,501\t2,501\n5,100\t5,101\t5,101\t5,102")
    job.edit("cell", "readings", row=2, column=0, text="2.5")
    assert any("can be a decimal or thousands" in fault or "milhar" in fault for fault in job.faults)
    job.set({"readings.decimal": ","})
    job.edit("paste", "readings", row=4, text="7,700\t7,701\t7,701\t7,702\n9,100\t9,101\t9,101\t9,102")
    assert job.data["readings"]["decimal"] == ","


def test_another_sheet_has_none_of_the_last_ones_rows(bench):
    job = bench.thermometer()
    job.set({"readings.last_row": "2"})
    job.set({"readings.sheet": "Other"})
    assert "last_row" not in job.data["readings"]


@needs_pango
@pytest.mark.parametrize("points", [(0, 10, 20), (1, 11, 21)])
def test_a_repetition_keeps_the_roles_and_units_of_the_same_sheet(bench, points):
    """The reference is in kelvin. The second points are not kept in the plan, which is then only headings."""
    job = bench.thermometer()
    sheet = workbook(["X", "Y (°C)"], *([at + 273.15 * (at % 10 != 0), at] for at in points))
    job.upload("readings", "a.xlsx", sheet)
    job.edit("role", "readings", column=0, text="reference")
    job.edit("role", "readings", column=1, text="indication")
    job.edit("unit", "readings", column=0, text="K")
    said = {key: job.data["readings"][key] for key in ("columns", "units")}
    job.set({"conformity.mpe": ""})
    issued = job.issue()
    again = bench.editor(bench.post(f"{issued.location}/repeat"))
    again.upload("readings", "a.xlsx", sheet)
    assert said.items() <= again.data["readings"].items() and not again.answer["forgot_columns"]
    again.upload("readings", "b.xlsx", workbook(["X (°F)", "Y (°C)"], [32, 0], [50, 10]))
    assert "units" not in again.data["readings"] and again.answer["forgot_columns"]


def test_weights_at_their_nominal_values_keep_their_drift_through_a_renewal(bench):
    standard = bench.standard()
    own = {"name": "Weights", "class": "M1", "drift": "1 mpe", "pieces": [{"nominal": "10 kg"}]}
    bench.folder.save(standard.name, own | {"certificate": "1", "calibrated": datetime.date(2025, 1, 1)})
    (standard := Editor(bench, standard.address)).edit("renew", "")
    assert standard.data == own
