import json
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from metrocal.curves.models.rbf_som import kohonen
from tests.benchmarks import hotwire as measured
from tests.curves.test_curve import reissued
from tests.support import codes, shared, shared_names, std, value

MODELS = ("king", "hotwire", "rbf", "rbf-som")
SPEEDS = np.r_[0, np.linspace(3, 15, 13)]


def bridge(speeds):
    return np.where(speeds > 0, np.sqrt(1.85 + 0.8 * speeds**0.45), 1.47)


VOLTS = bridge(SPEEDS) + np.random.default_rng(1).normal(0, 3e-4, 14)


def fit(model, volts=VOLTS, **options):
    return mc.fit(mc.quantity(volts, "V"), mc.quantity(SPEEDS, "m/s"), model, **options)


@pytest.mark.parametrize("exponent", [None, 0.45])
def test_kings_law_is_recovered_behind_an_amplifier(exponent):
    curve = fit("king", (bridge(SPEEDS) - 1.7) * 16, gain=16, offset="1700 mV", exponent=exponent)
    assert [value(p) for p in curve.parameters.values()] == pytest.approx(
        [1.85, 0.8, 0.45][: 2 if exponent else 3]
    )
    assert value(curve.parameters["A"].to("V**2")) == pytest.approx(1.85)
    assert value(curve.invert("10 m/s")) == pytest.approx((bridge(np.array(10.0)) - 1.7) * 16)


@pytest.mark.parametrize("volts", [VOLTS - 2, 5 - VOLTS])
def test_a_voltage_that_is_not_the_bridges_names_gain_and_offset(volts):
    with pytest.raises(mc.InputError, match="gain and offset"):
        fit("king", volts)


@pytest.mark.parametrize("model", MODELS)
def test_zero_flow_does_not_widen_the_range_and_model_error_grows_beyond_it(model):
    curve = fit(model)
    assert curve.range[0].magnitude == VOLTS[1]
    with pytest.raises(mc.InputError, match="outside the calibrated range"):
        curve.predict("1.7 V")
    assert "Extrapolation (model error)" not in [row.label for row in mc.evaluate(curve.predict("2 V")).budget]
    for side in ([2.5, 2, 1, 0.7], [17, 20, 30, 50]):
        volts = mc.quantity(bridge(np.array(side, dtype=float)), "V")
        results = [mc.evaluate(curve.predict(v, extrapolate=True)) for v in volts]
        terms = [result.budget["Extrapolation (model error)"].contribution.magnitude for result in results]
        assert terms == sorted(terms) and terms[0] > 0
        assert all(
            abs(r.value.magnitude - true) <= r.U.magnitude for r, true in zip(results[:3], side, strict=False)
        )
        assert curve.apply(volts, extrapolate=True)[1].magnitude == pytest.approx(
            [r.u.magnitude for r in results]
        )


@pytest.mark.parametrize("model", MODELS)
def test_uncertainty_matches_the_scatter_of_refits(model):
    """The whole pipeline is run again on noisy points, which is independent of how the covariance is
    carried.
    """
    generator, exact = np.random.default_rng(2), bridge(SPEEDS)
    stated = {"u_x": "0.5 mV", "u_y": "0.3 %"}
    refits = [
        value(
            mc.fit(
                mc.quantity(exact + generator.normal(0, 5e-4, 14), "V"),
                mc.quantity(SPEEDS * generator.normal(1, 0.003, 14), "m/s"),
                model,
                **stated,
            ).predict("1.85 V")
        )
        for _ in range(80)
    ]
    assert std(fit(model, exact, **stated).predict("1.85 V")) == pytest.approx(np.std(refits), rel=0.2)


@pytest.mark.parametrize("model", MODELS)
def test_slopes_agree_with_difference_quotients(model):
    curve = fit(model)
    for at in (1.65, 1.9, 2.1, 2.3):
        quotient = (
            np.diff(curve.apply(mc.quantity([at - 1e-6, at + 1e-6], "V"), extrapolate=True)[0].magnitude)[0]
            / 2e-6
        )
        result = mc.evaluate(curve.predict(mc.normal(f"{at} V", u="1 mV", label="x"), extrapolate=True))
        assert result.budget["x"].sensitivity.magnitude == pytest.approx(quotient, rel=1e-6)


