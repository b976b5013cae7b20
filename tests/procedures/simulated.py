"""A simulated bench for each procedure, whose readings can be written in any layout, order and units."""

import copy
import random
from collections.abc import Callable
from dataclasses import dataclass, field

import metrocal as mc
from tests.support import ROOT, as_toml

OTHER_UNIT = {
    "kPa": ("Pa", 1000), "V": ("mV", 1000), "m/s": ("km/h", 3.6), "L/min": ("L/h", 60), "A": ("mA", 1000),
    "L": ("mL", 1000), "L/s": ("L/min", 60), "g": ("kg", 0.001), "mg": ("µg", 1000), "mL": ("L", 0.001),
}  # fmt: skip
BY_S = {"standard": "S"}
PIECES = [{"nominal": f"{grams} g", "U": "0.1 mg", "k": 2} for grams in (20, 50, 100)]
WEIGHTS = {"name": "S", "class": "F1", "drift": "0 mg", "pieces": PIECES}


@dataclass(frozen=True)
class Bench:
    """The item shows `law` of each value that is set, give or take `noise`, three times in each direction."""

    set_column: tuple[str, str]
    read_column: tuple[str, str]
    values: tuple[float, ...]
    law: Callable[[float], float]
    noise: float
    keys: dict
    directions: tuple[str, ...] = ("",)
    layouts: tuple[str, ...] = ("wide", "long")
    names_points: bool = True
    standard: dict = field(default_factory=lambda: {"name": "S", "U": "0.1 % of reading", "k": 2})
    zeros: tuple[str, ...] = ()  # further columns, which all read zero


BENCHES = {
    "indication": Bench(
        ("reference", "kPa"), ("indication", "kPa"), (0, 20, 50, 80, 100), lambda p: p, 0.1,
        {
            "item": {"resolution": "0.01 kPa"},
            "conformity": {"mpe": "0.3 kPa", "limits": {"hysteresis": "0.4 kPa"}},
        },
        directions=("up", "down"),
    ),
    "transducer": Bench(
        ("reference", "kPa"), ("signal", "V"), (0, 20, 50, 80, 100), lambda p: 0.5 + p / 25, 0.004,
        {"item": {"resolution": "0.1 mV"}, "conformity": {"mpe": "0.25 kPa"}}, directions=("up", "down"),
    ),
    "hotwire": Bench(
        ("speed", "m/s"), ("signal", "V"), (3, 4, 6, 8, 11, 15), lambda u: (1.85 + 0.8 * u**0.45) ** 0.5, 0.001,
        {"curve": {"model": "king"}, "conformity": {"mpe": "1 %"}},
    ),
    "recalibration": Bench(
        ("speed", "m/s"), ("signal", "V"), (3, 4, 6, 8, 11, 15), lambda u: (1.88 + 0.8 * u**0.45) ** 0.5, 0.001,
        {"recalibration": {"curve": str(ROOT / "templates/starters/curve.json")}, "conformity": {"mpe": "1 %"}},
    ),
    "flowmeter": Bench(
        ("flow", "L/min"), ("signal", "V"), (-6, -4, -2, -1, -0.5, 0.5, 1, 2, 4, 6),
        lambda f: f / abs(f) * 1.2 * 0.4 * abs(f) ** 0.5 / (1 + 0.4 * abs(f) ** 0.5), 0.001,
        {"conformity": {"mpe": "0.06 L/min"}},
    ),
    "equation": Bench(
        ("I", "A"), ("V", "V"), (1, 2, 5), lambda i: 2 * i, 0.002,
        {
            "budget": {"equation": "R = V/I", "unit": "ohm", "nominal": "2 ohm", "inputs": {"V": BY_S}},
            "conformity": {"mpe": "1 mΩ"},
        },
        layouts=("wide",),
    ),
    "balance": Bench(
        ("load", "g"), ("indication", "g"), (0, 20, 50, 100, 150), lambda m: m, 0.001,
        {
            "item": {"resolution": "0.1 mg"},
            "balance": {"repeatability": {"load": "100 g", "unit": "g", "readings": [100, 100.001, 100.002]}},
            "conformity": {"mpe": "2.5 mg"},
        },
        directions=("up", "down"), standard=WEIGHTS,
    ),
    "weights": Bench(
        ("nominal", "g"), ("B", "mg"), (20, 50, 100), lambda _: 0.0, 0.8,
        {
            "weights": {"buoyancy": "1 ppm", "comparator": {"resolution": "0.01 mg"}},
            "conformity": {"mpe": "0.7 mg"},
        },
        layouts=("long",), standard=WEIGHTS, zeros=("A1 [mg]", "A2 [mg]"),
    ),
    "volume": Bench(
        ("nominal", "mL"), ("mass", "g"), (1, 5, 10), lambda v: v * 0.9971565, 0.004,
        {
            "volume": {"water": "20 ± 0.1 °C", "expansion": "0 /K", "air_density": "1.2 ± 0.01 kg/m3"},
            "conformity": {"mpe": "0.004 mL", "limits": {"repeatability": "0.008 mL"}},
        },
    ),
    "spirometer": Bench(
        ("flow", "L/s"), ("volume", "L"), (0.6, 2, 6), lambda _: 3.0, 0.04,
        {"spirometer": {"syringe": "3 L"}, "conformity": {"mpe": "3 %"}},
        directions=("inspiration", "expiration"), layouts=("long",), names_points=False,
    ),
}  # fmt: skip


