"""The whole record, its sections, and its account of the files that were read."""

from __future__ import annotations

import json
import math
from typing import TYPE_CHECKING, Literal

from pydantic import ValidationError

from metrocal.errors import InputError
from metrocal.frames import frame_of
from metrocal.record.about import Certificate, Condition, Item, Laboratory, Party, Standard
from metrocal.record.basics import Amount, Data, Remark, Verdict
from metrocal.record.layout import Layout
from metrocal.record.results import Characteristic, Conformity, Curve, Point, Requirement
from metrocal.storage import parse_json

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1


class MonteCarlo(Data):
    trials: int
    seed: int


class Section(Data):
    title: str | None = None
    procedure: str
    verdict: Verdict | None = None
    range: tuple[Amount, Amount] | None = None
    resolution: Amount | None = None
    standards: tuple[str, ...] = ()
    equation: str | None = None
    coverage: str = "t"
    monte_carlo: MonteCarlo | None = None
    worst_point: int
    conformity: Conformity | None = None
    layout: Layout = Layout()


class ColumnAsRead(Data):
    name: str
    role: str
    unit: str | None = None


class TableAsRead(Data):
    """How one section understood one table."""

    file: str
    sheet: str | None = None
    section: int
    rows: tuple[tuple[int, int], ...]
    columns: tuple[ColumnAsRead, ...]
    points: str | None = None
    left_out: tuple[Remark, ...] = ()


class Source(Data):
    """A file that the job read, by its path from the job's folder."""

    path: str
    sha256: str


class Record(Data):
    """What `calibrate` computes and a certificate prints: plain, frozen and unrounded.

    Its main fields are `points`, `characteristics`, `curves`, `sections`, `conformity` and `warnings`. The
    manual's page on the record has them all.

    Examples:
        >>> record = mc.calibrate("examples/manovacuometer")
        >>> record.conformity.verdict, len(record.points)
        ('pass', 10)
        >>> mc.Record.from_json(record.to_json()).points == record.points
        True
    """

    format: Literal[1] = 1
    procedure: str
    language: str
    simulated: bool = False
    certificate: Certificate
    laboratory: Laboratory
    customer: Party
    item: Item
    conditions: dict[str, Condition] = {}
    standards: tuple[Standard, ...] = ()
    equation: str | None = None
    curves: tuple[Curve, ...] = ()
    points: tuple[Point, ...]
    worst_point: int
    characteristics: dict[str, Characteristic] = {}
    conformity: Conformity | None = None
    sections: tuple[Section, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    read_as: tuple[TableAsRead, ...] = ()
    notes: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()
    inputs: tuple[Source, ...] = ()
    software: dict[str, str] = {}

    @property
    def conformities(self) -> list[Conformity | None]:
        """That of each section. A record of 0.1.0 lists no sections, and has one."""
        return [section.conformity for section in self.sections] or [self.conformity]

    @property
    def is_adjusted(self) -> bool:
        return bool(self.certificate.adjusted) or any(point.stage == "after" for point in self.points)

    def with_sections(self) -> Record:
        """A record of 0.1.0 lists no sections. This gives it the one that it has."""
        if self.sections:
            return self
        whole = Section(
            procedure=self.procedure,
            verdict=self.conformity.verdict if self.conformity else None,
            range=self.item.range,
            resolution=self.item.resolution,
            standards=tuple(standard.name for standard in self.standards),
            equation=self.equation,
            worst_point=self.worst_point,
            conformity=self.conformity,
            layout=Layout(measures=bool(self.equation) and all(p.nominal is not None for p in self.points)),
        )
        return self.model_copy(update={"sections": (whole,)})

    def to_frame(self) -> DataFrame:
        """A row for each point, with the fields of a point. Each row has its own `unit`."""
        rows = []
        for point in self.points:
            row = point.model_dump(exclude={"readings", "budget", "flow", "signal", "reason", "beside"})
            for name, amount in (("flow", point.flow), ("signal", point.signal), *point.beside.items()):
                row |= {name: amount.value, f"{name}_unit": amount.unit} if amount else {}
            title = self.sections[point.section].title if self.sections else None
            rows.append({"section_title": title, **row, "dof": point.dof or math.inf})
        return frame_of(rows)

    def to_json(self) -> str:
        """The record as `certify` writes it."""
        return json.dumps(self.model_dump(mode="json"), indent=1, allow_nan=False) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Record:
        """Read the record of this release, or of any earlier one.

        Args:
            text: The content of its JSON file.

        Returns:
            A `Record`.
        """
        document = parse_json(text.encode() if isinstance(text, str) else text)
        if (
            isinstance(document, dict)
            and isinstance(version := document.get("format"), int)
            and version > FORMAT
        ):
            raise InputError(
                f"the record's format is {version}, and this metrocal reads {FORMAT}. Upgrade metrocal."
            )
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"])) or "the whole"
            raise InputError(
                f"this is not a whole metrocal record ({place}: {first['msg']}). "
                "Give the file that certify wrote."
            ) from None
