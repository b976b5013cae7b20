"""The digits of printed figures, and the words that define them."""

import re

import pytest

import metrocal as mc
from metrocal.bench.building import Options
from metrocal.certificate.cells import Figures
from metrocal.certificate.language import language
from metrocal.certificate.raw import printed, raw_tables
from metrocal.certificate.tables import Tables
from metrocal.files.sources import Sources
from metrocal.issuing.running import run_job
from metrocal.web.documents import as_toml
from tests.certificate.gauges import gauge
from tests.support import ROOT, needs_pango


@needs_pango
def test_a_sensors_hysteresis_is_defined_by_its_curves(tmp_path):
    table = {"reference [Pa]": [0, 2, 4, 6], "up [V]": [0, 2, 4, 6], "down [V]": [0, 2.3, 4.3, 6]}
    _, html = gauge(tmp_path, table, "0.001 V", "0.01 Pa", "1 Pa", procedure="transducer")
    text = html.read_text(encoding="utf-8")
    assert "widest gap between the falling and the rising curve" in text and "averaged over cycles" not in text


def test_recorded_readings_keep_their_last_zeros(tmp_path):
    (tmp_path / "zeros.csv").write_text("reference [Pa],indication\n500.020,500.100\n")
    keys = {
        "format": 1,
        "procedure": "indication",
        "standards": [{"u": "0.01 Pa"}],
        "readings": {"file": "zeros.csv"},
    }
    (tmp_path / "zeros.toml").write_text(as_toml(keys))
    made = run_job(Sources.on_disk(tmp_path / "zeros.toml"), Options())
    (row,) = printed(*raw_tables(made.tables), language("en")).rows
    assert [cell.text for cell in row] == ["2", "500.020", "500.100"]


@pytest.mark.parametrize("code", ["en", "pt-BR"])
def test_no_sentence_can_pass_for_the_caption_of_a_stage(code):
    """`verify` takes the nearest of these words above a row for its caption."""
    say = language(code)
    captions = {say("Before adjustment"), say("After adjustment")}
    catalogue = (ROOT / "metrocal/certificate/languages/pt-BR.po").read_text(encoding="utf-8")
    texts = re.findall(r'^msg(?:id|str) "(.+)"$', catalogue, re.M)
    assert {text for text in texts if any(caption in text for caption in captions)} == captions


def test_a_tiny_limit_beside_a_huge_one_is_not_zero_and_rounding_is():
    cells = Figures([2e-5, 2e10, 0.1 + 0.2 - 0.3], language("en")).together(["0", "1", "2"], 4)
    assert [cell.text for cell in cells][::2] == ["0.00002", "0"]


def test_a_random_error_has_the_digits_that_its_limit_needs():
    job = {"procedure": "volume", "certificate": {"digits": 1}, "standards": [{"U": "0.2 g", "k": 2}]}
    job["conditions"] = {"temperature": "21 °C", "humidity": "55 %RH", "pressure": "921 hPa"}
    job["volume"] = {"water": "20.0 ± 0.1 °C", "expansion": "borosilicate 3.3"}
    job["conformity"] = {"mpe": "0.4 mL", "limits": {"repeatability": "0.03 mL"}}
    table = {"nominal [mL]": [1000] * 3, "mass [g]": [997.30, 997.34, 997.38]}
    record = mc.calibrate(job | {"format": 1, "readings": {"file": "r.csv"}}, tables={"r.csv": table})
    (row,) = Tables(record, language("en")).results([0]).rows
    assert "0.040" in [cell.text for cell in row]
