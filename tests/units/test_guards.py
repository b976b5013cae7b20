"""A temperature or an interval, gauge or absolute, turns or radians: the same answer by every route."""

from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

import metrocal as mc


def near(text):
    return mc.normal(text, u="1e-6 " + text.split()[1])


ROUTES = {
    "difference": lambda a, b: near(a) - near(b),
    "comparison": lambda a, b: mc.quantity(a) < mc.quantity(b),
    "to": lambda a, b: mc.quantity(a).to(mc.quantity(b).units),
    "m_as": lambda a, b: mc.quantity(a).m_as(b.split()[1]),
    "equation": lambda a, b: mc.evaluate("a - b", {"a": near(a), "b": near(b)}),
    "check": lambda a, b: mc.check(near(a), upper=b),
    "En": lambda a, b: mc.normalised_error(near(a), near(b)),
    "risk": lambda a, b: mc.global_risk(near(a), u="1e-6 " + a.split()[1], upper=b),
    "limits": lambda a, b: mc.acceptance_limits(u="1 %", max_risk=0.1, lower=a, upper=b),
}


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [("5 bara", "6 barg", "atmospheric"), ("5 rpm", "6 rad/s", "2π"), ("0.3 V·s/rad", "60 mV/rpm", "2π")],
)
def test_every_route_refuses(route, a, b, cause):
    with pytest.raises(mc.InputError, match=cause):
        ROUTES[route](a, b)


@pytest.mark.parametrize("route", ["comparison", "check", "En", "risk", "limits"])
def test_a_small_value_in_kelvin_beside_celsius(route):
    with pytest.raises(mc.InputError, match="temperature or a difference"):
        ROUTES[route]("0.3 K", "0.25 °C")


def test_a_temperature_less_a_correction_in_celsius_is_not_taken_for_an_interval():
    corrected = near("20.15 °C") - near("0.05 °C")
    with pytest.raises(mc.InputError, match="temperature or an interval"):
        mc.check(corrected, upper="60 °F")
    with pytest.raises(mc.InputError, match="is a difference in °F"):
        mc.air_viscosity(near("68.1 °F") - near("0.1 °F"))
    assert mc.check(near("20.4 °C") - near("20 °C"), upper="0.9 °F")


def test_an_interval_stays_one():
    step = mc.quantity(mc.quantity("10 °C") - mc.quantity("5 °C"), "°F")
    assert (step.magnitude, mc.quantity(step, "°C").magnitude) == pytest.approx((9, 5))


def test_air_has_an_absolute_pressure():
    with pytest.raises(mc.InputError, match="gauge pressure"):
        mc.air_density("20 °C", "0.9 barg", "50 %")


@pytest.mark.parametrize("value", ["30 °", "50 %RH", "2 mV/V"])
def test_a_bare_number_beside_an_angle_or_a_ratio(value):
    with pytest.raises(mc.InputError, match="has no unit"):
        mc.normal(value, u=0.1)
    with pytest.raises(mc.InputError, match="has no unit"):
        mc.check(near(value), upper=40)


PAIRS = [
    ("°C", "°F", Fraction("1.8"), 32),
    ("°C", "K", 1, Fraction("273.15")),
    ("in", "mm", Fraction("25.4"), 0),
    ("kgf/cm2", "kPa", Fraction("98.0665"), 0),
    ("m/s", "km/h", Fraction("3.6"), 0),
    ("L/min", "m3/h", Fraction("0.06"), 0),
    ("lb", "kg", Fraction("0.45359237"), 0),
    ("lbf", "N", Fraction("4.4482216152605"), 0),
]


@given(st.sampled_from(PAIRS), st.integers(-8000, 90000), st.booleans())
def test_a_value_on_its_limit_stays_on_it(pair, hundredths, is_reversed):
    unit, other, factor, shift = pair
    value = Fraction(hundredths, 100)
    texts = [f"{float(value)!r} {unit}", f"{float(value * factor + shift):.17g} {other}"][
        :: -1 if is_reversed else 1
    ]
    result = mc.normal(texts[0], u="0.01 " + texts[0].split()[1])
    assert mc.check(result, upper=texts[1]) and mc.check(result, lower=texts[1])


@pytest.mark.parametrize("model", ["I - R + d", "I - R + d + d", lambda I, R, d: (I - R + d) / 2])  # noqa: E741
def test_a_difference_plus_a_small_celsius_value_is_not_converted(model):
    inputs = {"I": "20.50(3) °C", "R": "20 °C", "d": "0.00(3) °C"}
    assert mc.evaluate(model, inputs).value.magnitude in (0.5, 0.25)
    with pytest.raises(mc.InputError, match="a temperature or a difference"):
        mc.evaluate(model, inputs, unit="K")
    assert mc.evaluate("I - R - d", inputs, unit="K").value.magnitude == 0.5
    assert mc.evaluate("I - R + R", inputs, unit="K").value.magnitude == pytest.approx(293.65)


def test_a_power_from_turns_is_doubted_in_python_too():
    power = mc.normal("10 N.m", u="0.01 N.m") * mc.normal("1500 rpm", u="1 rpm")
    assert [each.code for each in mc.evaluate(power, unit="W").warnings] == ["turns"]
