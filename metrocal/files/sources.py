"""The files that a job reads: from a disk, memory or a certificate. Each is kept, to be embedded."""

import hashlib
import os
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path

from metrocal.code_pages import decode
from metrocal.errors import InputError, quoted
from metrocal.record import Source
from metrocal.storage import read_bytes


def is_absolute(written: str) -> bool:
    return bool(re.match(r"[/\\]|[A-Za-z]:", written))


def is_within(root: Path, path: Path) -> bool:
    """Both as it is written, and after any links. The first is settled without a look at the disk."""
    try:
        return Path(os.path.abspath(path)).is_relative_to(
            os.path.abspath(root)
        ) and path.resolve().is_relative_to(root.resolve())
    except (OSError, ValueError, RuntimeError):
        return False


def _outside(written: str) -> InputError:
    return InputError(f"{quoted(written)} is outside the laboratory's folder. Upload the file instead.")


class Sources:
    """A file's key is its path from the job's folder, with forward slashes. No file outside `root` is read."""

    def __init__(
        self,
        job: str,
        folder: Path | None = None,
        embedded: Mapping[str, bytes] | None = None,
        root: Path | None = None,
    ) -> None:
        self.job, self._folder, self._embedded, self._root = job, folder, embedded or {}, root
        self.files: dict[str, bytes] = {}
        self._places: dict[str, Path] = {}

    @classmethod
    def on_disk(cls, job: Path) -> "Sources":
        return cls(job.name, job.parent)

    def shown(self, key: str) -> str:
        """A file's name in messages."""
        if key in self._embedded:
            return key
        return (
            key if self._folder is None else str(self._places.get(key) or os.path.normpath(self._folder / key))
        )

    def key(self, written: str, referrer: str) -> str:
        """The file that `referrer` names so."""
        path = written.replace("\\", "/")
        if self._root is not None and is_absolute(path):
            raise _outside(written)
        if self._folder is None or not is_absolute(path):
            key = posixpath.normpath(posixpath.join(posixpath.dirname(referrer), path))
            if referrer in self._places:
                self._places[key] = self._places[referrer].parent / path
            return key
        # A certificate must not carry this machine's paths, so the embedded copy of the referrer names a stand-
        # in.
        number = next(
            (k.split("/")[1] for k, p in self._places.items() if p == Path(path) and k.startswith("external/")),
            len(self._places) + 1,
        )
        key = f"external/{number}/{posixpath.basename(path)}"
        self._places[key] = Path(path)
        stand_in = "../" * referrer.count("/") + key
        if referrer.startswith("../"):
            raise InputError(
                f"{quoted(written)} is a full path in a file outside the job's folder. "
                "Write it from that file's own folder."
            )
        pattern = r"[/\\]+".join(map(re.escape, re.split("/+", path)))
        text, found = re.subn(
            rf"""(?<=["']){pattern}(?=["'])""", lambda _: stand_in, decode(self.files[referrer])
        )
        if not found and stand_in not in text:
            raise InputError(
                f"{quoted(written)} is a full path, which a certificate must not carry. "
                "Write it from the job's folder."
            )
        self.files[referrer] = text.encode()
        return key

    def read(self, key: str, limit: int) -> bytes:
        if key not in self.files:
            if self._folder is not None and key not in self._embedded:
                if self._root is not None and not is_within(self._root, self._folder / key):
                    raise _outside(key)
                self.files[key] = read_bytes(self._places.get(key) or self._folder / key, limit)
            elif key in self._embedded and len(self._embedded[key]) <= limit:
                self.files[key] = self._embedded[key]
            else:
                raise InputError(
                    f"{quoted(key)} is not among the embedded files. The certificate is not whole."
                )
        return self.files[key]

    @property
    def unread(self) -> list[str]:
        """The files that were given in memory, and that the job does not name."""
        return [key for key in self._embedded if key not in self.files]

    def listed(self) -> tuple[Source, ...]:
        return tuple(
            Source(path=key, sha256=hashlib.sha256(data).hexdigest()) for key, data in self.files.items()
        )
