"""metrocal beside its peers, on the same work in one run: python -m tests.benchmarks [PART ...]

Each comparison first checks that the answers agree. Rivals are timed in turns, and the best time of each
counts.
"""

import os
import platform
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

import numpy as np

import metrocal as mc
from tests.benchmarks import peers
from tests.benchmarks.certificates import certificates
from tests.benchmarks.library import library
from tests.benchmarks.pages import edits, register
from tests.benchmarks.timing import best, first_release, peak, process, report
from tests.benchmarks.works import fit_line, king_and_samples, large_budget, line_points, mass, write_recording
from tests.support import EXAMPLES, ROOT, copy_job

JOB = EXAMPLES / "manovacuometer/job.toml"


def monte_carlo():
    model = peers.suncal_mass_model()
    works = (lambda: mass(10**6), lambda: peers.metrolopy_mass(10**6), lambda: peers.suncal_mass(model, 10**6))
    for work in works[1:]:
        np.testing.assert_allclose(work(), works[0](), atol=0.002)
    ours, metrolopy, suncal = best(*works, rounds=15)
    report(
        "Monte Carlo, 10⁶ trials, over the fastest peer",
        ours / min(metrolopy, suncal),
        0.6,
        metrocal=ours,
        MetroloPy=metrolopy,
        Suncal=suncal,
    )
    assert mass(10**7, threads=1) == mass(10**7, threads=2) == mass(10**7, threads=5)
    report("Monte Carlo, 10⁷ trials: memory over the output", peak(lambda: mass(10**7)) / 8e7, 3)


def line():
    few, points, many, most = (line_points(size) for size in (100, 1000, 10**4, 10**5))
    np.testing.assert_allclose(fit_line(*points), peers.suncal_line(*points), rtol=1e-5)
    np.testing.assert_allclose(fit_line(*few), peers.gtc_line(*few), rtol=1e-5)
    ours, suncal = best(lambda: fit_line(*points), lambda: peers.suncal_line(*points), rounds=100)
    report("Line, 1000 points, over Suncal", ours / suncal, 0.5, metrocal=ours, Suncal=suncal)
    ours, gtc = best(lambda: fit_line(*few), lambda: peers.gtc_line(*few), rounds=3)
    report("Line, 100 points, over GTC", ours / gtc, metrocal=ours, GTC=gtc)
    small, large = best(lambda: fit_line(*many), lambda: fit_line(*most))
    report("Line, 10⁵ over 10⁴ points: time", large / small, **{"10⁵": large})
    report("Line, 10⁵ over 10⁴ points: memory", peak(lambda: fit_line(*most)) / peak(lambda: fit_line(*many)))


def apply():
    curve, samples = king_and_samples()
    a, b, n = parameters = [parameter.magnitude.nominal_value for parameter in curve.parameters.values()]
    works = (
        lambda: curve.apply(mc.quantity(samples, "V"), u="1 mV"),
        lambda: ((samples**2 - a) / b) ** (1 / n),
        lambda: peers.unumpy_king(parameters, curve.covariance, samples[:10_000], 1e-3),
    )
    values, u = (quantity.magnitude for quantity in works[0]())
    np.testing.assert_allclose(values, works[1](), rtol=1e-12)
    np.testing.assert_allclose(np.r_[values[:10_000], u[:10_000]], works[2](), rtol=1e-6)
    ours, bare, unumpy = best(*works, rounds=5)
    report("`apply`, 10⁷ samples with u, over numpy's values alone", ours / bare, 2, metrocal=ours, numpy=bare)
    report("`apply`, for each sample, over unumpy", ours / 1000 / unumpy)
    report("`apply`: memory over the two outputs", peak(works[0]) / 16e7, 1.5)


def budget():
    np.testing.assert_allclose(large_budget(1000), peers.gtc_budget(1000))
    ours, gtc, tenfold = best(
        lambda: large_budget(1000), lambda: peers.gtc_budget(1000), lambda: large_budget(10_000), rounds=3
    )
    report("Budget of 1000 inputs, over GTC", ours / gtc, metrocal=ours, GTC=gtc)
    report("Budget, 10 000 over 1000 inputs", tenfold / ours)


