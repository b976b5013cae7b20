"""Jobs whose files 0.1.0 misread or refused."""

import os
import shutil
import subprocess
import sys

import pytest

import metrocal as mc
from tests.support import ROOT

JOBS = ROOT / "tests/files/jobs"


@pytest.mark.parametrize(
    ("job", "verdict"),
    [
        ("percent_cells", "fail"),
        ("hidden_sheet", "fail"),
        ("merged_cells/merged.toml", "pass"),
        ("timestamps", "pass"),
        ("heading_is_no_unit", "pass"),
        ("side_notes/legend.toml", "pass"),
        ("comma_and_tab", "pass"),
    ],
)
def test_verdicts(job, verdict):
    assert mc.calibrate(JOBS / job).conformity.verdict == verdict


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        ("stacked_tables", "it has 2 tables"),
        ("error_cells/row.toml", '"#REF!" is a formula that failed'),
        ("error_cells/ods.toml", "is a formula that failed"),
        ("overload", "code for an overload"),
    ],
)
def test_refusals(job, cause):
    with pytest.raises(mc.InputError, match=cause):
        mc.calibrate(JOBS / job)


def test_means_under_an_upper_heading_are_no_cycle():
    """At 10 mm: a range of 10 µm and a hysteresis of 9 µm, with the resolution and the standard."""
    record = mc.calibrate(JOBS / "two_row_header/auto.toml")
    assert [len(point.readings) for point in record.points] == [4, 4]
    assert pytest.approx(2 * ((10**2 + 9**2 + 1) / 12 + 0.1**2) ** 0.5 / 1000, rel=1e-5) == record.points[1].U
    assert pytest.approx(0.015, rel=0.05) == max(p.U for p in mc.calibrate(JOBS / "two_row_header").points)


def test_a_fit_takes_the_stated_unit_and_passes_over_a_closing_sentence(run):
    assert run("fit", JOBS / "heading_is_no_unit/supply.csv", "--x", 1, "--y", 2, "--y-unit", "V").status == 0
    assert run("fit", JOBS / "side_notes/note.csv", "--x", 1, "--y", 2).status == 0


def in_a_process(code, *arguments):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", f"{code}; from metrocal.cli import start; start()", *map(str, arguments)]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory and its C library")


@on_linux
@pytest.mark.parametrize("name", ["far.xls", "sheets.xlsx"])
def test_a_small_file_that_asks_for_much_memory(name, tmp_path):
    folder = shutil.copytree(JOBS / "small_files_large_tables", tmp_path / "job")
    (folder / "job.toml").write_text((folder / "job.in").read_text().replace("FILE", name))
    done = in_a_process(
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (2 << 30,) * 2)", "check", folder
    )
    assert (done.returncode, "memory" in done.stderr) == (2, False)


@on_linux
@pytest.mark.parametrize(
    ("crash", "status"),
    [("ctypes.CDLL(None).exit(1)", 70), ("bytes(2**60)", 2), ("(_ for _ in ()).throw(BaseException)", 70)],
)
def test_no_crash_exits_with_a_verdicts_status(crash, status):
    code = f"import ctypes, metrocal.issuing.calibration as c; c.run_job = lambda *_: {crash}"
    assert in_a_process(code, "check", JOBS / "timestamps").returncode == status


def test_an_error_on_its_limit_in_another_unit():
    assert mc.calibrate(JOBS / "fahrenheit_on_limit").conformity.verdict == "pass"
