"""Each public name, and each command, as the first thing that a process does.

pint and many of metrocal's own parts are set up on first use, which a test in a warm process cannot see.
"""

import json
import os
import subprocess
import sys

import pytest

import metrocal as mc
from metrocal.cli import app
from tests.support import EXAMPLES, ROOT

STORED = ROOT / "tests/formats/1"
PRELUDE = f"""
import metrocal as mc, numpy as np
from pathlib import Path
EXAMPLES, STORED = Path({str(EXAMPLES)!r}), Path({str(STORED)!r})
def foreign(value, unit):
    import pint
    return pint.UnitRegistry().Quantity(value, unit)
U = np.array([2, 3, 4, 6, 8, 11, 15, 20]); E = (1.8 + 0.8 * U**0.45) ** 0.5
FLOWS = np.repeat([-4, -2, -1, -0.5, 0.5, 1, 2, 4], 2); R = 0.4 * np.abs(FLOWS) ** 0.5
OUT = np.sign(FLOWS) * 1.2 * R / (1 + R) + np.tile([0, 1e-3], 8)
def texts(values, unit):
    return [f"{{value:.6f}} {{unit}}" for value in values]
def strokes():
    shapes = [(2, 300), (-2, 300), (3, 200), (-3, 200)] * 2
    signal = np.concatenate([np.r_[np.zeros(200), a * np.hanning(n)] for a, n in shapes])
    return mc.find_strokes(texts(np.r_[signal, np.zeros(200)], "L/s"), rate="100 Hz")
def two_years():
    text = mc.calibrate(EXAMPLES / "thermometer").to_json()
    for year in ("2025", "2026"):
        Path(f"{{year}}.json").write_text(text.replace("2026-12-01", f"{{year}}-12-01"))
    return ["2025.json", "2026.json"]
def stripes():
    white, red, green, black = (60, 60, 60), (50, 33, 33), (41, 41, 33), (32, 32, 32)
    seen = np.repeat([white, *[red, green, black] * 2, red, green, white], 20, axis=0)
    lit = {{name: texts(each + 1, "kHz") for name, each in zip(("red", "green", "blue"), seen.T)}}
    dark = dict.fromkeys(lit, texts(np.ones(200), "kHz"))
    return mc.read_stripes(texts(np.arange(200) / 100, "s"), lit, dark, diameter="30 mm")
"""
LIKE_SIN = {"arccos", "arcsin", "arctan", "cos", "cosh", "exp", "log", "log10", "sinh", "tan", "tanh"}
CALLS = {
    **{name: f"mc.{name}('50 %')" for name in ("sin", "sqrt")},
    **{name: f"mc.{name}('1 mca', '1 Pa')" for name in ("arcsine", "rectangular", "triangular", "arctan2")},
    "acceptance_limits": "mc.acceptance_limits(u='1 mV', max_risk=0.05, upper='1 V')",
    "air_density": "mc.air_density('68 °F', '1 atm', '50 %RH')",
    "water_density": "mc.water_density('68 °F')",
    "sensor_curve": "mc.sensor_curve('type K').predict('4096 µV')",
    "air_viscosity": "mc.air_viscosity('293 K')",
    "anova": "mc.anova([['1 V', '2 V'], ['2 V', '4 V']])",
    "asymmetry": "mc.asymmetry([1, 2, 3], [-1.1, -2.1, -3.3])",
    "calibrate": "mc.calibrate(STORED.parents[1] / 'files/jobs/dcc_in_a_new_process').points",
    "calibration_interval": "mc.calibration_interval(['1 d', '2 d'], ['1 mV', '3 mV'], u='1 mV')",
    "drift": "mc.drift(two_years())",
    "celsius": "mc.celsius('300 K')",
    "certify": "mc.certify(EXAMPLES / 'balance/job.toml', formats='dcc')",
    "characterise": "mc.characterise(texts(FLOWS, 'L/min'), texts(OUT, 'V'))",
    "check": "mc.check('1.00(1) V', upper='1100 mV')",
    "compare": "mc.compare(texts(E, 'V'), texts(U, 'm/s'), train=('3 m/s', '15 m/s'))",
    "correct_for_temperature": "mc.correct_for_temperature('2 V', air='295K', wire='523 K', reference='293 K')",
    "correlated": "mc.correlated(['1 V', '2 V'], covariance=[[1, 0], [0, 1]])",
    "dead_space": "mc.dead_space('30 mm', '1 in')",
    "evaluate": "mc.evaluate('a + b', {'a': '1.0(1) V', 'b': foreign(1.0, 'mV')})",
    "find_strokes": "strokes()",
    "fit": "mc.fit(foreign(E, 'V'), foreign(U, 'm/s'), 'king')",
    "fit_syringe": "mc.fit_syringe(strokes(), '3 L', degree=1)",
    "global_risk": "mc.global_risk('1.00(1) V', u='1 mV', upper='1.02 V')",
    "kelvin": "mc.kelvin('20 °C')",
    "load": "mc.load(STORED.parent / '0.2.0/values.json')",
    "load_curve": "mc.load_curve(STORED / 'curves/king.json')",
    "monte_carlo": "mc.monte_carlo('a**2', {'a': '1.0(1) V'}, trials=10_000)",
    "normal": "mc.normal(foreign(1.0, 'V'), u='1 mV')",
    "normalised_error": "mc.normalised_error('1.00(1) V', '1001(10) mV')",
    "observed": "mc.observed(['1 V', '1001 mV'])",
    "observed_together": "mc.observed_together([['1 V', '2 V'], [1, 3]])",
    "pitot_speed": "mc.pitot_speed('1 mmH2O', '1.2 kg/m3')",
    "pooled": "mc.pooled([['1 V', '2 V'], ['2 V', '4 V']])",
    "quantity": "mc.quantity(foreign(1.0, 'psi'), 'mca')",
    "read_stripes": "stripes()",
    "spirogram": "mc.spirogram(mc.load_curve(EXAMPLES / 'recalibration/curve.json'), ['4 V', '5 V'], "
    "rate='1 Hz', diameter='28 mm', profile=0.9)",
    "read_table": "mc.read_table(EXAMPLES / 'balance/readings.csv')[1]",
    "resolution": "mc.resolution('0.01 pH')",
    "save": "mc.save('x.json', {'x': '1.0(1) %vol'})",
    "side_by_side": "mc.side_by_side({'a': mc.characterise(texts(FLOWS, 'L/min'), texts(OUT, 'V'))})",
    "specification": "mc.specification('1 V', '1 % + 2 mV')",
    "student": "mc.student('1 V', '1 mV', dof=3)",
    "trapezoidal": "mc.trapezoidal('1 V', '1 mV', beta=0.5)",
    "verify": "mc.verify(STORED / 'certificates/indication.pdf')",
    "vortex_speed": "mc.vortex_speed(['300 Hz'], '1 mm', '15 cSt', u_relation='1 %')",
    "Record": "mc.Record.from_json((STORED / 'record.json').read_bytes()).to_frame()",
}
PROBE = ("probe.csv", "--x", "1", "--y", "2")
COMMANDS = {
    "apply": ("apply", STORED / "curves/king.json", "probe.csv", "--x", "1", "--extrapolate"),
    "budget": ("budget", STORED / "budget.toml"),
    "certify": ("certify", EXAMPLES / "balance", "--format", "html"),
    "check": ("check", ROOT / "tests/files/jobs/dcc_in_a_new_process"),
    "compare": ("compare", *PROBE, "--train", "3 m/s", "15 m/s"),
    "drift": ("drift", "2025.json", "2026.json"),
    "export": ("export", STORED / "curves/king.json", "--rows", "5"),
    "fit": ("fit", *PROBE),
    "init": ("init", "indication", "new"),
    "recalibrate": ("recalibrate", STORED / "curves/rbf.json", *PROBE, "--u-y", "1 %"),
    "register": ("register", "."),
    "serve": ("serve", "--help"),  # tests/web starts it
    "schema": ("schema", "indication"),
    "selftest": ("selftest",),
    "tolerances": ("tolerances",),
    "verify": ("verify", STORED / "certificates/indication.pdf"),
}


