"""The published worked examples among the reference data."""

import json

import pytest

from tests.support import SHARED, as_printed, shared, shared_names


def load(name):
    return json.loads(shared(f"data/published/{name}").read_text())


def of_kind(kind):
    names = shared_names("data/published/*.json")
    return [
        n
        for n in names
        if n == "absent" or json.loads((SHARED / "data/published" / n).read_text())["kind"] == kind
    ]


def compare(case, figures, keys=None):
    for key, text in case["expected"].items():
        if keys is None or keys(key):
            wanted = (
                pytest.approx(case["computed"][key], rel=2e-6) if key in case["disagrees"] else as_printed(text)
            )
            assert figures[key] == wanted, key
