"""Sensors against their nominal curves, and what a calibration of pressure adds."""

import math

import numpy as np
import pytest
import thermocouple_its90
from rtd_sensor import pt100

import metrocal as mc
from tests.support import EXAMPLES, codes, run_job, shared

ROOT_12 = math.sqrt(12)
K = thermocouple_its90.TypeK


def numbers(folder):
    lines = (folder / "readings.csv").read_text(encoding="utf-8").splitlines()
    return np.array([line.split(",") for line in lines if line[0] in "-0123456789"], dtype=float)


@pytest.mark.parametrize("folder", [lambda: EXAMPLES / "transmitter", lambda: shared("jobs/transmitter")])
def test_the_transmitter_by_hand(folder):
    record, table = mc.calibrate(folder() / "job.toml"), numbers(folder())
    errors = (table[:, 1:] - 0.002 - 4) * 10 / 16 - table[:, :1]
    assert [point.error for point in record.points] == pytest.approx(errors.mean(axis=1), abs=1e-12)
    last = record.points[-1]
    widths = np.array([0.001, 0.001, 0.001, 0.002]) * 10 / 16  # resolution, repeatability, hysteresis, zero
    assert last.u == pytest.approx(math.hypot(*widths / ROOT_12, 0.001, (20.052e-4 + 0.001) / 2 * 10 / 16))
    assert (last.error, last.beside["percent_of_span"].value) == pytest.approx((0.03125, 0.3125))
    assert record.conformity.verdict == "fail" and "judged-on-own-curve" not in codes(record)
    slope, _ = np.polyfit(table[:, 1:].mean(axis=1) - 0.002, table[:, 0], 1)
    assert record.curves[0].parameters["slope"].value == pytest.approx(slope)


@pytest.mark.parametrize("folder", [lambda: EXAMPLES / "pt100", lambda: shared("jobs/pt100")])
def test_the_pt100_by_hand(folder):
    record, table = mc.calibrate(folder() / "job.toml"), numbers(folder())
    for point, (t, *ohms) in zip(record.points, table, strict=True):
        per_ohm = 0.01 / (pt100.celsius_to_resistance(t + 0.135) - pt100.celsius_to_resistance(t + 0.125))
        signal = math.hypot(0.001 / math.sqrt(3), 0.001 / ROOT_12, (40e-6 * np.mean(ohms) + 0.002) / 2)
        assert point.error == pytest.approx(pt100.resistance_to_celsius(np.mean(ohms)) - t, abs=1e-7)
        assert point.u == pytest.approx(math.hypot(signal * per_ohm, 0.01, 0.01 / math.sqrt(3)), rel=1e-4)
        assert point.upper == pytest.approx(0.15 + 0.002 * abs(t))
    assert (record.conformity.verdict, list(record.curves[0].parameters)) == ("pass", ["R0", "A", "B"])


def sensor(nominal, table, tolerance=None, **more):
    job = {"procedure": "transducer", "standards": [{"U": "0.02 K", "k": 2}], **more}
    job |= {"nominal": nominal} if nominal else {}
    return run_job(job | ({"conformity": {"tolerance": tolerance}} if tolerance else {}), table)


def platinum(t, off=0.0, scale="°C"):
    shown = {"°C": t, "K": [each + 273.15 for each in t]}[scale]
    return {
        f"reference [{scale}]": shown,
        "signal [Ω]": [pt100.celsius_to_resistance(each + off) for each in t],
    }


@pytest.mark.parametrize("scale", ["°C", "K"])
def test_a_pt100_that_is_off_fails_its_class_however_well_its_own_curve_fits(scale):
    record = sensor({"sensor": "Pt100"}, platinum([0, 50, 100, 150], 1.3, scale), "iec/rtd/film/class-A")
    assert [point.error for point in record.points] == pytest.approx([1.3] * 4)
    assert [point.upper for point in record.points] == pytest.approx([0.15, 0.25, 0.35, 0.45])
    assert record.conformity.verdict == "fail" and record.curves[0].largest_error < 1e-6


def test_a_class_holds_only_within_its_range():
    record = sensor({"sensor": "Pt100"}, platinum([-40, 0, 150.2, 200]), "iec/rtd/film/class-AA")
    assert [point.verdict for point in record.points] == [None, "pass", "pass", None]
    assert "not-assessed" in codes(record)


