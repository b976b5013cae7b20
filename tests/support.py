"""What several test files need: the outside data, and comparison with a printed figure."""

import os
from decimal import Decimal
from pathlib import Path

import pytest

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
    """File names to parametrise over; one that is absent, so that the test skips or fails, when there are none."""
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
