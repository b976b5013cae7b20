import numpy as np
import pytest

import metrocal as mc
from tests.support import codes, std, value


@pytest.mark.parametrize(("t", "p", "h"), [(20, 1013.25, 50), (27, 920, 80), (15, 1050, 10)])
def test_density_against_the_short_formula_of_oiml_r_111(t, p, h):
    short = (0.34848 * p - 0.009 * h * np.exp(0.061 * t)) / (273.15 + t)
    assert mc.air_density(f"{t} °C", f"{p} hPa", f"{h} %RH").magnitude == pytest.approx(short, rel=3e-4)


def test_viscosity_of_the_standard_atmosphere():
    assert mc.air_viscosity("288.15 K").to("Pa·s").magnitude == pytest.approx(1.7894e-5, rel=1e-4)


def test_a_gauge_pressure_is_no_atmosphere():
    with pytest.raises(mc.InputError, match="pressure"):
        mc.air_density("20 °C", "1.2 kPa", "50 %")


def test_vortex_shedding_and_its_excluded_ranges():
    diameter = mc.normal("1 mm", u="1 %")
    shedding = mc.vortex_speed(mc.quantity([50, 282.3, 700, 3139.5, 7000], "Hz"), diameter, "1.5e-5 m2/s")
    assert [value(speed) for speed in shedding.speed] == pytest.approx([1.65, 15])
    assert list(shedding.kept) == [False, True, False, True, False]
    assert codes(shedding) == ["excluded-reynolds"] * 3 and "Point 3 (700 Hz)" in shedding.warnings[1].message
    assert std(shedding.speed[1]) == pytest.approx(0.01 * (3139.5e-3 - 2.7 * 1.5e-2) / 0.212)
    with pytest.raises(mc.InputError, match="Reynolds"):
        mc.vortex_speed("700 Hz", "1 mm", "1.5e-5 m2/s")


def test_pitot_speed():
    speed = mc.pitot_speed(mc.normal("60 Pa", u="1 %"), "1.2 kg/m3")
    assert (value(speed), std(speed)) == pytest.approx((10, 0.05))
    assert mc.pitot_speed(mc.quantity([0, 240], "Pa"), "1.2 kg/m3").magnitude == pytest.approx([0, 20])


def test_correction_for_the_temperature_of_the_air():
    corrected = mc.correct_for_temperature("2 V", air="30 °C", wire="220 °C", reference="293.15 K")
    assert corrected.magnitude == pytest.approx(2 * (200 / 190) ** 0.5)


@pytest.mark.parametrize(("t", "density"), [(15, 999.1026), (20, 998.2067), (25, 997.0470), (30, 995.6488)])
def test_water_by_tanaka(t, density):
    assert mc.water_density(f"{t} °C").magnitude == pytest.approx(density, abs=5e-5)


def test_an_equation_can_call_both_densities():
    inputs = {"t": mc.normal("20 °C", u="0.1 K"), "p": "1013.25 hPa", "h": "50 %RH"}
    model = "d = water_density(t) - air_density(t, p, h)"
    result = mc.evaluate(model, inputs)
    assert result.value.magnitude == pytest.approx(998.2067 - 1.1993, abs=2e-4)
    assert result.u.magnitude == pytest.approx(0.1 * (0.2064 - 0.0044), rel=0.01)
    assert mc.monte_carlo(model, inputs, trials=20_000, seed=1).u.magnitude == pytest.approx(0.0202, rel=0.03)
    with pytest.raises(mc.InputError, match="between 0 and 40"):
        mc.water_density("60 °C")
