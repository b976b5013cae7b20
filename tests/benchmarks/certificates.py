"""Certificates of 10, 200 and 2000 points, by this version and by 0.1.0, each in a warm process of its own."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import best, first_release, report, worker
from tests.support import ROOT

JOB = """
format = 1
procedure = "indication"
simulated = true
laboratory = { name = "Example Calibration Laboratory", address = "1 Example Street" }
customer = { name = "Example Customer", address = "2 Example Avenue" }
item = { description = "Pressure gauge", serial = "1", range = ["0 bar", "10 bar"], resolution = "0.001 bar" }
conditions = { temperature = "23 ± 1 °C", humidity = "50 ± 10 %RH" }
standards = [{ name = "Test gauge", certificate = "EX-REF-1", issuer = "Example", U = "0.004 bar", k = 2 }]
readings = { file = "readings.csv" }
conformity = { mpe = "0.02 bar" }

[certificate]
number = "1"
calibrated = 2026-12-01
issued = 2026-12-02
method = "Direct comparison"
signatory = { name = "Example signatory" }
"""
# For each folder that it is given, it issues the job there, and answers with its version and its peak memory.
WORKER = """
import re, sys, metrocal
for folder in sys.stdin:
    metrocal.certify(folder.strip() + "/job.toml", f"{folder.strip()}/{metrocal.__version__}", overwrite=True)
    print(metrocal.__version__, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], flush=True)
"""


def _job(folder, points):
    generator, references = np.random.default_rng(1), np.linspace(0.005, 10, points).round(3)
    readings = references[:, None] + generator.normal(0, 0.0006, (points, 3))
    header = "reference [bar],reading 1,reading 2,reading 3"
    folder.mkdir()
    np.savetxt(folder / "readings.csv", np.c_[references, readings], "%.3f", ",", header=header, comments="")
    (folder / "job.toml").write_text(JOB, encoding="utf-8")
    return folder


def _figures(path):
    return [(point["error"], point["U"]) for point in json.loads(path.read_bytes())["points"]]


def certificates(sizes=((10, 15, 0.6), (200, 3, 0.4), (2000, 1, 0.4))):
    with tempfile.TemporaryDirectory() as name, first_release() as old:
        with worker(ROOT, WORKER) as (ours, our_answer), worker(old, WORKER) as (theirs, their_answer):
            for points, rounds, target in sizes:
                folder = _job(Path(name) / str(points), points)
                now, then = best(partial(ours, folder), partial(theirs, folder), rounds=rounds)
                assert their_answer[0] == "0.1.0" != our_answer[0]
                np.testing.assert_allclose(*(_figures(path) for path in folder.glob("*/1.json")), 1e-9, 1e-12)
                report(f"A certificate of {points} points, over 0.1.0", now / then, target, now=now, then=then)
        ours, theirs = (int(answer[1]) // 1024 for answer in (our_answer, their_answer))
        report(f"The same: peak memory, {ours} MB over {theirs} MB", ours / theirs, 0.5)
