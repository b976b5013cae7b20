import math

import pytest

import metrocal as mc
from metrocal.procedures import PROCEDURES
from tests.support import as_printed, copy_job, small_job

EXAMPLE_OF = {
    "balance": "analytical-balance",
    "weights": "set-of-weights",
    "volume": "pipette",
    "recalibration": "recalibration",
    "transducer": "manovacuometer", "indication": "thermometer", "equation": "weight", "hotwire": "hotwire",
    "flowmeter": "flowmeter", "spirometer": "spirometer-daily-check",
}  # fmt: skip
CALIPER = """
item = { resolution = "0.05 mm" }
uncertainty = [
    { label = "Temperature", of = "result", distribution = "rectangular", half_width = "3.45 µm" },
    { label = "Mechanical effects", of = "result", distribution = "rectangular", half_width = "50 µm" },
]
"""


def caliper(folder, keys):
    block = 'distribution = "rectangular"\nhalf_width = "0.8 µm"'
    job = small_job(folder, "indication", keys + CALIPER, "reference [mm],indication\n150,150.10\n", block)
    return mc.calibrate(job).points[0]


def test_the_caliper_of_ea_4_02_s10(tmp_path):
    point = caliper(tmp_path, 'coverage = "trapezoidal"')
    assert (point.error, point.k, point.U) == (as_printed("0.10"), as_printed("1.83"), as_printed("0.06"))


def test_monte_carlo_gives_the_interval_of_the_trapezoid_and_repeats_it(tmp_path):
    keys = "p = 0.95\nmonte_carlo = { trials = 200_000, seed = %d }"
    point = caliper(tmp_path, keys % 1)
    half = 0.075 * (1 - math.sqrt(0.05 * (1 - (1 / 3) ** 2)))
    assert (point.low, point.high) == pytest.approx((0.1 - half, 0.1 + half), abs=5e-4)
    assert pytest.approx(max(point.high - 0.1, 0.1 - point.low)) == point.U
    assert point == caliper(tmp_path, keys % 1) != caliper(tmp_path, keys % 2)


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_every_procedure_takes_p_k_and_monte_carlo(procedure, tmp_path):
    def points(keys):
        changes = [("format = 1\n", f"format = 1\n{keys}\n")]
        if procedure == "equation":  # the weight has a k of its own
            changes.append(("k = 2\nnominal", "nominal"))
        return mc.calibrate(copy_job(EXAMPLE_OF[procedure], tmp_path, *changes)).points

    assert all(pytest.approx(3 * point.u) == point.U for point in points("k = 3"))
    assert all(point.p == 0.99 and point.k >= 2.575 for point in points("p = 0.99"))
    for plain, trial in zip(points(""), points("monte_carlo = { trials = 10_000 }"), strict=True):
        if not plain.extrapolated:
            assert trial.low < trial.error < trial.high and pytest.approx(plain.U, rel=0.5) == trial.U


def test_k_and_monte_carlo_are_not_both_taken(tmp_path):
    with pytest.raises(mc.InputError, match="Keep one"):
        caliper(tmp_path, 'k = 2\ncoverage = "monte-carlo"')


def test_a_narrow_monte_carlo_interval_does_not_lower_the_risk(tmp_path):
    """A rectangular ±0.5 about 1.08 lies past 1.5 in 8 % of cases."""
    body = 'item = { resolution = "1 °C" }\nmonte_carlo = { trials = 10000 }\n'
    body += 'conformity = { mpe = "1.5 °C", rule = "max-risk", max_risk = "5 %" }'
    job = small_job(tmp_path, "indication", body, "reference [°C],indication\n149.92,151", 'u = "0.025 °C"')
    (point,) = mc.calibrate(job).points
    assert (point.verdict, point.probability) == ("fail", pytest.approx(0.92, abs=0.01))
