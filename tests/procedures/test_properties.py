"""What must hold of every procedure, whatever the readings."""

import pytest
from hypothesis import Phase, given, settings, strategies as st

import metrocal as mc
from metrocal.procedures import PROCEDURES
from tests.procedures.simulated import BENCHES, calibrated

pytestmark = pytest.mark.parametrize("procedure", PROCEDURES)
quick = settings(max_examples=5, phases=[Phase.generate])  # a seed does not shrink
seeds = st.integers(0, 10**6)
WORDS = ["Min", "Max", "Total", "Média", "zero", "A", "b", "1", "2", "10", "P3", "up", "before", "kPa", "50 %"]
rules = st.sampled_from(["simple", "guard-band", "non-binary"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("bench")


def in_si(size, unit):
    return mc.quantity(size or 0.0, unit).to_base_units().magnitude


def by_place(key, found):
    return (found.kind, in_si(found.at.value, found.at.unit)) if found.at else (key, 0.0)


def figures(record):
    """Each result in SI units, in an order of its own."""
    points = sorted(
        record.points, key=lambda p: (p.direction or "", p.reference, p.flow and p.flow.value, p.value)
    )
    found = [record.conformity.verdict]
    for point in points:
        found += [point.verdict, point.k]
        found += [in_si(size, point.unit) for size in (point.reference, point.error, point.U, point.upper)]
    for _, each in sorted(record.characteristics.items(), key=lambda item: by_place(*item)):
        found += [each.verdict, in_si(each.value, each.unit)]
        found += [in_si(each.U, each.unit)] if each.low is None else []  # an interval from trials is noisy
    return found


def assert_same(first, second):
    close = [pytest.approx(x, rel=1e-4, abs=1e-9) if isinstance(x, float) else x for x in figures(first)]
    assert figures(second) == close


@quick
@given(seed=seeds, order=seeds, data=st.data())
def test_order_and_layout_change_nothing(procedure, folder, seed, order, data):
    layout = data.draw(st.sampled_from(BENCHES[procedure].layouts[::-1]))
    assert_same(
        calibrated(folder, procedure, seed), calibrated(folder, procedure, seed, layout=layout, order=order)
    )


@quick
@given(seed=seeds, names=st.permutations(WORDS), data=st.data())
def test_the_names_of_points_change_nothing(procedure, folder, seed, names, data):
    layout = data.draw(st.sampled_from(BENCHES[procedure].layouts))
    assert_same(
        calibrated(folder, procedure, seed), calibrated(folder, procedure, seed, layout=layout, names=names)
    )


@quick
@given(seed=seeds, units=st.sampled_from([(True, False), (False, True), (True, True)]), rule=rules)
def test_units_change_nothing(procedure, folder, seed, units, rule):
    first = calibrated(folder, procedure, seed, rule=rule)
    assert_same(first, calibrated(folder, procedure, seed, rule=rule, other_units=units))


@quick
@given(seed=seeds, factor=st.floats(1.05, 4), rule=rules)
def test_larger_errors_never_turn_a_fail_into_a_pass(procedure, folder, seed, factor, rule):
    order = ["pass", "conditional-pass", "conditional-fail", "fail"]
    near, far = (calibrated(folder, procedure, seed, rule=rule, errors=each) for each in (1, factor))
    assert (order.index(near.conformity.verdict) >= 2) <= (order.index(far.conformity.verdict) >= 2)
    assert (near.conformity.verdict == "pass") >= (far.conformity.verdict == "pass")


def test_the_simulated_items_both_pass_and_fail(procedure, folder):
    """Otherwise the test above would hold of itself."""
    assert {calibrated(folder, procedure, seed).conformity.verdict for seed in range(12)} == {"pass", "fail"}


@quick
@given(
    seed=seeds, share=st.floats(0.001, 3), of=st.sampled_from(["reference", "indication", "result", "drift"])
)
def test_adding_an_uncertainty_never_lowers_u(procedure, folder, seed, share, of):
    size = f"{share:.4f} % of reading"
    more = {"uncertainty": [{"label": "More", "of": of, "u": size}]}
    if of == "drift" or procedure == "equation":
        more = {"standards": [BENCHES[procedure].standard | {"drift": size}]}
    before, after = calibrated(folder, procedure, seed), calibrated(folder, procedure, seed, **more)
    results = [[*each.points, *each.characteristics.values()] for each in (before, after)]
    gains = [(second.u or 0) / first.u for first, second in zip(*results, strict=True) if first.u]
    assert min(gains) >= 1 - 1e-9 and max(gains) > 1
