"""Volume by weighing, against ISO 8655-6's model in plain numpy."""

import copy
import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.support import EXAMPLES, as_printed, codes, guide, run_job, shared

AIR = (0.34848 * 921 - 0.009 * 55 * math.exp(0.061 * 21)) / 294.15
WATER = 997.9518  # kg/m³ at 21.2 °C, between Tanaka's 998.2067 at 20 °C and 997.7735 at 22 °C
Z = 1000 * (1 - AIR / 8000) / (WATER - AIR) * (1 - 240e-6 * 1.2)
JOB = {
    "procedure": "volume",
    "item": {"range": ["20 µL", "200 µL"]},
    "conditions": {"temperature": "21 ± 0.5 °C", "humidity": "55 ± 5 %RH", "pressure": "921 ± 1 hPa"},
    "volume": {"water": "21.2 ± 0.1 °C", "expansion": "240e-6 /K"},
    "standards": [{"U": "0.03 mg", "k": 2}],
    "conformity": {"tolerance": "iso/piston-pipette/single-channel"},
}
MASSES = np.array([199.65, 199.76, 199.52, 199.73])


def measure(table, top=None, **volume):
    job = copy.deepcopy(JOB) | (top or {})
    job["volume"] |= volume
    return run_job(job, table)


def wide(rows, first=1):
    names = [f"mass {number} [mg]" for number in range(first, first + len(rows[0]) - 1)]
    return "\n".join(
        ",".join(f"{cell:.6g}" if not isinstance(cell, str) else cell for cell in row)
        for row in [["nominal [µL]", *names], *rows]
    )


@pytest.mark.parametrize("folder", [lambda: EXAMPLES / "pipette", lambda: shared("jobs/pipette")])
def test_the_pipette_by_hand(folder):
    record = mc.calibrate(folder() / "job.toml")
    lines = [
        line for line in (folder() / "readings.csv").read_text(encoding="utf-8").splitlines() if line[0] == "1"
    ]
    for point, (_, nominal, *masses) in zip(
        record.points, np.array([line.split(",") for line in lines], float), strict=True
    ):
        volumes = (np.array(masses) + 0.04) * Z
        s = volumes.std(ddof=1)
        assert (point.error, point.repeatability) == (
            pytest.approx(volumes.mean() - nominal, abs=3e-4),
            pytest.approx(s, rel=1e-5),
        )
        assert point.u == pytest.approx(math.sqrt(s**2 / 10 + 2 * Z**2 * (0.015**2 + 0.01**2 / 12)), rel=2e-3)
        assert point.upper == pytest.approx(1.6)
    assert [each.upper for each in record.characteristics.values()] == pytest.approx([0.6] * 3)


def test_the_z_factors_of_iso_8655():
    case = guide("iso8655_z_factor")
    for t, row in zip(case["inputs"]["t"], case["published"]["Z"], strict=True):
        for p, z in zip(case["inputs"]["p_kPa"], row, strict=True):
            air, water = (
                mc.air_density(f"{t} °C", f"{p} kPa", "50 %").magnitude,
                mc.water_density(f"{t} °C").magnitude,
            )
            assert 1000 * (1 - air / 8000) / (water - air) == pytest.approx(float(z), abs=1e-4)


def test_the_flask_of_cg_19_as_a_job():
    """Its ten weighings are not published, so these have their mean and their deviation."""
    case = guide("cg19_flask_1000ml")
    pattern = np.arange(10.0) - 4.5
    masses = 996.9505 + pattern / pattern.std(ddof=1) * 0.044 / 1.00268
    job = {
        "procedure": "volume",
        "conditions": {"temperature": "19.31 °C"},
        "standards": [{"u": f"{0.00127 / math.sqrt(2)} g"}],
        "volume": {
            "water": {"value": "19.11 °C", "u": "0.004509 K"},
            "air_density": {"value": "1.2 kg/m3", "u": "0.00176 kg/m3"},
            "expansion": "borosilicate 3.3",
            "meniscus": "0.015 mL",
        },
    }
    (point,) = run_job(job, {"nominal [mL]": [1000] * 10, "mass [g]": masses}).points
    assert (point.u, point.U) == (as_printed(case["published"]["u"]), as_printed(case["published"]["U"]))
    assert (point.value, point.u) == pytest.approx(
        (case["recomputed"]["V"], case["recomputed"]["u"]), rel=1e-4, abs=1e-5
    )
    assert point.value == pytest.approx(case["recomputed"]["V"], abs=1e-5)


