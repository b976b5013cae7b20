import copy
import math

import numpy as np
import pint
import pytest
from hypothesis import given, strategies as st
from uncertainties import ufloat

import metrocal as mc
from metrocal.gum.coverage import truncated
from tests.support import codes, std, value


@pytest.mark.parametrize(
    ("make", "u"),
    [
        (lambda: mc.normal("26.7 kPa", U="0.03 %", k=2), 0.004005),
        (lambda: mc.normal("-1 V", u="3 %"), 0.03),
        (lambda: mc.normal("1 V", u="2 mV"), 0.002),
        (lambda: mc.normal("1 V", U="0.2571 V", p=0.95, dof=5), 0.1000162),
        (lambda: mc.normal("50 %RH", u="1 %RH"), 1),
        (lambda: mc.normal("50 %RH", u="1 % of reading"), 0.5),
        (lambda: mc.normal("50 %", u="1 % absolute"), 1),
        (lambda: mc.rectangular("0 V", half_width="3 V"), math.sqrt(3)),
        (lambda: mc.rectangular("0 V", "3 V", inexact="1.5 V"), math.sqrt(3 + 0.25)),
        (lambda: mc.triangular("0 V", "6 V"), math.sqrt(6)),
        (lambda: mc.arcsine("0 V", "2 V"), math.sqrt(2)),
        (lambda: mc.trapezoidal("0 V", "6 V", beta=0.5), math.sqrt(7.5)),
        (lambda: mc.resolution("0.0002 V"), 0.0001 / math.sqrt(3)),
        (lambda: mc.observed([1, 2, 3, 4]), math.sqrt(5 / 12)),
        (lambda: mc.observed([1, 2], pooled=mc.pooled([[1, 3], [1, 2, 3]])), math.sqrt(4 / 3 / 2)),
        (
            lambda: mc.specification(
                "10 V", "±(0.02 % of reading + 0.005 % of span + 2 digits)", span="20 V", resolution="1 mV"
            ),
            0.005 / math.sqrt(3),
        ),
        (lambda: mc.specification("1 L", "the larger of 3 % and 0.05 L"), 0.05 / math.sqrt(3)),
        (lambda: mc.specification("10 V", "5 ppm da leitura + 1e+1 µV"), 6e-5 / math.sqrt(3)),
    ],
)
def test_standard_uncertainties(make, u):
    assert std(make()) == pytest.approx(u, rel=1e-6)


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: mc.normal("1 V"), "either u, or U"),
        (lambda: mc.normal("1 V", U="1 V"), "either k or p"),
        (lambda: mc.normal("1 V", u="1 V", k=2), "expanded"),
        (lambda: mc.normal("1 V", u="-1 V"), "negative"),
        (lambda: mc.normal("1 V", u="1 kg"), "dimension"),
        (lambda: mc.normal("1 V", u=0.1), "no unit"),
        (lambda: mc.normal(math.nan, u=1), "not a finite"),
        (lambda: mc.normal(1, u=1, dof=0), "dof"),
        (lambda: mc.normal("50 %RH", u="1 %"), "% of reading"),
        (lambda: mc.normal("1.234(5) mm", u="1 mm"), "would be lost"),
        (lambda: mc.specification("1 V", "1 % of span"), "span"),
        (lambda: mc.observed([1.0]), "two readings"),
        (lambda: mc.observed([1.0, math.nan]), "value 2"),
        (lambda: mc.observed_together([[1, 2], [1, 2, 3]]), "one length"),
        (lambda: mc.correlated([0, 0], covariance=[[1, 2], [2, 1]]), "positive semi-definite"),
        (lambda: mc.correlated([0, 0], covariance=[[1, 0.5], [0.2, 1]]), "symmetric"),
        (
            lambda: mc.correlated(mc.normal([0, 0, 0], u=1), {(0, 1): 0.9, (1, 2): 0.9, (0, 2): -0.9}),
            "semi-definite",
        ),
        (lambda: mc.evaluate(mc.normal(1, u=1), p=95), "0.95"),
        (lambda: mc.evaluate(mc.normal(1, u=1), p=0.95, k=2), "only one"),
        (lambda: mc.evaluate(mc.normal(1, u=1), coverage="rectangular"), "to be rectangular"),
        (lambda: mc.evaluate(mc.sqrt(mc.normal(0, u=1))), "Monte Carlo"),
    ],
)
def test_bad_input_is_refused_with_advice(make, advice):
    with pytest.raises(mc.InputError, match=advice):
        make()


def test_a_share_of_the_reading_follows_each_reading():
    assert [x.std_dev for x in mc.normal(mc.quantity([1, 10, 100], "V"), u="1 %").magnitude] == pytest.approx(
        [0.01, 0.1, 1]
    )


