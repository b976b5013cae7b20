"""What a procedure works with: the job's files, and somewhere to put its warnings and notes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from metrocal import limits
from metrocal.errors import InputError
from metrocal.files.budget import known_from
from metrocal.files.cells import Cells, parse_cells
from metrocal.files.job import Job, TableFile
from metrocal.files.settings import Document, Place
from metrocal.files.sources import Sources
from metrocal.gum.distributions import RECTANGULAR
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.record import Characteristic, Conformity, Curve, Point, Remark
from metrocal.units.unit import Unit


@dataclass
class Outcome:
    """A procedure's results, not yet judged."""

    points: list[Point]
    curves: list[Curve] = field(default_factory=list)
    characteristics: list[Characteristic] = field(default_factory=list)
    equation: str | None = None


class Bench:
    def __init__(self, job: Job, document: Document, sources: Sources) -> None:
        self.job, self.document, self.sources = job, document, sources
        self.warnings: list[Remark] = []
        self.notes: list[Remark] = []
        self.held: Conformity | None = None
        with self.at("item", "range"):
            self.known = known_from(job.item.range, job.item.resolution)

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Name this place in the job in any error that does not already name a file."""
        try:
            yield
        except InputError as error:
            names = (self.document.shown, *map(self.sources.shown, self.sources.files))
            lines = [
                line if line.startswith(names) else self.document.fault(place, line)
                for line in str(error).split("\n")
            ]
            raise type(error)("\n".join(lines)) from None

    def read(self, written: str, place: Place, limit: int) -> tuple[str, bytes]:
        """The key and the content of the file that the job names at `place`."""
        with self.at(*place):
            key = self.sources.key(written, self.document.owner(place)[0].key)
            return key, self.sources.read(key, limit)

    def table(self, settings: TableFile, place: Place) -> Cells:
        key, data = self.read(settings.file, place, limits.TABLE_BYTES)
        options = {
            name: getattr(settings, name) for name in ("sheet", "delimiter", "decimal", "header", "last_row")
        }
        table = parse_cells(data, self.sources.shown(key), **options)
        self.warn(*(Notice("skipped-row", f"{key}: {why}") for why in table.layout.skipped.values()))
        return table

    def warn(self, *notices: Notice, curve: str | None = None) -> None:
        self.warnings += [r for n in notices if (r := Remark.of(n.code, n.message, curve)) not in self.warnings]

    def warn_once(self, notices: Iterable[Notice]) -> None:
        """For what many points may each say in their own figures."""
        for notice in notices:
            if all(notice.code != warning.code for warning in self.warnings):
                self.warn(notice)

    def note(self, code: str, message: str, curve: str | None = None) -> None:
        if (remark := Remark.of(code, message, curve)) not in self.notes:
            self.notes.append(remark)

    def resolution(self, unit: Unit) -> float:
        """The standard uncertainty of the item's resolution: a digit is a full width, and a dial's reading
        a half-width.
        """
        item = self.job.item
        with self.at("item", "resolution"):
            step = item.resolution.as_difference(unit) if item.resolution else 0.0
        return step * (1.0 if item.analogue else 0.5) * RECTANGULAR.u

    def resolution_term(self, unit: Unit) -> Input | float:
        u = self.resolution(unit)
        return Input(0.0, u, unit.difference, label=Message("Resolution"), shape=RECTANGULAR) if u else 0.0

    def effects(self, of: str, reading: float, unit: Unit) -> Input | float:
        """Zero, with the job's own uncertainties of the indication, the reference or the result at this
        reading.
        """
        total: Input | float = 0.0
        for index, effect in enumerate(getattr(self.job, "uncertainty", ())):
            if effect.of == of:
                with self.at("uncertainty", index):
                    total = total + effect.variable(0.0, reading, unit.difference, effect.label, self.known)
        return total
