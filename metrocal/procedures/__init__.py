"""The procedures, each from a section of the bench to its results. A new one is a line in PROCEDURES."""

from importlib import import_module
from typing import Protocol, cast

from metrocal.bench.needs import Needs
from metrocal.bench.results import SectionResults
from metrocal.bench.section import Section
from metrocal.errors import one_of
from metrocal.files import job as schema

PROCEDURES = (
    "transducer",
    "indication",
    "equation",
    "balance",
    "weights",
    "volume",
    "hotwire",
    "recalibration",
    "flowmeter",
    "spirometer",
)


class Procedure(Protocol):
    """What the module of a procedure has. Its functions take the job as `Settings`, its own tables alone."""

    Job: type[schema.Job]

    def needs(self, settings: schema.Job) -> Needs: ...

    def run(self, settings: schema.Job, section: Section) -> SectionResults: ...


def procedure(name: str) -> Procedure:
    one_of("procedure", name, PROCEDURES)
    return cast(Procedure, import_module(f"{__name__}.{name}"))
