"""Weights, against OIML R 111's formulas in plain numpy; and a chain from weights to a pipette."""

import copy
import math

import numpy as np
import pytest

import metrocal as mc
from tests.support import EXAMPLES, as_printed, codes, copy_job, guide, needs_pango, pdf_text, run_job, shared

AIR = (0.34848 * 921 - 0.009 * 55 * math.exp(0.061 * 21)) / 294.15  # R 111's own approximation
U_AIR = AIR * math.hypot(1 / 921, 0.5 * 4e-3, 0.05 * 9e-3) / math.sqrt(3)
JOB = {
    "procedure": "weights",
    "conditions": {"temperature": "21 ± 0.5 °C", "humidity": "55 ± 5 %RH", "pressure": "921 ± 1 hPa"},
    "weights": {"density": "brass", "comparator": {"resolution": "0.01 mg", "pooled_sd": "0.02 mg"}},
    "standards": [
        {
            "name": "Set",
            "density": "stainless steel",
            "drift": "1 U",
            "pieces": [
                {"name": name, "nominal": f"{nominal} g", "correction": f"{c} mg", "U": f"{U} mg", "k": 2}
                for name, nominal, c, U in (
                    ("R100", 100, -0.06, 0.05),
                    ("S100", 100, 0.04, 0.05),
                    ("R200", 200, 0.12, 0.1),
                )
            ],
        }
    ],
    "conformity": {"tolerance": "oiml/weights/class-F2"},
}
HEAD = "piece,nominal [g],against,A1 [mg],B1 [mg],B2 [mg],A2 [mg]\n"


def weigh(rows, head=HEAD, standard=None, top=None, **weights):
    job = copy.deepcopy(JOB) | (top or {})
    job["weights"] |= weights
    job["standards"][0] |= standard or {}
    return run_job(job, head + rows)


def by_hand(mass, differences, correction, U, s=None, then=1.2):
    """The deviation and its standard uncertainty, in mg."""
    x, s = AIR - 1.2, np.std(differences, ddof=1) if s is None else s
    buoyancy = (mass * U_AIR * (7950 - 8400) / (7950 * 8400)) ** 2 + (mass * x * 85 / 8400**2) ** 2
    buoyancy += mass**2 * x * (x - 2 * (then - 1.2)) * 70**2 / 7950**4
    variance = s**2 / len(differences) + (U / 2) ** 2 + U**2 / 3 + buoyancy + 2 * 0.01**2 / 12
    return correction + np.mean(differences) + mass * x * (1 / 8400 - 1 / 7950), math.sqrt(variance)


@pytest.mark.parametrize("folder", [lambda: EXAMPLES / "set-of-weights", lambda: shared("jobs/weights")])
def test_the_set_by_hand(folder):
    record = mc.calibrate(folder() / "job.toml")
    lines = [line for line in (folder() / "readings.csv").read_text().splitlines() if line[0].isdigit()]
    a1, b1, b2, a2 = np.array([line.split(",")[3:] for line in lines], dtype=float).T
    cycles = ((b1 + b2 - a1 - a2) / 2).reshape(3, 3)
    references = [(1e5, -0.06, 0.05), (2e5, 0.12, 0.1), (2e5, 0.12, 0.1)]
    for point, differences, (mass, correction, U) in zip(record.points, cycles, references, strict=True):
        error, u = by_hand(mass, differences, correction, U)
        assert (point.error, point.u) == (pytest.approx(error, abs=5e-4), pytest.approx(u, rel=2e-3))
    assert [point.label for point in record.points] == ["100", "200", "200*"]
    assert record.conformity.verdict == "pass"


def test_m3003_k4():
    case = guide("m3003_k4_weight_10kg")
    job = {
        "procedure": "weights",
        "k": 2,
        "weights": {"buoyancy": "1 ppm", "comparator": {"resolution": "10 mg", "pooled_sd": "8.7 mg"}},
        "standards": [
            {"drift": "1 U", "pieces": [{"nominal": "10 kg", "correction": "5 mg", "U": "30 mg", "k": 2}]}
        ],
        "uncertainty": [
            {"label": "Linearity", "of": "result", "distribution": "rectangular", "half_width": "3 mg"}
        ],
    }
    (point,) = run_job(
        job, "nominal [kg],A1 [g],B [g],A2 [g]\n10,0,0.01,0\n10,0,0.03,0\n10,0.01,0.04,0.03\n"
    ).points
    assert (point.value, point.u * 1000) == (
        as_printed(case["published"]["mass_g"]),
        as_printed(case["published"]["u_mg"]),
    )