def succeeds(folder, *arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], cwd=folder, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-1500:]


def test_none_is_missing():
    functions = {name for name in mc.__all__ if name[0].islower()} - LIKE_SIN
    assert (functions - set(CALLS), set(COMMANDS)) == (set(), {each.name for each in app.registered_commands})


# Each call gets a copy of a process that has the libraries, and nothing of metrocal.
FORKING = """
import json, os, sys, numpy, pandas, pint, pydantic, scipy.optimize, scipy.special, uncertainties
pint.get_application_registry().Quantity(1, "m")
for code in json.loads(open("calls.json").read()):
    if os.fork() == 0:
        exec(code, {})
        os._exit(0)
    assert os.wait()[1] == 0, code.splitlines()[-1]
"""


def test_each_function(tmp_path):
    codes = [f"{PRELUDE}\nrepr({call})" for call in CALLS.values()]
    if hasattr(os, "fork"):
        (tmp_path / "calls.json").write_text(json.dumps(codes))
        succeeds(tmp_path, "-c", FORKING)
    else:
        for code in codes:
            succeeds(tmp_path, "-c", code)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command(name, tmp_path):
    rows = "".join(f"{(1.8 + 0.8 * u**0.45) ** 0.5:.4f},{u}\n" for u in (2, 3, 4, 6, 8, 11, 15, 20))
    (tmp_path / "probe.csv").write_text(f"E [V],U [m/s]\n{rows}")
    if name == "drift":
        succeeds(tmp_path, "-c", f"{PRELUDE}\ntwo_years()")
    succeeds(tmp_path, "-m", "metrocal", *COMMANDS[name])
