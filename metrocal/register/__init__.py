"""The certificates that have been issued in a folder, to be searched by number, customer, item and standard."""

import datetime
import os
import sqlite3
import threading
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from metrocal.errors import InputError
from metrocal.files.names import fold
from metrocal.register import index
from metrocal.register.entries import SUFFIXES, Entry
from metrocal.register.index import key_of, number_key
from metrocal.storage import StrPath

__all__ = ["Entry", "Register"]

_COLUMNS = """number, laboratory, customer, item, serial, tag, calibrated, issued, due, verdict, simulated,
    replaces, digest"""
# Another laboratory may have the same numbers. One that was renamed still tells of the same calibration.
_REPLACING = """FROM certificates r WHERE r.replaces_key = {0}.number_key AND r.digest != {0}.digest AND (
    r.laboratory_key = {0}.laboratory_key
    OR (r.customer = {0}.customer) + (r.item = {0}.item) + (r.calibrated = {0}.calibrated)
        + coalesce(r.serial_key = {0}.serial_key, 0) >= 2)"""
_REPLACED_BY = f"(SELECT min(r.number) {_REPLACING.format('c')})"
_IS_THE_LATEST = f"""{_REPLACED_BY} IS NULL AND NOT EXISTS (
    SELECT 1 FROM certificates later WHERE later.item_key = c.item_key
    AND (later.calibrated, later.issued, later.rank) > (c.calibrated, c.issued, c.rank)
    AND NOT EXISTS (SELECT 1 {_REPLACING.format("later")}))"""
# It lies only where the files that a standard or a job names are put.
_WAS_BROUGHT = """NOT EXISTS (SELECT 1 FROM files f WHERE f.digest = c.digest
    AND (NOT (f.path GLOB 'standards/*' OR f.path GLOB 'jobs/*') OR f.path GLOB '*/issued/*'))"""
_IS_OWN = f"(c.laboratory_key = :laboratory OR NOT {_WAS_BROUGHT})"
# From what names the standard, through every certificate that names one of those by its number or by its file.
# What used a replaced certificate rests on its replacement's standards too, since the calibration was the same.
_RESTING = """
WITH RECURSIVE own(digest) AS (
    SELECT digest FROM certificates
    WHERE number_key = :number OR serial_key = :standard OR tag_key = :standard
), keys(key) AS (
    SELECT :standard
    UNION SELECT :number
    UNION SELECT number_key FROM certificates JOIN own USING (digest)
    UNION SELECT sha256 FROM files JOIN own USING (digest)
    UNION SELECT c.number_key FROM keys JOIN rests_on USING (key) JOIN certificates c USING (digest)
    UNION SELECT f.sha256 FROM keys JOIN rests_on USING (key) JOIN files f USING (digest)
    UNION SELECT c.replaces_key FROM keys JOIN certificates c ON c.number_key = key
    UNION SELECT f.sha256 FROM keys JOIN certificates c ON c.number_key = key JOIN files f USING (digest)
)"""


def _day(text: str | None) -> datetime.date | None:
    return datetime.date.fromisoformat(text) if text else None


def _has_changed(folder: str, changed: int) -> bool:
    try:
        return os.stat(folder).st_mtime_ns != changed
    except OSError:
        return True


