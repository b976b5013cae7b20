"""What every page works with."""

from dataclasses import dataclass, field

from flask import current_app

from metrocal.web.folder import Folder
from metrocal.web.issuing import SigningOptions
from metrocal.web.results import Recent


@dataclass(frozen=True)
class Served:
    """`language` is that of the environment, if it names one."""

    folder: Folder
    seal: SigningOptions
    language: str | None
    recent: Recent = field(default_factory=Recent)


def served() -> Served:
    found: Served = current_app.extensions["metrocal"]
    return found


def folder() -> Folder:
    return served().folder
