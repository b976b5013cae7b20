import math

import pytest
from hypothesis import given, strategies as st

import metrocal as mc
from tests.support import codes

INPUTS = {"a": mc.normal(2, u=0.001), "b": mc.normal(3, u=0.001)}


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("-a**2 + b", -1),
        ("a^b^a", 512),
        ("a**-1 * b", 1.5),
        ("a - b - a", -3),
        ("a / b / a", 1 / 3),
        ("y = a² × b", 12),
        ("(a +\n b)", 5),
        ("a +\n b", 5),
        ("ln(a) * sqrt(b) * pi", math.log(2) * math.sqrt(3) * math.pi),
    ],
)
def test_precedence_and_notation(equation, expected):
    assert mc.evaluate(equation, INPUTS).value.magnitude == pytest.approx(expected)


@pytest.mark.parametrize(
    ("equation", "advice"),
    [
        ("a.__class__", "cannot stand here"),
        ("__import__('os')", "does not start with a number"),
        ("open(a)", "not a known function"),
        ("import os", "cannot stand here"),
        ("[a for a in b]", "cannot stand here"),
        ("lambda: 1", "cannot stand here"),
        ("9**9**9", "no finite result"),
        ("a/(b - 3)", "no finite result"),
        ("sqrt(-a)", "no finite result"),
        ("0,5*a", "decimal point"),
        ("2a", "cannot stand here"),
        ("a + aa", 'Did you mean "a"'),
        ("y = a\n- b", "a line starts with"),
        ('a + "1 m"', "differ in dimension"),
        ('"2 m"**a', "unit is undefined"),
        ("(" * 60 + "a" + ")" * 60, "nesting"),
        ("a+" * 20_000 + "a", "length"),
        ("", "empty"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(equation, advice):
    with pytest.raises(mc.InputError, match=advice):
        mc.evaluate(equation, INPUTS)


def test_the_result_must_have_the_dimension_asked_for():
    with pytest.raises(mc.InputError, match="dimension"):
        mc.evaluate("V*I", {"V": "1 V", "I": "1 A"}, unit="ohm")


def test_a_forgotten_input_is_warned_of():
    assert codes(mc.evaluate("2*a", INPUTS)) == ["unused-input"]


def test_later_statements_use_earlier_ones():
    chain = "; ".join(["x0 = a + b - 4", *(f"x{i + 1} = x{i} + x{i}" for i in range(60))])
    results = mc.evaluate(chain, INPUTS)
    assert results["x60"].u.magnitude == pytest.approx(2**60 * math.sqrt(2e-6))
    assert results.correlation[0, -1] == pytest.approx(1)


def test_a_python_keyword_is_an_ordinary_name():
    assert mc.evaluate("lambda/2", {"lambda": "633 nm"}).value.magnitude == 316.5


def _combine(parts):
    (left, x), (right, y), symbol = parts
    return f"({left} {symbol} {right})", {"+": x + y, "-": x - y, "*": x * y}[symbol]


@given(
    st.recursive(
        st.sampled_from([("a", 2.0), ("b", 3.0), ("0.5", 0.5), ("-1e1", -10.0)]),
        lambda inner: st.tuples(inner, inner, st.sampled_from("+-*")).map(_combine),
        max_leaves=12,
    )
)
def test_a_written_expression_is_read_back(expression):
    text, expected = expression
    assert mc.evaluate(text, INPUTS).value.magnitude == pytest.approx(expected)


@given(
    st.text()
    | st.lists(st.sampled_from([*"ab+-*/^(),;=.019 \n", "**", "sqrt(", "exp(", '"1 m"', '"9 °C"', "e99"])).map(
        "".join
    )
)
def test_any_text_gives_a_result_or_a_clear_error(text):
    try:
        result = mc.evaluate(text, INPUTS)
    except mc.MetrocalError as error:
        assert str(error)
    else:
        assert all(
            math.isfinite(r.u.magnitude)
            for r in (result.values() if isinstance(result, mc.Results) else [result])
        )