@pytest.mark.parametrize(
    "table",
    [
        wide([[200, *MASSES.cumsum()]]),
        wide([[200, 5000, *(5000 + MASSES.cumsum())]], first=0),
        {"nominal [µL]": [200] * 4, "Massa [g]": MASSES / 1000},
        {"nominal [µL]": [200] * 4, "reading [mg]": MASSES.cumsum()},
        {
            "nominal [µL]": [200] * 4,
            "vazio [mg]": [900, 901, 902, 903],
            "cheio [mg]": MASSES + np.arange(900, 904),
        },
    ],
)
def test_single_cumulative_and_full_and_empty_weighings_agree(table):
    (point,), (plain,) = measure(table).points, measure(wide([[200, *MASSES]])).points
    assert (point.error, point.repeatability, point.u) == pytest.approx(
        (plain.error, plain.repeatability, plain.u), abs=1e-9
    )


def test_a_cumulative_series_may_go_on_from_one_volume_to_the_next():
    totals = np.r_[MASSES, MASSES / 2].cumsum()
    points = measure(wide([[200, *totals[:4]], [100, *totals[4:]]])).points
    assert [point.beside["weighings"].value for point in points] == [4, 4]
    assert points[1].value == pytest.approx(MASSES.mean() / 2 * Z, abs=2e-3)


def test_the_random_error_is_judged_in_every_channel():
    rows = "channel,nominal [µL],m 1 [mg],m 2 [mg],m 3 [mg]\n1,20,19.9,20.0,19.95\n2,20,18.6,21.2,19.95\n"
    record = measure(rows, top={"conformity": {"tolerance": "iso/piston-pipette/multi-channel"}})
    assert [point.verdict for point in record.points] == ["pass", "pass"]
    assert [(each.verdict, each.upper) for each in record.characteristics.values()] == [
        ("pass", 1.2),
        ("fail", 1.2),
    ]
    assert record.conformity.verdict == "fail"
    once = measure(wide([[200, 199.6]]))
    assert {"few-readings", "not-assessed"} <= set(codes(once))


