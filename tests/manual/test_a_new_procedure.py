"""The steps of docs/architecture.md, followed in a copy of the project."""

import json
import math
import re
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, needs_pango

SCRIPT = """
import metrocal as mc, pathlib
from metrocal.issuing.starter import write_starter
from metrocal.web.instruments import kinds
assert pathlib.Path(mc.__file__).is_relative_to(pathlib.Path.cwd()) and "torque" in kinds()
write_starter("torque", pathlib.Path("wrench"), "en")
pdf, record = mc.certify("wrench/job.toml", "issued").files
assert mc.verify(pdf).agrees
print(record.read_text())
"""


@needs_pango
def test_the_steps_give_a_procedure_that_certifies(tmp_path):
    for folder in ("metrocal", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    for language, name, code in re.findall(r'^```(\w+) title="([^"]+)"\n(.*?)^```$', page, re.M | re.S):
        if language == "diff":
            before, after = (re.sub(sign, "", code, flags=re.M) for sign in (r"^\+.*\n|^ ", r"^[+ ]"))
            code = (tmp_path / name).read_text(encoding="utf-8").replace(before, after)
        (tmp_path / name).write_text(code, encoding="utf-8")
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    record = json.loads(done.stdout)
    assert (record["conformity"]["verdict"], record["warnings"]) == ("pass", [])
    for point, force, error in zip(record["points"], (40, 200), (0.3, 1.0), strict=True):
        u = math.hypot(0.1 / math.sqrt(12), 0.5 * 0.1, force * 0.001)
        assert (point["error"], point["u"]) == pytest.approx((error, u))
