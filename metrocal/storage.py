"""Reading a file within a size limit, and writing files so that none is ever half written."""

import json
import os
import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from metrocal.code_pages import decode
from metrocal.errors import InputError, SetupError
from metrocal.limits import at_most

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


def write_files(contents: Mapping[Path, bytes], *, overwrite: bool) -> None:
    """Write all of the files or none. Each gets its final name only once every one is whole on disk."""
    staged: dict[Path, Path] = {}
    created: list[Path] = []
    path = Path()
    try:
        for path, data in contents.items():
            if not overwrite:
                refuse_existing(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = path.with_name(f".{uuid.uuid4().hex}.part")
            with staged[path].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, part in staged.items():
            if overwrite:
                part.replace(path)
            else:
                _claim(part, path)
                created.append(path)
    except BaseException as error:
        for done in created:
            done.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise SetupError(
                f"{path}: it cannot be written ({error.strerror}). Free some space, or choose another folder."
            ) from None
        raise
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


def parse_json(data: bytes) -> Any:
    def refuse(word: str) -> None:
        raise ValueError(f"{word} is not a number")

    try:
        return json.loads(decode(data), parse_constant=refuse)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not valid JSON ({error}). Check that it is the right file, and whole."
        ) from None
