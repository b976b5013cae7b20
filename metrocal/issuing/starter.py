"""A commented job and readings to start from, and the JSON Schema that gives editors completion."""

import codecs
import datetime
import json
from collections.abc import Sequence
from pathlib import Path

from metrocal.certificate.html import environment
from metrocal.certificate.language import language
from metrocal.files.sections import OF_THE_ITEM, OF_THE_JOB
from metrocal.procedures import PROCEDURES, procedure
from metrocal.storage import Json, write_files


def _add_sections(definitions: dict[str, Json], jobs: list[dict[str, Json]], names: Sequence[str]) -> None:
    """A job with sections may give any procedure's keys, in part, either once or in each section."""
    keys: dict[str, Json] = {}
    for job in jobs:
        for key, own in definitions[job["$ref"].rpartition("/")[2]]["properties"].items():
            keys.setdefault(key, own)
    for key in keys.keys() - set(OF_THE_JOB):
        keys[key] = _in_part(keys[key], definitions)
    keys["procedure"] = {"enum": list(names)}
    definitions["JobWithSections"] = {"properties": keys, "required": ["format"], "additionalProperties": False}
    section = definitions["Section"]
    section["properties"] |= {key: own for key, own in keys.items() if key not in OF_THE_JOB}
    section["properties"] |= {key: definitions["Item"]["properties"][key] for key in OF_THE_ITEM}
    section["additionalProperties"] = False


def _in_part(schema: dict[str, Json], definitions: dict[str, Json]) -> dict[str, Json]:
    """A table's schema, with none of its keys required."""
    if "anyOf" in schema:
        return schema | {"anyOf": [_in_part(option, definitions) for option in schema["anyOf"]]}
    if "$ref" in schema:
        table = definitions[schema["$ref"].rpartition("/")[2]]
        return {key: value for key, value in table.items() if key != "required"}
    return schema


def job_schema(name: str | None = None) -> dict[str, Json]:
    """Of one procedure's jobs, or of any."""
    from pydantic.json_schema import models_json_schema

    names = PROCEDURES if name is None else (name,)
    references, schema = models_json_schema([(procedure(each).Job, "validation") for each in names])
    branches = []
    for each, reference in zip(names, references.values(), strict=True):
        is_this = {"properties": {"procedure": {"const": each}}, "required": ["procedure"]}
        branches.append({"if": {**is_this, "not": {"required": ["sections"]}}, "then": reference})
    _add_sections(schema["$defs"], list(references.values()), names)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "metrocal job",
        "type": "object",
        "anyOf": [{"required": ["procedure"]}, {"required": ["sections"]}],
        "properties": {"procedure": {"enum": list(names)}},
        "allOf": [*branches, {"if": {"required": ["sections"]}, "then": {"$ref": "#/$defs/JobWithSections"}}],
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
    if name == "recalibration":
        files[folder / "curve.json"] = environment().get_template("starters/curve.json").render().encode()
    write_files(files, overwrite=False)
    return list(files)
