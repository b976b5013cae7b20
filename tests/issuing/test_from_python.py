import tomllib

import numpy as np
import pandas as pd
import pytest

import metrocal as mc
from tests.support import EXAMPLES, needs_pango

JOB = {"format": 1, "procedure": "indication", "readings": {"file": "r.csv"}, "standards": [{"u": "1 mV"}]}


def example(name):
    job = tomllib.loads((EXAMPLES / name / "job.toml").read_text(encoding="utf-8"))
    job["laboratory"] = {"name": "L", "address": "A"}
    return job, {"readings.csv": pd.read_csv(EXAMPLES / name / "readings.csv", comment="#")}


@pytest.mark.parametrize("name", ["multimeter", "water-meter", "hotwire"])
def test_a_mapping_and_a_frame_give_what_their_files_do(name):
    job, tables = example(name)
    first, second = (
        each.to_frame() for each in (mc.calibrate(job, tables=tables), mc.calibrate(EXAMPLES / name))
    )
    pd.testing.assert_frame_equal(first, second)
    assert {"section_title", "reference", "error", "U", "unit", "verdict"} <= set(first)


@needs_pango
def test_both_are_embedded_and_come_back_as_an_ordinary_job(tmp_path):
    job, tables = example("multimeter")
    pdf = mc.certify(job, tmp_path, tables=tables).files[0]
    assert mc.verify(pdf, extract=tmp_path / "back").agrees
    assert mc.calibrate(tmp_path / "back").points == mc.calibrate(job, tables=tables).points


@pytest.mark.parametrize(
    "table",
    [
        {"reference": mc.quantity([1.234, 2], "V"), "indication [mV]": (1235, 2001.0)},
        pd.DataFrame({"indication": np.float32([1.235, 2.001])}, pd.Index([1.234, 2], name="reference [V]")),
        pd.DataFrame({("reference", "[V]"): [1.234, 2], ("indication", ""): ["1.235 V", "2001 mV"]}),
    ],
)
def test_forms_of_a_table(table):
    job = JOB | {"language": "pt-BR", "item": {"resolution": mc.quantity(1.001, "mV"), "range": None}}
    record = mc.calibrate(job, tables={"r.csv": table})
    assert [point.error / point.reference for point in record.points] == pytest.approx([1 / 1234, 1 / 2000])
    assert record.item.resolution.value == 1.001


@pytest.mark.parametrize(
    ("job", "tables", "cause"),
    [
        (JOB, {"r.csv": {"reference [V]": [1, np.nan, 3], "indication": [1, np.nan, 3]}}, "row 4"),
        (JOB, {"r.csv": "reference [V],indication\n1,1", "other.csv": "a\n1"}, 'names no file "other.csv"'),
        (JOB, {"r.csv": {"reference [V]": [1], "indication": [1, 2]}}, "unequal lengths"),
        (JOB | {"readings": pd.DataFrame()}, None, "readings.*goes in tables="),
        (JOB | {"item": {"resolutoin": "1 V"}}, None, 'Did you mean "resolution"'),
    ],
)
def test_faults(job, tables, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.calibrate(job, tables=tables)


def test_series_with_their_labels_in_another_order_are_not_paired():
    x = pd.Series([1.0, 2, 4], index=list("abc"))
    for call in (lambda: mc.fit(x, x[::-1]), lambda: mc.observed_together({"a": x, "b": x[::-1]})):
        with pytest.raises(mc.InputError, match="sort_index"):
            call()
    assert mc.pooled(pd.DataFrame({"a": x, "b": x + 1})).sd.magnitude == pytest.approx(x.std())
