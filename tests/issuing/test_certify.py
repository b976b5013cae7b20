import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import metrocal as mc
from metrocal.issuing.filing import file_stem
from tests.support import EXAMPLES, ROOT, copy_job, needs_pango

JOB = EXAMPLES / "manovacuometer/job.toml"


def numbered(folder, name, number, *changes):
    return copy_job("manovacuometer", folder / name, ("EX-0001/2026", number), *changes)


def python(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | environment,
        check=False,
    )


@pytest.mark.parametrize(
    ("number", "stem"),
    [
        ("EX-0001/2026", "EX-0001-2026"),
        ("../../x", "x"),
        ("CON", "_CON"),
        ("nº 12:a?", "no-12-a"),
        ("///", "certificate"),
    ],
)
def test_a_number_is_made_safe_as_a_file_name(number, stem):
    assert file_stem(number) == stem


def test_an_issued_certificate_is_overwritten_only_when_asked(tmp_path):
    (stored,) = mc.certify(JOB, tmp_path, formats="json").files
    before, changed = (
        stored.read_bytes(),
        numbered(tmp_path, "changed", "EX-0001/2026", ("Example Hospital", "Another")),
    )
    for job, formats in ((JOB, "json"), (changed, "html")):
        with pytest.raises(mc.InputError, match="has been issued"):
            mc.certify(job, tmp_path, formats=formats)
    assert stored.read_bytes() == before and mc.certify(JOB, tmp_path, formats="html").files[0].exists()
    assert mc.certify(changed, tmp_path, formats="json", overwrite=True).files[0].read_bytes() != before


@pytest.mark.parametrize("kind", ["json", "html", "dcc", pytest.param("pdf", marks=needs_pango)])
def test_numbers_with_one_file_name_keep_their_own_files(kind, tmp_path):
    jobs = [numbered(tmp_path, str(i), number) for i, number in enumerate(("A/1", "A-1", "a-1"))]
    files = [mc.certify(job, tmp_path / "out", formats=kind, overwrite=True).files[0] for job in jobs]
    assert len({file.name.casefold() for file in files}) == len(list((tmp_path / "out").iterdir())) == 3
    assert mc.certify(jobs[1], tmp_path / "out", formats=kind, overwrite=True).files[0] == files[1]


def test_a_full_disk_leaves_nothing(tmp_path, monkeypatch, run):
    calls = []

    def fsync(_):
        if calls:
            raise OSError(errno.ENOSPC, "No space left on device")
        calls.append(1)

    monkeypatch.setattr(os, "fsync", fsync)
    status, _, err = run("certify", JOB, "--out", tmp_path, "--format", "json", "--format", "dcc")
    assert (status, "No space left" in err, list(tmp_path.iterdir())) == (2, True, [])


def test_a_killed_run_leaves_no_file_under_a_final_name(tmp_path):
    code = (
        "import os, metrocal; os.fsync = lambda _: "
        f"os._exit(9); metrocal.certify({str(JOB)!r}, {str(tmp_path)!r}, formats='json')"
    )
    assert python(code).returncode == 9
    assert [path.suffix for path in tmp_path.iterdir()] == [".part"]


def test_a_batch_goes_on_past_a_bad_job_and_ends_with_a_summary(tmp_path, run):
    for name, number, changes in (
        ("a", "1", ()),
        ("b", "2", [("format = 1", "")]),
        ("c", "3", ()),
        ("d", "3", ()),
    ):
        numbered(tmp_path / "jobs", name, number, *changes)
    status, out, err = run(
        "certify",
        tmp_path / "jobs",
        "--out",
        tmp_path / "out",
        "--format",
        "json",
        "--workers",
        2,
        "--overwrite",
    )
    assert (status, sorted(path.name for path in (tmp_path / "out").iterdir())) == (2, ["1.json", "3.json"])
    assert (
        "2 issued, 2 not issued" in out and "format: it is missing" in err and 'has the number "3" too' in err
    )


@needs_pango
def test_any_executor_gives_the_same_bytes(tmp_path):
    jobs = [JOB, tmp_path / "absent.toml", EXAMPLES / "balance/job.toml"]
    with ThreadPoolExecutor(3) as executor:
        spread = mc.certify(jobs, tmp_path / "spread", executor=executor)
    assert isinstance(spread[1].error, mc.InputError) and (spread[0].verdict, spread[2].number) == (
        "pass",
        "EX-0005/2026",
    )
    assert spread[0].files[0].read_bytes() == mc.certify(JOB, tmp_path).files[0].read_bytes()


def test_without_pango_the_message_says_what_to_install_and_the_other_formats_work(tmp_path):
    def certify(*formats):
        arguments = ["metrocal", "certify", str(JOB), "--out", str(tmp_path), *formats]
        code = f"""
import sys, cffi
def absent(*_): raise OSError("cannot load library 'libpango-1.0-0'")
cffi.FFI.dlopen = absent
sys.argv = {arguments!r}
from metrocal.cli import main
main()"""
        return python(code)

    refused = certify()
    assert (refused.returncode, refused.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "apt install libpango" in refused.stderr and "Traceback" not in refused.stderr
    assert (
        certify("--format", "html", "--format", "json").returncode == 0 and len(list(tmp_path.iterdir())) == 2
    )


def test_importing_and_using_metrocal_changes_no_global_state_and_check_loads_no_renderer():
    code = f"""
import sys, warnings, numpy, pint, scipy.special, uncertainties
def state(): return numpy.geterr(), list(warnings.filters), pint.get_application_registry().get()
before = state()
import metrocal as mc
assert "pydantic" not in sys.modules
mc.calibrate({str(JOB)!r}); mc.evaluate(mc.sqrt(mc.normal("1 V", u="1 mV")))
assert state() == before
assert not {{"weasyprint", "matplotlib"}} & set(sys.modules)"""
    assert python(code).stderr == ""


@needs_pango
def test_a_run_ends_quietly_and_leaves_no_temporary_file(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    arguments = ["metrocal", "certify", str(EXAMPLES / "weight"), "--out", str(tmp_path)]
    code = f"import sys, metrocal.cli; sys.argv = {[*arguments, '--overwrite']!r}; metrocal.cli.main()"
    # Windows cannot delete fonts that are loaded, so there each run removes those of the run before.
    left = 1 if sys.platform == "win32" else 0
    for _ in range(1 + left):
        done = python(code, TMPDIR=str(temporary))
        assert (done.returncode, done.stderr, len(list(temporary.iterdir()))) == (0, "", left)


def test_a_job_that_stays_in_its_units_does_not_load_pint():
    code = f"""
import sys, metrocal as mc
from metrocal.units.reading import is_unit
mc.calibrate({str(JOB)!r})
assert "pint" not in sys.modules and is_unit("millivolts")"""
    assert python(code).stderr == ""
