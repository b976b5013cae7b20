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


@pytest.mark.parametrize("unit", ["K", "mK"])
def test_a_share_of_a_temperature_is_not_taken_on_another_scale(unit, tmp_path):
    def job(unit):
        budget = f'budget = {{ equation = "E = tx - ts", unit = "{unit}", reference = "ts" }}\n'
        limit = 'conformity = { mpe = "0.15 K + 0.2 % of reading" }'
        return small_job(tmp_path, "equation", budget + limit, "ts [°C],tx 1 [°C],tx 2\n50,50.45,50.46", None)

    assert mc.calibrate(job("°C")).points[0].upper == pytest.approx(0.25)
    with pytest.raises(mc.InputError, match='Write unit = "°C"'):
        mc.calibrate(job(unit))


@pytest.mark.parametrize(
    ("equation", "unit"), [("(a - b)/b*100", "%"), ("100*a/b - 100", "%"), ("r = a/b*1e6; y = r - 1", "ppm")]
)
def test_a_percentage_is_not_multiplied_twice(equation, unit):
    inputs = {"a": mc.normal("101 L", u="1 L"), "b": "100 L"}
    with pytest.raises(mc.InputError, match="would be again by its unit"):
        mc.evaluate(equation, inputs, unit=unit)
    assert mc.evaluate('a/(100*b)*"100"', inputs, unit="%").value.magnitude == pytest.approx(101)


def test_the_reference_may_be_an_earlier_result(tmp_path):
    budget = 'budget = { equation = "T0 = F*L; E = T - T0", reference = "T0", inputs = { L = "0.5 m" } }'
    job = small_job(tmp_path, "equation", budget, "F [N],u(F) [N],T [N·m]\n100,1,51", None)
    (point,) = mc.calibrate(job).points
    assert (point.reference, point.error, point.u) == pytest.approx((50, 1, 0.5))


def test_a_difference_of_kelvins_is_not_held_against_a_temperature(tmp_path):
    budget = 'budget = { equation = "d = a - b", nominal = "10 °C", inputs = { a = "303 K", b = "293 K" } }'
    with pytest.raises(mc.InputError, match="seems to be a difference"):
        mc.calibrate(small_job(tmp_path, "equation", budget, standard=None))


def test_a_share_of_an_input_that_is_zero(tmp_path):
    inputs = 'inputs = { x = "10 V", d = { value = "0 V", u = "0.1 % of reading" } }'
    with pytest.raises(mc.InputError, match="which is zero"):
        mc.calibrate(
            small_job(tmp_path, "equation", f'budget = {{ equation = "x + d", {inputs} }}', None, None)
        )


def test_an_error_in_per_cent_at_a_reference_with_a_unit(tmp_path):
    budget = 'budget = { equation = "E = (a - b)/b", unit = "%", reference = "b" }'
    job = small_job(tmp_path, "equation", budget, "a [L],u(a),b [L]\n20.2,0.01,20", None)
    (point,) = mc.calibrate(job).points
    assert (point.relative_error, point.error, point.u) == pytest.approx((1, 0.2, 0.01))


def test_rpm_counts_turns():
    inputs = {"n": mc.normal("1500 rpm", u="1 rpm"), "T": "10 N·m"}
    assert mc.evaluate("2*pi*n*T", inputs, unit="W").value.magnitude == pytest.approx(1570.796)
    with pytest.raises(mc.InputError, match="no 2π"):
        mc.evaluate("n*T", inputs, unit="W")
    assert [each.code for each in mc.evaluate("n*r", {"n": inputs["n"], "r": "1 m"}).warnings] == ["turns"]


def test_a_reference_in_celsius_is_a_temperature_in_fahrenheit_too(tmp_path):
    budget = 'budget = { equation = "E = a - b", unit = "°F", reference = "b" }'
    (point,) = mc.calibrate(small_job(tmp_path, "equation", budget, "a [°C],u(a),b [°C]\n26,1,25", None)).points
    assert (point.reference, point.error) == pytest.approx((77, 1.8))
