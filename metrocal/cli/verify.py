from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import BAD_INPUT, CORRECTED, FAIL, gravest, report_fault, say, say_json, with_progress
from metrocal.errors import InputError

_COUNTED_AS = {0: "agree", CORRECTED: "corrected since", FAIL: "changed", BAD_INPUT: "not read"}


def run(
    certificates: Annotated[
        list[Path],
        typer.Argument(metavar="CERTIFICATE...", help="PDF files, or folders of them.", show_default=False),
    ],
    extract: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the job and its files here.")
    ] = None,
    trust: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A root certificate under which it must be signed; repeatable."),
    ] = None,
    signer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The name, or the SHA-256, that its first signer must have."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Recompute certificates from what they embed.

    Exits with 0 when a certificate's inputs, record, pages and any signature agree, and with 1 when they do
    not. One that is intact, but has results that metrocal has corrected since, exits with 3. Of several, bad
    input outranks 1, which outranks 3.

    \b
    Examples:
      metrocal verify EX-0001-2026.pdf
      metrocal verify EX-0001-2026.pdf --trust root.pem --extract job
      metrocal verify issued
    """
    from metrocal.issuing.verification import certificates_in, verify

    found = certificates_in(certificates)
    several = len(found) > 1
    if several and extract and len({path.stem.casefold() for path in found}) < len(found):
        raise InputError("two of these files have one name, and would share a folder. Extract them one by one.")
    statuses = []
    for path in with_progress(found, len(found), "Verifying"):
        folder = extract / path.stem if extract and several else extract
        try:
            result = verify(path, trust=trust or (), extract=folder, signer=signer)
        except Exception as error:  # one bad file must not hide the others
            statuses.append(report_fault(error, path))
            continue
        if as_json:
            say_json({"file": str(path), **result.to_dict()})
        else:
            say(f"{path}: {result}" if several else result)
            for written in result.extracted:
                say(f"Wrote {written}")
        if result.agrees:
            statuses.append(0)
        else:
            statuses.append(CORRECTED if result.intact else FAIL)
    if several and not as_json:
        counts = Counter(_COUNTED_AS.get(status, "not read") for status in statuses)
        say(", ".join(f"{count} {word}" for word, count in counts.items()))
    raise typer.Exit(gravest(statuses))