def test_references_add_linearly_and_like_air_cancels_their_density():
    (point,) = weigh("x,200,R100 + S100,0,1,1,0\n").points
    assert (point.error, point.u) == pytest.approx(by_hand(2e5, [1], -0.02, 0.1, s=0.02), rel=2e-3)
    (point,) = weigh("x,200,R200,0,1,1,0\n", standard={"air_density": "1.08 kg/m3"}).points
    assert point.u == pytest.approx(by_hand(2e5, [1], 0.12, 0.1, s=0.02, then=1.08)[1], rel=2e-3)
    (point,) = weigh("x,100,R100,0,1,1,0\nx,100,S100,0,0.9,0.9,0\n").points
    assert (point.error, point.u) == pytest.approx(by_hand(1e5, [1, 0.9], -0.01, 0.05, s=0.02), rel=2e-3)


@pytest.mark.parametrize("rule", [{}, {"rule": "simple"}, {"rule": "guard-band", "r": 0.5}])
def test_a_class_has_both_its_conditions_whatever_the_rule(rule):
    top = {"conformity": {"tolerance": "oiml/weights/class-F2", **rule}}
    inside, banded = weigh("a,100,R100,0,1.4,1.4,0\nb,100,R100,0,1.55,1.55,0\n", top=top).points
    assert (inside.verdict, banded.verdict) == ("pass", "fail") and banded.error < banded.upper == 1.6
    unsure = weigh("a,100,R100,0,0,0,0\n", top=top, standard={"drift": "0.5 mg"})
    assert unsure.conformity.verdict == "fail" and "more than 1/3" in unsure.conformity.reasons[0].message
    assert ("rule-overridden" in codes(unsure)) == bool(rule)


def test_cycles_that_contradict_the_pooled_deviation_give_their_own():
    record = weigh("".join(f"a,100,R100,0,{x},{x},0\n" for x in (0.9, -0.7, 0.2)))
    assert record.points[0].u == pytest.approx(by_hand(1e5, [0.9, -0.7, 0.2], -0.06, 0.05)[1], rel=1e-3)
    assert record.conformity.verdict == "fail" and "unusual-scatter" in codes(record)


def test_columns_called_a_and_b_go_by_their_order():
    (point,) = weigh("100,R100,0,1.1,1.2,0.3\n", "nominal [g],against,A [mg],B [mg],B [mg],A [mg]\n").points
    assert point.error == pytest.approx(by_hand(1e5, [1], -0.06, 0.05, s=0.02)[0], abs=5e-4)
    with pytest.raises(mc.InputError, match="run A, B, A, B"):
        weigh("100,R100,0,1.1,0.2,1.3\n", "nominal [g],against,A1 [mg],B1 [mg],A2 [mg],B2 [mg]\n")


def test_only_a_piece_that_was_adjusted_has_stages():
    head = "stage," + HEAD
    rows = "before,a,200,R200,0,5,5,0\nafter,a,200,R200,0,1,1,0\nbefore,b,200,R200,0,{0},{0},0\n"
    assert weigh(rows.format(1), head).conformity.verdict == "pass"
    assert weigh(rows.format(5), head).conformity.verdict == "fail"