@settings(max_examples=15)
@given(
    st.sampled_from(["hotwire", "rbf", "rbf-som"]),
    st.floats(0.01, 100),
    st.sampled_from([1, -1]),
    st.floats(-50, 50),
)
def test_gain_offset_and_unit_change_nothing(model, gain, sign, offset):
    probes = bridge(np.array([1.0, 5, 12, 25]))
    other = mc.fit(sign * gain * VOLTS + offset, mc.quantity(SPEEDS * 3.6, "km/h"), model)
    found, expected = (
        other.apply(sign * gain * probes + offset, extrapolate=True),
        fit(model).apply(mc.quantity(probes, "V"), extrapolate=True),
    )
    for ours, theirs in zip(found, expected, strict=True):
        assert ours.to("m/s").magnitude == pytest.approx(theirs.magnitude, rel=1e-6)


def test_the_kohonen_map_finds_the_thirds_of_a_uniform_range_and_is_seeded():
    samples = np.linspace(0, 1, 101)
    assert kohonen(samples, 3, 1) == pytest.approx([1 / 6, 1 / 2, 5 / 6], abs=0.02)
    assert list(kohonen(samples, 3, 1)) == list(kohonen(samples, 3, 1)) != list(kohonen(samples, 3, 2))


def test_the_papers_settings_and_continuity_at_the_split():
    volts = (VOLTS - 1.7) * 16
    curve = fit("rbf-som", volts, split="10 m/s", widths=("0.11 /V", "0.13 /V"), neurons=3, seed=5)
    constants = {name: number for name, number, _ in curve.fitted.statement.constants}
    assert (constants["b1"], constants["b2"]) == pytest.approx((0.11, 0.13))
    below, above = curve.apply(mc.quantity([constants["x0"] - 1e-9, constants["x0"] + 1e-9], "V"))[0].magnitude
    assert above == pytest.approx(below, abs=1e-7) and below == pytest.approx(10, abs=0.1)


def exact_refit(curve, volts, speeds, at):
    """Weighted least squares on the plain Gaussians of the stated curve, in 70 digits."""
    constants = {name: Decimal(number) for name, number, _ in curve.fitted.statement.constants}
    width = constants.pop("b1")
    with localcontext(prec=70):

        def kernels(x):
            return np.array([(-((width * (Decimal(x) - centre)) ** 2)).exp() for centre in constants.values()])

        rows = np.array(
            [np.r_[kernels(x), Decimal(y)] / Decimal(y or 3) for x, y in zip(volts, speeds, strict=True)]
        )
        normal = rows[:, :-1].T @ rows
        for i in range(len(normal)):
            normal[i] /= normal[i, i]
            normal[np.arange(len(normal)) != i] -= np.outer(np.delete(normal[:, i], i), normal[i])
        return [float(kernels(x) @ normal[:, -1]) for x in at]


def test_a_thousand_additions_and_removals_equal_a_refit(tmp_path):
    generator, points = np.random.default_rng(3), list(zip(VOLTS, SPEEDS, strict=True))
    fit("rbf").save(tmp_path / "curve.json")
    curve = mc.load_curve(reissued(tmp_path / "curve.json"))
    for _ in range(1000):
        if len(points) > 20 and generator.random() < 0.5:
            volts, speed = points.pop(generator.integers(len(points)))
            curve = curve.remove_points([f"{float(volts)!r} V"], mc.quantity([speed], "m/s")).curve
        else:
            speed = generator.uniform(3, 15)
            points.append((float(bridge(np.array(speed))) + generator.normal(0, 1e-3), speed))
            curve = curve.add_points(mc.quantity([points[-1][0]], "V"), mc.quantity([speed], "m/s")).curve
    at = np.linspace(VOLTS[1], VOLTS[-1], 9)
    assert curve.apply(mc.quantity(at, "V"), extrapolate=True)[0].magnitude == pytest.approx(
        exact_refit(curve, *zip(*points, strict=True), at), abs=1e-8 * 12
    )
    assert curve.dof == pytest.approx(len(points) - 5)


