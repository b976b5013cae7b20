"""Timing rivals in turns, and printing their ratio."""

import compileall
import io
import subprocess
import sys
import tarfile
import tempfile
import time
import tracemalloc
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from tests.support import ROOT

FIRST_RELEASE = "0bc6d79"


def best(*works, rounds=7):
    times = np.empty((rounds, len(works)))
    for row in times:
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            row[index] = time.perf_counter() - start
    return times.min(axis=0)


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def report(work, ratio, target=None, **times):
    detail = ", ".join(
        f"{name} {s:.3g} s" if s >= 1 else f"{name} {1000 * s:.3g} ms" for name, s in times.items()
    )
    verdict = "" if target is None else f"≤ {target:g}{'' if ratio <= target else ': MISSED'}"
    print(f"| {work} | {ratio:.3g} | {verdict} | {detail} |", flush=True)


def process(*arguments, within=ROOT, check=True):
    return lambda: subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=within, check=check, capture_output=True
    )


@contextmanager
def first_release():
    """A folder with metrocal 0.1.0, from the repository's history."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as tar:
            tar.extractall(folder, filter="data")
        for root in (Path(folder), ROOT):  # as pip does when it installs
            compileall.compile_dir(root / "metrocal", quiet=1)
        yield Path(folder)


@contextmanager
def worker(root, script, *arguments):
    """A process with the metrocal of `root`: a function that sends it a line, and its last answer's words."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, *arguments], cwd=root, **pipes) as running:
        answer = []

        def ask(line):
            print(line, file=running.stdin, flush=True)
            answer[:] = running.stdout.readline().split()

        yield ask, answer
