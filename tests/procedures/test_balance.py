"""EURAMET cg-18's examples as jobs, and OIML R 76's limits on all three tests."""

import copy
import math

import pytest
from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.support import EXAMPLES, as_printed, codes, guide, run_job, shared

PIECES = [("20", 0, 0.024), ("50", 0, 0.030), ("100", -0.1, 0.050), ("200", 0.1, 0.100)]
H1 = {
    "procedure": "balance",
    "item": {"range": ["0 g", "220 g"], "resolution": "0.1 mg"},
    "standards": [
        {
            "name": "E2",
            "class": "E2",
            "drift": "1.25 U",
            "pieces": [
                {"name": name, "nominal": f"{name} g", "correction": f"{c} mg", "U": f"{U} mg", "k": 2}
                for name, c, U in PIECES
            ],
        }
    ],
    "balance": {
        "repeatability": {
            "load": "100 g",
            "unit": "g",
            "readings": [100.0006, 100.0003, 100.0005, 100.0004, 100.0005],
        },
        "eccentricity": {
            "load": "100 g",
            "unit": "g",
            "readings": [100.0006, 100.0004, 100.0005, 100.0007, 100.0005],
        },
    },
}
H1_ROWS = "weights,indication [g]\nnone,0\n50,50.0004\n100,100.0006\n100 + 50,150.0009\n200 + 20,220.0014\n"


def h1(rows=H1_ROWS, standard=None, top=None, **balance):
    job = copy.deepcopy(H1) | (top or {})
    job["balance"] |= balance
    job["standards"][0] |= standard or {}
    return run_job(job, rows)


def row(point, label):
    return abs(next(each.contribution for each in point.budget if each.label == label))


def in_use(record):
    return {column.name: column.values for column in record.sections[0].layout.listings[-1].columns}


def test_h1_with_no_knowledge_of_the_room():
    case, record = guide("cg18_h1a_220g"), h1()
    published = case["published"]["buoyancy_5d"]
    assert [point.error for point in record.points] == [as_printed(each) for each in case["published"]["E"]]
    for at in (0, 1, 2, 4):
        point = record.points[at]
        assert (point.u, point.k, point.U) == tuple(as_printed(published[key][at]) for key in ("u_E", "k", "U"))
    assert [point.u for point in record.points] == pytest.approx(
        case["recomputed"]["buoyancy_5d"]["u_E"], rel=1e-8
    )


@pytest.mark.parametrize(
    "job", [lambda: EXAMPLES / "analytical-balance", lambda: shared("jobs/balance/job.toml")]
)
def test_h1_with_its_annex(job):
    case, record = guide("cg18_h1a_220g"), mc.calibrate(job())
    assert [point.u for point in record.points] == pytest.approx(
        case["recomputed"]["buoyancy_5e"]["u_E"], rel=1e-8
    )
    published, found = case["published"]["in_use"], in_use(record)
    assert (found["a1"][0], found["u_a1"][0]) == (as_printed(published["a1"]), as_printed(published["u_a1"]))
    for name, key in (("alpha", "U_at_lower"), ("beta", "slope"), ("beta_global", "global_slope")):
        assert found[name][0] == as_printed(published[key][0])
    assert {key: each.value for key, each in record.characteristics.items()} == {
        "repeatability": as_printed(case["published"]["s"]),
        "eccentricity": 0.0002,
        "minimum_weight": as_printed(published["minimum_weight"]),
    }
    assert not record.warnings


def test_h1_with_the_densities_known():
    case = guide("cg18_h1a_220g")
    convection = [
        {"nominal": f"{n} g", "change": f"{c} mg"} for n, c in ((20, 0.02), (100, 0.0797), (200, 0.1393))
    ]
    record = h1(
        standard={"density": "stainless steel"},
        air_density={"value": "1.173 kg/m3", "u": "0.014 kg/m3"},
        convection=convection,
    )
    published = case["published"]["option2_at_100_and_220"]
    assert [record.points[at].u for at in (2, 4)] == [as_printed(each) for each in published["u_E"]]
    assert record.points[2].reference == pytest.approx(99.9999 + 100 * 0.027 * (1 / 7950 - 1 / 8000), abs=1e-11)


def test_adjusted_just_before_and_after_an_adjustment():
    adjusted = h1(adjusted=True)
    assert row(adjusted.points[4], "Buoyancy") == pytest.approx(0.00038 / 4 / math.sqrt(3))
    assert adjusted.certificate.adjusted
    both = h1(
        "weights,before [g],after [g]\nnone,0,0\n200 + 20,220.004,220.0002\n",
        top={"conformity": {"mpe": "1 mg"}},
    )
    assert [(point.stage, point.verdict) for point in both.points[1::2]] == [
        ("before", "fail"),
        ("after", "pass"),
    ]
    assert [row(point, "Buoyancy") for point in both.points[1::2]] == pytest.approx(
        [0.0019601, 0.00005485], rel=1e-4
    )
    assert both.conformity.verdict == "pass"


