"""How soon the pages answer."""

import shutil
import statistics
import tempfile
from pathlib import Path

import metrocal as mc
from tests.benchmarks.timing import best, report
from tests.browser import browsing
from tests.register.simulated import record
from tests.support import copy_job
from tests.web.client import bench_in

# The seconds from a key in a field until the frame that has the new results.
TYPE_AND_WAIT = """(input, text) => new Promise((resolve) => {
    const [results, start] = [document.getElementById("results"), performance.now()];
    const observer = new MutationObserver(() => {
        if (results.getAttribute("aria-busy") !== "false") return;
        observer.disconnect();
        requestAnimationFrame(() => resolve((performance.now() - start) / 1000));
    });
    observer.observe(results, { attributes: true });
    input.value = text;
    input.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def edits():
    with tempfile.TemporaryDirectory() as name, browsing.chromium() as browser:
        with bench_in(Path(name)) as bench:
            bench.set_up()
        server, page = browsing.Server(name), browsing.laptop(browser).new_page()
        try:
            page.goto(server.address)
            for example in ("pressure-gauge", "analytical-balance", "multimeter", "flowmeter"):
                job = copy_job(example, Path(name) / "jobs")
                page.goto(f"{server.root}/edit/{job.relative_to(name).as_posix()}")
                browsing.settled(page)
                field, waits, alone = page.locator('[data-path="item.serial"] input'), [], []
                for serial in range(9):
                    page.wait_for_timeout(1200)  # for the plot, as a user would
                    waits.append(field.evaluate(TYPE_AND_WAIT, str(serial)))
                    alone.append(best(lambda job=job: mc.calibrate(job), rounds=1)[0])
                assert mc.calibrate(job).item.serial == "8"
                wait, warm = statistics.median(waits), statistics.median(alone)
                work = f"Results after an edit of {example}, over 1.5 `calibrate` + 100 ms"
                report(work, wait / (1.5 * warm + 0.1), 1, edit=wait, calibrate=warm)
        finally:
            server.kill()


def _name(number):
    return "Z" + "".join(chr(ord("a") + int(digit)) for digit in f"{number:04}")


def _fill(folder, count):
    """Each customer has ten certificates, so a search finds as many in either folder."""
    for number in range(count):
        standards = [(f"Standard {number % 50}", f"R-{number % 50}")]
        own = {
            "serial": f"S{number // 2}",
            "customer": f"Customer {_name(number // 10)}",
            "standards": standards,
        }
        record(
            folder / "issued", f"{number:05}/2026", day=f"{2025 + number % 2}-01-01", due="2027-01-01", **own
        )


def _answers(folder):
    with mc.Register(folder) as found:
        return [found.search(), found.search(item="S7"), found.search(standard="R-7"), found.search(due=36500)]


def register():
    with tempfile.TemporaryDirectory() as name:
        folders = [Path(name) / str(count) for count in (1000, 10_000)]
        for folder in folders:
            _fill(folder, int(folder.name))
        with bench_in(folders[0]) as few, bench_in(folders[1]) as many:
            works = [
                lambda own=own: own.get(f"/register?q={_name(42)}").text
                for own in (few.set_up(), many.set_up())
            ]
            assert [work().count("/certificate/") for work in works] == [10, 10]
            small, large = best(*works, rounds=30)
        report("A search of 10 000 over 1000 certificates", large / small, 3, many=large, few=small)
        before = _answers(folders[1])
        shutil.rmtree(folders[1] / ".metrocal")
        after = []
        (rebuilding,) = best(lambda: after.extend(_answers(folders[1])), rounds=1)
        assert after == before and len(before[0]) == 10_000
        report("The index of 10 000, deleted, gives the same answers", 1, rebuilding=rebuilding)
