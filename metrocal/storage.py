"""Reading a file within a size limit, and writing files so that none is ever half written."""

import json
import os
import signal
import sys
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeAlias

from metrocal.code_pages import decode
from metrocal.errors import InputError, SetupError
from metrocal.limits import at_most

Json: TypeAlias = Any  # parsed JSON or TOML that no schema has checked yet, and so has no narrower type
StrPath = str | os.PathLike[str]


def read_bytes(path: StrPath, limit: int) -> bytes:
    file = Path(path)
    try:
        if not file.is_file():
            cause = "this is not a file" if file.exists() else "there is no such file"
            raise InputError(f"{file}: {cause}. Check the name and the folder.")
        at_most(
            file.stat().st_size,
            limit,
            f"{file}: its size in bytes",
            "Split it, or check that it is the right file.",
        )
        return file.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(
            f"{file}: it cannot be read ({getattr(error, 'strerror', error)}). "
            "Close the program that holds it, or check its name and permissions."
        ) from None


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(
            f"{path}: the file exists and is kept. Choose another name or folder, or ask to overwrite it."
        )


def is_hidden(path: Path) -> bool:
    """A dot file, such as macOS leaves in shared folders, or Excel's lock file; or anything in a dot folder."""
    return any(part.startswith((".", "~$")) and part not in (".", "..") for part in path.parts)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """A request to stop waits until the end."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_held = isinstance(error, PermissionError)
        remedy = "Close any program that has it open" if is_held else "Free some space"
        raise SetupError(
            f"{path}: it cannot be written ({error.strerror}). {remedy}, or choose another folder."
        ) from None


def _put_in_place(staged: Mapping[Path, Path], old: Sequence[Path]) -> None:
    """The `old` files all step aside before a new one comes, so that the two sets never stand mixed."""
    aside: dict[Path, Path] = {}
    created: list[Path] = []
    try:
        for path in old:
            with _writing(path):
                aside[path] = path.replace(path.with_name(f"{path.name[:150]}.{uuid.uuid4().hex[:8]}.old"))
        for path, part in staged.items():
            with _writing(path):
                _claim(part, path)
            created.append(path)
    except BaseException:
        for path in created:
            path.unlink(missing_ok=True)
        for path, kept in aside.items():
            with suppress(OSError):
                kept.rename(path)
        raise
    for kept in aside.values():
        with suppress(OSError):
            kept.unlink()


def write_files(contents: Mapping[Path, bytes], *, overwrite: bool, stale: Sequence[Path] = ()) -> None:
    """Write all of the files or none. Each gets its final name only once every one is whole on disk.

    The `stale` files go at the same time.
    """
    staged: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            if not overwrite:
                refuse_existing(path)
            if path.is_dir():
                raise SetupError(f"{path}: it cannot be written, since it is a folder. Choose another name.")
            with _writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                staged[path] = path.with_name(f".{uuid.uuid4().hex}.part")
                with staged[path].open("xb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
        if overwrite and len(staged) == 1 and not stale:
            with _writing(path):
                staged[path].replace(path)
            return
        with _uninterrupted():
            _put_in_place(staged, [*(path for path in staged if overwrite and os.path.lexists(path)), *stale])
    finally:
        for part in staged.values():
            with suppress(OSError):
                part.unlink()


def _claim(part: Path, path: Path) -> None:
    """Give `part` its name unless another process has just taken it: a link, unlike a rename, never
    replaces.
    """
    try:
        os.link(part, path)
    except OSError:  # the name is taken, or the file system has no links
        refuse_existing(path)
        part.rename(path)


def parse_json(data: bytes) -> Json:
    def refuse(word: str) -> None:
        raise ValueError(f"{word} is not a number")

    try:
        return json.loads(decode(data), parse_constant=refuse)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid JSON ({error}). Check that it is the right file, and whole."
        ) from None