def test_h3_by_substitution():
    case = guide("cg18_h3a_30t_substitution")
    five, ten = (" + ".join(map(str, range(1, count + 1))) for count in (5, 10))
    loads = ["none", five, ten, "ballast", five, f"ballast + {ten}", "lastro", five, ten]
    shown = [0, 5002, 10010, 10010, 15015, 20018, 20028, 25035, 30040]
    job = {
        "procedure": "balance",
        "item": {"range": ["0 kg", "30 t"], "resolution": "10 kg"},
        "standards": [
            {"class": "M1", "pieces": [{"name": str(n), "nominal": "1000 kg"} for n in range(1, 11)]}
        ],
        "balance": {
            "test_step": "1 kg",
            "zero_return": "4 kg",
            "repeatability": {"load": "10420 kg", "unit": "kg", "readings": case["inputs"]["repeatability"]},
            "eccentricity": {"load": "10420 kg", "unit": "kg", "readings": [10420, 10435]},
            "in_use": {
                "temperature_coefficient": "2e-6 /K",
                "temperature_span": "40 K",
                "adjustment_drift": "30 kg",
                "requirement": "1 %",
            },
        },
    }
    record = run_job(job, {"weights": loads, "indication [kg]": shown})
    assert [point.reference for point in record.points] == case["inputs"]["load"]
    assert [point.error for point in record.points] == case["recomputed"]["E"]
    assert [point.u for point in record.points] == pytest.approx(
        list(map(float, case["published"]["u_E"])), rel=2e-3
    )
    assert [point.k for point in record.points] == [as_printed(each) for each in case["published"]["k"]]
    assert in_use(record)["beta_global"][0] == as_printed(case["published"]["in_use"]["global_slope"][0])
    assert record.characteristics["minimum_weight"].value == pytest.approx(2169, abs=2)


def retail(
    shown, repeated=(5000,) * 5, corners=(5000,) * 5, tolerance="oiml/weighing/class-III/initial", **more
):
    """R 76's own case: 2, 5 and 15 kg, with e = 1, 2 and 10 g."""
    intervals = [{"up_to": f"{top} kg", "resolution": f"{e} g"} for top, e in ((2, 1), (5, 2), (15, 10))]
    nominals = {"a": 500, "b": 500, "c": 1000, "d": 2000, "e": 5000, "f": 10000}
    job = {
        "procedure": "balance",
        "item": {"range": ["0 kg", "15 kg"]},
        "standards": [
            {"class": "F2", "pieces": [{"name": k, "nominal": f"{v} g"} for k, v in nominals.items()]}
        ],
        "conformity": {"tolerance": tolerance},
        "balance": {
            "intervals": intervals,
            "repeatability": {"load": "5 kg", "unit": "g", "readings": list(repeated)},
            "eccentricity": {"load": "5 kg", "unit": "g", "readings": list(corners)},
            **more,
        },
    }
    return run_job(job, {"weights": ["a", "d", "a + b + c + d", "e", "e + f"], "indication [g]": shown})


EXACT = [500, 2000, 4000, 5000, 15000]


def test_each_interval_has_its_own_e_and_its_own_rounding():
    record = retail(EXACT)
    assert [point.upper for point in record.points] == [0.5, 1, 2, 3, 10]
    rounding = [row(point, "Rounding at the load") * math.sqrt(12) for point in record.points]
    assert rounding == pytest.approx([1, 1, 2, 2, 10])
    assert record.conformity.verdict == "pass"
    assert retail([500, 2002, 4000, 5000, 15000]).conformity.verdict == "fail"
    assert [p.upper for p in retail(EXACT, tolerance="inmetro/weighing/class-III/verification").points] == [
        1,
        2,
        4,
        4,
        20,
    ]


def test_the_limit_binds_the_range_of_the_repeats_and_the_error_at_each_corner():
    spread = retail(EXACT, repeated=[4998, 5002, 5000, 5000, 5000])  # s is only 1.4 g
    assert (spread.characteristics["repeatability"].judged, spread.conformity.verdict) == (4, "fail")
    corner = retail(EXACT, corners=[5002, 5004, 5002, 5002, 5002])  # it is only 2 g from the centre
    assert (corner.characteristics["eccentricity"].judged, corner.conformity.verdict) == (4, "fail")
    assert retail(EXACT, corners=[4998, 5002, 5000, 5000, 5000]).conformity.verdict == "pass"
    untested = retail(EXACT, eccentricity=[])
    assert {"no-eccentricity", "not-assessed"} <= set(codes(untested))


