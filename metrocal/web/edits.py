"""The changes that a page asks for, made to a file and its tables without harm to anyone else's."""

import hashlib
import posixpath
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from pydantic import BaseModel, Field

from metrocal import limits
from metrocal.bench.building import Options
from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, MetrocalError, quoted
from metrocal.files.areas import lettered_name
from metrocal.files.hiding import without_hidden
from metrocal.files.parsing import grid_of
from metrocal.files.settings import Place
from metrocal.issuing.filing import file_stem
from metrocal.record import Point
from metrocal.translation import phrase
from metrocal.web.alike import SAID_OF_COLUMNS, are_headed_alike, have_the_same_columns, headings_in
from metrocal.web.choices import SAID_OF_ROWS, Losses, give_unit, mark_row, toggle_row
from metrocal.web.documents import (
    Data,
    Value,
    as_toml,
    list_at,
    put,
    remove,
    table_at,
    text_at,
    value_at,
)
from metrocal.web.folder import Folder, beside, kind_of, seen_from
from metrocal.web.forms import A_TABLE, FILE_KEYS
from metrocal.web.issuing import refuse_if_issued
from metrocal.web.jobs import calibration_day
from metrocal.web.pasting import Paste
from metrocal.web.reach import choose, holders, readers, settings_of, shown_sheets
from metrocal.web.roles import as_columns, names_say_as_much, roles_after, shorter_maps
from metrocal.web.shapes import KeyShape, shape_of
from metrocal.web.sheets import (
    ROW_KEYS,
    column_name,
    file_place,
    options_of,
    settings_place,
    tables_in,
)
from metrocal.web.standards import (
    clear_figures,
    listed_standard,
    refuse_under_open_jobs,
    renewed,
)
from metrocal.web.text_tables import TextTable, pasted
from metrocal.web.thousands import mark_for_a_copy, state_decimal, state_typed_decimal
from metrocal.web.trial import try_out

_LIMITS = dict.fromkeys(("logo", "symbol"), limits.IMAGE_BYTES) | dict.fromkeys(
    ("template", "catalogue"), limits.SETTINGS_BYTES
)


class Edit(BaseModel):
    """What to do at a `place` of the file. `row` and `column` are of the table that is named there."""

    what: Literal[
        "set", "open", "add", "remove", "pick", "renew", "cell", "paste", "role", "unit", "leave-out", "copy",
        "header", "first_row", "last_row",
    ]  # fmt: skip
    place: Annotated[tuple[str | Annotated[int, Field(ge=0)], ...], Field(max_length=12)] = ()
    text: str = ""
    row: Annotated[int, Field(ge=1)] = 1
    column: Annotated[int, Field(ge=0)] = 0


class Conflict(MetrocalError):
    """The files are no longer those that the page showed."""


def revision_of(folder: Folder, name: str) -> str:
    """Of the file and of the tables that it names."""
    digest, data = hashlib.sha256(folder.read(name, limits.SETTINGS_BYTES)), folder.data(name)
    for place in tables_in(data):
        with suppress(InputError):
            digest.update(folder.read(beside(name, text_at(data, *place, "file"))))
    return digest.hexdigest()[:24]


