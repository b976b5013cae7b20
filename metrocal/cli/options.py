"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Jobs = Annotated[
    list[Path], typer.Argument(metavar="JOB...", help="Job files, or folders of them.", show_default=False)
]
TableFile = Annotated[
    Path, typer.Argument(metavar="TABLE", help="Text, a workbook or a LabVIEW file.", show_default=False)
]
CurveFile = Annotated[
    Path, typer.Argument(metavar="CURVE", help="A saved curve, or a certificate's record.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]
Language = Annotated[str, typer.Option(metavar="TAG", help="en or pt-BR.")]
X = Annotated[
    str, typer.Option("--x", metavar="COLUMN", help="The signal's column: its name, or its position from 1.")
]
Y = Annotated[str, typer.Option("--y", metavar="COLUMN", help="The reference's column.")]
UX = Annotated[
    str | None,
    typer.Option(
        "--u-x", metavar="COLUMN|SIZE", help="The standard uncertainty of x; else a column u(X), if any."
    ),
]
UY = Annotated[
    str | None,
    typer.Option(
        "--u-y", metavar="COLUMN|SIZE", help="The standard uncertainty of y; else a column u(Y), if any."
    ),
]
XUnit = Annotated[
    str | None, typer.Option("--x-unit", metavar="UNIT", help="The unit of x, in place of the file's.")
]
YUnit = Annotated[
    str | None, typer.Option("--y-unit", metavar="UNIT", help="The unit of y, in place of the file's.")
]
Name = Annotated[str | None, typer.Option(help="Which of a record's curves.")]
Extrapolate = Annotated[bool, typer.Option("--extrapolate", help="Allow values outside the calibrated range.")]
Token = Annotated[
    Path | None, typer.Option(metavar="LIBRARY", help="Sign with a token, through its PKCS#11 library.")
]
Key = Annotated[str | None, typer.Option(metavar="LABEL", help="One of the token's certificates.")]
Timestamp = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A time-stamp authority (RFC 3161) for the signature.")
]
Policy = Annotated[
    str | None, typer.Option(metavar="OID", help="A signature policy's identifier, with any SHA-256.")
]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write here, and not to the screen.")]


def deliver(text: str, out: Path | None, overwrite: bool) -> None:
    from metrocal.cli.console import say_as_it_is
    from metrocal.storage import write_files

    if out is None:
        say_as_it_is(text.rstrip("\n"))
    else:
        needs_a_mark = not text.isascii() and out.suffix != ".json"  # by which Excel knows UTF-8
        write_files({out: text.encode("utf-8-sig" if needs_a_mark else "utf-8")}, overwrite=overwrite)
