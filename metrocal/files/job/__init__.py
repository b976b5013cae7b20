"""The parts of a job file that every procedure has. docs/reference/jobs.md describes them."""

from metrocal.files.job.about import (
    Capability,
    Certificate,
    Contents,
    Item,
    Laboratory,
    Party,
    Replaces,
    Signatory,
)
from metrocal.files.job.conditions import Conditions
from metrocal.files.job.conformity import Conformity
from metrocal.files.job.standards import Correction, Earlier, GivenCurve, Piece, Standard
from metrocal.files.job.tables import CellValue, TableFile
from metrocal.files.job.whole import BenchJob, Effect, Job, MonteCarlo, Section

__all__ = [
    "BenchJob", "Capability", "CellValue", "Certificate", "Conditions", "Conformity", "Contents",
    "Correction", "Earlier", "Effect", "GivenCurve", "Item", "Job", "Laboratory", "MonteCarlo", "Party",
    "Piece", "Replaces", "Section", "Signatory", "Standard", "TableFile",
]  # fmt: skip
