"""A place in a job, for naming it in an error and for reading the file that it names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from metrocal.errors import InputError
from metrocal.files.settings import Document, Place
from metrocal.files.sources import Sources


@dataclass(frozen=True)
class Site:
    document: Document
    sources: Sources
    place: Place = ()

    def at(self, *steps: str | int) -> Site:
        return Site(self.document, self.sources, (*self.place, *steps))

    @property
    def written(self) -> Place:
        """The place in the whole job, which is another where the key came from a section."""
        return self.document.as_written(self.place)

    def error(self, message: str) -> InputError:
        return InputError(self.document.fault(self.place, message))

    @contextmanager
    def naming(self) -> Iterator[None]:
        """Name this place in any error that does not already name a file."""
        try:
            yield
        except InputError as error:
            files = (self.document.shown, *map(self.sources.shown, self.sources.files))
            lines = [
                line if line.startswith(files) else self.document.fault(self.place, line)
                for line in str(error).split("\n")
            ]
            raise type(error)("\n".join(lines)) from None

    def read(self, path: str, limit: int) -> tuple[str, bytes]:
        """The key and the content of the file whose path stands here."""
        with self.naming():
            key = self.sources.key(path, self.document.owner(self.place)[0].key)
            return key, self.sources.read(key, limit)