def test_an_update_has_the_covariance_of_a_refit():
    curve = fit("rbf", u_y="0.03 m/s")
    stated = {name: number for name, number, _ in curve.fitted.statement.constants}
    width = mc.quantity(stated.pop("b1"), "1/V")
    volts, speeds = np.r_[VOLTS, 1.9, 2.0], np.r_[SPEEDS, 5.8, 9.0]
    update = curve.add_points(mc.quantity(volts[-2:], "V"), mc.quantity(speeds[-2:], "m/s"), u_y="0.03 m/s")
    refit = mc.fit(
        mc.quantity(volts, "V"),
        mc.quantity(speeds, "m/s"),
        "rbf",
        u_y="0.03 m/s",
        centres=mc.quantity(list(stated.values()), "V"),
        width=width,
    )
    assert (std(update.curve.predict("1.95 V")), update.curve.chi2) == pytest.approx(
        (std(refit.predict("1.95 V")), refit.chi2)
    )
    assert (
        "before" in str(update) and np.abs(update.after.magnitude).sum() < np.abs(update.before.magnitude).sum()
    )


def test_an_uncertainty_common_to_the_new_points_does_not_average_down():
    speeds = np.linspace(3, 15, 300)
    update = fit("rbf").add_points(
        mc.quantity(bridge(speeds), "V"), mc.quantity(speeds, "m/s"), u_y="0.1 %", u_common="1 %", fade=1e-4
    )
    predicted = update.curve.predict("2 V")
    assert std(predicted) / value(predicted) == pytest.approx(0.01, rel=0.01)


@pytest.mark.parametrize(
    ("model", "change", "advice"),
    [
        ("line", lambda c: c.add_points(["2 V"], ["9 m/s"]), "only a hot wire"),
        ("rbf", lambda c: c.remove_points(["2 V"], ["9 m/s"]), "not in the curve"),
        (
            "rbf",
            lambda c: c.remove_points(mc.quantity(VOLTS[3:], "V"), mc.quantity(SPEEDS[3:], "m/s")),
            "do not determine",
        ),
        ("rbf", lambda c: c.add_points(["2 V"], ["9 m/s"], fade=0), "fade"),
        (
            "rbf-som",
            lambda c: c.remove_points(mc.quantity(VOLTS[3:4], "V"), mc.quantity(SPEEDS[3:4], "m/s")),
            "Let it fade",
        ),
    ],
)
def test_updates_that_cannot_be_made(model, change, advice):
    with pytest.raises(mc.InputError, match=advice):
        change(fit(model))


@pytest.mark.parametrize("model", MODELS)
def test_a_saved_curve_predicts_the_same(model, tmp_path):
    fit(model).save(tmp_path / "curve.json")
    assert json.loads((tmp_path / "curve.json").read_text(encoding="utf-8"))["format"] == 1
    at = mc.quantity([1.6, 2, 2.3], "V")
    for loaded, original in zip(
        mc.load_curve(reissued(tmp_path / "curve.json")).apply(at, extrapolate=True),
        fit(model).apply(at, extrapolate=True),
        strict=True,
    ):
        assert loaded.magnitude == pytest.approx(original.magnitude, rel=1e-12)


def test_exports_state_their_error(tmp_path):
    curve, volts = fit("hotwire"), np.linspace(VOLTS[1], VOLTS[-1], 1001)
    exact = curve.apply(mc.quantity(volts, "V"))[0].magnitude
    polynomial, table = curve.as_polynomial(2), curve.as_table(11)
    polynomial.save(tmp_path / "p.csv")
    table.save(tmp_path / "t.csv")
    powers, rows = mc.read_table(tmp_path / "p.csv"), mc.read_table(tmp_path / "t.csv")
    by_powers = np.polynomial.polynomial.polyval(volts, powers["coefficient"].magnitude)
    assert np.abs(by_powers - exact).max() == pytest.approx(polynomial.max_error.magnitude, rel=1e-3)
    assert np.abs(np.interp(volts, rows["x"].magnitude, rows["y"].magnitude) - exact).max() == pytest.approx(
        table.max_error.magnitude, rel=1e-2
    )


