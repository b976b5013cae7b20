"""The register's index. The files stay the truth: it can be deleted, and is then made again from them."""

import os
import re
import sqlite3
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from metrocal.errors import InputError
from metrocal.files.names import fold
from metrocal.record import Item
from metrocal.register.entries import SUFFIXES, ReadCertificate, read_certificate

OWN_FOLDER = ".metrocal"
_NAME = "register-4.sqlite"  # another layout gets another name
# What people write where there is no serial or tag, in its letters alone.
_NO_MARK = re.compile(
    r"n[acdit]?|sn[or]?|(nao|not|sem)[^\W\d]*|no(ne|serial\w*|tag|id)?|"
    r"nenhuma?|nada|inexistente|ausente|indisponivel|desconhecid[ao]|ilegivel|apagad[ao]|"
    r"unknown|unmarked|illegible|missing|xx+|0+|"
)
_DENIALS = {
    "n", "nao", "no", "non", "not", "nil", "null", "nulo", "sem", "sin", "without", "vazio", "blank", "tbd",
    "unavailable", "unreadable", "unnumbered",
}  # fmt: skip
# A standard's file stays the same through its renewals and any change of its name.
_OF_A_STANDARD = re.compile(r"(?:^|/)(standards/.+\.toml)$")
_TABLES = """
CREATE TABLE IF NOT EXISTS files (path TEXT PRIMARY KEY, stamp TEXT, digest TEXT, sha256 TEXT, fault TEXT);
CREATE TABLE IF NOT EXISTS certificates (
    digest TEXT PRIMARY KEY, number TEXT, customer TEXT, item TEXT, serial TEXT, tag TEXT, calibrated TEXT,
    issued TEXT, due TEXT, verdict TEXT, simulated INTEGER, replaces TEXT, job TEXT, laboratory TEXT,
    laboratory_key TEXT, number_key TEXT, replaces_key TEXT, serial_key TEXT, tag_key TEXT,
    item_key TEXT, words TEXT, rank TEXT);
CREATE TABLE IF NOT EXISTS rests_on (digest TEXT, kind TEXT, key TEXT);
CREATE INDEX IF NOT EXISTS files_by_digest ON files (digest);
CREATE INDEX IF NOT EXISTS files_by_sha256 ON files (sha256);
CREATE INDEX IF NOT EXISTS files_by_fault ON files (fault);
CREATE INDEX IF NOT EXISTS by_date ON certificates (issued, rank, digest, words);
CREATE INDEX IF NOT EXISTS by_number ON certificates (number_key);
CREATE INDEX IF NOT EXISTS by_replaced ON certificates (replaces_key);
CREATE INDEX IF NOT EXISTS by_serial ON certificates (serial_key);
CREATE INDEX IF NOT EXISTS by_tag ON certificates (tag_key);
CREATE INDEX IF NOT EXISTS by_item ON certificates (item_key, calibrated);
CREATE INDEX IF NOT EXISTS by_due ON certificates (due);
CREATE INDEX IF NOT EXISTS by_job ON certificates (job);
CREATE INDEX IF NOT EXISTS rests_by_key ON rests_on (key);
CREATE INDEX IF NOT EXISTS rests_by_digest ON rests_on (digest);
"""


