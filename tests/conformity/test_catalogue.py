"""Every entry, through a job: on, just inside and just outside each limit and each edge of a zone.

The expected limits are typed here from the regulations' figures, not read from the catalogue.
"""

from decimal import Decimal

import pytest

import metrocal as mc
from metrocal.files.catalogue import Catalogue
from tests.conformity.test_classes import NAMES
from tests.support import codes, small_job

GAUGE = 'range = ["-100 kPa", "300 kPa"]'
BANDS = {"I": (50_000, 200_000), "II": (5_000, 20_000), "III": (500, 2_000), "IIII": (50, 200)}
CEILINGS = {"II": 100_000, "III": 10_000, "IIII": 1_000}
WEIGHING = {
    "oiml/weighing/class-{}/initial": (0.5, 1, 1.5),
    "oiml/weighing/class-{}/in-service": (1, 2, 3),
    "inmetro/weighing/class-{}/type-approval": (0.5, 1, 1.5),
    "inmetro/weighing/class-{}/verification": (1, 2, 2),
    "inmetro/weighing/class-{}/in-service": (2, 4, 4),
}


def cases():
    """Name, unit, settings, and (reference, limit, flow) for each point; a limit of None is outside every
    zone.
    """
    for kind in ("sphygmomanometer", "sphygmomanometer-automated"):
        for stage, in_mmhg, in_kpa in (("initial", 3, 0.4), ("periodic", 4, 0.5)):
            yield f"inmetro/{kind}/{stage}", "mmHg", {}, [(0, in_mmhg), (300, in_mmhg)]
            yield f"inmetro/{kind}/{stage}", "kPa", {}, [(26.7, in_kpa)]
    uniform = {
        f"abnt/pressure-gauge/class-{c}": p for c, p in (("A3", 0.25), ("A2", 0.5), ("A1", 1), ("A", 1.6))
    }
    for name, percent in (
        uniform | {f"en/pressure-gauge/class-{p}": p for p in (0.1, 0.25, 0.6, 1, 1.6, 2.5, 4)}
    ).items():
        yield (
            name,
            "kPa",
            {"item": GAUGE},
            [(-100.001, None), (-100, 4 * percent), (300, 4 * percent), (300.001, None)],
        )
    for grade, ends, middle in (("B", 12, 8), ("C", 16, 12)):
        limits = [None, ends, ends, middle, middle, middle, middle, ends, ends, None]
        places = [-100.001, -100, -0.001, 0, 0.001, 199.999, 200, 200.001, 300, 300.001]
        yield (
            f"abnt/pressure-gauge/class-{grade}",
            "kPa",
            {"item": GAUGE},
            list(zip(places, limits, strict=True)),
        )
    for pattern, (a, b, c) in WEIGHING.items():
        for grade, (first, second) in BANDS.items():
            steps = [
                (-1, None),
                (0, a),
                (first - 1, a),
                (first, a),
                (first + 1, b),
                (second - 1, b),
                (second, b),
                (second + 1, c),
                *([(CEILINGS[grade], c), (CEILINGS[grade] + 1, None)] if grade in CEILINGS else []),
            ]
            yield (
                pattern.format(grade),
                "g",
                {"parameters": '{ e = "100 mg" }'},
                [(n / 10, m and m / 10) for n, m in steps],
            )
    for grade, low, uppers in ((1, 3, (1, 2)), (2, 5, (2, 3))):
        for water, upper in zip(("up-to-30C", "above-30C"), uppers, strict=True):
            for stage, times in (("initial", 1), ("in-service", 2)):
                flows = [
                    (24.99, None),
                    (25, low),
                    (39.99, low),
                    (40, upper),
                    (40.01, upper),
                    (3125, upper),
                    (3125.01, None),
                ]
                points = [(200, percent and 2 * percent * times, flow) for flow, percent in flows]
                yield (
                    f"inmetro/water-meter/class-{grade}/{water}/{stage}",
                    "L",
                    {"parameters": '{ Q1 = "25 L/h", Q3 = "2.5 m3/h" }'},
                    points,
                )
    yield "inmetro/fuel-dispenser", "L", {}, [(20, 0.1)]
    yield "ats-ers/spirometer/2019", "L", {}, [(3, 0.09)]
    yield "ats-ers/spirometer/2005", "L", {}, [(3, 0.105)]
    yield "iso/spirometer", "L", {}, [(1, 0.05), (1.6, 0.05), (1.7, 0.051), (3, 0.09)]


