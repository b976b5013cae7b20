"""The code in the README and the manual runs, in a folder that holds a copy of the examples.

A block with title="NAME" is that file. With title="Add to NAME" it is added to the end of the file, and with
title="From NAME" (or "De NAME") its lines must be in the file. In a shell block each metrocal command must
succeed, or exit as its comment says; a * stands for all the files that match, as in a shell. A text block
titled "output" must be part of what the last command printed. A pycon block is a doctest.
"""

import doctest
import glob
import re
import shlex
import shutil
from pathlib import Path

import pytest
from pydantic import BaseModel

import metrocal as mc
from metrocal import limits, record
from metrocal.conformity.tolerance import Tolerance, Zone
from metrocal.procedures import PROCEDURES, procedure
from tests.support import EXAMPLES, ROOT, needs_pango

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))}
BLOCK = re.compile(r'^```(\w+)(?: title="(Add to |From |De )?([^"]+)")?\n(.*?)^```$', re.M | re.S)


def text(*names):
    return "\n".join(PAGES[name].read_text(encoding="utf-8") for name in names)


def run_commands(code, run):
    printed = ""
    for line in code.splitlines():
        if line.startswith("metrocal "):
            words = shlex.split(line, comments=True)[1:]
            done = run(*(each for word in words for each in sorted(glob.glob(word)) or [word]))
            stated = re.search(r"# (?:exits with|sai com) (\d+)$", line)
            assert done.status == (int(stated[1]) if stated else 0), f"{line}\n{done.out}{done.err}"
            printed = done.out + done.err
    return printed


@needs_pango
@pytest.mark.parametrize("name", [name for name in PAGES if re.search("```(sh|pycon)", text(name))])
def test_the_code_runs(name, run, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, printed = {"mc": mc}, ""
    for language, role, path, code in BLOCK.findall(text(name)):
        if path == "output":
            assert " ".join(code.split()) in " ".join(printed.split()), printed
        elif role in ("From ", "De "):
            lines = iter(Path(path).read_text(encoding="utf-8-sig").splitlines())
            assert all(line in lines for line in code.splitlines() if line), f"{path} lacks some of:\n{code}"
        elif path:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            with Path(path).open("a" if role else "w", encoding="utf-8") as file:
                file.write(code)
        elif language == "sh":
            printed = run_commands(code, run)
        elif language == "pycon":
            example, report = doctest.DocTestParser().get_doctest(code, names, name, name, 0), []
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
            assert not runner.run(example, out=report.append, clear_globs=False).failed, "".join(report)
            names = example.globs
        else:
            assert language == "text", f"nothing runs this block:\n{code}"


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for target in re.findall(r"\]\(([^)#]+)[^)]*\)", BLOCK.sub("", text(name))):
        assert (PAGES[name].parent / target).exists(), target
    assert name in ("README.md", "index.md") or re.search(rf"[(/]{name}\)", text("index.md"))


def unmentioned(words, *pages):
    quoted = set(re.findall(r"[\w-]+", " ".join(re.findall("`([^`\n]+)`", text(*pages)))))
    return set(words) - quoted


def keys(schema):
    parts = [schema, *schema.get("$defs", {}).values()]
    return {key for part in parts for key in part.get("properties", ())}


@pytest.mark.parametrize("name", PROCEDURES)
def test_every_key_of_a_job_is_described(name):
    pages = (
        "jobs.md",
        "sections.md",
        "tolerances.md",
        "equation.md",
        "transducer.md",
        "curves.md",
        f"{name}.md",
        *(["sensors.md", "indication.md"] if name == "transducer" else []),
    )
    assert not unmentioned(keys(procedure(name).Job.model_json_schema()), *pages)


def test_every_key_of_a_tolerance_is_described():
    assert not unmentioned(
        keys(Tolerance.model_json_schema()) | keys(Zone.model_json_schema()), "tolerances.md"
    )


def test_every_field_of_the_record_and_every_code_is_described():
    models = [m for m in vars(record).values() if isinstance(m, type) and issubclass(m, BaseModel)]
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "metrocal").rglob("*.py"))
    codes = re.findall(r'Notice\(\s*"([a-z-]+)"', source)
    assert not unmentioned([*(field for model in models for field in model.model_fields), *codes], "record.md")


def test_the_stated_limits_are_the_real_ones():
    stated = dict(re.findall(r"\| ([\d ]+(?:MiB)?) \| `(\w+)` \|", text("limits.md"))[::-1])
    real = {size for size in vars(limits).values() if isinstance(size, int)}
    assert {int(size.replace(" ", "").removesuffix("MiB")) << 20 * ("MiB" in size) for size in stated} == real
