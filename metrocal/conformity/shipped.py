"""The entries of the catalogue that metrocal ships, as they are written."""

import tomllib
from functools import cache
from importlib import resources

_FILES = ("instruments", "weights", "pipettes", "thermometers")


@cache
def shipped_entries() -> dict[str, object]:
    folder = resources.files("metrocal.conformity").joinpath("catalogue")
    entries: dict[str, object] = {}
    for name in _FILES:
        entries |= tomllib.loads(folder.joinpath(f"{name}.toml").read_text(encoding="utf-8"))
    return entries
