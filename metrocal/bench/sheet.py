"""One section's rows of a table, while their columns are given roles and units."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metrocal.bench.ledger import Ledger
from metrocal.bench.likely_units import likely_unit
from metrocal.bench.marks import marks_of, meant_name
from metrocal.bench.roles import INITIALS, NAMES, PHASES, SENSES, WORDS
from metrocal.bench.site import Site
from metrocal.bench.table_account import TableUse
from metrocal.bench.titles import units_in_titles
from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files.cells import Cells
from metrocal.files.job import TableFile
from metrocal.files.names import fold
from metrocal.messages import Message, Notice
from metrocal.record import ColumnAsRead
from metrocal.units.kinds import refuse_other_kind
from metrocal.units.measure import Floats, Measure
from metrocal.units.reading import is_unit, read_unit
from metrocal.units.unit import Unit, convert, scale

COMMON_ROLES = ("note", "group", "unit")


@dataclass(frozen=True)
class Context:
    """The section that reads a table. `item_units` are those of its item's resolution and range."""

    ledger: Ledger
    index: int
    title: str | None
    item_units: Sequence[Unit]
    needed_units: Sequence[Unit] = ()  # all that the job's keys speak of

    @property
    def part(self) -> int | None:
        """The section's index, where the job has sections."""
        return None if self.title is None else self.index


def _meaning(name: str, options: Sequence[str]) -> str | None:
    said = marks_of(name) or ()
    return next((option for option in options if option in said or re.fullmatch(WORDS[option], name)), None)