def test_repeats_among_the_errors_are_held_to_the_limit_and_count_in_u():
    rows = "weights,indication [g]\n50,50\n100,99.9991\n100,100.0007\n100,100.0000\n"
    record = h1(
        rows, top={"conformity": {"tolerance": "oiml/weighing/class-I/initial", "parameters": {"e": "1 mg"}}}
    )
    assert [point.verdict for point in record.points] == ["pass", "pass"]
    assert (
        record.characteristics["repeatability:errors at 100 g"].verdict == record.conformity.verdict == "fail"
    )
    assert row(record.points[1], "Repeatability") == pytest.approx(0.000802 / math.sqrt(3), rel=1e-3)


def test_a_failed_test_is_not_cleared_at_a_small_load():
    before = {"load": "200 g", "unit": "g", "readings": [200, 200.005], "stage": "before"}
    rows, top = (
        "weights,before [g],after [g]\n200,200,200\n",
        {"conformity": {"limits": {"repeatability": "1 mg"}}},
    )
    cleared = h1(rows, top=top, repeatability=[before, {"load": "100 g", "unit": "g", "readings": [100, 100]}])
    assert cleared.conformity.verdict == "pass"
    with pytest.raises(mc.InputError, match="not measured after it"):
        h1(rows, top=top, repeatability=[before, {"load": "20 g", "unit": "g", "readings": [20, 20]}])


def test_a_limit_of_the_job_binds_the_printed_figure():
    limits = {"repeatability": "0.12 mg", "eccentricity": "0.15 mg"}
    found = h1(top={"conformity": {"limits": limits}}).characteristics
    assert (found["repeatability"].verdict, found["eccentricity"].verdict) == ("pass", "fail")


def test_which_test_of_repeatability_stands_for_a_load():
    tests = [
        {"load": "50 g", "unit": "g", "readings": [50, 50.0001] * 3},
        {"load": "200 g", "unit": "g", "readings": [200, 200.0004] * 3},
    ]
    low, high = (step * math.sqrt(0.3) for step in (0.0001, 0.0004))
    between = [row(point, "Repeatability") for point in h1(repeatability=tests).points]
    assert between == pytest.approx([low, low, high, high, high])
    stated = h1(repeatability=[tests[0] | {"up_to": "100 g"}, tests[1]])
    assert [row(point, "Repeatability") for point in stated.points] == pytest.approx(
        [low, low, low, high, high]
    )


def test_the_minimum_weight_holds_in_every_interval_above_it():
    record = retail(EXACT, adjusted=True, in_use={"requirement": "0.11 %", "temperature_span": "5 K"})
    least, table = record.characteristics["minimum_weight"].value, in_use(record)
    assert 5000 < least < 5500  # 2·√(1 + 100)/√12 g is 0.11 % of 5.3 kg
    assert table["alpha"][2] + table["beta_global"][2] * least == pytest.approx(0.0011 * least)
    assert "minimum_weight" not in retail(EXACT, in_use={"requirement": "0.001 %"}).characteristics


def test_pieces_of_two_sets_add_linearly():
    second = {
        "name": "F1",
        "class": "F1",
        "pieces": [{"name": "20", "nominal": "20 g", "U": "0.08 mg", "k": 2}],
    }
    job = H1 | {"standards": [*H1["standards"], second]}
    one, both = (
        run_job(job, f"weights,indication [g]\n200 + {name}: 20,220\n").points[0] for name in ("E2", "F1")
    )
    certificates, drifts = (0.05 + 0.04), (1.25 * 0.1 + 0.25) / math.sqrt(3)  # with no drift stated, the mpe
    others = math.hypot(
        *(each.contribution for each in both.budget if each.u and not each.label.endswith(("E2", "F1")))
    )
    assert both.u == pytest.approx(math.hypot(others, certificates / 1000, drifts / 1000)) and one.u < both.u
    with pytest.raises(mc.InputError, match='Write "E2: 20" or "F1: 20"'):
        run_job(job, "weights,indication [g]\n200 + 20,220\n")


@pytest.mark.parametrize(
    "rows",
    [
        "load [g],indication [g]\n0,0\n50,50.0004\n100,100.0006\n150,150.0009\n220,220.0014\n",
        "Carga [g];Pesos;Indicação "
        "[g]\n0;-;0\n50;50;50,0004\n100;100;100,0006\n150;50+100;150,0009\n220;200+20;220,0014\n",
        "weights,indication [mg]\n,0\n50 g,50000.4\n100 g,100000.6\n100 g + 50 g,150000.9\n200g+20g,220001.4\n",
    ],
)
def test_other_ways_to_write_the_loads(rows):
    found, factor = h1(rows).points, 1000 if "[mg]" in rows else 1
    assert [point.error / factor for point in found] == pytest.approx(
        [0, 0.0004, 0.0007, 0.001, 0.0013], abs=1e-12
    )
    assert [point.u / factor for point in found] == pytest.approx([point.u for point in h1().points])


