"""The equation, hotwire, flowmeter and spirometer procedures."""

import math

import numpy as np
import pytest

import metrocal as mc
from tests.flow.test_flowmeter import FLOWS, output
from tests.procedures.test_transducer import labels, rows
from tests.support import EXAMPLES, as_printed, codes, copy_job, shared, small_job


class TestEquation:
    def test_the_weight_of_ea_4_02_s2(self):
        (point,) = mc.calibrate(EXAMPLES / "weight").points
        assert (point.value, point.error, point.u, point.k) == (
            as_printed("10000.025"),
            as_printed("0.025"),
            as_printed("0.02926"),
            2,
        )
        assert (point.budget[0].name, point.budget[0].value) == ("m_S", 10000.005)

    def test_a_table_of_points(self, tmp_path):
        body = (
            '[budget]\nequation = "E = V - V_S + dV"\nreference = "V_S"\n[budget.inputs]\n'
            'V_S = { u = "0.01 %" }\ndV = { resolution = "1 mV" }\n[conformity]\nmpe = "5 mV"'
        )
        readings = "V_S [V],V 1 [V],V 2 [V],V 3 [V]\n1,1.001,1.002,1.003\n10,10.01,10.01,10.01\n"
        record = mc.calibrate(small_job(tmp_path, "equation", body, readings, standard=None))
        assert [(p.reference, p.error, p.verdict) for p in record.points] == [
            (1, pytest.approx(0.002), "pass"),
            (10, pytest.approx(0.01), "fail"),
        ]
        assert [p.u for p in record.points] == pytest.approx(
            [math.hypot(1e-3 / 3**0.5, 1e-4, 1e-3 / 12**0.5), math.hypot(1e-3, 1e-3 / 12**0.5)]
        )

    def test_an_error_in_celsius(self, tmp_path):
        body = (
            '[budget]\nequation = "E = t - t_S + dt"\nunit = "°C"\nreference = "t_S"\n[budget.inputs]\n'
            'dt = { value = "0.1 K", u = "0.03 K" }'
        )
        (point,) = mc.calibrate(
            small_job(tmp_path, "equation", body, "t [°C],t_S [°C],u(t_S) [K]\n20.4,20,0.04\n", standard=None)
        ).points
        assert (point.reference, point.error, point.u, point.unit) == (
            20,
            pytest.approx(0.5),
            pytest.approx(0.05),
            "°C",
        )

    def test_a_tolerance_needs_an_error_to_judge(self, tmp_path):
        with pytest.raises(mc.InputError, match="no result has an error"):
            mc.calibrate(
                copy_job("weight", tmp_path, ('nominal = "10 kg"\n', ""), ("", '[conformity]\nmpe = "0.5 g"'))
            )


class TestHotwire:
    def test_the_example_recovers_the_speeds_that_were_simulated(self):
        record = mc.calibrate(EXAMPLES / "hotwire")
        measured = [point for point in record.points if not point.extrapolated]
        assert [p.value for p in measured] == pytest.approx([1.5, 2, 2.5, 5.2, 6.5, 8, 10, 12.5, 15], rel=0.01)
        assert "Point 5" in record.warnings[0].message and codes(record) == [
            "excluded-reynolds",
            "extrapolated",
        ]
        assert {"Diameter of the cylinder", "Roshko's relation", "Air temperature"} <= set(labels(measured[0]))
        for point in record.points:
            assert (
                (point.verdict is None)
                == point.extrapolated
                == ("Extrapolation (model error)" in labels(point))
            )

    def test_pitot_speeds_and_a_correction_for_temperature(self, tmp_path):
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
    def test_a_measured_table_with_each_model(self, model, tmp_path):
        job = small_job(
            tmp_path,
            "hotwire",
            f'[curve]\nmodel = "{model}"',
            shared("data/hotwire/tas_jet_1.csv").read_text().replace("validyne voltage", "validyne"),
            'u = "1 %"',
        )
        points = mc.calibrate(job).points
        assert len(points) == 19 and all(abs(point.error) < point.U for point in points)


