import math

import pint
import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from metrocal.units.numbers import read_number, with_mark
from metrocal.units.reading import read_interval, read_unit, stored_unit
from metrocal.units.scales import Declared, declarations
from metrocal.units.unit import Unit
from metrocal.units.vocabulary import EXACT_SPELLINGS, NAMES, SPELLINGS
from tests.support import std, value


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1,5 mm", "mm", 1.5),
        ("1 000 mm", "mm", 1000),
        ("1\u00a0000,25\u202fmm", "mm", 1000.25),
        ("1.234,5 Pa", "Pa", 1234.5),
        ("1,234.5 Pa", "Pa", 1234.5),
        ("1.234 Pa", "Pa", 1.234),
        ("0,234 Pa", "Pa", 0.234),
        ("1.234.567 Pa", "Pa", 1234567),
        ("50.000 623 mm", "mm", 50.000623),
        ("−2,5 kPa", "Pa", -2500),
        ("11.5e-6 /K", "1/K", 11.5e-6),
        ("1,5 × 10⁻³ m", "mm", 1.5),
        ("2 1/min", "1/min", 2),
        ("1 mca", "Pa", 9806.65),
        ("1 m.c.a.", "Pa", 9806.65),
        ("10 mmH2O", "Pa", 98.0665),
        ("1 inH2O", "Pa", 249.08891),
        ("760 mm Hg", "kPa", 760 * 0.133322387415),
        ("50 %RH", "percent", 50),
        ("55 % UR", "percent", 55),
        ("3 Nm", "newton * meter", 3),
        ("3 N.m", "newton * meter", 3),
        ("60 rpm", "hertz", 1),
        ("20 °C", "kelvin", 293.15),
        ("20 ºC", "kelvin", 293.15),
        ("20 ° C", "kelvin", 293.15),
        ("20 ℃", "kelvin", 293.15),
        ("20°C", "kelvin", 293.15),
        ("20 degree C", "kelvin", 293.15),
        ("68 °F", "kelvin", 293.15),
        ("1 kgf/cm2", "Pa", 98066.5),
        ("1 kgf/cm²", "Pa", 98066.5),
        ("3.6 m3/h", "liter / second", 1),
        ("6 lpm", "liter / second", 0.1),
        ("6 L·min⁻¹", "liter / second", 0.1),
        ("2 KPa", "Pa", 2000),
        ("5 \u2126", "ohm", 5),
        ("5 k\u03a9", "ohm", 5000),
        ("1 psig", "Pa", 6894.757293168),
        ("1 cfm", "liter / minute", 28.316846592),
        ("7 um", "meter", 7e-6),
        ("7 \u03bcm", "meter", 7e-6),
        ("2 millivolts", "volt", 0.002),
        ("2 Newtons", "newton", 2),
        ("4 J/(kg·K)", "joule / kilogram / kelvin", 4),
    ],
)
def test_text_means_what_a_technician_means(text, unit, expected):
    assert mc.quantity(text).to(pint.Unit(unit)).magnitude == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1,234 mm", "1,2340 for the first, or 1234"),
        ("1,2,3 mm", "not a number"),
        ("1 00 mm", "not a unit"),
        ("1e999 V", "not a number"),
        ("nan V", "does not start with a number"),
        ("5 Nm3/h", "reference conditions"),
        ("5 Nm³/h", "reference conditions"),
        ("5 slpm", "reference conditions"),
        ("5 mb", "mbar"),
        ("5 pa", "Did you mean pA or Pa"),
        ("5 mpa", "mPa or MPa"),
        ("5 MV", "Did you mean mV"),
        ("5 ML", "Did you mean mL"),
        ("5 gal", "imperial"),
        ("5 J/kg·K", "two ways"),
        ("5 furlongz", "not a known unit"),
        ("5 ± 1 V", "standard uncertainty, an expanded one or a limit"),
        ("5 m^999", "not a unit"),
    ],
)
def test_doubtful_text_is_refused_with_advice(text, advice):
    with pytest.raises(mc.InputError, match=advice):
        mc.quantity(text)


@pytest.mark.parametrize(
    ("text", "expected", "u"),
    [
        ("1.234(5) mm", 1.234, 0.005),
        ("1,2345(12) mm", 1.2345, 0.0012),
        ("100.021(0.035) g", 100.021, 0.035),
        ("6.67(15)e-11 m", 6.67e-11, 15e-13),
    ],
)
def test_concise_notation(text, expected, u):
    quantity = mc.quantity(text)
    assert (value(quantity), std(quantity)) == pytest.approx((expected, u), rel=1e-14, abs=0)


def test_a_gauge_pressure_never_becomes_an_absolute_one():
    with pytest.raises(mc.InputError, match="atmospheric"):
        mc.quantity("30 psig", "psia")
    with pytest.raises(mc.InputError, match="atmospheric"):
        mc.quantity("2 barg").to("kPaa")


def test_turns_are_not_radians():
    assert mc.quantity("1 Hz").to("rpm").magnitude == pytest.approx(60)
    with pytest.raises(mc.InputError, match="2π"):
        mc.quantity("60 rpm", "rad/s")


def test_humidity_is_printed_as_written():
    assert [str(read_unit(text)) for text in ("%RH", "%UR", "%")] == ["%RH", "%UR", "%"]


@pytest.mark.parametrize("text", ["23 ± 1 °C", "(23 ± 1) °C", "23 °C ± 1 K", "23,0 +/- 1,0 ºC"])
def test_ambient_intervals(text):
    assert read_interval(text) == (23, 1, read_unit("°C"))


def test_a_writer_of_commas_is_not_trusted_with_a_lone_point():
    assert read_number("1,234", ",") == 1.234
    with pytest.raises(mc.InputError, match="1 or as 1000"):
        read_number("1.000", ",")


def test_every_listed_symbol_is_known_to_pint_and_reads_back():
    for symbol in [*NAMES, *SPELLINGS, *EXACT_SPELLINGS]:
        with declarations(Declared(reference_conditions=True)):
            unit = read_unit(symbol)
            assert mc.quantity(1, symbol).to_base_units().magnitude > 0
            assert read_unit(str(unit)) == unit


@given(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False), st.sampled_from(".,"))
def test_a_written_number_is_read_back(number, mark):
    assert read_number(repr(number).replace(".", mark), mark) == number


@given(st.integers(-(10**12), 10**12), st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'")]))
def test_thousands_marks(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(".,", "".join(marks)))
    assert with_mark(text, marks[0]) == cents / 100


@given(
    st.lists(
        st.tuples(st.sampled_from(sorted(NAMES.values())), st.sampled_from([-3, -2, -1, 0.5, 1, 2, 3])),
        max_size=4,
    )
)
def test_a_printed_unit_is_read_back(powers):
    unit = math.prod((Unit(((name, 1),)) ** power for name, power in powers), start=Unit())
    assert stored_unit(str(unit)).difference == unit


@given(st.text() | st.text("0123456789.,e-+ ()/*^·²⁻%°mkgKCPaV±_"))
def test_any_text_gives_a_quantity_or_a_clear_error(text):
    for candidate in (text, f"1 {text}"):
        try:
            magnitude = mc.quantity(candidate).magnitude
        except mc.MetrocalError as error:
            assert str(error).endswith((".", "?"))
        else:
            assert math.isfinite(getattr(magnitude, "nominal_value", magnitude))
