"""The procedures, each from a job to its results. A new one is a file here and a line in PROCEDURES."""

from importlib import import_module
from typing import Any

from metrocal.errors import one_of

PROCEDURES = ("transducer", "indication", "equation", "hotwire", "flowmeter", "spirometer")


def procedure(name: object) -> Any:
    """The module of that name, which has a schema `Job` and `run(job, bench, standards) -> Outcome`."""
    one_of("procedure", name, PROCEDURES)
    return import_module(f"{__name__}.{name}")