class TestFlowmeter:
    def test_the_example_and_its_limits(self, tmp_path):
        record = mc.calibrate(EXAMPLES / "flowmeter")
        sizes = np.array([0.1, 0.25, 0.5, 1, 2, 3, 4, 6, 8])
        one, other = output(sizes, (1.25, 0.38)), output(sizes, (1.12, 0.36))
        index = record.characteristics["asymmetry"]
        assert index.low < np.mean((one - other) / (one + other)) < index.high
        assert (record.characteristics["dead_space"].value, record.conformity.verdict) == (
            as_printed("17.8"),
            "pass",
        )
        assert all(point.signal_interval for point in record.points)
        for stricter in (("asymmetry = 0.1", "asymmetry = 0.05"), ('"5 %"', '"1 % of full scale"')):
            assert mc.calibrate(copy_job("flowmeter", tmp_path, stricter)).conformity.verdict == "fail"

    def test_configurations_side_by_side(self, tmp_path):
        flows = np.repeat(FLOWS, 3)
        lines = [
            f"{name},{flow},{volts:.5f}"
            for name, k in (("wide", -1.2), ("narrow", -0.6))
            for flow, volts in zip(
                flows, output(flows, backward=(k, 0.4)) + np.tile([-1e-3, 0, 1e-3], 26), strict=True
            )
        ]
        body = '[ducts.narrow]\ndiameter = { value = "10 mm" }\nlength = { value = "25.2 mm" }'
        record = mc.calibrate(
            small_job(
                tmp_path,
                "flowmeter",
                body,
                "\n".join(["configuration,flow [L/min],output [V]", *lines]),
                'u = "1 %"',
            )
        )
        figures = {key: found.value for key, found in record.characteristics.items()}
        assert (figures["asymmetry:wide"], figures["asymmetry:narrow"]) == pytest.approx((0, 1 / 3), abs=1e-4)
        assert figures["dead_space:narrow"] == as_printed("2.0") and "dead_space:wide" not in figures


class TestSpirometer:
    def test_the_example_fails_before_its_adjustment_and_passes_after(self):
        record = mc.calibrate(EXAMPLES / "spirometer")
        assert {p.verdict for p in record.points if p.stage == "before"} == {"pass", "fail"}
        assert (
            record.conformity.verdict == "pass" and record.characteristics["rms_error:inspiration"].value < 0.4
        )
        assert record.curves[0].parameters["a1"].value == pytest.approx(1 / 30, rel=0.005)
        assert all(
            labels(point)["Calibration syringe of 3 L"] == pytest.approx(0.0075) for point in record.points
        )

    @pytest.mark.parametrize(
        ("flows", "volume", "status"),
        [
            ((0.5, 2, 12), 3.09, 0),
            ((0.5, 2, 12), 3.091, 1),
            ((0.5, 2, 12), 2.909, 1),
            ((0.49, 2, 6), 3, 1),
            ((1, 2, 12.1), 3, 1),
            ((2, 2.2, 2.4), 3, 1),
        ],
    )
    def test_the_daily_check(self, flows, volume, status, tmp_path, run):
        readings = "sentido;vazão [L/s];volume [L]\n" + "".join(
            f"{way};{flow:.2f};{volume:.4f}\n" for flow in flows for way in ("inspiração", "expiração")
        )
        body = '[spirometer]\nsyringe = "3 L"\n[conformity]\ntolerance = "ats-ers/spirometer/2019"'
        assert (
            run("check", small_job(tmp_path, "spirometer", body, readings, 'U = "0.5 %"\nk = 2')).status
            == status
        )

    def test_the_tolerance_is_for_its_own_syringe(self, tmp_path):
        with pytest.raises(mc.InputError, match="syringe of 3 L"):
            mc.calibrate(copy_job("spirometer-daily-check", tmp_path, ('syringe = "3 L"', 'syringe = "1 L"')))

    def test_measured_strokes_and_tomorrows_check_with_todays_curve(self, tmp_path):
        first, second = (
            shared(f"data/syringe/3l_{run}.csv").as_posix() for run in ("calibration", "verification")
        )
        common = '[conformity]\ntolerance = "ats-ers/spirometer/2019"\n[spirometer]\nsyringe = "3 L"\n'
        body = (
            f'{common}gain = "6.5 L/(s·inH2O)"\nadjust = true\n[readings]\nfile = "{first}"\n[verification]\n'
            f'file = "{second}"'
        )
        record = mc.calibrate(small_job(tmp_path, "spirometer", body, standard='u = "0.3 %"'))
        assert (
            record.characteristics["rms_error:inspiration:before"].value > 2
            and record.conformity.verdict == "pass"
        )
        (tmp_path / "today.json").write_text(record.to_json(), encoding="utf-8")
        again = mc.calibrate(
            small_job(
                tmp_path,
                "spirometer",
                f'{common}curve = "today.json"\n[readings]\nfile = "{second}"',
                standard='u = "0.3 %"',
            )
        )
        for direction in ("inspiration", "expiration"):
            assert (
                again.characteristics[f"rms_error:{direction}"].value
                == record.characteristics[f"rms_error:{direction}"].value
                <= 0.45
            )
