"""The catalogue of tolerances: metrocal's own, and a laboratory's file on top of it."""

from metrocal.conformity.shipped import shipped_entries
from metrocal.conformity.tolerance import Tolerance
from metrocal.errors import InputError, nearest, quoted
from metrocal.files.settings import Document, validate


class Catalogue:
    def __init__(self, own: Document | None = None) -> None:
        self._shipped = shipped_entries()
        self._own = (
            {name: validate(Tolerance, own, within=(name,)) for name in own.data if name != "format"}
            if own
            else {}
        )

    @property
    def names(self) -> list[str]:
        return list(self._shipped | self._own)

    def is_own(self, name: str) -> bool:
        return name in self._own

    def __getitem__(self, name: str) -> Tolerance:
        if name in self._own:
            return self._own[name]
        if name not in self._shipped:
            raise InputError(
                f"{quoted(name)} is not in the catalogue. "
                f'{nearest(name, self.names)} "metrocal tolerances" lists them all.'
            )
        return Tolerance.model_validate(self._shipped[name])
