"""The record: every figure of a calibration, unrounded, as plain data. docs/reference/record.md describes each
field.
"""

from metrocal.record.about import (
    Certificate,
    Condition,
    Item,
    Laboratory,
    Party,
    Replacement,
    Signatory,
    Standard,
)
from metrocal.record.basics import Amount, Data, Phrase, Remark, Stage, Status, Verdict, phrase_of
from metrocal.record.layout import Heading, Layout, ListedColumn, Listing, Mark, Trace
from metrocal.record.results import (
    Beside,
    BudgetRow,
    Characteristic,
    Conformity,
    Curve,
    Judgement,
    Parameter,
    Point,
    Reading,
    Requirement,
)
from metrocal.record.whole import FORMAT, ColumnAsRead, MonteCarlo, Record, Section, Source, TableAsRead

__all__ = [
    "FORMAT",
    "Amount",
    "Beside",
    "BudgetRow",
    "Certificate",
    "Characteristic",
    "ColumnAsRead",
    "Condition",
    "Conformity",
    "Curve",
    "Data",
    "Heading",
    "Item",
    "Judgement",
    "Laboratory",
    "Layout",
    "ListedColumn",
    "Listing",
    "Mark",
    "MonteCarlo",
    "Parameter",
    "Party",
    "Phrase",
    "Point",
    "Reading",
    "Record",
    "Remark",
    "Replacement",
    "Requirement",
    "Section",
    "Signatory",
    "Source",
    "Stage",
    "Standard",
    "Status",
    "TableAsRead",
    "Trace",
    "Verdict",
    "phrase_of",
]  # fmt: skip