@dataclass
class Draft:
    """A file and its tables, changed in memory. `files` are by their names in the folder."""

    folder: Folder
    name: str
    data: Data
    files: dict[str, bytes] = field(default_factory=dict)
    losses: Losses = field(default_factory=Losses)

    def _shape(self, place: Place) -> KeyShape:
        return shape_of(kind_of(self.name), self.data).at(place)

    def _content(self, place: Place) -> bytes:
        file = beside(self.name, text_at(self.data, *place, "file"))
        return self.files[file] if file in self.files else self.folder.read(file)

    def _new_file(self, wanted: str, content: bytes) -> str:
        """No file is replaced by another: an earlier one may be all that there is of some readings."""
        stem, suffix = posixpath.splitext(file_stem(wanted.replace("\\", "/").rpartition("/")[2]))
        suffix = ".txt" if suffix.lower() == ".toml" and kind_of(self.name) != "laboratory" else suffix
        for count in range(1, 10_000):
            file = beside(self.name, f"{stem}{f'-{count}' if count > 1 else ''}{suffix}")
            if file not in self.files and not self.folder.path(file).exists():
                break
        self.files[file] = content
        return posixpath.basename(file)

    def _set(self, edit: Edit) -> None:
        key, before = edit.place[-1], dict(table_at(self.data, *edit.place[:-1]))
        text = edit.text.encode(errors="replace").decode().strip()
        is_kept_when_empty = isinstance(key, int) or self._shape(edit.place[:-1]).named is not None
        if text.strip("; "):
            put(self.data, edit.place, self._shape(edit.place).value_of(text, key))
        elif is_kept_when_empty and edit.place[-2] != "parameters":
            put(self.data, edit.place, "")
        else:
            remove(self.data, edit.place)
        if key == "sheet":
            self._leave_the_sheet(edit.place[:-1], before)
        if key == "tolerance":  # those of another tolerance would not be known
            remove(self.data, (*edit.place[:-1], "parameters"))

    def _leave_the_sheet(self, place: Place, before: Data) -> None:
        """`before` are the table's settings while they named another sheet."""
        settings, content = table_at(self.data, *place), b""
        with suppress(InputError):
            content = self._content(file_place(self.data, place))
        is_alike = have_the_same_columns(headings_in(before, content), headings_in(settings, content))
        for key in SAID_OF_ROWS:
            settings.pop(key, None)
        self.losses.compare_rows(before, settings)
        for own in (settings, *(each for each in self._of_sections(place) if "sheet" not in each)):
            self.losses.forget_left_out(own)
            if not is_alike:
                self.losses.forget_columns(own)

    def _of_sections(self, place: Place) -> list[Data]:
        """Their own settings for the file that is named at `place`."""
        return [table_at(self.data, *reader) for reader in readers(self.data, place)]

    def _forget_unlike_columns(self, place: Place, before: bytes, after: bytes) -> None:
        """Roles and units hold of a new table only under the same headings, wherever a section finds those."""
        for holder in (*readers(self.data, place), place):
            own = table_at(self.data, *holder)
            if own.keys() & SAID_OF_COLUMNS and not are_headed_alike(
                settings_of(self.data, holder), before, after
            ):
                self.losses.forget_columns(own)

    def _blank(self, shape: KeyShape, place: Place) -> Value:
        if shape.title == A_TABLE and place[0] != "sections":
            names = [phrase("reading"), phrase("correction"), "U", "k"] if place[-1] == "table" else []
            return {"file": self._new_file(f"{str(place[-1]).strip('0123456789') or 'log'}.csv", _table(names))}
        if shape.keys or shape.named:
            return {}
        return [self._blank(shape.entry, (*place, 0))] if shape.entry and shape.entry.keys else ""

    def _open(self, edit: Edit) -> None:
        """From nothing or a single value to a table, and from one table to a list of them."""
        shape, value = self._shape(edit.place), value_at(self.data, edit.place)
        if isinstance(value, dict) or (value is None and shape.keys and shape.entry and not shape.types):
            put(self.data, edit.place, [value or {}, {}] if isinstance(value, dict) else {})
            return
        inner = shape if shape.keys or not shape.entry else shape.entry
        heirs = ("file", "value", "source", "upper", "U") if shape.title != "Standard" else ("name",)
        heir = next((key for key in heirs if key in inner.keys), None)
        if value is None or value == "" or heir is None:
            put(self.data, edit.place, self._blank(shape, edit.place))
        else:
            put(self.data, edit.place, {heir: value} if inner is shape else [{heir: value}])

    def _add(self, edit: Edit) -> None:
        shape = self._shape(edit.place)
        if shape.entry:
            blank = self._blank(shape.entry, (*edit.place, 0))
            put(self.data, edit.place, [*list_at(self.data, *edit.place), blank])
        elif (key := edit.text.strip()) and value_at(self.data, (*edit.place, key)) is None:
            own = shape.at((key,))
            put(self.data, (*edit.place, key), "" if own.types or own.entry else {})

    def _pick(self, edit: Edit) -> None:
        """A standard is shared by its file. A customer is copied, as a job has no other way to name one."""
        if edit.place == ("customer",) and kind_of(edit.text) == "customer":
            self.data["customer"] = self.folder.data(edit.text)
            return
        if edit.place != ("standards",) or kind_of(edit.text) != "standard":
            raise InputError("that entry is no longer there. Reload the page.")
        listed = listed_standard(self.folder, edit.text)
        if refusal := listed.refusal(calibration_day(self.data)):
            raise InputError(f"{quoted(listed.name)}: {refusal}")
        if (path := seen_from(self.name, edit.text)) not in list_at(self.data, "standards"):
            self.data["standards"] = [*list_at(self.data, "standards"), path]

    def _remove(self, edit: Edit) -> None:
        """A standard takes its sections' figures with it, or the next of that name would be cited for them."""
        if edit.place[:-1] == ("standards",):
            name = text_at(self.data, *edit.place, "name")
            if file := text_at(self.data, *edit.place):
                name = listed_standard(self.folder, beside(self.name, file)).name
            self.losses.forgot_figures |= clear_figures(self.data, name)
        remove(self.data, edit.place)

    def _write_cells(self, edit: Edit) -> None:
        settings = table_at(self.data, *edit.place)
        if "file" not in settings:
            put(self.data, (*edit.place, "file"), self._new_file("readings.csv", b""))
            settings = table_at(self.data, *edit.place)
        before = self._content(edit.place)
        if (table := TextTable.of(before, options_of(settings))) is None:
            raise InputError("this file is kept as it came. Make a copy that can be edited.")
        state_typed_decimal(settings, before, table)
        if had_commas := table.delimiter == ",":
            table = table.with_semicolons()
            settings.pop("delimiter", None)
        settings.pop("encoding", None)
        text = edit.text.encode(errors="replace").decode()
        paste = Paste(pasted(text) if edit.what == "paste" else [[text]], edit.row, edit.column)
        old, said = TextTable(list(table.lines), table.delimiter), dict(settings)
        paste.write(table, settings)
        self.losses.compare_rows(said, settings)
        for own in self._of_sections(edit.place):
            was = dict(own)
            paste.forget_left_out(own, old)
            self.losses.compare_rows(was, own)
        if paste.is_a_table:
            self.losses.cleared_readings |= paste.has_cleared_readings(old, table)
            for own in self._of_sections(edit.place) if paste.lands_on_readings(old) else ():
                self.losses.forget_left_out(own)
            self._forget_unlike_columns(edit.place, old.content(), table.content())
        file = beside(self.name, text_at(settings, "file"))
        is_own = posixpath.dirname(file) == posixpath.dirname(self.name) and file.lower().endswith(".csv")
        if is_own and not paste.is_a_table and not had_commas:
            self.files[file] = table.content()
        else:  # others may use the old one, or it may be all that there is of its readings
            settings["file"] = self._new_file("readings.csv", table.content())

    def _unsaved(self) -> dict[str, bytes]:
        files = {seen_from(self.name, file): content for file, content in self.files.items()}
        return files | {posixpath.basename(self.name): as_toml(self.data).encode()}

    def _sheets(self) -> list[Sheet]:
        """A job's, as it stands in memory."""
        return try_out(self.folder, self.name, self.data, self._unsaved()).sheets

    def _points(self) -> Sequence[Point] | None:
        """The results of the job as it stands in memory, if it gives any."""
        try:
            return self.folder.given(self.name, self._unsaved()).run(Options())[0].record.points
        except MetrocalError:
            return None

    def _copy(self, edit: Edit) -> None:
        """It must say all that its original says: nothing may be left out, and no result may change."""
        settings = table_at(self.data, *edit.place)
        grid, before = grid_of(self._content(edit.place), options_of(settings)), self._points()
        headings = headings_in(settings, self._content(edit.place)) if before is None else []
        hides_numbers = without_hidden(grid, "use") is not grid
        if hides_numbers and settings.get("hidden") != "use":
            raise InputError(
                "it has hidden rows or columns, which a copy cannot hide. Choose to use them, or delete them "
                "in the workbook."
            )
        if grid.sheet is not None or grid.decimal:
            settings["decimal"] = text_at(settings, "decimal") or grid.decimal or mark_for_a_copy(grid)
        table = TextTable.copy_of(grid, text_at(settings, "decimal") or phrase("1.5")[1])
        for key in ("sheet", "delimiter", "encoding", "hidden"):
            settings.pop(key, None)
        settings["file"] = self._new_file("readings.csv", table.content())
        if before is None:
            is_alike = headings_in(settings, table.content()) == headings
        else:
            is_alike = self._points() == before
        if grid.notices or not is_alike:
            raise InputError(
                "a copy would not be read as this file is. Correct the file, and drop it here again."
            )

    def _clicked(self, edit: Edit, holder: Place) -> tuple[Sheet, bool]:
        """The table that has the edit's column, and whether it was read by the settings at `holder`."""
        is_shared = kind_of(self.name) == "standard"
        of_the_file = [
            each for each in self._sheets() if settings_place(each, self.data, is_shared) == edit.place
        ]
        found = [
            sheet
            for sheet in shown_sheets(self.data, edit.place, of_the_file)
            if 0 <= edit.column - sheet.cells.left < len(sheet.cells.names)
        ]
        if not found:
            raise InputError("this column is not of the table. Give it a heading and readings first.")
        own = [sheet for sheet in found if holder == edit.place or sheet.section == holder[1]]
        return (own or found)[0], bool(own)

    def _give_role(self, edit: Edit) -> None:
        """A section that has not been read yet may have other headings, so its columns go by their letters."""
        clicked = {
            each: self._clicked(edit, each) for each in holders(self.data, edit.place, "columns", edit.column)
        }
        for holder, (sheet, is_own) in clicked.items():
            roles = roles_after(sheet, edit.column - sheet.cells.left, edit.text)
            for fewer in shorter_maps(roles) if is_own else ():
                choose(self.data, holder, "columns", as_columns(sheet, fewer))
                if self._is_read_with(edit, holder, roles):
                    break
            else:
                choose(self.data, holder, "columns", as_columns(sheet, roles, by_letters=not is_own))

    def _is_read_with(self, edit: Edit, holder: Place, roles: dict[int, str]) -> bool:
        with suppress(InputError):
            sheet, is_own = self._clicked(edit, holder)
            return is_own and names_say_as_much(sheet, roles)
        return False

    def _give_unit(self, edit: Edit) -> None:
        names = {}
        for holder in holders(self.data, edit.place, "units", edit.column):
            sheet, is_own = self._clicked(edit, holder)
            index = edit.column - sheet.cells.left
            letter, stated = lettered_name(edit.column), table_at(settings_of(self.data, holder), "units")
            names[holder] = column_name(sheet, index) if is_own and letter not in stated else letter
        give_unit(self.data, names, edit.text.strip())

    def _leave_out(self, edit: Edit) -> None:
        toggle_row(self.data, edit.place, edit.row)

    def _mark_row(self, edit: Edit) -> None:
        mark_row(self.data, edit.place, edit.what, edit.row)

    def apply(self, edit: Edit) -> None:
        if edit.what == "renew":
            refuse_under_open_jobs(self.folder, self.name)
            self.data = renewed(self.data)
        elif not edit.place:
            raise InputError("that entry is no longer there. Reload the page.")
        else:
            ways = {
                "set": self._set,
                "open": self._open,
                "add": self._add,
                "remove": self._remove,
                "pick": self._pick,
                "cell": self._write_cells,
                "paste": self._write_cells,
                "copy": self._copy,
                "role": self._give_role,
                "unit": self._give_unit,
                "leave-out": self._leave_out,
                **dict.fromkeys(ROW_KEYS, self._mark_row),
            }
            ways[edit.what](edit)

    def attach(self, place: Place, wanted: str, content: bytes) -> None:
        """An uploaded file. A table keeps its roles and units only where it has the headings of the last."""
        shape = self._shape(place)
        limit = _LIMITS.get(str(place[-1]), limits.TABLE_BYTES)
        limits.at_most(len(content), limit, f"{quoted(wanted)}: its size in bytes", "Choose a smaller file.")
        if shape.title != A_TABLE:
            if place[-1] not in FILE_KEYS:
                raise InputError("that entry is no longer there. Reload the page.")
            put(self.data, place, self._new_file(wanted, content))
            return
        settings, before = table_at(self.data, *place), b""
        with suppress(InputError):
            before = self._content(place)
        self._forget_unlike_columns(place, before, content)
        kept = {key: settings[key] for key in SAID_OF_COLUMNS if key in settings}
        if "sheet" in settings and are_headed_alike(settings, before, content):
            kept["sheet"] = settings["sheet"]
        state_decimal(kept, content, proofs_needed=2)
        put(self.data, place, {"file": self._new_file(wanted, content), **kept})
        self.losses.compare_rows(settings, kept)
        for own in self._of_sections(place):
            self.losses.forget_left_out(own)

    def changes_anything(self) -> bool:
        is_new = (
            not self.folder.has(file) or self.folder.read(file) != own for file, own in self.files.items()
        )
        return self.data != self.folder.data(self.name) or any(is_new)

    def save(self) -> None:
        """The tables first, so that the file never names one that is not there."""
        for file, content in self.files.items():
            self.folder.write(file, content)
        if self.data != self.folder.data(self.name):
            self.folder.save(self.name, self.data)


def _table(names: Sequence[str]) -> bytes:
    return TextTable([";".join(names)]).content()


class Changed(NamedTuple):
    """`was_stale` says that the page no longer shows all that is saved."""

    revision: str
    data: Data
    was_stale: bool
    losses: Losses


def change(
    folder: Folder, name: str, seen: str, edits: Sequence[Edit], upload: tuple[Place, str, bytes] | None = None
) -> Changed:
    """A page that has not `seen` the present revision may only repeat what is saved already."""
    with folder.locked():
        refuse_if_issued(folder, name)
        draft, is_stale = Draft(folder, name, folder.data(name)), seen != revision_of(folder, name)
        try:
            for edit in edits:
                draft.apply(edit)
            if upload:
                draft.attach(*upload)
        except InputError:
            if not is_stale:
                raise
            raise Conflict from None
        if is_stale and draft.changes_anything():
            raise Conflict
        draft.save()
        return Changed(revision_of(folder, name), draft.data, is_stale, draft.losses)
