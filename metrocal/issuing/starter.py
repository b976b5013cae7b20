"""A commented job and readings to start from, and the JSON Schema that gives editors completion."""

import codecs
import datetime
import json
from pathlib import Path
from typing import Any

from metrocal.certificate.html import environment
from metrocal.certificate.language import language
from metrocal.procedures import PROCEDURES, procedure
from metrocal.storage import write_files


def job_schema(name: str | None = None) -> dict[str, Any]:
    """Of one procedure's jobs, or of any."""
    from pydantic.json_schema import models_json_schema

    names = PROCEDURES if name is None else (name,)
    references, schema = models_json_schema([(procedure(each).Job, "validation") for each in names])
    branches = [
        {"if": {"properties": {"procedure": {"const": each}}}, "then": reference}
        for each, reference in zip(names, references.values(), strict=True)
    ]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "metrocal job",
        "type": "object",
        "required": ["procedure"],
        "properties": {"procedure": {"enum": list(names)}},
        "allOf": branches,
        **schema,
    }


def write_starter(name: str, folder: Path, tag: str) -> list[Path]:
    """The readings are saved as a spreadsheet of that language opens them."""
    schema, say, today = job_schema(name), language(tag), datetime.date.today()
    context = {
        "_": say.__call__,
        "procedure": name,
        "language": say.tag,
        "today": today,
        "next_year": today + datetime.timedelta(days=365),
    }
    job, readings = (
        environment().get_template(f"starters/{name}.{kind}").render(context) for kind in ("toml", "csv")
    )
    if say.mark == ",":
        comment, _, table = readings.partition("\n")
        readings = f"{comment}\n{table.replace(',', ';').replace('.', ',')}"
    files = {
        folder / "job.toml": job.encode(),
        folder / "readings.csv": codecs.BOM_UTF8 + readings.encode(),
        folder / "job.schema.json": json.dumps(schema, indent=1).encode() + b"\n",
    }
    write_files(files, overwrite=False)
    return list(files)
