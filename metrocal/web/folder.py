"""A laboratory's folder: where each kind of file lies, and the lock that its writers share."""

import os
import posixpath
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator

from metrocal import limits
from metrocal.code_pages import decode
from metrocal.errors import InputError, SetupError, located, quoted
from metrocal.files.fields import Keys, Text
from metrocal.files.job import Signatory
from metrocal.files.settings import parse_toml, read_document, validate
from metrocal.files.sources import Sources, is_absolute, is_within
from metrocal.issuing.calibration import Given
from metrocal.issuing.filing import file_stem
from metrocal.record import Source
from metrocal.register import Register
from metrocal.register.entries import SUFFIXES
from metrocal.register.index import OWN_FOLDER
from metrocal.storage import is_hidden, read_bytes, write_files
from metrocal.web.documents import Data, as_toml, text_at

LABORATORY, PREFERENCES = "laboratory.toml", "bench.toml"
JOBS, STANDARDS, CUSTOMERS, ISSUED, TRUST = "jobs", "standards", "customers", "issued", "trust"
AS_ISSUED = "as-issued"  # within a job's folder: the shared files that its certificate embeds
Kind = Literal["job", "standard", "customer", "laboratory", "preferences"]


def _with_a_counter(pattern: str) -> str:
    if len(re.findall("#+", pattern)) != 1:
        raise InputError('it needs one run of # for the counter. Write it like "####/{year}".')
    if re.search("[{}]", pattern.replace("{year}", "")):
        raise InputError('only {year} can stand in braces. Write it like "####/{year}".')
    return pattern


class Preferences(Keys):
    language: Literal["en", "pt-BR"] = "en"
    """That of the pages, and of new certificates."""
    numbers: Annotated[Text, AfterValidator(_with_a_counter)] = "####/{year}"
    """The form of a certificate's number. Each # is a digit of the counter."""
    signatory: Signatory | None = None
    """The usual one."""


def kind_of(name: str) -> Kind:
    """By where the file lies."""
    if name in (LABORATORY, PREFERENCES):
        return "laboratory" if name == LABORATORY else "preferences"
    top = re.sub(rf".*/{AS_ISSUED}/(up/)*", "", name).partition("/")[0]
    return "standard" if top == STANDARDS else "customer" if top == CUSTOMERS else "job"


def seen_from(referrer: str, name: str) -> str:
    """The path by which one file of the folder names another."""
    return posixpath.relpath(f"/{name}", posixpath.dirname(f"/{referrer}"))


def beside(referrer: str, written: str) -> str:
    """The name in the folder of a file that another one names."""
    path = written.replace("\\", "/")
    return path if is_absolute(path) else posixpath.normpath(posixpath.join(posixpath.dirname(referrer), path))


@dataclass
class Folder:
    """A file's name is its path from the `root`, with forward slashes."""

    root: Path

    @cached_property
    def _register(self) -> Register:
        return Register(self.root)

    def register(self, *, quickly: bool = True) -> Register:
        self._register.refresh(quickly=quickly)
        return self._register

    @property
    def laboratory(self) -> str:
        """Its name."""
        return text_at(self.data(LABORATORY), "name") if self.has(LABORATORY) else ""

    def refuse_replaced(self, inputs: Iterable[Source]) -> None:
        """A standard or a curve must not be taken from a certificate that no longer holds."""
        for source in (each for each in inputs if each.path.lower().endswith(SUFFIXES)):
            if (entry := self.register().of_file(source.sha256)) and entry.replaced_by:
                raise InputError(
                    f"the certificate {quoted(entry.number)}, on which this rests, has been replaced by "
                    f"{quoted(entry.replaced_by)}. Give that one in its place, in a history too."
                )

    def close(self) -> None:
        if "_register" in vars(self):
            self._register.close()

    def path(self, name: str) -> Path:
        is_odd = is_absolute(name) or "\\" in name or ":" in name or is_hidden(Path(name))
        if is_odd or posixpath.normpath(name) != name or not is_within(self.root, self.root / name):
            raise InputError(f"{quoted(name)} is outside the laboratory's folder. Upload the file instead.")
        return self.root / name

    def has(self, name: str) -> bool:
        try:
            return self.path(name).is_file()
        except (InputError, OSError):
            return False

    def read(self, name: str, limit: int = limits.TABLE_BYTES) -> bytes:
        return read_bytes(self.path(name), limit)

    def text(self, name: str) -> str:
        data = self.read(name, limits.SETTINGS_BYTES)
        with located(name):
            return decode(data)

    def data(self, name: str) -> Data:
        """A shared file may have its keys under their usual heading."""
        text = self.text(name)
        with located(name):
            data = parse_toml(text)
        heading = {"standard": "standards", "laboratory": "laboratory"}.get(kind_of(name))
        if heading and set(data) - {"format"} == {heading}:
            own = (
                data[heading][0]
                if isinstance(data[heading], list) and len(data[heading]) == 1
                else data[heading]
            )
            return own if isinstance(own, dict) else data
        return data

    def write(self, name: str, content: bytes) -> None:
        write_files({self.path(name): content}, overwrite=True)

    def save(self, name: str, data: Data) -> None:
        content = as_toml(data, self.text(name) if self.has(name) else "").encode()
        limits.at_most(len(content), limits.SETTINGS_BYTES, f"{name}: its size in bytes", "Shorten the text.")
        self.write(name, content)

    def given(self, name: str, files: dict[str, bytes] | None = None) -> Given:
        return Given(self.path(name), files or {}, self.root)

    def plainly(self, message: object) -> str:
        """With each file by its name in the folder."""
        return str(message).replace(f"{self.root}{os.sep}", "")

    def files_under(self, top: str) -> Iterator[str]:
        """The names of its TOML files. Links are not followed."""
        for folder, inner, files in os.walk(self.root / top):
            inner[:] = sorted(each for each in inner if not each.startswith(".") and each != ISSUED)
            for file in sorted(each for each in files if each.lower().endswith(".toml")):
                name = (Path(folder) / file).relative_to(self.root).as_posix()
                if not is_hidden(Path(file)):
                    yield name

    def new_folder(self, top: str, title: str) -> str:
        """It is made here, so that no other process takes its name."""
        self.path(top).mkdir(parents=True, exist_ok=True)
        for count in range(1, 100_000):
            name = f"{top}/{file_stem(title).lower()[:40].strip('.')}-{count}"
            with suppress(FileExistsError):
                self.path(name).mkdir()
                return name
        raise SetupError(f"{top}: it has too many folders of one name. Move some of them.")

    @property
    def is_set_up(self) -> bool:
        return self.has(PREFERENCES)

    def preferences(self) -> Preferences:
        if not self.is_set_up:
            return Preferences()
        return validate(Preferences, read_document(Sources.on_disk(self.path(PREFERENCES)), PREFERENCES))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Against every other thread and process. SQLite's lock ends with its process, on any system."""
        try:
            (self.root / OWN_FOLDER).mkdir(exist_ok=True)
            connection = sqlite3.connect(self.root / OWN_FOLDER / "lock", timeout=300, isolation_level=None)
            connection.execute("BEGIN IMMEDIATE")
        except (OSError, sqlite3.Error) as error:
            raise SetupError(
                f"the folder cannot be locked ({error}). Try again, or check that it may be written."
            ) from None
        with closing(connection):
            yield
