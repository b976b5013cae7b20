from typing import Annotated

import typer

from metrocal.cli import options


def run(
    procedure: Annotated[
        str | None, typer.Argument(help="One procedure; else all of them.", show_default=False)
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Print the JSON Schema of job files, for an editor's completion.

    \b
    Example:
      metrocal schema --out job.schema.json
    """
    import json

    from metrocal.issuing.starter import job_schema

    options.deliver(json.dumps(job_schema(procedure), indent=1) + "\n", out, overwrite)
