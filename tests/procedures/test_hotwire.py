import numpy as np
import pytest

import metrocal as mc
from tests.procedures.test_transducer import labels, rows
from tests.support import EXAMPLES, codes, shared, small_job


def test_the_example_recovers_the_speeds_that_were_simulated():
    record = mc.calibrate(EXAMPLES / "hotwire")
    measured = [point for point in record.points if not point.extrapolated]
    assert [p.value for p in measured] == pytest.approx([1.5, 2, 2.5, 5.2, 6.5, 8, 10, 12.5, 15], rel=0.01)
    assert "Point 5" in record.warnings[0].message and codes(record) == [
        "excluded-reynolds",
        "extrapolated",
        "judged-on-own-curve",
    ]
    assert {"Diameter of the cylinder", "Roshko's relation", "Air temperature"} <= set(labels(measured[0]))
    for point in record.points:
        assert (point.verdict is None) == point.extrapolated == ("Extrapolation (model error)" in labels(point))


def test_pitot_speeds_and_a_correction_for_temperature(tmp_path):
    speeds, air = np.array([3, 5, 7, 9, 12, 15, 20.0]), np.linspace(20, 26, 7)
    density = (0.34848 * 1000 - 0.009 * 50 * np.exp(0.061 * air)) / (273.15 + air)
    volts = np.sqrt((1.85 + 0.8 * speeds**0.45) * (220 - air) / 200)
    body = (
        '[conditions]\ntemperature = "23 °C"\nhumidity = "50 %"\npressure = "1 bar"\n[pitot]\n'
        '[temperature_correction]\nwire = "220 °C"\nreference = "20 °C"\nu_air = "0.2 K"\n'
        '[curve]\nmodel = "king"\nrange = ["0 m/s", "16 m/s"]\nextrapolate = true\n[conformity]\n'
        'mpe = "1 %"'
    )
    readings = "dynamic pressure [Pa],voltage [V],temperature [°C]\n" + rows(
        density * speeds**2 / 2, volts, air
    )
    record = mc.calibrate(small_job(tmp_path, "hotwire", body, readings, 'u = "1 %"'))
    assert [p.reference for p in record.points] == pytest.approx(speeds, rel=2e-4)
    assert record.curves[0].parameters["n"].value == pytest.approx(0.45, abs=1e-3)
    assert labels(record.points[1])["Standard 1"] == pytest.approx(0.025, rel=1e-3)
    assert [(p.extrapolated, p.verdict) for p in record.points[-2:]] == [(False, "pass"), (True, None)]
    squared = 1.85 + 0.8 * 5**0.45  # E² changes by 0.2/200 of itself, and is B·Uⁿ above A
    assert labels(record.points[1])["Correction for the air temperature"] == pytest.approx(
        squared * 1e-3 / (0.45 * 0.8 * 5**-0.55), rel=2e-3
    )


@pytest.mark.parametrize("model", ["hotwire", "king", "rbf", "rbf-som"])
def test_a_measured_table_with_each_model(model, tmp_path):
    job = small_job(
        tmp_path,
        "hotwire",
        f'[curve]\nmodel = "{model}"',
        shared("data/hotwire/tas_jet_1.csv").read_text().replace("validyne voltage", "validyne"),
        'u = "1 %"',
    )
    points = mc.calibrate(job).points
    assert len(points) == 19 and all(abs(point.error) < point.U for point in points)


def test_an_amplifier_that_the_correction_states_is_kings_too(tmp_path):
    rows = "".join(f"{u},{((1.8 + 0.8 * u**0.45) ** 0.5 - 1.2) * 4:.7f},20\n" for u in (2, 4, 7, 11, 15, 20))
    body = 'curve = { model = "king" }\ntemperature_correction = { wire = "250 °C", reference = "20 °C", '
    body += 'u_air = "0.1 K", gain = 4, offset = "1.2 V" }'
    job = small_job(tmp_path, "hotwire", body, f"speed [m/s],signal [V],temperature [°C]\n{rows}", 'u = "1 %"')
    assert mc.calibrate(job).curves[0].parameters["n"].value == pytest.approx(0.45, abs=1e-4)