def test_a_cold_junction_adds_its_voltage_and_not_its_temperature():
    t = [100.0, 400.0, 900.0]
    table = {"reference [°C]": t, "signal [µV]": [1000 * (K.emf(each) - K.emf(25.0)) + 50 for each in t]}
    record = sensor({"sensor": "type K", "junction": "25 ± 0.3 °C"}, table, "iec/thermocouple/type-K/class-1")
    for point, each in zip(record.points, t, strict=True):
        assert point.error == pytest.approx(K.temperature(K.emf(each) + 0.05) - each, abs=1e-5)
        assert point.beside["signal_error"].value == pytest.approx(50)
        junction = 0.3 / math.sqrt(3) * K.seebeck(25.0) / K.seebeck(point.value)
        assert point.u == pytest.approx(math.hypot(junction, 0.01), rel=1e-6)
    assert [point.upper for point in record.points] == pytest.approx([1.5, 1.6, 3.6])


def linear(table, output=("4 mA", "20 mA"), **more):
    job = {
        "procedure": "transducer",
        "item": {"range": ["0 bar", "10 bar"]},
        "nominal": {"output": list(output)},
    }
    return run_job(job | {"standards": [{"U": "0.002 bar", "k": 2}], **more}, table)


def test_stages_a_falling_output_and_a_limit_on_the_signal():
    table = "reference [bar],before [mA],after [mA]\n0,20.0,20.0\n5,12.1,12.03\n10,4.2,4.0\n"
    record = linear(table, ("20 mA", "4 mA"), conformity={"mpe": "0.04 mA"})
    assert [point.error for point in record.points] == pytest.approx([0, -0.0625, -0.125, 0, -0.01875, 0])
    assert (record.points[0].upper, record.conformity.verdict) == (pytest.approx(0.025), "pass")


def test_a_certificate_serves_by_its_own_curve_or_by_the_nominal_one(tmp_path):
    (source := tmp_path / "transmitter.json").write_text(
        mc.calibrate(EXAMPLES / "transmitter/job.toml").to_json()
    )

    def reference(table, **standard):
        job = {"procedure": "indication", "simulated": True, "standards": [{"source": str(source), **standard}]}
        return run_job(job, table).points[0].reference

    assert reference("reference [mA],indication [bar]\n12.030,5\n") == pytest.approx(5, abs=3e-4)
    in_bar = "reference [bar],indication [bar]\n5.01875,5\n"
    assert reference(in_bar, series="nominal") == pytest.approx(5)
    assert reference(in_bar, series="own curve") == pytest.approx(5.01875)
    with pytest.raises(mc.InputError, match="by its nominal curve or by its own"):
        reference(in_bar)


