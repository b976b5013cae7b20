"""Pictures of a budget and of a Monte Carlo run."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from metrocal.pictures import literal, new_figure
from metrocal.units.measure import Floats
from metrocal.units.printing import heading, show
from metrocal.units.unit import Unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 20


def budget_plot(title: str, shares: Sequence[tuple[str, float]]) -> "Figure":
    """Each source's share of the variance, the largest first."""
    rows = sorted(shares, key=lambda row: -abs(row[1]))
    if len(rows) > _MOST_BARS:
        rest = rows[_MOST_BARS - 1 :]
        rows = [*rows[: _MOST_BARS - 1], (f"{len(rest)} others", sum(share for _, share in rest))]
    figure = new_figure(1.2 + 0.3 * len(rows))
    axes = figure.subplots()
    bars = axes.barh(range(len(rows)), [100 * share for _, share in rows])
    axes.bar_label(bars, fmt="%.1f", padding=3)
    axes.set_yticks(range(len(rows)), [literal(label[:50]) for label, _ in rows])
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set_xlabel("Share of the variance [%]")
    axes.set_title(literal(title), fontsize="medium")
    return figure


def trials_plot(
    name: str, unit: Unit, samples: Floats, p: float, interval: Sequence[float], first_order: Sequence[float]
) -> "Figure":
    """The density of the trials with their interval, and the first-order one if there is any."""
    figure = new_figure(3.8)
    axes = figure.subplots()
    ends = np.quantile(samples, [0.0005, 0.9995])
    counts, edges = np.histogram(samples, 100, (min(ends[0], interval[0]), max(ends[1], interval[1])))
    axes.stairs(counts / len(samples) / np.diff(edges), edges, fill=True, alpha=0.6)
    for limits, style, label in ((interval, "-", "Monte Carlo"), (first_order, "--", "first order")):
        for place, limit in enumerate(limits):
            text = None if place else f"{show(100 * p, '%', 4)}, {label}"
            axes.axvline(limit, color="black", linestyle=style, linewidth=1, label=text)
    axes.set(xlabel=literal(heading(name, unit)), ylabel="Probability density")
    figure.legend(frameon=False, loc="outside upper center", ncols=2)
    return figure
