import gc
import os
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from metrocal.cli import main
from metrocal.limits import LAZY_COLLECTION

# The tests run side by side, so a thread for each core in each of them only slows them all.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What is loaded by now lives to the end, so the collector need not search it again and again."""
    gc.freeze()
    gc.set_threshold(*LAZY_COLLECTION)


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(monkeypatch, capsys):
    """The command line, in this process."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["metrocal", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Run(stopped.value.code or 0, *capsys.readouterr())

    return call