@settings(max_examples=10)
@given(st.permutations(H1_ROWS.splitlines()[1:]))
def test_the_order_of_the_rows_does_not_matter(rows):
    found = h1("\n".join(["weights,indication [g]", *rows]))
    assert [(point.error, point.u) for point in found.points] == [
        (point.error, point.u) for point in h1().points
    ]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: h1("weights,indication [g]\n500,500\n"), 'row 2.*no piece "500"'),
        (lambda: h1("weights,indication [g]\n100 + 100,200\n"), "twice in one load"),
        (lambda: h1("load [g],weights,indication [g]\n200,200 + 20,220\n"), "the pieces make 220 g"),
        (lambda: h1("load [g],indication [g]\n30,30\n"), "never interpolated"),
        (lambda: h1("weights,indication [g]\nnone,0\nballast,100\n"), "takes the place of the weights"),
        (lambda: h1("weights,indication [g]\n100,100\nballast,200\n"), "ballast differs"),
        (lambda: h1(standard={"pieces": [{"nominal": "25 g"}]}), "no nominal value of 25 g"),
        (lambda: h1(standard={"pieces": [{"nominal": "50 g", "correction": "1 mg"}]}), "Add U and k"),
        (lambda: h1(buoyancy="corrected", top={"conditions": {"temperature": "20 °C"}}), "pressure is missing"),
        (lambda: h1(eccentricity={"load": "100 g", "unit": "mg", "readings": [0, 0.2]}), "not near the load"),
        (lambda: h1("weights,indication [g]\n200 + 100,300\n"), "well above it"),
        (lambda: h1(test_step="1 mg"), "coarser"),
        (lambda: h1(top={"standards": [{"U": "1 mg", "k": 2}]}), "needs weights"),
    ],
)
def test_bad_input_has_its_own_message(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


def test_an_indication_past_the_edge_of_an_interval_is_rounded_as_the_next_one_is():
    point = retail([500, 2002, 4000, 5000, 15000]).points[1]
    assert row(point, "Rounding at the load") * math.sqrt(12) == pytest.approx(2)


def weighbridge(table, **more):
    job = {
        "procedure": "balance",
        "item": {"range": ["0 kg", "30 t"], "resolution": "10 kg"},
        "standards": [{"class": "M1", "pieces": [{"name": name, "nominal": "5000 kg"} for name in "ab"]}],
        "conformity": {"tolerance": "oiml/weighing/class-III/initial", "parameters": {"e": "10 kg"}},
        "balance": {"repeatability": {"load": "10 t", "unit": "kg", "readings": [10000] * 3}},
    }
    return run_job(job | more, {"weights": ["a + b", "ballast", "a + b"], **table})


@pytest.mark.parametrize(("ballast", "limit"), [(9400, 10), (10300, 15)])
def test_the_limit_goes_by_the_load_that_the_ballast_really_is(ballast, limit):
    record = weighbridge({"indication [kg]": [10000, ballast, ballast + 10000]})
    assert record.points[-1].upper == limit  # it steps at 2000 e


def test_series_over_one_ballast_are_repeats_of_one_load():
    record = weighbridge({"reading 1 [kg]": [10000, 9990, 19982], "reading 2 [kg]": [10001, 9991, 19999]})
    assert (len(record.points), record.conformity.verdict) == (2, "fail")  # their range is 17 kg
    top = weighbridge({"up [kg]": [10004, 9990, 19987], "down [kg]": [10006, 9993, 19995]}).points[-1]
    assert (top.rising_error, top.falling_error, top.hysteresis) == pytest.approx((1, 8, 7))


def test_light_loads_in_use_do_not_take_the_scatter_of_a_heavy_test():
    tests = [
        {"load": "4 kg", "unit": "g", "readings": [4000] * 5},
        {"load": "15 kg", "unit": "g", "readings": [15000, 15010, 14990]},
    ]
    record = retail(EXACT, repeatability=tests, in_use={"requirement": "1 %"})
    assert in_use(record)["alpha"][0] == pytest.approx(2 * math.sqrt(2 / 12))


def test_each_cycle_may_have_its_own_ballast_and_each_series_must_have_read_it():
    table = {}
    for cycle, ballast in ((1, 9990), (2, 9700)):
        table |= {
            f"up {cycle} [kg]": [10000, ballast, ballast + 10002],
            f"down {cycle} [kg]": [10000, ballast, ballast + 10008],
        }
    assert [point.hysteresis for point in weighbridge(table).points] == [0, 6, 6]
    gap = {"up [kg]": [10000, 9990, 19990], "down [kg]": [10000, None, 19990]}
    with pytest.raises(mc.InputError, match="its ballast is not known"):
        weighbridge(gap, readings={"file": "readings.csv", "empty": "skip"})
