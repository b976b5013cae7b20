"""A standard's drift from its history, and an item's change from one certificate to the next."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import metrocal as mc
from tests.support import as_printed, codes, guide, run_job

ROOT_3 = math.sqrt(3)


def issued(folder, day, table, serial="1", **more):
    job = {
        "procedure": "indication",
        "certificate": {"calibrated": day, "issued": day, "number": day, **more.pop("certificate", {})},
        "item": {"description": "Gauge", "serial": serial},
        "standards": [{"U": "0.1 kPa", "k": 2, "certificate": "R"}],
        **more,
    }
    (path := folder / f"{day}-{serial}.json").write_text(run_job(job, table).to_json())
    return str(path)


def errors(low, high, stage=""):
    return f"0,{low}{stage}\n100,{100 + high}{stage}\n"


PLAIN, STAGED = "reference [kPa],indication\n", "reference [kPa],indication,stage\n"


def drifts(standard, table="reference [kPa],indication\n0,0\n50,50\n100,100\n", **more):
    record = run_job({"procedure": "indication", "standards": [standard], **more}, table)
    return [ROOT_3 * row.u for point in record.points for row in point.budget if row.label.startswith("Drift")]


def test_the_largest_change_at_each_point_is_the_drift(tmp_path):
    history = [
        issued(tmp_path, "2025-01-01", PLAIN + errors(0.0, 0.3)),
        issued(tmp_path, "2024-01-01", PLAIN + errors(0.0, 0.0)),
    ]
    source = issued(tmp_path, "2026-01-01", PLAIN + errors(-0.2, 0.4))
    assert drifts({"source": source, "history": history}) == pytest.approx([0.2, 0.15, 0.3], abs=2e-3)
    late = {"procedure": "indication", "certificate": {"calibrated": "2028-01-01"}}
    assert "short-history" in codes(
        run_job(late | {"standards": [{"source": source, "history": history}]}, PLAIN + "50,50\n")
    )
    with pytest.raises(mc.InputError, match="Give certificates of one item"):
        drifts(
            {"source": source, "history": [issued(tmp_path, "2025-01-01", PLAIN + errors(0, 0), serial="2")]}
        )


def test_an_adjustment_does_not_hide_the_drift(tmp_path):
    history = [issued(tmp_path, "2025-01-01", PLAIN + errors(0, 0))]
    source = issued(tmp_path, "2026-01-01", STAGED + errors(0.1, 0.5, ",before") + errors(0, 0, ",after"))
    assert drifts({"source": source, "history": history}) == pytest.approx([0.1, 0.3, 0.5], abs=3e-3)
    blind = issued(tmp_path, "2026-02-01", PLAIN + errors(0, 0), certificate={"adjusted": True})
    with pytest.raises(mc.InputError, match="shows no change"):
        drifts({"source": blind, "history": history})


def test_pieces_go_by_their_names_and_a_drift_may_be_a_multiple():
    def pieces(first, second, **more):
        pairs = (("a", first), ("b", second))
        return [{"name": name, "nominal": "200 g", "correction": f"{c} mg", **more} for name, c in pairs]

    standard, table = (
        {"pieces": pieces(1, 2, U="0.3 mg", k=3), "class": "F1"},
        "reference [g],pieces,indication\n200,b,200\n400,a + b,400\n",
    )
    history = [{"calibrated": "2025-01-01", "pieces": pieces(1.1, 1.5)[::-1]}]
    assert drifts(standard | {"history": history}, table) == pytest.approx([0.0005, 0.0006])
    assert drifts(standard | {"drift": "2 U"}, table) == pytest.approx([0.0006, 0.0012])
    assert drifts(standard | {"drift": "0.5 mpe"}, table) == pytest.approx([0.0005, 0.001])


@pytest.mark.parametrize("year", [2023, 2025])
def test_an_earlier_certificate_with_directions_counts_against_a_present_one_without(tmp_path, year):
    history = [issued(tmp_path, "2024-01-01", PLAIN + errors(0, 0))]
    (table := tmp_path / "t.csv").write_text(
        "reading [kPa],direction,correction,U,k\n0,up,0,1,2\n100,up,0.2,1,2\n0,down,0,1,2\n100,down,0.6,1,2\n"
    )
    history.append({"calibrated": f"{year}-01-01", "table": str(table)})
    source = issued(tmp_path, "2026-01-01", PLAIN + errors(0, 0))
    assert drifts({"source": source, "history": history})[-1] == pytest.approx(0.6, abs=5e-3)


@pytest.mark.parametrize(("name", "is_warned_of"), [("b", False), ("b*", True)])
def test_a_piece_that_had_another_name_is_warned_of(name, is_warned_of):
    def pieces(second, **more):
        return [{"name": each, "nominal": "200 g", "correction": "1 mg", **more} for each in ("a", second)]

    history = [
        {"calibrated": f"{year}-01-01", "pieces": pieces(own)} for year, own in ((2024, name), (2025, "b"))
    ]
    job = {"procedure": "indication", "standards": [{"pieces": pieces("b", U="1 mg", k=2), "history": history}]}
    record = run_job(job, "reference [g],pieces,indication\n200,b,200\n")
    assert ("short-history" in codes(record)) == is_warned_of


def test_the_interval_of_the_nasa_handbook():
    case = guide("nasa_8739_interval")
    given, published = case["inputs"], case["published"]
    options = {"u": given["u0"], "value": given["y0"], "degree": 2, "reliability": 0.9, "upper": 11}
    found = mc.calibration_interval(given["elapsed"], given["change"], target_u=0.5, lower=9, **options)
    assert found.coefficients == tuple(map(as_printed, published["b"]))
    assert found.to_uncertainty.magnitude == as_printed(published["interval_u_target"])
    assert found.to_limit.magnitude == as_printed(published["interval_two_sided"])
    one_sided = mc.calibration_interval(given["elapsed"], given["change"], **options)
    assert one_sided.to_limit.magnitude == as_printed(published["interval_upper_only"])


def test_the_command_follows_an_item_through_an_adjustment(tmp_path, run):
    limit = {"conformity": {"mpe": "1 kPa"}}
    files = [
        issued(tmp_path, "2021-01-01", PLAIN + errors(0, 0.1)),
        issued(tmp_path, "2022-01-01", PLAIN + errors(0, 0.3)),
        issued(tmp_path, "2024-01-01", STAGED + errors(0, 0.8, ",before") + errors(0, 0, ",after")),
        issued(tmp_path, "2025-01-01", PLAIN + errors(0, 0.25), **limit),
    ]
    status, out, _ = run(
        "drift", *files[::-1], "--json", "--plot", tmp_path / "drift.png", "--uncertainty", "0.2 kPa"
    )
    top = json.loads(out)["points"][1]
    days, changes = np.array([365, 730, 366]), np.array([0.2, 0.5, 0.25])
    assert status == 0 and [(each["days"], each["change"]) for each in top["changes"]] == list(
        zip(days, map(pytest.approx, changes), strict=True)
    )
    slope = days @ changes / (days @ days)
    variance = np.sum((changes - slope * days) ** 2) / 2

    def u(t):
        return math.sqrt(0.05**2 + variance + t**2 * variance / (days @ days))

    t = top["days_to_limit"]
    assert 0.25 + slope * t + stats.t.ppf(0.975, 2 * u(t) ** 4 / (u(t) ** 2 - 0.05**2) ** 2) * u(
        t
    ) == pytest.approx(1)
    assert (2 * u(top["days_to_uncertainty"]), top["rate"]) == pytest.approx((0.2, 365.25 * slope))
    assert (tmp_path / "drift.png").read_bytes().startswith(b"\x89PNG")
    assert f"Interval: {math.floor(t)} days" in run("drift", *files).out


def test_a_sensor_drifts_by_as_much_as_its_curve_has_moved(tmp_path):
    def sensor(day, gain):
        rows = "".join(f"{p},{gain * p / 100 + noise}\n" for p, noise in ((0, 0), (50, 1e-5), (100, 0)))
        return issued(tmp_path, day, "reference [kPa],signal [V]\n" + rows, procedure="transducer")

    found = mc.drift([sensor("2025-01-01", 1.0), sensor("2026-01-01", 1.01)])
    assert [point.track.steps[0].change for point in found.points] == pytest.approx([0, 0.5, 1], abs=1e-3)


def test_what_cannot_be_followed_is_refused(tmp_path):
    first = issued(tmp_path, "2025-01-01", PLAIN + errors(0, 0))
    with pytest.raises(mc.InputError, match="at least two"):
        mc.drift([first, first])
    with pytest.raises(mc.InputError, match="one item"):
        mc.drift([first, issued(tmp_path, "2026-01-01", PLAIN + errors(0, 0), serial="2")])
    with pytest.raises(mc.InputError, match="same points"):
        mc.drift([first, issued(tmp_path, "2026-01-01", PLAIN + "40,40\n60,60\n")])


def test_a_certificate_that_lacks_a_point_hides_no_change_there(tmp_path):
    first = issued(tmp_path, "2024-01-01", PLAIN + errors(0, 0.6))
    short = issued(tmp_path, "2025-01-01", PLAIN + "0,0\n20,20\n")
    source = issued(tmp_path, "2026-01-01", PLAIN + errors(0, 0))
    assert drifts({"source": source, "history": [first, short]})[-1] == pytest.approx(0.6, abs=5e-3)
    assert mc.drift([first, short, source]).points[-1].rate == pytest.approx(-0.3, abs=1e-3)
    adjusted = issued(tmp_path, "2025-02-01", PLAIN + "0,0\n20,20\n", certificate={"adjusted": True})
    with pytest.raises(mc.InputError, match="shows no change"):
        drifts({"source": source, "history": [first, adjusted]})


def test_earlier_coefficients_are_a_history():
    def curve(ohms):
        return {"sensor": "callendar-van-dusen", "coefficients": {"R0": ohms, "A": 3.9083e-3, "B": -5.775e-7}}

    standard = {"range": ["-5 °C", "200 °C"], "U": "0.02 °C", "k": 2, "curve": curve("100 Ω")}
    standard["history"] = [{"calibrated": "2025-01-01", "curve": curve("100.039 Ω")}]
    table = "reference [Ω],indication [°C]\n100,0\n"
    assert drifts(standard, table) == pytest.approx([0.039 / 0.39083], rel=1e-3)


def test_errors_with_a_zero_correction_are_not_mixed_with_others(tmp_path):
    table = "reference [kPa],up 1,down 1\n0,0.2,0.2\n100,100.2,100.2\n"
    plain = issued(tmp_path, "2024-01-01", table)
    zeroed = [
        issued(tmp_path, f"{year}-01-01", table, pressure={"zero_correction": True}) for year in (2025, 2026)
    ]
    with pytest.raises(mc.InputError, match="corrected for the item's zero"):
        mc.drift([plain, *zeroed])
    assert "do not show how that has moved" in str(mc.drift(zeroed))
    user = run_job({"procedure": "indication", "standards": [{"source": zeroed[1]}]}, PLAIN + "50,50\n")
    assert "zeroed-standard" in codes(user)


def test_an_earlier_table_needs_no_uncertainty():
    rows = [{"reading": f"{at} kPa", "correction": f"{at / 500} kPa"} for at in (0, 100)]
    standard = {
        "correction": "0 kPa",
        "U": "0.1 kPa",
        "k": 2,
        "history": [{"calibrated": "2025-01-01", "table": rows}],
    }
    assert drifts(standard) == pytest.approx([0, 0.1, 0.2])


def test_two_steady_changes_do_not_make_a_well_known_uncertainty_doubtful(tmp_path):
    paths = [issued(tmp_path, f"{2021 + n}-01-01", PLAIN + errors(0, e)) for n, e in enumerate((0, 0.049, 0.1))]
    # The error grows by 0.05 a year from 0.1, and reaches 0.4 less 1.96 × 0.05 after four years.
    assert mc.drift(paths, limit="0.4 kPa").interval == pytest.approx(
        (0.3 - 1.96 * 0.05) / 0.05 * 365, rel=0.01
    )


@pytest.mark.parametrize(("added", "first"), [(0, 10), (0.1, 1), (1, 2)])
def test_a_wide_table_does_not_reach_a_point_that_it_lacks(added, first):
    def table(corrections):
        return [
            {"reading": f"{at} kPa", "correction": f"{by} kPa", "U": "1 Pa", "k": 2} for at, by in corrections
        ]

    common = [(first, 0), (1100, 0.2)]
    history = [
        {"calibrated": "2024-01-01", "table": table([(added, -0.02), *common])},
        {"calibrated": "2025-01-01", "table": table(common)},
    ]
    standard = {"table": table([(added, 0.02), *common]), "history": history, "kind": "indicator"}
    assert drifts(standard, f"{PLAIN}{added},{added}\n") == pytest.approx([0.04])


@pytest.mark.parametrize("is_numbered", [False, True])
@pytest.mark.parametrize("before", [(100, 1000, 5000), (10, 20, 50, 5000), (10, 5000)])
def test_a_point_is_followed_by_its_place_and_one_that_was_added_has_no_past(tmp_path, before, is_numbered):
    def certificate(day, places):
        rows = [[n, at, at + at**0.5] for n, at in enumerate(places, 1)]
        rows = [["point", "reference [kPa]", "indication"], *rows]
        return issued(tmp_path, day, "\n".join(",".join(map(str, row[not is_numbered :])) for row in rows))

    found = mc.drift([certificate("2025-01-01", before), certificate("2026-01-01", (5, *before))])
    changes = [[step.change for step in point.track.steps] for point in found.points]
    assert changes == [[], *[[0]] * len(before)]


def test_two_nominal_values_show_no_drift():
    pieces = [{"nominal": "10 kg"}]
    standard = {"class": "M1", "pieces": pieces, "history": [{"calibrated": "2025-01-01", "pieces": pieces}]}
    with pytest.raises(mc.InputError, match="shows no change"):
        drifts(standard, "reference [kg],indication\n10,10\n")
