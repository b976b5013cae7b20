"""A certificate's files go together, and a batch leaves nothing running."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import metrocal as mc
from metrocal.issuing.calibration import jobs_in
from tests.support import EXAMPLES, copy_job, needs_pango

FORMATS = ("json", "dcc", "xlsx")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def again(tmp_path):
    """A job whose number has been issued with other content."""
    mc.certify(EXAMPLES / "weight", tmp_path / "out", formats=FORMATS)
    return copy_job("weight", tmp_path, ("Example Customer", "Another"))


@pytest.mark.parametrize("failing", range(6))
def test_all_are_replaced_or_none(again, failing, tmp_path, monkeypatch):
    before, calls = contents(tmp_path / "out"), iter(range(100))

    def held(real):
        def move(*arguments):
            if next(calls) == failing:
                raise PermissionError(13, "It is open")
            return real(*arguments)

        return move

    monkeypatch.setattr(os, "replace", held(os.replace))
    monkeypatch.setattr("metrocal.storage._claim", held(os.rename))
    with pytest.raises(mc.SetupError, match="Close any program"):
        mc.certify(again, tmp_path / "out", formats=FORMATS, overwrite=True)
    assert contents(tmp_path / "out") == before


@needs_pango
def test_no_stale_format_stays(again, tmp_path):
    mc.certify(EXAMPLES / "weight", tmp_path / "out", formats="label")
    assert len(contents(tmp_path / "out")) == 4
    mc.certify(again, tmp_path / "out", formats="json", overwrite=True)
    assert list(contents(tmp_path / "out")) == ["EX-0007-2026.json"]


def test_dot_files_and_lock_files_are_no_jobs(tmp_path):
    (tmp_path / ".trash").mkdir()
    for name in ("job.toml", "._job.toml", "~$job.toml", ".trash/job.toml"):
        (tmp_path / name).write_bytes(b"procedure = \0\5")
    assert jobs_in([tmp_path]) == jobs_in(tmp_path.glob("*.toml")) == [tmp_path / "job.toml"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_workers_end_with_their_batch(tmp_path):
    command = [sys.executable, "-m", "metrocal", "certify", EXAMPLES, "--workers", "2", "--format", "html"]
    batch = subprocess.Popen(command, cwd=tmp_path, start_new_session=True, stdout=subprocess.DEVNULL)

    def members():
        found = []
        for path in Path("/proc").glob("[0-9]*/stat"):
            try:
                state, _, group = path.read_text().rpartition(") ")[2].split()[:3]
            except OSError:
                continue
            found += [path] if int(group) == batch.pid and state != "Z" else []
        return found

    def comes_true(condition):
        return any(condition() or time.sleep(0.1) for _ in range(900))

    assert comes_true(lambda: any(tmp_path.glob("*.html")) and len(members()) > 2)
    batch.send_signal(signal.SIGKILL)
    batch.wait()
    assert comes_true(lambda: not members())