class TestCelsius:
    t = mc.normal("20 °C", u="0.1 °C")

    def test_uncertainty_is_a_difference(self):
        result = mc.evaluate(self.t)
        assert result.u.to("K").magnitude == pytest.approx(0.1)
        assert result.value.to("K").magnitude == pytest.approx(293.15)
        assert mc.evaluate(self.t, unit="K").u.magnitude == pytest.approx(0.1)
        assert mc.evaluate(self.t, unit="°F").u.magnitude == pytest.approx(0.18)

    @pytest.mark.parametrize(
        "correction", [mc.quantity("0.1 K"), pint.Quantity(100, "mK"), mc.normal("0.1 K", u="0 K")]
    )
    def test_a_correction_in_kelvin(self, correction):
        assert mc.evaluate(self.t - correction).value.to("°C").magnitude == pytest.approx(19.9)
        assert mc.evaluate(correction + self.t).value.to("°C").magnitude == pytest.approx(20.1)

    @pytest.mark.parametrize(
        ("equation", "unit", "expected"),
        [
            ('t - "0.1 K"', "°C", 19.9),
            ('t + "0.05 °C"', "°C", 20.05),
            ('t - "19 °C"', "K", 1),
            ('t - "19 °C" + "0.5 K"', "°C", 1.5),
            ('"0.5 K" + (t - "19 °C")', "°C", 1.5),
            ('(t + "22 °C")/2', "°C", 21),
            ('"100 mm"*"1e-5 /K"*(t - "19 °C")', "µm", 1),
            ('kelvin(t)*"2 /K"', "", 586.3),
            ('"100 Ω"*(1 + "0.004 /°C"*celsius(t))', "Ω", 108),
            ('kelvin(t) + (t - "19 °C")', "K", 294.15),
        ],
    )
    def test_equations(self, equation, unit, expected):
        assert mc.evaluate(equation, {"t": self.t}, unit=unit).value.magnitude == pytest.approx(expected)

    @pytest.mark.parametrize("equation", ['t*"2 /K"', "t**2", 't - "293.15 K"', '"300 K" - t', '"1 Pa"/t'])
    def test_two_readings_are_refused(self, equation):
        with pytest.raises(mc.InputError, match="kelvin"):
            mc.evaluate(equation, {"t": self.t})


def test_a_copy_is_the_same_input():
    x = mc.normal("1 V", u="0.1 V")
    a, _ = mc.observed_together([[1, 2, 4], [2, 3, 3]])
    for original in (x, a, 2 * x):
        for twin in (copy.copy(original), copy.deepcopy(original), pint.Quantity(original)):
            result = mc.evaluate(twin - original)
            assert (result.u.magnitude, result.warnings) == (0, ())


def test_an_input_used_twice_keeps_its_degrees_of_freedom():
    x = mc.observed([1, 2, 3, 4, 5])
    assert mc.evaluate(x + x).dof == pytest.approx(4)


def test_means_that_share_a_pooled_deviation_share_its_degrees_of_freedom():
    sd = mc.pooled(sd="1 V", dof=7)
    first, second = (mc.observed(mc.quantity([1, 2], "V"), pooled=sd) for _ in range(2))
    result = mc.evaluate(first - second)
    assert (result.u.magnitude, result.dof) == pytest.approx((1, 7))


def test_exact_terms_keep_their_sensitivity():
    result = mc.evaluate(3 * mc.observed([0.1, 0.1, 0.1], label="still") - 2 * mc.normal(1, u=0, label="exact"))
    assert (result.u.magnitude, result.dof, result.k) == (0, math.inf, pytest.approx(2, abs=1e-5))
    assert [(row.label, row.sensitivity.magnitude) for row in result.budget] == [("still", 3), ("exact", -2)]


def test_degrees_of_freedom_are_truncated_with_care():
    assert (truncated(3.9999999996), truncated(3.99), truncated(0.5)) == (4, 3, 0.5)


def test_budget_names_correlated_inputs_and_shows_their_correlation():
    a, b = mc.correlated(
        [mc.normal("1 V", u="3 V", label="a"), mc.normal("1000 mV", u="4000 mV", label="b")], 0.5
    )
    result = mc.evaluate(a - b)
    assert result.u.magnitude == pytest.approx(math.sqrt(9 + 16 - 12))
    assert [(row.label, row.share) for row in result.budget] == [
        ("a", pytest.approx(9 / 13)),
        ("b", pytest.approx(16 / 13)),
        ("Correlation", pytest.approx(-12 / 13)),
    ]
    assert result.budget["b"].sensitivity.to("V/mV").magnitude == pytest.approx(-0.001)


def test_full_correlation_is_valid():
    a, b = mc.correlated(mc.normal([1, 1], u=1), 1)
    assert (std(a - b), std(a + b)) == pytest.approx((0, 2), abs=1e-12)


def test_stated_correlation_with_finite_dof_says_that_no_formula_holds():
    a, b = mc.correlated([mc.normal(0, u=1, dof=4), mc.normal(0, u=1, dof=9)], 0.5)
    assert (codes(mc.evaluate(a + b)), mc.evaluate(a + b).dof) == (["dof-undefined"], pytest.approx(4))
    assert (codes(mc.evaluate(b)), mc.evaluate(b).dof) == ([], pytest.approx(9))


