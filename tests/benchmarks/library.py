"""The library's work, by this version and by 0.1.0, each in a warm process of its own."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from tests.benchmarks import works
from tests.benchmarks.timing import best, first_release, report, worker
from tests.support import ROOT

# It does the work that each line names, and answers with its version and one figure of the result.
WORKER = """
import runpy, sys, types, metrocal as mc
works = types.SimpleNamespace(**runpy.run_path(sys.argv[1]))
points, (curve, samples) = works.line_points(1000), works.king_and_samples()
figures = {
    "Monte Carlo": lambda: works.mass(10**6)[1],
    "The line, 20 times": lambda: [works.fit_line(*points) for _ in range(20)][0][1],
    "`apply`": lambda: curve.apply(mc.quantity(samples, "V"), u="1 mV")[1].magnitude[-1],
    "The budget": lambda: works.large_budget(1000)[0],
    "A table of 100 000 rows": lambda: mc.read_table(sys.argv[2])["p"].magnitude.sum(),
}
for line in sys.stdin:
    print(mc.__version__, figures[line.strip()](), flush=True)
"""
NAMES = ("Monte Carlo", "The line, 20 times", "`apply`", "The budget", "A table of 100 000 rows")


def library():
    with tempfile.TemporaryDirectory() as folder, first_release() as old:
        works.write_recording(table := Path(folder) / "table.csv", 10**5)
        arguments = (WORKER, works.__file__, table)
        with worker(ROOT, *arguments) as (ours, our_answer), worker(old, *arguments) as (theirs, their_answer):
            for name in NAMES:
                now, then = best(partial(ours, name), partial(theirs, name), rounds=15)
                assert their_answer[0] == "0.1.0" != our_answer[0]
                np.testing.assert_allclose(float(our_answer[1]), float(their_answer[1]), rtol=1e-3)
                report(f"{name}, over 0.1.0", now / then, now=now, then=then)
