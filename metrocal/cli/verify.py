from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli.console import FAIL, say


def run(
    certificate: Annotated[Path, typer.Argument(metavar="CERTIFICATE.pdf", show_default=False)],
    extract: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the job and its files here.")
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A root certificate under which it must be signed; repeatable."),
    ] = None,
) -> None:
    """Recompute a certificate from what it embeds.

    Exits with 0 when its inputs, its record, its pages and any signature agree, and with 1 when they do not.

    \b
    Examples:
      metrocal verify EX-0001-2026.pdf
      metrocal verify EX-0001-2026.pdf --trust root.pem --extract job
    """
    from metrocal.issuing.verification import verify

    result = verify(certificate, trust=trust or (), extract=extract)
    say(result)
    for path in result.extracted:
        say(f"Wrote {path}")
    raise typer.Exit(0 if result.agrees else FAIL)
