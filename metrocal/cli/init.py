from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import say


def run(
    procedure: Annotated[
        str,
        typer.Argument(
            help="indication, transducer, equation, balance, weights, volume, hotwire, recalibration, "
            "flowmeter or spirometer.",
            show_default=False,
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", show_default=False)],
    language: options.Language = "en",
) -> None:
    """Write a commented job and readings to start from.

    They run at once, as a draft.

    \b
    Example:
      metrocal init indication manometro --language pt-BR
    """
    from metrocal.issuing.starter import write_starter

    job, *others = write_starter(procedure, folder, language)
    say(f"Wrote {job}, {' and '.join(path.name for path in others)}.")
    say(f'Put your own readings and names in them, then run: metrocal certify "{job}"')
