from decimal import Decimal

import pytest
from hypothesis import given, strategies as st

from metrocal.units.printing import harmless, show_result
from metrocal.units.rounding import round_result, round_uncertainty, subtract, to_place


@pytest.mark.parametrize(
    ("value", "expanded", "printed"),
    [
        (-0.001, 0.12, ("0.00", "0.12")),
        (2.675, 0.12, ("2.68", "0.12")),
        (1.23456, 0.0996, ("1.23", "0.10")),
        (10000.0012, 0.0020, ("10000.0012", "0.0020")),
        (12345, 678, ("12340", "680")),
        (0.1 + 0.2 + 0.025, 0.12, ("0.32", "0.12")),
        (10000000.00000123, 1.1e-7, ("10000000.00000123", "0.00000011")),
        (1.5, 0, ("1.5", "0")),
    ],
)
def test_a_value_ends_where_its_uncertainty_does(value, expanded, printed):
    assert show_result(value, expanded) == printed


@pytest.mark.parametrize(("value", "rounded"), [(4.55, "4.6"), (4.85, "4.8"), (4.8505, "4.9")])
def test_ties_go_to_even_abnt_nbr_5891(value, rounded):
    assert str(to_place(value, -1)) == rounded


def test_uncertainty_is_rounded_up_where_it_would_lose_over_five_per_cent():
    assert str(round_uncertainty(0.149, 1)) == "0.2"
    assert str(round_uncertainty(0.104, 1)) == "0.1"


def test_uncertainty_is_not_rounded_below_its_floor():
    assert str(round_uncertainty(0.1234, floor=0.1234)) == "0.13"


def test_subtraction_is_decimal():
    assert subtract(100.4, 100.0) == 0.4


def test_control_characters_cannot_steer_a_terminal():
    assert harmless("a\x1b[2Jb\u202e") == "a\\x1b[2Jb\\u202e"


@given(st.floats(-1e9, 1e9), st.floats(1e-5, 1e6), st.sampled_from([1, 2]))
def test_rounding_keeps_its_promises(value, expanded, digits):
    rounded, uncertainty = round_result(value, expanded, digits)
    assert len(uncertainty.as_tuple().digits) == digits
    assert float(uncertainty) >= 0.95 * expanded * (1 - 1e-12)
    assert rounded.as_tuple().exponent == uncertainty.as_tuple().exponent
    assert (
        abs(rounded - Decimal(value))
        <= Decimal("0.5001").scaleb(uncertainty.as_tuple().exponent) + Decimal(abs(value)) / 10**14
    )
