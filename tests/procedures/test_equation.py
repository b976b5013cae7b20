import math

import pytest

import metrocal as mc
from tests.support import EXAMPLES, as_printed, copy_job, small_job


def test_the_weight_of_ea_4_02_s2():
    (point,) = mc.calibrate(EXAMPLES / "weight").points
    assert (point.value, point.error, point.u, point.k) == (
        as_printed("10000.025"),
        as_printed("0.025"),
        as_printed("0.02926"),
        2,
    )
    assert (point.budget[0].name, point.budget[0].value) == ("m_S", 10000.005)


def test_a_table_of_points(tmp_path):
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


def test_an_error_in_celsius(tmp_path):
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


def test_a_tolerance_needs_an_error_to_judge(tmp_path):
    with pytest.raises(mc.InputError, match="no result has an error"):
        mc.calibrate(
            copy_job("weight", tmp_path, ('nominal = "10 kg"\n', ""), ("", '[conformity]\nmpe = "0.5 g"'))
        )
