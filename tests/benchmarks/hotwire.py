"""How each model extrapolates measured hot-wire tables: python -m tests.benchmarks.hotwire"""

from unittest import mock

import numpy as np

import metrocal as mc
from metrocal.curves.models import hotwire
from tests.support import shared

TABLES = (
    "ipt_streamline",
    "uiuc_ae460",
    "delft_2022",
    "delft_g17",
    "melbourne_pre",
    "melbourne_post",
    "tas_jet_1",
)
MODELS = {"polynomial": {"degree": 5}, "king": {}, "rbf": {}, "rbf-som": {}, "hotwire": {}}


def load(name):
    """Voltages and speeds from 0.69 to 31 m/s, and any zero-flow row.

    One table's reference is noise below 1 m/s.
    """
    table = mc.read_table(shared(f"data/hotwire/{name}.csv"))
    volts, speeds = table["voltage"].magnitude, table["velocity"].magnitude
    if name == "uiuc_ae460":  # its source gives the zero-flow voltage beside the table
        volts, speeds = np.r_[1.255, volts], np.r_[0, speeds]
    kept = (speeds == 0) | ((speeds >= (1 if name == "uiuc_ae460" else 0.69)) & (speeds <= 31))
    return volts[kept], speeds[kept]


def trained(name, model):
    volts, speeds = load(name)
    train = (speeds == 0) | ((speeds >= 3) & (speeds <= 15.1))
    return mc.fit(mc.quantity(volts[train], "V"), mc.quantity(speeds[train], "m/s"), model, **MODELS[model])


def errors(name, model):
    """Mean error in per cent below, inside and above the training range; NaN where the table has no such
    points.
    """
    volts, speeds = load(name)
    volts, speeds = volts[speeds > 0], speeds[speeds > 0]
    found = 100 * np.abs(
        trained(name, model).apply(mc.quantity(volts, "V"), extrapolate=True)[0].magnitude / speeds - 1
    )
    zones = (speeds < 3, (speeds >= 3) & (speeds <= 15.1), speeds > 15.1)
    return [found[zone].mean() if zone.any() else np.nan for zone in zones]


def usable(model):
    """King's law needs the bridge voltage, which three of the tables do not give."""
    return [name for name in TABLES if model != "king" or load(name)[0].min() > 0]


def coverage(model):
    """The share of the extrapolated points within U, and the median U below and above, all in per cent."""
    rows = []
    for name in usable(model):
        curve = trained(name, model)
        for volts, speed in zip(*load(name), strict=True):
            if speed and not 3 <= speed <= 15.1:
                result = mc.evaluate(curve.predict(mc.quantity(volts, "V"), extrapolate=True))
                rows.append(
                    (
                        speed,
                        abs(result.value.magnitude - speed) <= result.U.magnitude,
                        result.U.magnitude / speed,
                    )
                )
    speeds, covered, relative = np.array(rows).T
    return 100 * covered.mean(), 100 * np.median(relative[speeds < 3]), 100 * np.median(relative[speeds > 3])


def with_zero_flow():
    return [name for name in TABLES if (load(name)[1] == 0).any()]


def left_out():
    """The recommended model's errors when the typical exponent comes from the other six tables alone."""
    exponents = {name: trained(name, "hotwire").parameters["n"].magnitude.nominal_value for name in TABLES}
    rows = []
    for name in TABLES:
        with mock.patch.object(
            hotwire, "TYPICAL_EXPONENT", np.mean([n for other, n in exponents.items() if other != name])
        ):
            rows.append(errors(name, "hotwire"))
    return np.nanmean(rows, axis=0)


def recalibration(first):
    """The mean error on one half of a drifted probe's points, before and after the curve takes in the other
    half.
    """
    old, new = (mc.read_table(shared(f"data/hotwire/melbourne_{when}.csv")) for when in ("pre", "post"))
    curve, volts, speeds = (
        mc.fit(old["voltage"], old["velocity"], "rbf"),
        new["voltage"][1:],
        new["velocity"][1:],
    )
    updated = curve.add_points(volts[first::2], speeds[first::2], fade=0.01).curve
    held = slice(1 - first, None, 2)
    return [
        100 * np.mean(np.abs((c.apply(volts[held], extrapolate=True)[0] / speeds[held]).magnitude - 1))
        for c in (curve, updated)
    ]


if __name__ == "__main__":
    print("| Model | Tables | Below | Inside | Above | Within U | U below | U above |\n" + "| --- " * 8 + "|")
    for model in MODELS:
        table = np.array([errors(name, model) for name in usable(model)])
        cells = [
            f"{a:.2f} / {b:.2f}" for a, b in zip(np.nanmean(table, 0), np.nanmedian(table, 0), strict=True)
        ]
        honest = ["–"] * 3 if model == "polynomial" else [f"{figure:.1f}" for figure in coverage(model)]
        print("|", " | ".join([f"`{model}`", str(len(table)), *cells, *honest]), "|")
    print("Errors are mean / median over the tables, in %.")
    print(
        "rbf-som, median below on the tables with zero flow: "
        f"{np.median([errors(n, 'rbf-som')[0] for n in with_zero_flow()]):.2f} %"
    )
    print(
        (
            "hotwire, each table left out of the typical exponent: {:.2f} below, {:.2f} inside, {:.2f} above"
        ).format(*left_out())
    )
    for half in (0, 1):
        print(
            "Recalibration with half of the points: {:.2f} % before, {:.2f} % after".format(
                *recalibration(half)
            )
        )