def test_comparison_on_a_users_table():
    speeds = np.r_[0, 1, 2, SPEEDS[1:], 20, 25]
    comparison = mc.compare(
        mc.quantity(bridge(speeds), "V"), mc.quantity(speeds, "m/s"), train=["3 m/s", "15 m/s"]
    )
    assert comparison.scores["king"].below == pytest.approx(0, abs=1e-6)
    assert comparison.scores["rbf-som"].above > 0.1
    assert "gain" in str(mc.compare(bridge(speeds) - 2, speeds, train=[3, 15]))


class TestMeasuredTables:
    def test_the_recommended_model_on_tables_that_it_was_not_sized_on(self):
        errors, covered, sizes = measured.left_out().T
        assert (np.nanmean(errors, axis=1) <= [3.0, 0.2, 2.4]).all()
        assert (np.nanmean(covered, axis=1)[::2] >= 90).all()
        with_one_rate = [
            measured.scores(name, sizes=(*measured.AS_SHIPPED[:2], 0))[:, 2] for name in measured.TABLES
        ]
        assert (np.nanmedian(sizes, axis=1) <= 1.25 * np.nanmedian(with_one_rate, axis=0))[::2].all()

    def test_the_papers_network(self):
        with_zero_flow = [name for name in measured.FIRST_SEVEN if 0 in measured.load(name)[1]]
        assert np.median([measured.scores(name, "rbf-som")[0, 0] for name in with_zero_flow]) <= 4.2

    @pytest.mark.parametrize("model", MODELS)
    def test_uncertainty_is_honest(self, model):
        covered = np.nanmean([measured.scores(name, model)[::2, 1] for name in measured.usable(model)], axis=0)
        assert (covered.round() >= 90).all()

    @pytest.mark.parametrize("name", ["pitot_44", "thi_6131"])
    def test_far_above_a_range_of_few_points(self, name):
        curve, (volts, speeds) = measured.trained(name, "hotwire"), measured.load(name)
        for voltage, speed in zip(volts[speeds > 20.5], speeds[speeds > 20.5], strict=True):
            result = mc.evaluate(curve.predict(mc.quantity(voltage, "V"), extrapolate=True))
            assert abs(result.value.magnitude - speed) <= result.U.magnitude

    @pytest.mark.parametrize("model", ["rbf", "rbf-som", "hotwire"])
    @pytest.mark.parametrize("half", [0, 1])
    def test_recalibration_cuts_the_error_of_a_drifted_probe(self, half, model):
        before, after = measured.recalibration(half, model)
        assert after < 0.6 * before

    @pytest.mark.parametrize("model", MODELS)
    @pytest.mark.parametrize("name", shared_names("data/hotwire/*.csv"))
    def test_every_table_fits_or_says_why_not(self, name, model):
        table = mc.read_table(shared(f"data/hotwire/{name}"))
        volts, speeds = table["voltage"], table["velocity"]
        if speeds.magnitude.min() < 0 or (model == "king" and volts.magnitude.min() < 0):
            with pytest.raises(mc.InputError, match=r"only noise|gain and offset"):
                mc.fit(volts, speeds, model)
            return
        curve = mc.fit(volts, speeds, model)
        assert ("unphysical" in codes(curve)) == (name == "aee361_fri.csv")
        moving = speeds.magnitude > 0
        error = np.mean(np.abs((curve.apply(volts[moving])[0] / speeds[moving]).magnitude - 1))
        assert error < 0.015 or "lack-of-fit" in codes(curve)

    def test_a_file_as_saved_gives_the_fit_of_its_clean_twin(self):
        raw = mc.read_table(shared("data/as-saved/streamware_no_header.txt"), units={1: "m/s", 2: "V"})
        clean = mc.read_table(shared("data/hotwire/ipt_streamline.csv"))
        assert str(mc.fit(raw[2], raw[1], "king")) == str(mc.fit(clean["voltage"], clean["velocity"], "king"))