@settings(max_examples=10)
@given(st.floats(0, 0.2), st.floats(15, 30))
def test_evaporation_is_added_and_a_column_gives_each_row_its_water(lost, t):
    rows = {"nominal [µL]": [200] * 4, "mass [mg]": MASSES}
    (plain,) = measure(rows, water=f"{t:.2f} ± 0.1 °C").points
    (point,) = measure(rows | {"water [°C]": [round(t, 2)] * 4}, evaporation=f"{lost:.3f} mg").points
    assert point.value == pytest.approx(plain.value * (1 + round(lost, 3) / MASSES.mean()), rel=1e-7)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: measure(wide([[200, 0.1996, 0.1997]])),
            "row 2, weighing 1: a delivery of 0.1996 mg is far from",
        ),
        (lambda: measure(wide([[200, 199.6, 1996, 199.7]])), "far from"),
        (lambda: measure(wide([[200, 199.6, "", 199.7]])), "empty cell"),
        (lambda: measure(wide([[200, 120, 240, 330]])), "single or cumulative"),
        (lambda: measure(wide([[100, 180, 279.8, 379.3]])), "weighing 1: a delivery of 180 mg"),
        (lambda: measure(wide([[100, 5, 104.8, 204.3]]), weighing="cumulative"), "a delivery of 5 mg"),
        (lambda: measure(wide([[100, 99.7, 199.4, 204.4]])), "weighing 3: a delivery of 5 mg"),
        (lambda: measure({"nominal [µL]": [100] * 3, "mass [mg]": [180, 279.8, 379.3]}), "180 mg"),
        (lambda: measure(wide([[300, 299, 299]])), "above the item's range"),
        (lambda: measure(wide([[200, *MASSES]]), water="45 °C"), "between 0 and 40"),
        (lambda: measure(wide([[200, *MASSES]]), evaporation="-0.04 mg"), "negative"),
        (
            lambda: measure(wide([[200, *MASSES]]), top={"conditions": {"temperature": "20 °C"}}),
            "pressure is missing",
        ),
        (lambda: measure(wide([[200, *MASSES]]), top={"item": {}}), "State the range"),
    ],
)
def test_bad_input_has_its_own_message(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


LOW = (MASSES - 2.1).round(2)


@pytest.mark.parametrize(
    ("table", "parts"),
    [
        (
            "nominal [µL],Canal 1 [mg],Canal 2 [mg]\n"
            + "".join(line(200, *pair) for pair in zip(MASSES, LOW, strict=True)),
            [("Canal 1", None), ("Canal 2", None)],
        ),
        (
            line("nominal [µL]", *(f"canal {c} massa {n} [mg]" for c in "12" for n in "1234"))
            + line(200, *MASSES, *LOW),
            [("canal 1", None), ("canal 2", None)],
        ),
        (
            ",Antes do ajuste,,,,Após o ajuste,,,\n"
            + line("nominal [µL]", *(f"massa {n} [mg]" for n in "12341234"))
            + line(200, *MASSES, *LOW),
            [(None, "before"), (None, "after")],
        ),
        (
            line("nominal [µL]", *(f"mass {s} {n} [mg]" for s in ("before", "after") for n in "1234"))
            + line(200, *MASSES, *LOW),
            [(None, "before"), (None, "after")],
        ),
    ],
)
def test_channels_and_stages_side_by_side(table, parts):
    record = measure(table)
    assert [(point.group, point.stage) for point in record.points] == parts
    assert [point.value for point in record.points] == pytest.approx(
        [Z * MASSES.mean(), Z * LOW.mean()], rel=1e-5
    )
    assert record.conformity.verdict == "fail"


@pytest.mark.parametrize(
    "table",
    [
        "nominal [µL],m1 [mg],m2 [mg],m3 [mg],m4 [mg]\n" + line(200, *MASSES) + line(200, *LOW),
        "tip,nominal [µL],mass [mg]\n"
        + "".join(line(1 + n // 4, 200, m) for n, m in enumerate([*MASSES, *LOW])),
    ],
)
def test_a_bad_channel_is_not_averaged_away(table):
    with pytest.raises(mc.InputError, match="lie far apart"):
        measure(table)


def test_before_and_after_each_delivery_is_no_adjustment():
    totals = np.r_[0, np.cumsum(MASSES)].round(2)
    rows = "".join(line(200, *totals[n : n + 2]) for n in range(4))
    with pytest.raises(mc.InputError, match='Head them "empty"'):
        measure("nominal [µL],massa antes [mg],massa depois [mg]\n" + rows)


def test_a_column_that_counts_the_weighings_is_none_of_them():
    rows = "".join(line(200, number, mass) for number, mass in enumerate(MASSES, 1))
    (point,) = measure("nominal [µL],Medição,Massa [mg]\n" + rows).points
    assert point.value == pytest.approx(Z * MASSES.mean(), rel=1e-5)


def test_a_short_series_beside_a_long_one_is_read():
    rows = "".join(line(n + 1, 200, MASSES[n % 4], LOW[n] if n < 3 else "") for n in range(10))
    record = measure("Nº,Nominal (µL),Massa antes (mg),Massa depois (mg)\n" + rows)
    assert [point.beside["weighings"].value for point in record.points] == [10, 3]
    assert record.conformity.verdict == "fail"
