from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import (
    CONDITIONAL,
    FAIL,
    csv_text,
    gravest,
    report_fault,
    say,
    say_json,
    warn,
    with_progress,
)
from metrocal.errors import InputError, one_of

_STATUS = {"pass": 0, "conditional-pass": CONDITIONAL, "conditional-fail": CONDITIONAL, "fail": FAIL}
_SUMMARY = (
    "job",
    "number",
    "customer",
    "item",
    "serial",
    "verdict",
    "rule",
    "tolerance",
    "points",
    "not passed",
    "warnings",
    "error",
)


def run(
    jobs: options.Jobs,
    as_json: options.AsJson = False,
    rule: Annotated[
        str | None, typer.Option(help="simple, guard-band, non-binary or max-risk, in place of the job's.")
    ] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a summary, a row for each job.")
    ] = None,
    explain: Annotated[
        bool,
        typer.Option(
            "--explain", help="Also print how each table was read, each size, each budget and the requirements."
        ),
    ] = False,
) -> None:
    """Compute jobs and judge them against their tolerances.

    Exits with 0 for a pass, 1 for a fail and 3 for a conditional verdict. Of several jobs, bad input outranks
    a fail, which outranks a conditional verdict.

    \b
    Examples:
      metrocal check job.toml
      metrocal check job.toml --explain
      metrocal check this-week --rule guard-band --csv summary.csv
    """
    from metrocal.cli import explanation
    from metrocal.cli.verdicts import describe
    from metrocal.conformity.decision import RULES
    from metrocal.issuing.calibration import Given, calibrated, jobs_in

    if rule is not None:
        one_of("decision rule", rule, RULES)
    found, statuses, summary = jobs_in(jobs), [], list[tuple[object, ...]]([_SUMMARY])
    if csv and csv.exists() and not csv.read_bytes().removeprefix(b"\xef\xbb\xbf").startswith(b"job,number,"):
        raise InputError(f"{csv}: this file exists and is not a summary, so it is kept. Choose another name.")
    for job in with_progress(found, len(found), "Checking"):
        try:
            made = calibrated(Given.of(job), rule)
            record = made.record
            explained = explanation.explain(record, made.sizes) if explain and not as_json else None
            if not (conformity := record.conformity):
                if explained:
                    say(explained)
                raise InputError(
                    f"{job}: it has no tolerance, so there is nothing to check. "
                    "Add a [conformity] table with mpe or tolerance."
                )
        except Exception as error:
            statuses.append(report_fault(error, job))
            summary.append((str(job), *[""] * 4, "error", *[""] * 5, str(error)))
            continue
        statuses.append(_STATUS[conformity.verdict])
        if as_json:
            say_json(record.model_dump(mode="json"))
        else:
            say(describe(str(job), record, conformity))
            if explained:
                say(explained)
        for warning in record.warnings:
            if not as_json or warning.code == "unchecked-tolerance":
                title = None if warning.section is None else record.sections[warning.section].title
                warn([warning], f"{job}, {title}" if title else job)
        missed = sum(point.verdict not in (None, "pass") for point in record.points)
        about = (record.certificate.number, record.customer.name, record.item.description, record.item.serial)
        codes = " ".join(dict.fromkeys(warning.code for warning in record.warnings))
        summary.append(
            (
                str(job),
                *about,
                conformity.verdict,
                conformity.rule,
                conformity.tolerance,
                len(record.points),
                missed,
                codes,
                "",
            )
        )
    if csv:
        options.deliver(csv_text(summary), csv, overwrite=True)
    if len(found) > 1 and not as_json:
        verdicts = [row[5] for row in summary[1:]]
        say(", ".join(f"{verdicts.count(verdict)} {verdict}" for verdict in dict.fromkeys(verdicts)))
    raise typer.Exit(gravest(statuses))
