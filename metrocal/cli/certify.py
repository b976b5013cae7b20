import os
from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import gravest, has_a_keyboard, report_fault, say, warn, with_progress
from metrocal.translation import spoken


def run(
    jobs: options.Jobs,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the certificates.")] = Path(),
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="pdf, html, json, dcc, xlsx or label; repeatable. Else pdf and json.",
        ),
    ] = None,
    overwrite: options.Overwrite = False,
    sign: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A PKCS#12 file. Its password is asked for, or is in METROCAL_SIGN_PASSWORD."
        ),
    ] = None,
    token: options.Token = None,
    key: options.Key = None,
    timestamp: options.Timestamp = None,
    policy: options.Policy = None,
    workers: Annotated[
        int | None, typer.Option(min=1, help="Processes for a batch; else one for each core.")
    ] = None,
) -> None:
    """Issue certificates.

    Exits with 0 when all are issued, whatever their verdicts. A bad job does not stop the others.

    \b
    Examples:
      metrocal certify job.toml --out certificates
      metrocal certify this-week --format pdf --format dcc --sign laboratory.p12
    """
    from metrocal.certificate.signing import Signing
    from metrocal.issuing.calibration import Given, jobs_in
    from metrocal.issuing.certification import PASSWORD_VARIABLE, issue

    found, password, statuses = jobs_in(jobs), None, []
    if (holder := sign or token) and PASSWORD_VARIABLE not in os.environ and has_a_keyboard():
        from getpass import getpass

        password = getpass(spoken(f"Password of {holder.name}: " if sign else "The token's PIN: "))
    results = issue(
        [Given.of(job) for job in found],
        out,
        formats or ("pdf", "json"),
        overwrite=overwrite,
        signing=Signing(sign, password, token, key, timestamp, policy),
        workers=workers,
    )
    for result in with_progress(results, len(found), "Certifying"):
        statuses.append(report_fault(result.error, result.job) if result.error else 0)
        if not result.error:
            warn(result.warnings, result.job)
            say(
                f"{result.number}: "
                f"{result.verdict or 'no tolerance'}; wrote {', '.join(map(str, result.files))}"
            )
    if len(found) > 1:
        failed = [str(job) for job, status in zip(found, statuses, strict=True) if status]
        say(
            f"{len(found) - len(failed)} issued, {len(failed)} not issued"
            + (f": {', '.join(failed)}" if failed else "")
        )
    raise typer.Exit(gravest(statuses))