def test_plain_ufloats_and_other_registries_mix_in():
    theirs = pint.UnitRegistry()
    theirs.define("smoot = 1.7018 m")
    length = mc.normal(theirs.Quantity(1, "smoot"), u=theirs.Quantity(3, "mm"))
    offset = ufloat(0, 4, "offset")
    result = mc.evaluate(length + theirs.Quantity(offset, "mm"), unit="mm")
    assert (result.value.magnitude, result.u.magnitude) == pytest.approx((1701.8, 5))
    assert result.budget["offset"].contribution.magnitude == pytest.approx(4)
    assert mc.evaluate(mc.quantity(offset) - offset).u.magnitude == 0


@pytest.mark.parametrize(
    "model",
    [
        lambda x, y: x**2,
        lambda x, y: x**3,
        lambda x, y: x * y,
        lambda x, y: abs(x),
        lambda x, y: (x + 0.3) ** 2,
        lambda x, y: mc.exp(x),
    ],
)
def test_a_misleading_first_order_result_is_warned_of(model):
    assert "nonlinear" in codes(mc.evaluate(model(mc.normal(0, u=1), mc.normal(0, u=1))))


def test_a_plain_ufloat_with_zero_sensitivity_is_warned_of():
    assert codes(mc.evaluate(ufloat(0, 1) ** 2)) == ["zero-sensitivity"]


def test_a_mildly_nonlinear_model_draws_no_warning():
    assert (
        codes(mc.evaluate(mc.normal(10, u=0.1) ** 2 / mc.normal(5, u=0.05) * mc.cos(mc.normal(0, u=1e-4))))
        == []
    )


def test_second_order_of_an_exponential():
    assert mc.evaluate(mc.exp(mc.normal(0, u=0.2)), order=2).u.magnitude == pytest.approx(
        math.sqrt(0.04 + 1.5 * 0.04**2)
    )


def test_a_large_budget_is_checked_too():
    inputs = mc.normal(np.zeros(1000), u=1)
    assert mc.evaluate(sum(inputs)).u.magnitude == pytest.approx(math.sqrt(1000))
    assert "nonlinear" in codes(mc.evaluate(sum(x * x for x in inputs)))


def test_results_print_as_tables_with_user_text_as_text():
    result = mc.evaluate(mc.normal("1.23456 V", u="0.0498 V", label="<b>meter</b>"))
    assert "y = 1.23 V, U = 0.10 V (k = 2.00, p = 95.45 %)" in str(result)
    assert "&lt;b&gt;meter" in result._repr_html_() and "<b>" not in result.budget._repr_html_()


@pytest.mark.parametrize(
    "name",
    ["sqrt", "exp", "log", "log10", "sin", "cos", "tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "tanh"],
)
def test_functions_against_a_difference_quotient(name):
    plain = getattr(np, name)
    result = mc.evaluate(getattr(mc, name)(mc.normal(0.4, u=1e-3)))
    assert result.value.magnitude == pytest.approx(plain(0.4))
    assert result.budget[0].sensitivity.magnitude == pytest.approx(
        (plain(0.4 + 1e-6) - plain(0.4 - 1e-6)) / 2e-6, rel=1e-7
    )


def test_functions_respect_units():
    assert value(mc.cos(mc.normal("60°", u="1°"))) == pytest.approx(0.5)
    assert value(mc.sqrt(mc.normal("4 m2", u="1 m2")).to("cm")) == pytest.approx(200)
    assert std(mc.arctan2(mc.normal("1 m", u="1 mm"), "100 cm")) == pytest.approx(0.0005)
    with pytest.raises(mc.InputError, match="dimension"):
        mc.exp("1 m")


@given(st.lists(st.tuples(st.floats(-5, 5), st.floats(0.01, 5), st.integers(1, 50)), min_size=1, max_size=6))
def test_a_linear_model_against_the_closed_form(terms):
    result = mc.evaluate(sum(c * mc.normal(1, u=u, dof=dof) for c, u, dof in terms))
    variance = sum((c * u) ** 2 for c, u, _ in terms)
    assert result.u.magnitude == pytest.approx(math.sqrt(variance))
    if variance > 1e-12:
        assert result.dof == pytest.approx(variance**2 / sum((c * u) ** 4 / dof for c, u, dof in terms))
        assert sum(row.share for row in result.budget) == pytest.approx(1)


@pytest.mark.parametrize(("size", "least"), [(0.05, 0.94), (0.18, 0.93), (0.7, 0.94)])
def test_intervals_of_a_four_reading_budget_cover_as_stated(size, least):
    """The middle case is the worst for Welch–Satterthwaite itself, which then covers 93.8 %
    (docs/reference/validation.md).
    """
    generator, runs, covered = np.random.default_rng(1), 4000, 0
    for _ in range(runs):
        readings = 10 + generator.normal(0, size) + generator.uniform(-size, size) + generator.normal(0, 1, 4)
        result = mc.evaluate(mc.observed(readings) + mc.normal(0, u=size) + mc.rectangular(0, size), p=0.95)
        covered += result.low.magnitude <= 10 <= result.high.magnitude
    assert least <= covered / runs <= 0.97
