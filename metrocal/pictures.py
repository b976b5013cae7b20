"""What every plot shares: a figure that needs no screen, users' text as text, and saving."""

import io
import threading
from pathlib import Path
from typing import TYPE_CHECKING

from metrocal.errors import InputError
from metrocal.storage import StrPath, write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWING = threading.Lock()  # matplotlib's settings belong to the process, so one thread draws at a time


def new_figure(height: float) -> "Figure":
    from matplotlib.figure import Figure

    return Figure(figsize=(6.4, height), layout="constrained")


def literal(text: str) -> str:
    """matplotlib would take what stands between two dollar signs for a formula."""
    return text.replace("$", r"\$")


def saved(figure: "Figure", path: StrPath | None) -> "Figure":
    if path is not None:
        kind, picture = Path(path).suffix[1:].lower(), io.BytesIO()
        if kind not in ("png", "svg", "pdf"):
            raise InputError(
                f"{path}: this is not a known kind of picture. End the name in .png, .svg or .pdf."
            )
        figure.savefig(picture, format=kind, dpi=150)
        write_files({Path(path): picture.getvalue()}, overwrite=True)
    return figure