class Register:
    """The certificates anywhere under a folder, as PDF files, records or DCCs. Drafts are not among them.

    Its index is brought up to date when it is opened, and by `refresh`. Use it in a `with`, or `close` it.

    Args:
        folder: Where to look.

    Examples:
        >>> issued = mc.certify("examples/manovacuometer/job.toml", "archive", formats="json")
        >>> with mc.Register("archive") as register:
        ...     [entry.number for entry in register.search("hospital")]
        ['EX-0001/2026']
    """

    def __init__(self, folder: StrPath) -> None:
        self.folder = Path(folder)
        if not self.folder.is_dir():
            raise InputError(f"{folder}: there is no such folder. Name the one that has the certificates.")
        self._lock, self._folders = threading.RLock(), dict[str, int]()
        self._connection = index.connect(self.folder)
        self.refresh()

    def __enter__(self) -> "Register":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the index."""
        self._connection.close()

    def refresh(self, *, quickly: bool = False) -> None:
        """Bring the index up to date.

        Args:
            quickly: Only look whether files have come or gone where there were some, and not whether any has
                changed.
        """
        if quickly and not any(_has_changed(*each) for each in self._folders.items()):
            return
        with self._lock:
            found = index.scan(self.folder)
            try:
                index.update(self._connection, self.folder, found.files)
            except sqlite3.DatabaseError:  # it was deleted or damaged while it was open
                self._connection.close()
                self._connection = index.connect(self.folder, anew=True)
                index.update(self._connection, self.folder, found.files)
            self._folders = found.folders

    def _rows(self, query: str, values: Sequence[object] | dict[str, object] = ()) -> list[sqlite3.Row]:
        with self._lock, closing(self._connection.cursor()) as cursor:
            cursor.row_factory = sqlite3.Row  # type: ignore[assignment]
            return cursor.execute(query, values).fetchall()

    def _entry(self, row: sqlite3.Row) -> Entry:
        paths = [
            each["path"] for each in self._rows("SELECT path FROM files WHERE digest = ?", [row["digest"]])
        ]
        files = tuple(
            sorted(
                paths, key=lambda path: (SUFFIXES.index("." + path.lower().rpartition(".")[2]), len(path), path)
            )
        )
        dates = {name: _day(row[name]) for name in ("calibrated", "issued", "due")}
        return Entry(**dict(row) | dates | {"simulated": bool(row["simulated"]), "files": files})

    def _select(
        self, conditions: Iterable[str], values: dict[str, object], order: str, most: int | None
    ) -> list[Entry]:
        query = _RESTING if "standard" in values else ""
        query += f" SELECT {_COLUMNS}, {_REPLACED_BY} AS replaced_by FROM certificates c"
        query += f" WHERE {' AND '.join(['1', *conditions])} ORDER BY {order} LIMIT {int(most or -1)}"
        return [self._entry(row) for row in self._rows(query, values)]

    def search(
        self,
        words: str = "",
        *,
        item: str | None = None,
        standard: str | None = None,
        due: int | None = None,
        most: int | None = None,
    ) -> list[Entry]:
        """Find certificates. Each of the arguments that is given must hold.

        Args:
            words: They are sought in the number, the customer and the item.
            item: A serial number or a tag.
            standard: A standard's name, serial or certificate number. It gives all that rest on that, through
                any chain.
            due: It gives each item's latest certificate, where its recalibration is due within so many days.
            most: How many to give at most.

        Returns:
            The entries, the latest first; with `due`, the soonest. Each has the fields that `metrocal register
            --json` prints.
        """
        values: dict[str, object] = {
            f"word{number}": word for number, word in enumerate(fold(words).split()[:20])
        }
        conditions = [f"instr(words, :{name})" for name in values]
        if item is not None:
            values["item"] = key_of(item)
            conditions.append("(serial_key = :item OR tag_key = :item)")
        if standard is not None:
            values |= {"standard": key_of(standard), "number": number_key(standard)}
            conditions.append("digest IN (SELECT digest FROM keys JOIN rests_on USING (key))")
        if due is not None:
            values["due"] = (
                datetime.date.today() + datetime.timedelta(days=min(max(due, -36500), 36500))
            ).isoformat()
            conditions += ["due <= :due", _IS_THE_LATEST]
        order = "issued DESC, rank DESC, digest DESC" if due is None else "due, rank, digest"
        return self._select(conditions, values, order, most)

    def _one(self, condition: str, value: str | None) -> Entry | None:
        return next(
            iter(self._select([condition], {"value": value}, f"{_WAS_BROUGHT}, issued, digest", 1)), None
        )

    def numbered(self, number: str) -> Entry | None:
        return self._one("number_key = :value", number_key(number))

    def with_digest(self, digest: str) -> Entry | None:
        return self._one("digest = :value", digest)

    def of_job(self, sha256: str) -> Entry | None:
        """That which was issued from a job file with this digest."""
        return self._one("job = :value", sha256)

    def of_file(self, sha256: str) -> Entry | None:
        """That whose PDF, record or DCC has this digest."""
        return self._one("digest IN (SELECT digest FROM files WHERE sha256 = :value)", sha256)

    def replacing(self, number: str, laboratory: str) -> Entry | None:
        """That which replaces this laboratory's certificate of this number, even if that is no longer here."""
        values: dict[str, object] = {"number": number_key(number), "laboratory": key_of(laboratory)}
        same = ["replaces_key = :number", "laboratory_key = :laboratory"]
        return next(iter(self._select(same, values, "issued, rank", 1)), None)

    def history(self, entry: Entry) -> list[Entry]:
        """The certificates of the same item and customer, the earliest first."""
        same = "item_key = (SELECT item_key FROM certificates WHERE digest = :digest)"
        return self._select([same], {"digest": entry.digest}, "calibrated, issued, rank", None)

    def numbers(self, laboratory: str) -> list[str]:
        """Those that this laboratory has taken: all but another's that lie under `standards` or `jobs`."""
        query = f"SELECT number FROM certificates c WHERE {_IS_OWN}"
        return [row["number"] for row in self._rows(query, {"laboratory": key_of(laboratory) or ""})]

    def is_own(self, entry: Entry, laboratory: str) -> bool:
        """Whether its number is among this laboratory's `numbers`."""
        values: dict[str, object] = {"digest": entry.digest, "laboratory": key_of(laboratory) or ""}
        return bool(self._rows(f"SELECT 1 FROM certificates c WHERE digest = :digest AND {_IS_OWN}", values))

    @property
    def unread(self) -> dict[str, str]:
        """The files that may be certificates and could not be read, each with the cause."""
        return {
            row["path"]: row["fault"]
            for row in self._rows("SELECT path, fault FROM files WHERE fault NOT NULL")
        }
