"""How each model extrapolates measured hot-wire tables: python -m tests.benchmarks.hotwire

The typical exponent and the rates of model error are sized anew for each table, from other facilities'.
"""

from contextlib import ExitStack, contextmanager
from functools import cache
from unittest import mock

import numpy as np
from scipy import stats

import metrocal as mc
from metrocal.curves.models import anemometer, hotwire, rbf
from tests.support import shared

# aee361_fri is left out: no hot wire has its exponent, and the fit says so.
FIRST_SEVEN = (
    "ipt_streamline",
    "uiuc_ae460",
    "delft_2022",
    "delft_g17",
    "melbourne_pre",
    "melbourne_post",
    "tas_jet_1",
)
TABLES = (*FIRST_SEVEN, "minnesota_a", "pitot_44", "thi_6131")
MODELS = {"polynomial": {"degree": 5}, "king": {}, "rbf": {}, "rbf-som": {}, "hotwire": {}}
AS_SHIPPED = (hotwire.TYPICAL_EXPONENT, hotwire.GROWTH[0], anemometer.UNTESTED)
AIM = 0.95  # the coverage for which a rate is sized
BELOW, ABOVE = 0, 2


@cache
def load(name):
    """Voltages and speeds from 0.69 m/s, and any zero-flow row. One table's reference is noise below 1 m/s."""
    table = mc.read_table(shared(f"data/hotwire/{name}.csv"))
    volts, speeds = table["voltage"].magnitude, table["velocity"].magnitude
    if name == "uiuc_ae460":  # its source gives the zero-flow voltage beside the table
        volts, speeds = np.r_[1.255, volts], np.r_[0, speeds]
    if name == "thi_6131":  # its source gives its amplifier
        volts = volts / 3.985 + 1.498
    kept = (speeds == 0) | (speeds >= (1 if name == "uiuc_ae460" else 0.69))
    return volts[kept], speeds[kept]


def zones(name):
    """Below, inside and above 3 to 15.1 m/s; or to 20.5 m/s, where that is needed for four points."""
    speeds = load(name)[1]
    top = 15.1 if np.sum((speeds >= 3) & (speeds <= 15.1)) >= 4 else 20.5
    return (speeds > 0) & (speeds < 3), (speeds >= 3) & (speeds <= top), speeds > top


@contextmanager
def sized(exponent, below, untested):
    changes = [(module, "TYPICAL_EXPONENT", exponent) for module in (hotwire, rbf)]
    changes += [(hotwire, "GROWTH", (below, hotwire.GROWTH[1])), (anemometer, "UNTESTED", untested)]
    with ExitStack() as stack:
        for change in changes:
            stack.enter_context(mock.patch.object(*change))
        yield


def trained(name, model):
    volts, speeds = load(name)
    train = zones(name)[1] | (speeds == 0)
    return mc.fit(mc.quantity(volts[train], "V"), mc.quantity(speeds[train], "m/s"), model, **MODELS[model])


@cache
def scores(name, model="hotwire", sizes=AS_SHIPPED):
    """For each zone, in per cent: the mean error, the share of the points within U, and the median U."""
    volts, speeds = load(name)
    rows = np.full((3, 3), np.nan)
    with sized(*sizes):
        curve = trained(name, model).fitted
        for zone, own in enumerate(zones(name)):
            if own.any():
                value, u = curve.values_and_u(volts[own], 0.0)
                of_the_fit = np.sqrt(
                    np.maximum(
                        u**2 - np.square(curve.model_error(volts[own], value) if model != "polynomial" else 0),
                        1e-30,
                    )
                )
                expanded = (
                    stats.t.ppf(0.97725, np.floor(curve.dof * (u / of_the_fit) ** 4 + 1e-6).clip(1, 1e9)) * u
                )
                errors = np.abs(value - speeds[own])
                rows[zone] = (
                    np.mean(errors / speeds[own]),
                    np.mean(errors <= expanded),
                    np.median(expanded / speeds[own]),
                )
    return 100 * rows


def tuned_on(names):
    """The mean exponent, and the least rates that cover the aim on each side, averaged over these tables."""
    exponent = round(float(np.mean([trained(name, "hotwire").fitted.c[2] for name in names])), 3)

    def least(zone, options, sizes):
        covers = (
            size
            for size in options
            if np.nanmean([scores(n, "hotwire", sizes(size))[zone, 1] for n in names]) >= 100 * AIM
        )
        return next(covers, options[-1])

    below = least(BELOW, [0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08], lambda size: (exponent, size, 0))
    return exponent, below, least(ABOVE, range(0, 101, 10), lambda size: (exponent, below, size))


@cache
def without(facility):
    return tuned_on([name for name in TABLES if not name.startswith(facility)])


def left_out(model="hotwire", names=TABLES):
    return np.array([scores(name, model, without(name.split("_")[0])) for name in names])


def usable(model):
    """King's law needs the bridge voltage, a quintic seven points, and the two networks five."""
    if model == "polynomial":
        return [name for name in TABLES if zones(name)[1].sum() + (load(name)[1] == 0).sum() >= 7]
    if model == "rbf-som":
        return [name for name in TABLES if zones(name)[1].sum() >= 5]
    return [name for name in TABLES if model != "king" or (load(name)[0].min() > 0 and name != "minnesota_a")]


def recalibration(first, model):
    """The mean error on one half of a drifted probe's points, before and after the curve takes in the other."""
    old, new = (mc.read_table(shared(f"data/hotwire/melbourne_{when}.csv")) for when in ("pre", "post"))
    curve, volts, speeds = (
        mc.fit(old["voltage"], old["velocity"], model),
        new["voltage"][1:],
        new["velocity"][1:],
    )
    updated = curve.add_points(volts[first::2], speeds[first::2], fade=0.01).curve
    held = slice(1 - first, None, 2)
    return [
        100 * np.mean(np.abs((c.apply(volts[held], extrapolate=True)[0] / speeds[held]).magnitude - 1))
        for c in (curve, updated)
    ]


def row(title, table):
    errors = [f"{np.nanmean(own):.2f}, {np.nanmedian(own):.2f}" for own in table[:, :, 0].T]
    covered = [f"{np.nanmean(table[:, zone, 1]):.0f}" for zone in (BELOW, ABOVE)]
    sizes = [f"{np.nanmedian(table[:, zone, 2]):.1f}" for zone in (BELOW, ABOVE)]
    return f"| {' | '.join([title, str(len(table)), *errors, ', '.join(covered), ', '.join(sizes)])} |"


if __name__ == "__main__":
    print("| Model | Tables | Below | Inside | Above | Within U | Median U |\n" + "| --- " * 7 + "|")
    for model in MODELS:
        print(row(f"`{model}`", left_out(model, usable(model))))
    print(row("hotwire, on the three later tables", left_out(names=TABLES[len(FIRST_SEVEN) :])))
    print(row("hotwire, as shipped", np.array([scores(name) for name in TABLES])))
    print(
        row("hotwire, with one rate above", np.array([scores(n, sizes=(*AS_SHIPPED[:2], 0)) for n in TABLES]))
    )
    print("The worst table below and above:", np.nanmax(left_out()[:, ::2, 0], axis=0).round(1))
    print("Sized on all:", tuned_on(TABLES), "and with each facility left out:")
    print({name.split("_")[0]: without(name.split("_")[0]) for name in TABLES})
    for model in ("rbf", "rbf-som", "hotwire"):
        halves = ["{:.2f} % to {:.2f} %".format(*recalibration(half, model)) for half in (0, 1)]
        print(f"Recalibration of {model} with each half of the points: {' and '.join(halves)}")
