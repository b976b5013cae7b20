"""A curve as a polynomial or a look-up table, for a device or a spreadsheet, with what that costs in
accuracy.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from metrocal import limits
from metrocal.curves.applying import apply_curve
from metrocal.curves.fitted import Fitted
from metrocal.errors import InputError, located
from metrocal.storage import StrPath, write_files
from metrocal.units.measure import Floats, Measure, QuantityLike, count, series
from metrocal.units.printing import Report, Reported, figure, heading, show, with_unit
from metrocal.units.quantity import Quantity, make_quantity, unit_of


@dataclass(frozen=True, repr=False, eq=False)
class Approximation(Reported):
    """`rows` are (power, coefficient) or (x, y, u). `max_error` is the largest departure from the curve."""

    description: str
    header: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]
    max_error: Quantity

    def _lines(self) -> list[str]:
        error = with_unit(figure(self.max_error.magnitude, 2), unit_of(self.max_error))
        return [self.description, f"Largest departure from the curve: {error}"]

    def report(self) -> Report:
        return Report(self._lines(), self.header, [[f"{cell:.10g}" for cell in row] for row in self.rows])

    def csv(self) -> str:
        lines = [
            *(f"# {line}" for line in self._lines()),
            ",".join(self.header),
            *(",".join(map(repr, row)) for row in self.rows),
        ]
        return "\n".join(lines) + "\n"

    def save(self, path: StrPath, *, overwrite: bool = True) -> None:
        write_files({Path(path): self.csv().encode()}, overwrite=overwrite)


def _sampled(
    curve: Fitted, over: QuantityLike, size: int, extrapolate: bool
) -> tuple[Floats, Floats, Floats, str]:
    with located("range"):
        ends = (curve.extent.low, curve.extent.high) if over is None else series(over, "range").to(curve.x_unit)
        if len(ends) != 2 or not ends[0] < ends[1]:
            raise InputError("give the lowest and the highest x.")
        x = np.linspace(ends[0], ends[1], size)
        y, u = apply_curve(curve, Measure(x, curve.x_unit), None, extrapolate)
    valid = f"for x from {show(ends[0])} to {show(ends[1], curve.x_unit)}"
    if curve.extent.excludes(x).any():
        valid += f" (extrapolated outside {show(curve.extent.low)} to {show(curve.extent.high, curve.x_unit)})"
    return x, y, u, valid


def power_series(x: Floats, y: Floats, degree: int) -> tuple[list[float], float]:
    """Coefficients of 1, x, x², ... for evenly spaced x, and their largest error, rounding and all."""
    # Weighted towards the ends as Chebyshev nodes are, least squares comes close to the smallest largest error.
    weights = (1 - np.linspace(-1, 1, len(x)) ** 2 + 1e-4) ** -0.25
    powers = np.polynomial.Chebyshev.fit(x, y, degree, w=weights).convert(kind=np.polynomial.Polynomial)
    return powers.coef.tolist(), float(np.abs(powers(x) - y).max())


def as_polynomial(curve: Fitted, degree: int, over: QuantityLike, extrapolate: bool) -> Approximation:
    limits.at_most(count(degree, "degree"), limits.DEGREE, "the degree", "Choose a lower one.")
    x, y, _, valid = _sampled(curve, over, 4001, extrapolate)
    coefficients, error = power_series(x, y, degree)
    return Approximation(
        f"{heading('y', curve.y_unit)} = sum of coefficient * ({heading('x', curve.x_unit)})^power {valid}",
        ("power", "coefficient"),
        tuple(enumerate(coefficients)),
        make_quantity(error, curve.y_unit.difference),
    )


def as_table(curve: Fitted, rows: int, over: QuantityLike, extrapolate: bool) -> Approximation:
    limits.at_most(count(rows, "rows", 2), 100_000, "the number of rows", "Choose fewer.")
    between = 32
    x, y, u, valid = _sampled(curve, over, (rows - 1) * between + 1, extrapolate)
    error = float(np.abs(np.interp(x, x[::between], y[::between]) - y).max())
    return Approximation(
        f"Interpolate linearly between the rows {valid}",
        (heading("x", curve.x_unit), heading("y", curve.y_unit), heading("u(y)", curve.y_unit)),
        tuple(map(tuple, np.c_[x, y, u][::between].tolist())),
        make_quantity(error, curve.y_unit.difference),
    )