def key_of(text: str | None) -> str | None:
    """Names and numbers are alike whatever their case, accents and spaces."""
    if not text:
        return None
    letters = unicodedata.normalize("NFD", "".join(text.split()).casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def number_key(number: str | None) -> str | None:
    """A reader takes 5-2026 and 0005/2026 for one number."""
    parts = re.findall(r"\d+|[^\W\d_]+", key_of(re.sub(r"(?<=\d)\s+(?=\d)", "/", number or "")) or "")
    return "/".join(part.lstrip("0") or "0" for part in parts) or key_of(number)


def _with_tables(place: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(place, timeout=120, check_same_thread=False)
    try:
        connection.executescript(_TABLES)
        connection.execute("DELETE FROM files WHERE 0")  # fails where it may not be written
        connection.commit()
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def connect(folder: Path, *, anew: bool = False) -> sqlite3.Connection:
    """A damaged index is made again; and where none can be written, it is kept in memory."""
    path = folder / OWN_FOLDER / _NAME
    with suppress(OSError, sqlite3.Error):
        path.parent.mkdir(exist_ok=True)
        if not anew:
            with suppress(sqlite3.DatabaseError):
                return _with_tables(path)
        path.unlink(missing_ok=True)
        return _with_tables(path)
    return _with_tables(":memory:")


class Scan(NamedTuple):
    """The time and size of each file that may be a certificate; and the time of each folder that has some."""

    files: dict[str, str]
    folders: dict[str, int]


def _entries(folder: str) -> Iterator[os.DirEntry[str]]:
    with suppress(OSError), os.scandir(folder) as listing:
        yield from [entry for entry in listing if not entry.name.startswith((".", "~$"))]


def scan(root: Path) -> Scan:
    """Links are not followed, so nothing outside the folder is read."""
    found, waiting = Scan({}, {}), [(str(root), "")]
    while waiting:
        folder, prefix = waiting.pop()
        with suppress(OSError):
            changed = os.stat(folder).st_mtime_ns
            for entry in _entries(folder):
                if entry.is_dir(follow_symlinks=False):
                    waiting.append((entry.path, f"{prefix}{entry.name}/"))
                elif entry.name.lower().endswith(SUFFIXES) and entry.is_file(follow_symlinks=False):
                    about = entry.stat()
                    found.files[prefix + entry.name] = f"{about.st_mtime_ns} {about.st_size}"
                    found.folders[folder] = changed
            if prefix.count("/") < 2:
                found.folders[folder] = changed
    return found


def _is_a_mark(mark: str) -> bool:
    key = key_of(mark) or ""
    is_denied = key.startswith("s/") or not _DENIALS.isdisjoint(fold(mark).split())  # s/ is "sem", without
    if is_denied and not any(map(str.isdecimal, key)):
        return False
    return not _NO_MARK.fullmatch(re.sub(r"[\W_ºª]", "", key))


def _item_key(customer: str, item: Item) -> str | None:
    """None where nothing identifies it. A serial may be that of a whole batch, so the tag counts too."""
    marks = [key_of(mark) or "" if _is_a_mark(mark or "") else "" for mark in (item.serial, item.tag)]
    about = [key_of(text) or "" for text in (customer, item.description, item.manufacturer, item.model)]
    return "|".join([*about, *marks]) if any(marks) else None


def _enter(connection: sqlite3.Connection, found: ReadCertificate) -> None:
    about, digest = found.about, found.digest
    certificate, item, customer = about.certificate, about.item, about.customer.name or ""
    name = " ".join(filter(None, [item.description, item.manufacturer, item.model]))
    dates = [
        each and each.isoformat()
        for each in (certificate.calibrated, certificate.issued, certificate.agreed_recalibration)
    ]
    replaces = certificate.replaces.number if certificate.replaces else None
    words = fold(" ".join(filter(None, [certificate.number, customer, name, item.serial, item.tag])))
    row = (
        *(digest, certificate.number, customer, name, item.serial, item.tag, *dates),
        about.conformity.verdict if about.conformity else None,
        *(about.simulated, replaces, about.inputs[0].sha256 if about.inputs else None),
        *(about.laboratory.name or "", key_of(about.laboratory.name) or ""),
        *(number_key(certificate.number), number_key(replaces), key_of(item.serial), key_of(item.tag)),
        *(_item_key(customer, item) or digest, f" {words} "),
        re.sub(r"\d+", lambda digits: digits[0].zfill(20), certificate.number or ""),  # 10 comes after 9
    )
    if connection.execute(
        f"INSERT OR IGNORE INTO certificates VALUES ({','.join('?' * len(row))})", row
    ).rowcount:
        links = {("file", source.sha256) for source in about.inputs if source.path.lower().endswith(SUFFIXES)}
        shared = (_OF_A_STANDARD.search(source.path) for source in about.inputs)
        links |= {("name", key_of(match[1]) or "") for match in shared if match}
        for standard in about.every_standard():
            links |= {("name", key_of(standard.name) or ""), ("number", number_key(standard.certificate) or "")}
        connection.executemany(
            "INSERT INTO rests_on VALUES (?, ?, ?)", [(digest, *link) for link in links if link[1]]
        )


def update(connection: sqlite3.Connection, root: Path, files: dict[str, str]) -> None:
    """Read the files that are new or changed, and forget those that are gone."""
    known = dict(connection.execute("SELECT path, stamp FROM files").fetchall())
    changed, gone = (
        [path for path, stamp in files.items() if known.get(path) != stamp],
        known.keys() - files.keys(),
    )
    for start in range(0, len(changed), 200):  # another process may use the index between the batches
        read: list[tuple[str, ReadCertificate | None, str | None]] = []
        for path in changed[start : start + 200]:
            try:
                read.append((path, read_certificate(root / path), None))
            except InputError as error:
                read.append((path, None, str(error).removeprefix(f"{root / path}: ")))
        with connection:
            for path, found, fault in read:
                if found:
                    _enter(connection, found)
                stamp = "" if fault else files[path]  # it may only have been held by another program
                row = (path, stamp, found and found.digest, found and found.of_the_file, fault)
                connection.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?)", row)
    if gone or known.keys() & set(changed):
        with connection:
            connection.executemany("DELETE FROM files WHERE path = ?", [(path,) for path in gone])
            for table in ("certificates", "rests_on"):
                connection.execute(
                    f"DELETE FROM {table} WHERE digest NOT IN (SELECT digest FROM files WHERE digest NOT NULL)"
                )
