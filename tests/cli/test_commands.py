import json
import os
import subprocess
import sys

import pytest

import metrocal as mc
from metrocal.issuing import calibration, validation
from metrocal.procedures import PROCEDURES
from tests.support import EXAMPLES, ROOT, as_printed, copy_job, needs_pango, pdf_text, shared

PASSES = EXAMPLES / "manovacuometer/job.toml"
READINGS = EXAMPLES / "manovacuometer/readings.csv"


@pytest.fixture
def jobs(tmp_path):
    def with_rule(name, *changes):
        return copy_job("manovacuometer", tmp_path / name, *changes)

    return {
        0: PASSES,
        1: with_rule("fails", ('"simple"', '"guard-band"')),
        2: EXAMPLES / "weight/job.toml",  # it has no tolerance
        3: with_rule("conditional", ('"simple"', '"non-binary"')),
    }


@pytest.mark.parametrize(
    ("kinds", "status"), [([0], 0), ([1], 1), ([2], 2), ([3], 3), ([0, 3], 3), ([3, 1, 0], 1), ([1, 2, 3], 2)]
)
def test_the_exit_status_of_check(jobs, kinds, status, run):
    assert run("check", *(jobs[kind] for kind in kinds)).status == status


def test_check_for_scripts(jobs, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    _, out, err = run("check", *jobs.values(), "--json", "--csv", "summary.csv")
    documents = [json.loads(line, parse_constant=pytest.fail) for line in out.splitlines()]
    assert [d["conformity"]["verdict"] for d in documents] == [
        "pass",
        "fail",
        "conditional-pass",
    ] and "no tolerance" in err
    assert {"unit", "reference", "error", "u", "dof", "k", "U", "verdict", "budget"} <= set(
        documents[0]["points"][0]
    )
    assert mc.read_table("summary.csv", header=1).text("verdict")[:2] == ["pass", "fail"]
    assert run("check", PASSES, "--rule", "non-binary").status == 3
    assert run("check", PASSES, "--csv", jobs[1]).status == 2
    assert sorted(path.name for path in tmp_path.iterdir()) == ["conditional", "fails", "summary.csv"]


def test_an_internal_fault_is_no_verdict(run, monkeypatch):
    monkeypatch.setattr(calibration, "run_job", lambda *_, **__: 1 / 0)
    status, _, err = run("check", PASSES)
    assert status == 70 and "internal fault" in err


@pytest.mark.parametrize(
    "file", [lambda: EXAMPLES / "end-gauge/budget.toml", lambda: shared("jobs/budget/end-gauge.toml")]
)
def test_budget_of_the_end_gauge(file, run):
    found = json.loads(run("budget", file(), "--json", "--monte-carlo", "--seed", 1, "--trials", "2e5").out)
    assert [found[key] for key in ("value", "u", "dof", "k")] == [
        as_printed(text) for text in ("50000838", "31.66", "16.75", "2.92")
    ]
    assert (found["unit"], len(found["budget"]), found["monte_carlo"]["seed"]) == ("nm", 9, 1)
    assert "l = 50000838 nm, U = 92 nm" in run("budget", file()).out


def test_a_budget_with_readings_observed_together_and_several_outputs(tmp_path, run):
    (tmp_path / "h2.toml").write_text(
        'format = 1\nequation = "Z = V/I; R = Z*cos(phi)"\nunit = "ohm"\n'
        'together = ["V", "I", "phi"]\n[inputs]\n'
        'V = { readings = [5.007, 4.994, 5.005, 4.990, 4.999], unit = "V" }\n'
        'I = { readings = [19.663, 19.639, 19.640, 19.685, 19.678], unit = "mA" }\n'
        "phi = { readings = [1.0456, 1.0438, 1.0468, 1.0428, 1.0433] }\n"
    )
    found = json.loads(run("budget", tmp_path / "h2.toml", "--json").out)
    assert (found["u"], found["dof"], found["correlation"][0][1]) == (
        as_printed("0.071"),
        pytest.approx(4),
        as_printed("-0.485"),
    )


def test_a_budget_with_a_stated_correlation(tmp_path, run):
    text = (
        'format = 1\nequation = "c*(a - b)"\ncorrelations = [{ between = ["a", "b"], r = 0.5 }]\n[inputs]\n'
        "c = 2\na = { value = 1, u = 3 }\nb = { value = 1, u = 4 }"
    )
    (tmp_path / "b.toml").write_text(text)
    assert json.loads(run("budget", tmp_path / "b.toml", "--json").out)["u"] == pytest.approx(2 * 13**0.5)
    (tmp_path / "b.toml").write_text(text.replace("u = 4", "half_width = 4"))
    status, _, err = run("budget", tmp_path / "b.toml")
    assert status == 2 and "line 7, inputs.b: a half-width needs its distribution" in err


def test_fit_apply_and_export(tmp_path, run):
    curve = tmp_path / "curve.json"
    fitted = json.loads(
        run(
            "fit",
            READINGS,
            "--x",
            "indication",
            "--y",
            "reference",
            "--u-y",
            "0.015 %",
            "--json",
            "--save",
            curve,
        ).out
    )
    assert (fitted["parameters"]["slope"]["value"], fitted["chi2"]) == (
        as_printed("11.0162"),
        as_printed("57.1"),
    )
    assert run("fit", READINGS, "--x", 2, "--y", 1, "--save", curve).status == 2
    (tmp_path / "log.csv").write_text("time [s],signal [mV]\n0,1000\n1,6000\n")
    assert "sample 2" in run("apply", curve, tmp_path / "log.csv").err
    assert (
        run(
            "apply", curve, tmp_path / "log.csv", "--extrapolate", "--u", "10 mV", "--out", tmp_path / "out.csv"
        ).status
        == 0
    )
    applied = mc.read_table(tmp_path / "out.csv")
    assert (applied["y"][0].magnitude, applied["u(y)"][0].magnitude) == (
        as_printed("10.066"),
        as_printed("0.111"),
    )
    assert applied.text("extrapolated") == ["0", "1"]
    assert "1,11.016" in run("export", curve, "--degree", 1).out


def test_fit_of_an_equation_and_of_kings_law(tmp_path, run):
    (tmp_path / "t.txt").write_text(
        "".join(f"{u} {((2 + u**0.5) ** 0.5 - 1.5) * 4:.9f}\n" for u in (1, 2, 3, 5, 8, 11, 15, 20))
    )
    common = (tmp_path / "t.txt", "--x", 2, "--y", 1, "--x-unit", "V", "--y-unit", "m/s", "--json")
    king = run("fit", *common, "--model", "king", "--option", "gain=4", "--option", "offset=1.5 V")
    own = run("fit", *common, "--model", "((x/4 + 1.5)**2 - a)**(1/n)", "--start", "a=1.9", "--start", "n=0.45")
    assert [json.loads(r.out)["parameters"]["n"]["value"] for r in (king, own)] == pytest.approx([0.5, 0.5])
    assert json.loads(run("compare", *common, "--train", "2 m/s", "15 m/s").out)["hotwire"]["inside"] < 0.5
    run("fit", *common, "--model", "rbf", "--save", tmp_path / "a.json")
    status, out, _ = run(
        "recalibrate", tmp_path / "a.json", *common[:-1], "--fade", 0.5, "--save", tmp_path / "b.json"
    )
    assert status == 0 and "before" in out and mc.load_curve(tmp_path / "b.json").dof == 8


def test_tolerances_show_their_source_and_whether_it_was_checked(run):
    checked = [line.split()[0] for line in run("tolerances").out.splitlines()[2:] if "not checked" not in line]
    assert len(checked) == 9 and all(name.startswith(("oiml/weighing", "oiml/clinical")) for name in checked)
    shown = run("tolerances", "inmetro/sphygmomanometer/initial").out
    assert "3 mmHg or 0.4 kPa" in shown and "341/2021" in shown and "15 °C to 25 °C" in shown
    assert run("tolerances", "inmetro/fuel-dispensr").status == 2


@pytest.mark.parametrize("tag", ["en", "pt-BR"])
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_starter_runs_at_once_as_a_draft(procedure, tag, tmp_path, run):
    assert run("init", procedure, tmp_path, "--language", tag).status == run("check", tmp_path).status == 0
    (stored,) = mc.certify(tmp_path / "job.toml", tmp_path, formats="json").files
    record = mc.Record.from_json(stored.read_bytes())
    assert record.certificate.draft and record.simulated and record.language == tag
    expected = {"extrapolated", "unchecked-tolerance", "judged-on-own-curve"}
    assert {warning.code for warning in record.warnings} <= expected
    assert run("init", procedure, tmp_path).status == 2


@needs_pango
def test_selftest_reports_and_can_fail(tmp_path, run, monkeypatch):
    assert run("selftest", "--out", tmp_path).status == 0
    assert "pint" in pdf_text(next(tmp_path.iterdir()))
    monkeypatch.setattr(validation, "CASES", {"JCGM 100:2008, G.2": validation.CASES["JCGM 100:2008, G.2"]})
    monkeypatch.setattr("metrocal.gum.coverage.t_quantile", lambda *_: 2.05)
    status, out, _ = run("selftest", "--out", tmp_path)
    assert (status, out.count("MISS"), len(list(tmp_path.iterdir()))) == (1, 3, 2)


@pytest.mark.parametrize(
    "command",
    [
        "",
        "init",
        "check",
        "certify",
        "verify",
        "budget",
        "fit",
        "apply",
        "export",
        "recalibrate",
        "compare",
        "tolerances",
        "schema",
        "selftest",
    ],
)
def test_help_shows_an_example(command, run):
    status, out, _ = run(*command.split(), "--help")
    assert status == 0 and f"  metrocal {command}" in out


@pytest.mark.parametrize("encoding", ["ascii", "cp850", "cp1252"])
def test_output_survives_a_legacy_console(encoding):
    done = subprocess.run(
        [sys.executable, "-m", "metrocal", "check", PASSES],
        capture_output=True,
        cwd=ROOT,
        env=os.environ | {"PYTHONIOENCODING": encoding},
        check=False,
    )
    assert done.returncode == 0 and b"chi" in done.stderr and b"pass" in done.stdout


def test_a_closed_pipe_does_not_change_the_verdict():
    with subprocess.Popen(
        [sys.executable, "-m", "metrocal", "check", PASSES, "--json"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=ROOT,
    ) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_fit_takes_degrees_of_freedom_from_a_column_n(run, tmp_path):
    (tmp_path / "means.csv").write_text("x,y,u(y),n\n1,2,0.1,3\n2,4,0.1,3\n3,6,0.1,3\n4,8,0.1,3\n")
    assert run("fit", tmp_path / "means.csv", "--x", "x", "--y", "y", "--save", tmp_path / "c.json").status == 0
    # The centre of the line is the mean of four means, each on two degrees of freedom.
    assert 2 <= mc.evaluate(mc.load_curve(tmp_path / "c.json").predict(2.5)).dof <= 8.001


def test_options_of_monte_carlo_are_not_ignored_without_it(run):
    assert run("budget", EXAMPLES / "end-gauge/budget.toml", "--seed", 3).status == 2