class Sheet:
    def __init__(
        self,
        context: Context,
        file: str,
        cells: Cells,
        settings: TableFile,
        site: Site,
        roles: Collection[str],
        names: Mapping[str, Sequence[str]],
        picked_by: Collection[int],
    ) -> None:
        self.cells, self.settings, self.site = cells, settings, site
        self.picked_by, self.item_units = picked_by, context.item_units
        self._context, self._file, self._names = context, file, NAMES | dict(names)
        self._has_settings = bool(roles)  # a standard's table has none in the job
        self.offered_roles = tuple(dict.fromkeys([*roles, *COMMON_ROLES]))
        self._roles: dict[int, str] = {}
        self._units: dict[int, Unit] = {}
        self._row_units: dict[int, list[Unit]] = {}
        self._left_out: list[Notice] = []
        self.worked_out: dict[int, Measure] = {}  # the numbers that a column of names stands for
        self.dash_is_blank = False  # in a row of units, a dash is otherwise a pure number
        self.mapped: dict[str, list[int]] = {}
        with site.at("columns").naming():
            for role, columns in settings.columns.items():
                one_of("role", role, self.offered_roles)
                self.mapped[role] = [cells.index(column) for column in columns]
                for index in self.mapped[role]:
                    if index in self._roles:
                        raise InputError(f"the column {quoted(cells.names[index])} has two roles. Give it one.")
                    self._roles[index] = role
        with site.at("units").naming():
            self._stated = {cells.index(key): unit for key, unit in settings.units.items() if key not in roles}
        self._unspent_units = {key for key in settings.units if key in roles}

    @property
    def section(self) -> int | None:
        """The index of the one that reads it, where the job has sections."""
        return self._context.part

    def free(self) -> dict[int, str]:
        """The folded name of each column that has no role yet, less those that only other sections fill."""
        found = {
            index: meant_name(heading)
            for index, heading in enumerate(self.cells.layout.headings)
            if index not in self._roles
        }
        if self.picked_by:
            return {i: name for i, name in found.items() if any(cell != "" for cell in self.cells.cells(i))}
        return found

    def claim(self, index: int, role: str) -> None:
        self._roles[index] = role

    def stand_in(self, index: int, role: str, values: Measure) -> None:
        """Let a column that has a role already serve for another too, with these numbers."""
        self.worked_out[index], self.mapped[role] = values, [index]

    def with_role(self, *roles: str) -> list[int]:
        return [index for index, given in self._roles.items() if given in roles]

    def summarises(self, index: int) -> None:
        """Leave out a column that was found to restate others."""
        self.claim(index, "summary")
        text = Message(
            "The column {column} only summarises others, and is not read.",
            column=quoted(self.cells.names[index]),
        )
        self.leave_out(Notice("summary-column", text))

    def leave_out(self, notice: Notice) -> None:
        self._left_out.append(notice)

    def remedy(self, setting: str, role: str, value: str) -> str:
        """How the job can settle a doubt, as the end of a sentence."""
        key = role if role.isalpha() else f'"{role}"'
        return f", or say so in the job with {setting} = {{ {key} = {value} }}" if self._has_settings else ""

    def error(self, message: str) -> InputError:
        return InputError(f"{self.cells.source}: {message}")

    def named(self, role: str) -> list[int]:
        """The columns that the job maps to a role, or else the free ones with the surest of its names."""
        if role in self.mapped:
            return self.mapped[role]
        free = self.free()
        for pattern in self._names.get(role, ()):
            if found := [index for index, name in free.items() if re.fullmatch(pattern, name)]:
                return found
        return []

    def find(self, role: str) -> int | None:
        found = self.named(role)
        if role in self.settings.columns and len(found) != 1:
            raise self.site.at("columns", role).error("one column is needed. Name only one.")
        if len(found) > 1:
            listed = " and ".join(quoted(self.cells.names[index]) for index in found)
            raise self.error(
                f"{listed} can each be the {role}. Rename one{self.remedy('columns', role, '...')}."
            )
        if not found:
            return None
        self.mapped[role] = found
        self.claim(found[0], role)
        return found[0]

    def missing(self, role: str) -> InputError:
        for index, heading in enumerate(self.cells.layout.headings):
            name = meant_name(heading)
            is_its_name = any(re.fullmatch(each, name) for each in self._names.get(role, ()))
            is_its_name |= role in ("reference", "indication") and marks_of(name) is not None
            if is_its_name and not any(cell != "" for cell in self.cells.cells(index)):
                return InputError(f"{self.cells.place(index, 0)}: the cell is empty. Fill it in.")
        return self.error(
            f"there is no column {quoted(role)}; "
            f"its columns are {', '.join(map(quoted, self.cells.names[:12]))}. "
            f"Rename one{self.remedy('columns', role, 'its name or position')}."
        )

    def need(self, role: str) -> int:
        if (index := self.find(role)) is None:
            raise self.missing(role)
        return index

    def refuse(self, index: int, wrong: NDArray[np.bool_], remedy: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(f"{self.cells.place(index, row)}: {quoted(self.cells.text(index)[row])} {remedy}")

    def stated_unit(self, index: int, role: str) -> Unit | None:
        """The unit that the heading or the job gives a column."""
        self._unspent_units.discard(role)
        if index in self.worked_out:
            return self.worked_out[index].unit
        by_role, by_column = self.settings.units.get(role), self._stated.get(index)
        if by_role is not None and by_column not in (None, by_role):
            raise self.site.at("units").error(f"it gives the {role} both {by_role} and {by_column}. Keep one.")
        if (stated := by_role if by_column is None else by_column) is not None:
            for notice in [*self.cells.overriding(index, stated), *self._against_the_title(index, stated)]:
                self._context.ledger.warn(notice, self._context.part)
            return stated
        with located(self.cells.place(index)):
            written = self.cells.written_unit(index)
            if written is None or (written == "-" and self.dash_is_blank):
                return None
            return likely_unit(written, [*self._context.needed_units, *self._headings_units(role)])

    def _against_the_title(self, index: int, stated: Unit) -> list[Notice]:
        """A line such as "Values in mV" may have come with the table, after its unit was stated."""
        if self.cells.layout.headings[index].unit:
            return []
        alike = [unit for unit in units_in_titles(self.cells, alone=True) if unit.matches(stated)]
        if not alike or not all(map(stated.rivals, alike)):
            return []
        text = Message(
            "The column {column} is read in {unit}, as stated, though a line above it names {written}.",
            column=quoted(self.cells.names[index]),
            unit=stated,
            written=alike[0],
        )
        return [Notice("unit-overridden", text)]

    def _headings_units(self, role: str) -> list[Unit]:
        """The units that other headings, or a column's own role, call for."""
        written = [each.unit for each in self.cells.layout.headings if each.unit and len(each.unit) > 1]
        return [
            read_unit(text) for text in (*written, *(["°C"] if role == "temperature" else [])) if is_unit(text)
        ]

    def give_units(self, index: int, units: list[Unit]) -> None:
        """Give a column a unit for each row."""
        self._row_units[index] = units

    def row_units(self, index: int) -> list[Unit] | None:
        return self._row_units.get(index)

    def unit(self, index: int, role: str) -> Unit | None:
        """A column's unit. Of several in its rows, it is the item's, or else the largest."""
        if (units := self._row_units.get(index)) is None:
            return self.stated_unit(index, role)
        found = sorted(set(units), key=str)
        of_the_item = [unit for unit in self.item_units if unit in found]
        return of_the_item[0] if of_the_item else max(found, key=lambda unit: scale(unit, found[0]))

    def has_no_unit(self, index: int, role: str) -> InputError:
        setting = self.remedy("units", role, '"kPa"')
        return InputError(
            f"{self.cells.place(index)}: it has no unit. Write one in its heading, as in [kPa]{setting}; "
            '"1" is for a pure number.'
        )

    def own_unit(self, index: int, role: str) -> Unit:
        if (unit := self.unit(index, role)) is None:
            raise self.has_no_unit(index, role)
        return unit

    def units_like(self, unit: Unit, columns: Collection[int] | None = None) -> set[Unit]:
        """The other units of that dimension in the headings of these columns, or of all."""
        headings = self.cells.layout.headings
        written = [headings[index].unit for index in (range(len(headings)) if columns is None else columns)]
        units = {read_unit(text) for text in written if text and is_unit(text)}
        return {other for other in units if other.rivals(unit)}

    def _refuse_a_unit_in_the_name(self, index: int, role: str, lent: Unit) -> None:
        for word in re.split(r"[\s_()\[\]{},;:-]+", self.cells.layout.headings[index].text):
            spellings = dict.fromkeys([word, word.lower()] if len(word) > 1 else [])
            for own in (read_unit(text) for text in spellings if is_unit(text) and not text.isdigit()):
                if own.rivals(lent):
                    raise InputError(
                        f"{self.cells.place(index)}: its heading suggests {own}, and other columns "
                        f"are in {lent}. "
                        f"Write its unit in square brackets{self.remedy('units', role, quoted(own))}."
                    )

    def numbers(
        self, index: int, role: str, unit: Unit, *, difference: bool = False, empty: bool = False
    ) -> Floats:
        """A column in `unit`, which is also taken to be its own where it states none."""
        if index in self.worked_out:
            return self.worked_out[index].to(unit)
        own = self.unit(index, role)
        values = self.cells.numbers(index, empty, own)
        self._roles.setdefault(index, role)
        self._units[index] = unit if own is None else own
        if own is None:
            if any(index in self.mapped[mapped] for mapped in self.settings.columns):
                self._refuse_a_unit_in_the_name(index, role, unit)
            return values

        def in_unit(numbers: Floats, source: Unit) -> Floats:
            if source:
                refuse_other_kind(1.0, source, unit)
            return numbers * scale(source, unit) if difference else convert(numbers, source, unit)

        with located(self.cells.place(index)):
            if difference and own.is_proportion and own != unit:
                raise InputError(f"a column in {own} is not taken here. Give it in {unit}.")
            if (units := self._row_units.get(index)) is None:
                return in_unit(values, own)
            for source in set(units):
                rows = np.array([each == source for each in units])
                values[rows] = in_unit(values[rows], source)
            return values

    def sizes(self, index: int, role: str, unit: Unit, *, signed: bool = False, owner: bool = False) -> Floats:
        """A column of differences in `unit`. Where it names its `owner`, that column's unit is also its own."""
        if self.unit(index, role) is None:
            of_sizes = [i for i, given in self._roles.items() if given not in ("reference", "nominal")]
            if others := self.units_like(unit, [*of_sizes, *self.free()] if owner else None):
                raise InputError(
                    f"{self.cells.place(index)}: it has no unit, and may be in {unit} or in "
                    f"{min(map(str, others))}. Write its unit in its heading."
                )
        values = self.numbers(index, role, unit, difference=True)
        if not signed:
            self.refuse(index, values < 0, "is negative. Give a size of zero or more.")
        return values

    def texts(self, role: str) -> list[str]:
        """A column of text with no gaps; empty where there is no such column."""
        if (index := self.find(role)) is None:
            return []
        texts = self.cells.text(index)
        if "" in texts:
            raise InputError(f"{self.cells.place(index, texts.index(''))}: the cell is empty. Fill it in.")
        return texts

    def _meanings(self, index: int, options: Sequence[str]) -> list[str | None]:
        texts = self.cells.text(index)
        known = {text: _meaning(fold(text), options) for text in set(texts)}
        return [known[text] for text in texts]

    def words(self, role: str, options: Sequence[str]) -> list[str]:
        """A column of words such as "up" and "descida", as the option that each means; empty where there is
        none. One with another heading is known by holding nothing but these words.
        """
        senses = [fold(text) for index in self.named(role) for text in set(self.cells.text(index))]
        are_phases = [fold(self.cells.names[index]) for index in self.named(role)] == ["fase"]
        if senses and all(re.fullmatch(PHASES if are_phases else SENSES, sense) for sense in senses):
            self.mapped.setdefault("group", []).extend(self.named(role))
            self.claim(self.named(role)[0], "group")
            self.mapped.pop(role, None)
        if (index := self.find(role)) is None:
            of_words = [*self.free(), *self.with_role("direction", "stage")]
            of_text = [index for index in of_words if index not in self.cells.layout.numeric]
            index = next((index for index in of_text if all(self._meanings(index, options))), None)
            if index is None:
                return []
            self.mapped[role] = [index]
            self._roles.setdefault(index, role)
        meanings, letters = self._meanings(index, options), [fold(text) for text in self.cells.text(index)]
        if "rising" in options and (rising := INITIALS.get(frozenset(letters))):
            meanings = ["rising" if letter == rising else "falling" for letter in letters]
        self.refuse(
            index,
            np.array([not each for each in meanings]),
            f"is not understood. Write {' or '.join(options)}.",
        )
        return [meaning for meaning in meanings if meaning]

    def names_of(self, role: str, names: Collection[str]) -> list[str]:
        """As `texts`, where a column with another heading is known by holding nothing but these names."""
        found = [index for index in self.free() if set(self.cells.text(index)) <= set(names)]
        if found and len(names) > 1 and not self.named(role):
            self.mapped[role] = found[:1]
        return self.texts(role)

    def refuse_several(self, role: str, count: int | None = None, remedy: str | None = None) -> None:
        """Refuse a column of words that would change the results, where the procedure has no use for it."""
        for index in self.named(role):
            if (len(set(self.cells.text(index))) if count is None else count) > 1:
                raise InputError(
                    f"{self.cells.place(index)}: this table takes one {role} for all its rows. "
                    + (remedy or f"Make a job for each {role}, or a section.")
                )

    @property
    def columns(self) -> dict[int, ColumnAsRead]:
        """Those that have a role so far."""
        return {
            index: ColumnAsRead(
                name=self.cells.names[index],
                role=role,
                unit=str(self._units[index]) if index in self._units else None,
            )
            for index, role in self._roles.items()
        }

    def mapped_role(self, index: int) -> str | None:
        """That which the job gives a column."""
        given = self.settings.columns.items()
        return next((role for role, columns in given if index in map(self.cells.index, columns)), None)

    def finish(self, points: str | None, measured: Collection[int] = ()) -> None:
        """Enter in the ledger how the table was read. `measured` are the columns of the item's readings."""
        context = self._context
        idle = [*self._unspent_units, *(self.cells.names[i] for i in self._stated if i not in self._units)]
        if idle:
            text = f"units: no column that is read takes the unit given for {quoted(min(idle))}."
            context.ledger.warn(Notice("unused-input", text))
        left_out = tuple(self._left_out)
        context.ledger.table(
            TableUse(
                self._file,
                context.index,
                context.title,
                self.cells,
                self.columns,
                frozenset(measured),
                points,
                left_out,
            )
        )
