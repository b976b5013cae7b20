"""The classes of weights, pipettes and thermometers. The expected limits are typed here, not read from the
catalogue.
"""

import pytest

from metrocal.conformity.weight_classes import GRADES, class_limit
from metrocal.errors import InputError
from metrocal.files.catalogue import Catalogue
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from tests.support import run_job

AT_A_KILOGRAM = {"E1": 0.5, "E2": 1.6, "F1": 5, "F2": 16, "M1": 50, "M2": 160, "M3": 500}
RTD = {"AA": (0.1, 0.0017), "A": (0.15, 0.002), "B": (0.3, 0.005), "C": (0.6, 0.01)}
RTD_RANGES = {
    "wire-wound": {"AA": (-50, 250), "A": (-100, 450), "B": (-196, 600), "C": (-196, 600)},
    "film": {"AA": (0, 150), "A": (-30, 300), "B": (-50, 500), "C": (-50, 600)},
}
# For each type and class: the limit at the two ends of its range.
THERMOCOUPLES = {
    "T": [{-40: 0.5, 350: 1.4}, {-40: 1, 350: 2.625}, {-200: 3, 40: 1}],
    "E": [{-40: 1.5, 800: 3.2}, {-40: 2.5, 900: 6.75}, {-200: 3, 40: 2.5}],
    "J": [{-40: 1.5, 750: 3}, {-40: 2.5, 750: 5.625}],
    **{t: [{-40: 1.5, 1000: 4}, {-40: 2.5, 1200: 9}, {-200: 3, 40: 2.5}] for t in "KN"},
    **{t: [{0: 1, 1100: 1, 1600: 2.5}, {0: 1.5, 1600: 4}] for t in "RS"},
    "B": [None, {600: 1.5, 1700: 4.25}, {600: 4, 1700: 8.5}],
}
PIPETTES = {
    "single-channel": {1: (2.5, 2), 3: (2.5, 2), 5: (2.5, 1.5), 10: (1.2, 0.8), 50: (1, 0.5), 51: (0.8, 0.3),
                       5000: (0.8, 0.3), 20000: (0.6, 0.3)},
    "multi-channel": {2: (8, 8), 5: (5, 3), 10: (2.4, 1.6), 20: (2, 1), 50: (2, 0.8), 300: (1.6, 0.6)},
}  # fmt: skip


def thermometers():
    for kind, ranges in RTD_RANGES.items():
        for grade, (fixed, share) in RTD.items():
            yield f"iec/rtd/{kind}/class-{grade}", {t: fixed + share * abs(t) for t in ranges[grade]}
    for letter, classes in THERMOCOUPLES.items():
        for number, limits in enumerate(classes, 1):
            yield from [(f"iec/thermocouple/type-{letter}/class-{number}", limits)] if limits else []


NAMES = {
    *(name for name, _ in thermometers()),
    *(f"iso/piston-pipette/{kind}" for kind in PIPETTES),
    *(f"oiml/weights/class-{grade}" for grade in GRADES),
}


@pytest.mark.parametrize(("name", "limits"), list(thermometers()))
def test_a_thermometer_at_the_ends_of_its_range_and_past_them(name, limits):
    t = [min(limits) - 15, *limits, max(limits) + 15]
    job = {"procedure": "indication", "standards": [{"u": "1 mK"}], "conformity": {"tolerance": name}}
    record = run_job(job, {"reference [°C]": t, "indication [°C]": t})
    assert [point.upper for point in record.points] == [None, *map(pytest.approx, limits.values()), None]


@pytest.mark.parametrize(("kind", "size"), [(kind, size) for kind, sizes in PIPETTES.items() for size in sizes])
def test_a_pipette_has_the_same_microlitres_at_every_setting(kind, size):
    job = {
        "procedure": "volume",
        "item": {"range": ["0 mL", f"{size / 1000} mL"]},
        "volume": {"water": "20 °C", "expansion": "0 /K", "air_density": "1.2 kg/m3"},
        "conformity": {"tolerance": f"iso/piston-pipette/{kind}"},
    }
    record = run_job(job, {"nominal [µL]": [size / 2] * 2, "mass [mg]": [size / 2, size / 2.01]})
    found = record.points[0].upper, next(iter(record.characteristics.values())).upper
    assert found == pytest.approx([share * size / 100 for share in PIPETTES[kind][size]])


def limit(grade, grams):
    return class_limit(grade, Measure(grams * 1000, read_unit("mg")))


def test_the_classes_of_weights():
    """From 100 g up, each limit is near the share of its class at 1 kg; and limits never fall with the mass."""
    assert {grade: limit(grade, 1000) for grade in AT_A_KILOGRAM} == AT_A_KILOGRAM
    assert (limit("M1-2", 50_000), limit("M2-3", 5e6), limit("E1", 0.001), limit("M3", 1)) == (
        5000,
        1.6e6,
        0.003,
        10,
    )
    for grade in GRADES:
        table = Catalogue()[f"oiml/weights/class-{grade}"].by_nominal
        sizes = [float(text.removesuffix(" mg")) for text in table.values()]
        assert sizes == sorted(sizes, reverse=True)
    for grade, at_a_kilogram in AT_A_KILOGRAM.items():
        for grams in (100, 200, 500, 2000, 5000, 10_000, 20_000, 50_000):
            assert limit(grade, grams) == pytest.approx(at_a_kilogram * grams / 1000, rel=0.07)
    with pytest.raises(InputError, match="no nominal value"):
        limit("M3", 0.5)
