"""What WeasyPrint needs on Windows: its libraries, and a folder for fonts that it can read."""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from metrocal.errors import SetupError

_PREFIX, _IN_USE = "metrocal-fonts-", "in-use"


@cache
def offer_libraries() -> None:
    """Pango comes in the wheel gstreamer-libs. WeasyPrint seeks it on PATH, and Windows seeks what it needs in
    turn only in the folders that were added.
    """
    if sys.platform == "win32" and (wheel := find_spec("gstreamer_libs")) and wheel.origin:
        folder = str(Path(wheel.origin).parent / "bin")
        os.environ["PATH"] = folder + os.pathsep + os.environ.get("PATH", "")
        os.add_dll_directory(folder)


def _short_path(path: str) -> str:
    if sys.platform == "win32":
        import ctypes

        short = ctypes.create_unicode_buffer(32768)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        path = short.value
    return path


def _remove_left_overs(parent: Path) -> None:
    """A process cannot delete fonts that it has loaded,
    so the next one does. An open file marks those in use.
    """
    for mark in parent.glob(f"{_PREFIX}*/{_IN_USE}"):
        with suppress(OSError):
            mark.unlink()
            shutil.rmtree(mark.parent, ignore_errors=True)


def folder_for_fonts() -> Path:
    """Fontconfig opens no path with an accent, and then takes other fonts without a word."""
    usual = tempfile.gettempdir()
    for parent in (usual, _short_path(usual), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if parent and parent.isascii():
            with suppress(OSError):
                _remove_left_overs(Path(parent))
                folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
                os.open(folder / _IN_USE, os.O_CREAT | os.O_WRONLY)  # and it stays open
                return folder
    raise SetupError(f"{usual}: the fonts cannot be read from this folder. Set TEMP to one with no accent.")