def judged(folder, name, unit, rows, item="", parameters="{}", more=""):
    """`rows` are (reference, error, flow), each a point of its own."""
    lines = [
        f"p{i},{r},{Decimal(str(r)) + e}" + (f",{flow[0]}" if flow else "")
        for i, (r, e, *flow) in enumerate(rows)
    ]
    header = f"point,reference [{unit}],indication [{unit}]" + (",flow [L/h]" if len(rows[0]) > 2 else "")
    body = (
        f'[item]\n{item}\n[indication]\nset = "reference"\n[conformity]\ntolerance = "{name}"\n'
        f"parameters = {parameters}\n{more}"
    )
    return mc.calibrate(
        small_job(folder, "indication", body, "\n".join([header, *lines]), f'u = "0.001 {unit}"')
    )


@pytest.mark.parametrize(
    ("name", "unit", "settings", "points"), list(cases()), ids=lambda v: v if isinstance(v, str) else ""
)
def test_limits_and_zones(name, unit, settings, points, tmp_path):
    rows, expected = [], []
    for reference, limit, *flow in points:
        if limit is None:
            with pytest.raises(mc.InputError, match="outside every zone"):
                judged(tmp_path, name, unit, [(reference, 0, *flow)], **settings)
            continue
        for sign in (1, -1):
            for step, verdict in (("-0.00001", "pass"), ("0", "pass"), ("0.00001", "fail")):
                rows.append((reference, sign * (Decimal(f"{limit:.10g}") + Decimal(step)), *flow))
                expected.append(verdict)
    record = judged(tmp_path, name, unit, rows, **settings)
    assert {point.label: point.verdict for point in record.points} == {
        f"p{i}": verdict for i, verdict in enumerate(expected)
    }
    assert ("unchecked-tolerance" in codes(record)) != name.startswith("oiml/") and record.conformity.source


def test_every_entry_is_tested():
    others = {"oiml/sphygmomanometer/hysteresis", "oiml/clinical-thermometer"}
    assert {case[0] for case in cases()} | others | NAMES == set(Catalogue().names)


@pytest.mark.parametrize(
    ("error", "verdict"), [("0.1", "pass"), ("0.11", "fail"), ("-0.15", "pass"), ("-0.16", "fail")]
)
def test_a_clinical_thermometer(error, verdict, tmp_path):
    assert (
        judged(tmp_path, "oiml/clinical-thermometer", "°C", [(37, Decimal(error))]).conformity.verdict
        == verdict
    )


@pytest.mark.parametrize(
    ("rows", "more", "verdict"),
    [("5000,4996,5004", "", "fail"), ("5000,4998,5003", "", "pass"),
     ("1000,998,1002\n5000,4998,5003", "", "fail"), ("5000,4998,5003", 'limits.repeatability = "4 g"', "fail")],
)  # fmt: skip
def test_repeated_weighings_differ_by_at_most_the_limit_at_their_load(rows, more, verdict, tmp_path):
    """With e = 5 g, R 76 allows 2.5 g at 1 kg and 5 g at 5 kg."""
    body = f'[conformity]\ntolerance = "oiml/weighing/class-III/initial"\nparameters.e = "5 g"\n{more}'
    record = mc.calibrate(
        small_job(tmp_path, "indication", body, f"reference [g],reading 1,reading 2\n{rows}", 'u = "0.01 g"')
    )
    assert (record.conformity.verdict, {point.verdict for point in record.points}) == (verdict, {"pass"})
    assert [each.what for each in record.requirements if each.status == "not-assessed"] == ["eccentricity"]


@pytest.mark.parametrize(("step", "verdict"), [(-0.01, "pass"), (0, "pass"), (0.01, "fail")])
@pytest.mark.parametrize("stage", ["initial", "periodic"])
@pytest.mark.parametrize(("kind", "limit"), [("sphygmomanometer", 4), ("sphygmomanometer-automated", 6)])
def test_leakage(kind, limit, stage, step, verdict, tmp_path):
    leakage = (
        f'[leakage]\nstart = "280.3 mmHg"\nend = "{280.3 - 5 * limit - step:.2f} mmHg"\nduration = "300 s"'
    )
    assert (
        judged(tmp_path, f"inmetro/{kind}/{stage}", "mmHg", [(100, 0)], more=leakage).conformity.verdict
        == verdict
    )


