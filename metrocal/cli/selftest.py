from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import FAIL, say
from metrocal.errors import SetupError
from metrocal.version import __version__


def run(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the report.")] = Path(),
    language: options.Language = "en",
) -> None:
    """Run published worked examples, and write a validation report.

    Exits with 1 if any figure is missed.

    \b
    Example:
      metrocal selftest --out quality --language pt-BR
    """
    from metrocal.issuing.selftest import run_selftest
    from metrocal.storage import write_files

    test = run_selftest()
    for source, figure in test.misses:
        say(f"MISS {source}, {figure.name}: expected {figure.expected}, obtained {figure.number!r}")
    try:
        suffix, report = ".pdf", test.pdf(language)
    except SetupError as error:
        say(f"warning: the report is in HTML, because {error}", error=True)
        suffix, report = ".html", test.html(language).encode()
    stem = f"metrocal-{__version__}-validation-{test.day}"
    path, count = out / f"{stem}{suffix}", 1
    while path.exists():  # an earlier report is a record too
        count += 1
        path = out / f"{stem}-{count}{suffix}"
    write_files({path: report}, overwrite=False)
    say(f"{len(test.figures) - len(test.misses)} of {len(test.figures)} published figures agree; wrote {path}")
    raise typer.Exit(FAIL if test.misses else 0)
