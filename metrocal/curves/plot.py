"""A curve with its band and its residuals, for looking at a fit."""

from typing import TYPE_CHECKING

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.units.printing import heading

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(curve: Fitted) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 5.2), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    x = np.linspace(curve.extent.low, curve.extent.high, 300)
    y, u = curve.values_and_u(x, 0.0)
    top.fill_between(x, y - 2 * u, y + 2 * u, alpha=0.25, linewidth=0, label="curve ± 2u")
    top.plot(x, y, linewidth=1, label="curve")
    top.errorbar(
        curve.x, curve.y, 2 * curve.u_y, 2 * curve.u_x, "ko", markersize=3, linewidth=0.8, label="points ± 2u"
    )
    top.set_ylabel(heading("y", curve.y_unit))
    top.legend(frameon=False)
    with np.errstate(all="ignore"):
        along_y = np.hypot(curve.u_y, np.nan_to_num(curve.form.tangent(curve.x, curve.c).slope * curve.u_x))
    bottom.fill_between(x, -2 * u, 2 * u, alpha=0.25, linewidth=0)
    bottom.axhline(0, linewidth=1)
    bottom.errorbar(curve.x, curve.residuals, 2 * along_y, fmt="ko", markersize=3, linewidth=0.8)
    bottom.set(xlabel=heading("x", curve.x_unit), ylabel=heading("residual", curve.y_unit))
    return figure