def test_nominal_values_in_their_own_units():
    pieces = [{"name": "m", "nominal": "500 mg"}, {"name": "k", "nominal": "1 kg"}]
    head = "piece,nominal,A1 [mg],B [mg],A2 [mg]\n"
    record = weigh(
        "a,500 mg,0,0.1,0\nb,1 kg,0,3,0\n", head, {"pieces": pieces, "class": "E2", "drift": "1 mpe"}
    )
    assert [(point.nominal, point.upper) for point in record.points] == [(500, 0.25), (1e6, 16)]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: weigh("a,100,R100,0,1,1,0\na,100,R100,0,1,,0\n"),
            "row 3: the cycle is incomplete: it has no B2",
        ),
        (lambda: weigh("a,100,R500,0,1,1,0\n"), 'no piece "R500"'),
        (lambda: weigh("a,200,R100 + R100,0,1,1,0\n"), "twice"),
        (lambda: weigh("a,100,R200,0,1,1,0\n"), "make 200 g, and the piece is of 100 g"),
        (lambda: weigh("p1,100,R100,0,1,1,0\np1,200,R200,0,1,1,0\n"), "two nominal values"),
        (lambda: weigh("a,300,R100 + R200,0,1,1,0\n"), "no nominal value of 300"),
        (lambda: weigh("a,100,R100,0,1,1,0\n", comparator={"resolution": "0.01 mg"}), "one cycle"),
        (
            lambda: weigh("a,100,R100,0,1,1,0\n", top={"conditions": {"temperature": "20 °C"}}),
            "pressure is missing",
        ),
        (lambda: weigh("a,100,R100,0,1,1,0\n", density="8400 kg/m3"), "needs its uncertainty"),
        (lambda: weigh("a,100,R100,0,1,1,0\n", densities={"b": "iron"}), '"b"'),
    ],
)
def test_bad_input_has_its_own_message(call, message):
    with pytest.raises(mc.InputError, match=message):
        call()


def with_source(name, folder, source, *changes, readings=None):
    job = copy_job(name, folder, *changes, readings=readings)
    text = job.read_text(encoding="utf-8")
    start, end = text.index("[[standards]]"), text.index("[readings]")
    job.write_text(f'{text[:start]}[[standards]]\nsource = "../{source.name}"\n{text[end:]}', encoding="utf-8")
    return job


@needs_pango
def test_a_chain_from_weights_through_a_balance_to_a_pipette(tmp_path):
    weights = mc.certify(EXAMPLES / "set-of-weights/job.toml", tmp_path).files[0]
    rows = "weights,indication [g]\nnone,0\n100,100.0006\n200,199.9991\n200*,200.0022\n"
    scale = with_source("analytical-balance", tmp_path, weights, ("0104", "0777"), readings=rows)
    pieces, loads = mc.calibrate(EXAMPLES / "set-of-weights/job.toml").points, mc.calibrate(scale).points
    assert [load.reference for load in loads[1:]] == pytest.approx(
        [piece.value / 1000 for piece in pieces], abs=1e-9
    )
    (scale.parent / "readings.csv").write_text(rows.removesuffix("200*,200.0022\n"))
    balance = mc.certify(scale, tmp_path).files[0]
    pipette = mc.certify(with_source("pipette", tmp_path, balance), tmp_path).files[0]
    assert mc.verify(pipette).agrees
    text = pdf_text(pipette)
    assert text.index("EX-0014/2026") < text.index("EX-0015/2026") < text.index("EX-REF-0507")


TWO_PIECES = [(mark, b + step) for mark, b in (("plain", 0.2), ("dot", 0.6)) for step in (0, 0.01, -0.01)]


def test_two_pieces_of_one_value_are_not_made_one():
    head = "nominal [g],against,A1 [mg],B1 [mg],B2 [mg],A2 [mg]"
    with pytest.raises(mc.InputError, match='by the column "remark"'):
        weigh("".join(f"100,R100,0,{b:.2f},{b:.2f},0,{mark}\n" for mark, b in TWO_PIECES), head + ",remark\n")
    with pytest.raises(mc.InputError, match="from here on"):
        weigh("".join(f"100,R100,0,{b:.2f},{b:.2f},0\n" for _, b in TWO_PIECES), head + "\n")


def test_a_mark_with_no_number_may_be_on_pieces_of_several_values():
    rows = "".join(f"*,{g},R{g},0,{b},{b},0\n" for g in (100, 200) for b in (0.1, 0.11))
    assert [point.label for point in weigh(rows).points] == ["100 g *", "200 g *"]