def _rows(bench, seed, layout, errors, other_units):
    """Each as a mapping from heading to cell, with the place of its point."""
    draw, rows = random.Random(seed), []
    (set_name, set_unit), (read_name, read_unit) = bench.set_column, bench.read_column
    set_unit, set_factor = OTHER_UNIT[set_unit] if other_units[0] else (set_unit, 1)
    read_unit, read_factor = OTHER_UNIT[read_unit] if other_units[1] else (read_unit, 1)
    for place, value in enumerate(bench.values):
        start = {f"{set_name} [{set_unit}]": f"{value * set_factor:.12g}"} | dict.fromkeys(bench.zeros, 0)
        wide = dict(start)
        for direction in bench.directions:
            for cycle in (1, 2, 3):
                error = round(draw.gauss(0, bench.noise), 6) * errors
                shown = f"{(round(bench.law(value), 6) + error) * read_factor:.12g}"
                wide[f"{direction or read_name} {cycle} [{read_unit}]"] = shown
                marks = {"direction": direction, "cycle": cycle} if direction else {}
                if layout == "long":
                    rows.append((place, start | marks | {f"{read_name} [{read_unit}]": shown}))
        if layout == "wide":
            rows.append((place, wide))
    return rows


def calibrated(
    folder,
    procedure,
    seed,
    *,
    layout=None,
    order=None,
    names=None,
    errors=1,
    other_units=(False, False),
    **keys,
):
    """`order` is a seed that shuffles the rows and the columns, and `errors` multiplies the item's errors."""
    bench = BENCHES[procedure]
    rows = _rows(bench, seed, layout or bench.layouts[0], errors, other_units)
    rows = [row | ({"point": names[place]} if names and bench.names_points else {}) for place, row in rows]
    headings = list(rows[0])
    if order is not None:
        random.Random(order).shuffle(rows)
        random.Random(order).shuffle(headings)
    lines = [headings, *([str(row[heading]) for heading in headings] for row in rows)]
    (folder / "readings.csv").write_text("".join(",".join(line) + "\n" for line in lines), encoding="utf-8")
    job = {
        "format": 1,
        "procedure": procedure,
        "readings": {"file": "readings.csv"},
        "standards": [bench.standard],
    }
    job = copy.deepcopy(job | bench.keys)
    job["conformity"]["rule"] = keys.pop("rule", "simple")
    (folder / "job.toml").write_text(as_toml(job | keys), encoding="utf-8")
    return mc.calibrate(folder / "job.toml")