def start_up():
    check, usage, suncal = best(
        process("-m", "metrocal", "check", JOB),
        process("-m", "metrocal", "--help"),
        process("-c", "import suncal"),
    )
    report("`metrocal check`, over `import suncal`", check / suncal, 0.5, metrocal=check, Suncal=suncal)
    report("`metrocal --help`, over `import suncal`", usage / suncal, 0.125, metrocal=usage)


def check():
    with first_release() as old:
        assert b"0.1.0" in process("-m", "metrocal", "--version", within=old)().stdout
        every = sorted((old / "examples").glob("*/job.toml"))
        for name, jobs in (("the manovacuometer", [JOB]), (f"{len(every)} examples", every)):
            works = [
                process("-m", "metrocal", "check", *jobs, within=each, check=False) for each in (ROOT, old)
            ]
            assert works[0]().returncode == works[1]().returncode
            now, then = best(*works, rounds=15)
            report(f"`metrocal check` of {name}, over 0.1.0", now / then, 1.15, now=now, then=then)


BARE = """
import sys, babel.dates, jinja2, lxml.etree, matplotlib.figure, numpy, pikepdf, pydantic, scipy.special, typer
import uncertainties, weasyprint
weasyprint.HTML(filename=sys.argv[1]).write_pdf(sys.argv[2], pdf_variant="pdf/a-3b")
"""


def certify():
    with tempfile.TemporaryDirectory() as folder:
        (html,) = mc.certify(JOB, folder, formats="html").files
        ours, bare = best(
            process("-m", "metrocal", "certify", JOB, "--out", folder, "--overwrite"),
            process("-c", BARE, html, f"{folder}/bare.pdf"),
        )
    report("`metrocal certify`, over its imports and one render", ours / bare, 1.3, metrocal=ours, bare=bare)


def batch():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = [copy_job("manovacuometer", folder / str(i), ("EX-0001", f"B-{i}")) for i in range(100)]
        one, two = best(
            *(
                process("-m", "metrocal", "certify", *jobs, "--out", folder / f"on{n}", "--workers", n)
                for n in (1, 2)
            ),
            rounds=1,
        )
        assert all(
            path.read_bytes() == (folder / "on2" / path.name).read_bytes()
            for path in (folder / "on1").iterdir()
        )
        report("100 certificates, two cores over one", two / one, 0.6, one=one, two=two)
        # A child starts with its parent's peak, so a small process stands between this one and the batch.
        script = (
            "import os, sys; print(os.wait4(os.spawnv(os.P_NOWAIT, sys.executable, [sys.executable, "
            "*sys.argv[1:]]), 0)[2].ru_maxrss)"
        )
        few, many = (
            int(
                process(
                    "-c",
                    script,
                    "-m",
                    "metrocal",
                    "certify",
                    *jobs[:size],
                    "--out",
                    folder / f"of{size}",
                    "--workers",
                    2,
                )().stdout.split()[-1]
            )
            for size in (20, 100)
        )
        report("100 over 20 certificates: memory of the largest process", many / few)


def tables():
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{size}.csv" for size in (10**5, 10**6)]
        for path in paths:
            write_recording(path, int(path.stem))
        works = [lambda path=path: mc.read_table(path)["p"] for path in paths]
        usual, tenfold = best(*works, rounds=2)
        report("Table, 10⁶ over 10⁵ rows: time", tenfold / usual, **{"10⁶": tenfold})
        report("Table, 10⁶ over 10⁵ rows: memory", peak(works[1]) / peak(works[0]))


PARTS = {
    part.__name__: part
    for part in (
        monte_carlo,
        line,
        apply,
        budget,
        start_up,
        library,
        check,
        certify,
        certificates,
        batch,
        tables,
        edits,
        register,
    )
}

if __name__ == "__main__":
    versions = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "GTC", "suncal", "metrolopy", "uncertainties")
    )
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}\n")
    print("| Work | Ratio | Target | Times |\n| --- | --- | --- | --- |")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