def test_a_reference_given_by_its_coefficients():
    coefficients = {"R0": {"value": "100.1 Ω", "u": "0.004 Ω"}, "A": 3.9083e-3, "B": -5.775e-7}
    standard = {"range": ["0 °C", "200 °C"], "U": "0.02 K", "k": 2}
    standard["curve"] = {"sensor": "callendar-van-dusen", "coefficients": coefficients}
    job = {"procedure": "indication", "standards": [standard]}
    (point,) = run_job(job, f"reference [Ω],indication [°C]\n{1.001 * 138.5055},100.2\n").points
    assert (point.error, point.u) == pytest.approx(
        (0.2, math.hypot(0.01, 0.004 * 1.385055 / (1.001 * 0.37928)))
    )
    with pytest.raises(mc.InputError, match="outside"):
        run_job(job, "reference [Ω],indication [°C]\n190,240\n")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sensor(None, platinum([0, 50, 100, 150]), "iec/rtd/film/class-A"), "never against one fitted"),
        (
            lambda: sensor({"sensor": "Pt100"}, platinum([0]), "iec/thermocouple/type-K/class-1"),
            'sensor "type K"',
        ),
        (lambda: sensor({"sensor": "Pt1000"}, platinum([0, 50])), "row 3.*outside the range of the function"),
        (
            lambda: sensor({"sensor": "Pt100"}, {"reference [°C]": [900], "signal [Ω]": [390]}),
            "900 °C is outside",
        ),
        (lambda: sensor({"sensor": "type K"}, platinum([0])), "junction"),
        (lambda: sensor({"sensor": "type K", "junction": "0 °C"}, platinum([0])), "gives mV"),
        (lambda: sensor({"output": ["4 mA", "20 mA"]}, platinum([0])), "State that range"),
    ],
)
def test_bad_input_has_its_own_message(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


CYCLES = """reference [bar],up 1,down 1,up 2,down 2,up 3,down 3
0,0.00,0.01,0.02,0.02,0.01,0.01
10,10.03,10.04,10.06,10.06,10.10,10.09
"""


def gauge(table=CYCLES, **pressure):
    return run_job({"procedure": "indication", "standards": [{"u": "1 Pa"}], "pressure": pressure}, table)


def test_remounting_and_the_zero_correction():
    plain, top = gauge(remounted=3).points[1], gauge(remounted=3, zero_correction=True)
    assert {row.label: row.u * ROOT_12 for row in plain.budget[:2]} == pytest.approx(
        {"Repeatability": 0.03, "Reproducibility": 0.07}
    )
    assert top.points[1].error == pytest.approx(np.mean([0.03, 0.04, 0.04, 0.04, 0.09, 0.08]))
    found = {key: each.value for key, each in top.characteristics.items()}
    assert [found[key] for key in ("repeatability", "reproducibility", "zero_deviation")] == pytest.approx(
        [0.01, 0.06, 0.01]
    )
    with pytest.raises(mc.InputError, match="some of the cycles"):
        gauge(remounted=4)
    with pytest.raises(mc.InputError, match="reading at zero"):
        gauge("reference [bar],indication\n5,5\n10,10\n", zero_correction=True)


def test_a_difference_in_height_is_a_correction_and_an_uncertainty():
    table = "reference [bar],indication\n100,100\n"
    (oil,) = gauge(
        table, standard_above="0.5 ± 0.01 m", liquid_density="860 ± 1 kg/m3", gravity="9.7836 m/s2"
    ).points
    assert oil.reference - 100 == pytest.approx((860 - 1.2) * 9.7836 * 0.5e-5)
    assert oil.u == pytest.approx(math.hypot(1, 858.8 * 9.7836 * 0.01 / 3**0.5, 9.7836 * 0.5 / 3**0.5) * 1e-5)
    (gas,) = gauge(table, standard_above="-1 ± 0.01 m", gas="nitrogen", absolute=True).points
    assert gas.reference - 100 == pytest.approx(-1e7 * 0.0280134 / (8.314462 * 293.15) * 9.80665e-5, rel=1e-4)


TRANSMITTER = {
    "procedure": "transducer",
    "item": {"range": ["0 bar", "10 bar"], "resolution": "0.001 mA"},
    "standards": [{"U": "0.002 bar", "k": 2}],
    "nominal": {"output": ["4 mA", "20 mA"]},
}
BARS = np.array([0, 2.5, 5, 7.5, 10])
MILLIAMPS = 4 + 1.6 * BARS


def cycles(count, rising=0.0, falling=0.0):
    table = {"reference [bar]": BARS}
    for cycle in range(1, count + 1):
        table |= {f"up {cycle} [mA]": MILLIAMPS + rising, f"down {cycle} [mA]": MILLIAMPS + falling}
    return table


@pytest.mark.parametrize("count", [1, 3, 5])
def test_more_cycles_do_not_average_hysteresis_out_of_the_own_curve(count):
    record = run_job(TRANSMITTER, cycles(count, falling=0.03))
    widths = np.array([0.03, 0.03, 0.001]) / 1.6  # hysteresis, zero deviation, resolution
    assert record.curves[0].largest_U == pytest.approx(2 * math.hypot(*widths / ROOT_12, 0.001), rel=2e-3)


def test_the_own_curve_is_of_the_signals_that_the_table_prints():
    record = run_job(TRANSMITTER | {"pressure": {"zero_correction": True}}, cycles(2, 0.4, 0.4))
    slope, intercept = (record.curves[0].parameters[name].value for name in ("slope", "intercept"))
    assert [intercept + slope * point.signal.value for point in record.points] == pytest.approx(BARS, abs=1e-9)


def test_sizes_in_shares_of_the_span_and_in_digits_of_the_signal():
    effect = {"label": "Supply", "of": "indication", "u": "0.1 % of span"}
    job = TRANSMITTER | {"uncertainty": [effect], "conformity": {"mpe": "0.1 % of span + 2 digits"}}
    point = run_job(job, cycles(1)).points[2]
    assert point.upper == pytest.approx(0.01 + 0.002 / 1.6)
    assert [row.contribution for row in point.budget if row.label == "Supply"] == pytest.approx([0.01])
    meter = {"name": "M", "of": "indication", "U": "1 µA", "k": 2, "range": ["0 mA", "100 mA"]}
    with pytest.raises(mc.InputError, match="or of the meter's range"):
        run_job(job | {"standards": [*job["standards"], meter]}, cycles(1))


def test_the_output_can_be_set_and_the_standard_read():
    table = {"Saída (mA)": MILLIAMPS, "Padrão subida (bar)": BARS + 0.03, "Padrão descida (bar)": BARS + 0.01}
    points = run_job(TRANSMITTER, table).points
    assert [(point.error, point.hysteresis) for point in points] == [pytest.approx((-0.02, 0.02))] * 5


def test_a_column_of_nominal_signals_is_no_reading():
    record = run_job(TRANSMITTER, cycles(1, 0.016, 0.016) | {"Valor nominal (mA)": MILLIAMPS})
    assert [point.error for point in record.points] == pytest.approx([0.01] * 5)


def test_coefficients_with_no_c_do_not_hold_far_below_zero():
    given = {"R0": "100 Ω", "A": 3.9083e-3, "B": -5.775e-7}
    with pytest.raises(mc.InputError, match="needs C"):
        mc.sensor_curve("callendar-van-dusen", given, range=["-100 °C", "200 °C"])
    with pytest.raises(mc.InputError, match="outside the calibrated range"):
        mc.sensor_curve("callendar-van-dusen", given).predict("68.3254 Ω")


@pytest.mark.parametrize(("limit", "verdict"), [("0.05 bar", None), ("0.03 bar", "fail")])
def test_means_can_fail_a_limit_on_single_readings_and_cannot_meet_it(limit, verdict):
    conformity = {"mpe": "0.1 bar", "limits": {"fiducial_error": limit}}
    job = {"procedure": "indication", "standards": TRANSMITTER["standards"], "conformity": conformity}
    record = run_job(job, "reference [bar],indication [bar],sd [bar],n\n0,0,0.04,3\n5,5.04,0.04,3\n")
    assert record.characteristics["fiducial_error"].verdict == verdict and "not-assessed" in codes(record)


@pytest.mark.parametrize(
    ("mpe", "upper"),
    [
        ("0.1 % of reading + 2 digits", 0.001 * BARS + 0.002 / 1.6),
        ("0.1 % of span + 0.016 mA", 0 * BARS + 0.02),
    ],
)
def test_a_share_in_a_limit_is_of_the_value_whatever_stands_beside_it(mpe, upper):
    conformity = {"mpe": mpe, "limits": {"hysteresis": "0.032 mA", "repeatability": "8 digits"}}
    record = run_job(TRANSMITTER | {"conformity": conformity}, cycles(2))
    assert [point.upper for point in record.points] == pytest.approx(upper)
    assert [record.characteristics[kind].upper for kind in conformity["limits"]] == pytest.approx([0.02, 0.005])
    with pytest.raises(mc.InputError, match="of the value or of the signal"):
        run_job(TRANSMITTER | {"conformity": {"mpe": "0.1 % of reading + 0.01 mA"}}, cycles(1))


def test_a_zero_correction_takes_out_the_height_with_its_uncertainty():
    head = {"standard_above": "0.5 ± 0.05 m", "liquid_density": "860 ± 10 kg/m3"}
    level, raised = (
        run_job(TRANSMITTER | {"pressure": {"zero_correction": True, **more}}, cycles(2)).points
        for more in ({}, head)
    )
    assert [point.u for point in raised] == pytest.approx([point.u for point in level])


def test_the_degrees_of_freedom_of_an_own_curve_do_not_jump_beside_a_point(tmp_path):
    table = cycles(2, np.array([0, 0.01, 0.02, 0.03, 0.052]), np.array([0.004, 0.033, 0.054, 0.053, 0.052]))
    (tmp_path / "record.json").write_text(run_job(TRANSMITTER, table).to_json(), encoding="utf-8")
    curve = mc.load_curve(tmp_path / "record.json")
    sizes = [mc.evaluate(curve.predict(f"{x} mA")).U.magnitude for x in (7.98, 8.06)]
    assert sizes[0] == pytest.approx(sizes[1], rel=0.1)


def test_a_transmitter_that_was_ranged_anew_has_no_history(tmp_path):
    for name, top in (("old", 16), ("new", 10)):
        job = TRANSMITTER | {
            "item": {"range": ["0 bar", f"{top} bar"]},
            "certificate": {"calibrated": f"20{36 - top}-01-01"},
        }
        record = run_job(job, cycles(1) | {"reference [bar]": BARS * top / 10})
        (tmp_path / f"{name}.json").write_text(record.to_json(), encoding="utf-8")
    standard = {"source": str(tmp_path / "new.json"), "history": [str(tmp_path / "old.json")]}
    with pytest.raises(mc.InputError, match="another range"):
        run_job({"procedure": "indication", "standards": [standard]}, "reference [mA],indication [bar]\n12,5\n")