@pytest.mark.parametrize(("down", "verdict"), [(104.2, "pass"), (104.3, "pass"), (104.4, "fail")])
def test_hysteresis_binds_each_cycle(down, verdict, tmp_path):
    readings = f"reference [mmHg],up 1,down 1,up 2,down 2\n100,100.3,{down},100.3,101"
    job = small_job(
        tmp_path,
        "indication",
        '[conformity]\ntolerance = "oiml/sphygmomanometer/hysteresis"',
        readings,
        'u = "0.1 mmHg"',
    )
    assert mc.calibrate(job).conformity.verdict == verdict


@pytest.mark.parametrize(
    ("name", "unit", "low", "high"), [("temperature", "°C", 15, 25), ("humidity", "%UR", 20, 85)]
)
@pytest.mark.parametrize(
    "entry", [name for name in Catalogue().names if name.startswith("inmetro/sphygmomanometer")]
)
def test_required_conditions(entry, name, unit, low, high, tmp_path):
    def at(text):
        return judged(tmp_path, entry, "mmHg", [(100, 0)], more=f'[conditions]\n{name} = "{text} {unit}"')

    assert all(at(inside).conformity.verdict == "pass" for inside in (low, low + 0.1, high - 0.1, high))
    assert "ambient-conditions" in codes(at(f"{high} ± 1"))
    for outside in (low - 0.1, high + 0.1):
        with pytest.raises(mc.InputError, match="that the tolerance requires"):
            at(outside)


@pytest.mark.parametrize(
    ("name", "unit", "settings", "advice"),
    [
        ("inmetro/sphygmomanometer/initial", "°C", {}, "dimension"),
        ("inmetro/sphygmomanometer/initial", "mbar", {}, "not converted"),
        ("en/pressure-gauge/class-1", "°C", {"item": 'range = ["0 °C", "200 °C"]'}, "dimension"),
        ("en/pressure-gauge/class-1", "kPa", {}, "needs the span"),
        ("inmetro/sphygmomanometer/inital", "mmHg", {}, 'Did you mean "inmetro/sphygmomanometer/initial"'),
        ("oiml/weighing/class-II/initial", "g", {}, "needs e"),
        ("oiml/weighing/class-II/initial", "g", {"parameters": '{ e = "1 mL" }'}, "dimension"),
        ("oiml/sphygmomanometer/hysteresis", "mmHg", {}, "no result"),
        (
            "inmetro/water-meter/class-1/above-30C/initial",
            "L",
            {"parameters": '{ Q1 = "1 L/h", Q3 = "99 L/h" }'},
            "flow",
        ),
    ],
)
def test_what_cannot_be_judged_is_an_error(name, unit, settings, advice, tmp_path):
    with pytest.raises(mc.InputError, match=advice):
        judged(tmp_path, name, unit, [(100, 0)], **settings)


def test_a_laboratorys_catalogue_adds_and_overrides(tmp_path, run):
    (tmp_path / "ours.toml").write_text(
        '["inmetro/fuel-dispenser"]\nsource = "Our reading"\nchecked = true\nlower = "-0.5 %"\n'
        'upper = "0.3 % of reading"\n'
        '["ours/meter"]\n'
        'zones = [{ up_to = "10 L", upper = "2 digits" }, { above = "10 L", mpe = "0.1 L + 1 % of span" }]'
    )
    own = {
        "more": '[laboratory]\ncatalogue = "ours.toml"',
        "item": 'resolution = "10 mL"\nrange = ["0 L", "50 L"]',
    }
    record = judged(tmp_path, "inmetro/fuel-dispenser", "L", [(20, Decimal("0.07"))], **own)
    assert (record.points[0].lower, record.points[0].upper, record.conformity.verdict) == (
        pytest.approx(-0.1),
        pytest.approx(0.06),
        "fail",
    )
    assert record.conformity.specification[
        "upper"
    ] == "0.3 % of reading" and "unchecked-tolerance" not in codes(record)
    limits = [(p.lower, p.upper) for p in judged(tmp_path, "ours/meter", "L", [(10, 0), (11, 0)], **own).points]
    assert limits == [(None, 0.02), (-0.6, 0.6)]
    assert "Our reading (your own)" in run("tolerances", "fuel", "--catalogue", tmp_path / "ours.toml").out
