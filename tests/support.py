"""What several test files need: the outside data, and comparison with a printed figure."""

import json
import os
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

from metrocal import calibrate
from metrocal.files.options import TableOptions
from metrocal.files.table import parse_table

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
SHARED = Path(os.environ.get("METROCAL_REFERENCE_DATA", ROOT.parent / "shared"))


def shared(relative):
    """A file of the reference data, which are not ours to redistribute."""
    path = SHARED / relative
    if not path.exists():
        if os.environ.get("CI") == "true":
            pytest.fail(f"the reference data are missing: {relative}")
        pytest.skip(f"needs the reference data: {relative}")
    return path


def shared_names(pattern):
    """File names to parametrise over; one that is absent, so that the test skips or fails, when there are
    none.
    """
    return sorted(path.name for path in SHARED.glob(pattern)) or ["absent"]


def as_printed(text):
    """Equal to a published figure, to its last printed digit."""
    return pytest.approx(float(text), abs=0.5000001 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def codes(thing):
    return [warning.code for warning in thing.warnings]


def std(quantity):
    return quantity.magnitude.std_dev


def value(quantity):
    return quantity.magnitude.nominal_value


def copy_job(source, folder, *changes, readings=None):
    """A copy of an example's folder, with each (old, new) replaced in its job. Gives the job's path."""
    target = Path(folder) / Path(source).name
    target.mkdir(parents=True, exist_ok=True)
    for path in (EXAMPLES / source).iterdir():
        (target / path.name).write_bytes(path.read_bytes())
    (target.parent / "laboratory.toml").write_bytes((EXAMPLES / "laboratory.toml").read_bytes())
    text = (target / "job.toml").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new, 1) if old else text + "\n" + new
    (target / "job.toml").write_text(text, encoding="utf-8")
    if readings is not None:
        (target / "readings.csv").write_text(readings, encoding="utf-8")
    return target / "job.toml"


def small_job(folder, procedure, body, readings=None, standard='U = "0.02 kPa"\nk = 2'):
    """A job with none of a certificate's tables."""
    text = f'format = 1\nprocedure = "{procedure}"\n{body}\n'
    text += f"[[standards]]\n{standard}\n" if standard else ""
    if readings is not None:
        (folder / "readings.csv").write_text(readings, encoding="utf-8")
        text += '[readings]\nfile = "readings.csv"\n' * ("[readings]" not in body)
    (folder / "job.toml").write_text(text, encoding="utf-8")
    return folder / "job.toml"


def read(content, units=None, empty="refuse", **options):
    """A table from its text or its bytes."""
    data = content if isinstance(content, bytes) else content.encode()
    return parse_table(data, "file", TableOptions(**options), units or {}, empty)


def as_toml(job):
    """A job's keys as text, with each table on one line."""

    def written(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f'"{key}" = {written(inner)}' for key, inner in value.items()) + " }"
        if isinstance(value, list):
            return "[" + ", ".join(map(written, value)) + "]"
        return json.dumps(value, default=str)

    return "".join(f"{key} = {written(value)}\n" for key, value in job.items())


def pdf_text(path):
    """As Poppler reads it, which is independent of metrocal's own reader."""
    if not shutil.which("pdftotext"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Poppler's pdftotext")
    return subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True).stdout.decode()


def _has_pango():
    from metrocal.certificate.pdf import weasyprint_module
    from metrocal.errors import SetupError

    try:
        return bool(weasyprint_module())
    except SetupError:
        return False


needs_pango = pytest.mark.skipif(
    os.environ.get("CI") != "true" and not _has_pango(), reason="needs the Pango library"
)


def guide(name):
    """A worked example of one of the guides."""
    return json.loads(shared(f"data/guides/{name}.json").read_text(encoding="utf-8"))


def run_job(job, table):
    """The record of a job's keys, and of a table as text or as columns."""
    whole = {"format": 1, "readings": {"file": "readings.csv"}, **job}
    return calibrate(whole, tables={"readings.csv": table})
