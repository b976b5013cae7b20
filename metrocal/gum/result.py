"""`evaluate`, and its result and budget as a user sees them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from metrocal.frames import frame_of
from metrocal.gum.correlation import correlation_of, covariance_of
from metrocal.gum.model import Results, read_model
from metrocal.gum.propagation import Contribution, Coverage, Estimate, propagate
from metrocal.messages import Notice
from metrocal.pictures import saved
from metrocal.storage import StrPath
from metrocal.units.measure import Measure, scalar
from metrocal.units.printing import Report, Reported, figure, show, show_dof, show_result, with_unit
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.unit import Unit

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class BudgetRow:
    """One source of uncertainty. The rows for correlation and for second order have no input of their own."""

    _row: Contribution
    _unit: Unit
    share: float  # of the combined variance; negative where correlation lowers it

    def _quantity(self, magnitude: float | None, unit: Unit) -> Quantity | None:
        return None if magnitude is None else make_quantity(magnitude, unit)

    @property
    def label(self) -> str:
        return self._row.label

    @property
    def name(self) -> str | None:
        """The input's name in the model."""
        return self._row.name

    @property
    def value(self) -> Quantity | None:
        return self._quantity(self._row.value, self._row.unit)

    @property
    def u(self) -> Quantity | None:
        return self._quantity(self._row.u, self._row.unit.difference)

    @property
    def distribution(self) -> str | None:
        return self._row.distribution

    @property
    def dof(self) -> float:
        return self._row.dof

    @property
    def sensitivity(self) -> Quantity | None:
        return self._quantity(self._row.sensitivity, self._unit / self._row.unit)

    @property
    def contribution(self) -> Quantity:
        """|c|·u, in the result's unit."""
        return make_quantity(self._row.contribution, self._unit.difference)

    def as_plain_data(self) -> dict[str, object]:
        row = self._row
        return {
            "label": str(row.label),
            "name": row.name,
            "value": row.value,
            "u": row.u,
            "unit": str(row.unit),
            "distribution": row.distribution,
            "dof": row.dof,
            "sensitivity": row.sensitivity,
            "contribution": row.contribution,
            "result_unit": str(self._unit),
            "share": self.share,
        }

    def cells(self) -> list[str]:
        row = self._row
        tail = [with_unit(figure(row.contribution), self._unit), f"{100 * self.share + 0.0:.1f} %"]
        if row.value is None or row.u is None:
            return [row.label, "", "", "", "", "", *tail]
        return [
            row.label,
            with_unit(show_result(row.value, row.u)[0], row.unit),
            with_unit(figure(row.u), row.unit),
            row.distribution or "",
            show_dof(row.dof),
            "" if row.sensitivity is None else show(row.sensitivity, self._unit / row.unit, 4),
            *tail,
        ]

    def __repr__(self) -> str:
        return Report([" | ".join(self.cells())]).text()


class Budget(Reported, tuple[BudgetRow, ...]):
    """The rows, in the order in which their inputs were made. A name or a label also finds one."""

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        for row in self:
            if key in (row.name, row.label):
                return row
        raise KeyError(key)

    def to_frame(self) -> DataFrame:
        """A row for each source. Its value and u are in `unit`, and its contribution in the result's."""
        return frame_of([row.as_plain_data() for row in self])

    def report(self) -> Report:
        header = ("Source", "Value", "u", "Distribution", "dof", "Sensitivity", "Contribution", "Share")
        return Report(header=header, rows=[row.cells() for row in self])


@dataclass(frozen=True, repr=False, eq=False)
class Result(Reported):
    """A value with its uncertainty, as `evaluate` gives it. It prints as a rounded table.

    Attributes:
        name: That of the result in its equation.
        value: The estimate.
        u: Its combined standard uncertainty.
        U: Its expanded uncertainty, k·u.
        low: The value less U.
        high: The value plus U.
        dof: The effective degrees of freedom (Welch–Satterthwaite).
        k: The coverage factor.
        p: The coverage probability.
        budget: A row for each source, found by its place, name or label. Each has `label`, `name`, `value`,
            `u`, `distribution`, `dof`, `sensitivity`, `contribution` and `share`. `budget.to_frame()` gives a
            DataFrame, and needs pandas.
        warnings: Each a `Notice`.
        uncertain: The value as an uncertain Quantity, for further arithmetic.

    Examples:
        >>> result = mc.evaluate(mc.normal("1 V", u="3 mV", label="A") + mc.normal("0 V", u="4 mV"))
        >>> round(result.budget["A"].share, 2)
        0.36
    """

    name: str
    value: Quantity
    u: Quantity
    U: Quantity
    low: Quantity
    high: Quantity
    dof: float
    k: float
    p: float
    budget: Budget
    warnings: tuple[Notice, ...]
    uncertain: Quantity
    estimate: Estimate = field(repr=False)

    def plot(self, path: StrPath | None = None) -> Figure:
        """Draw each source's share of the variance.

        Args:
            path: A .png, .svg or .pdf file to save it to.

        Returns:
            A matplotlib Figure.
        """
        from metrocal.gum.plots import budget_plot

        title = self.report().above[0]
        return saved(budget_plot(title, [(str(row.label), row.share) for row in self.budget]), path)

    def report(self) -> Report:
        y, table = self.estimate, self.budget.report()
        value, expanded = show_result(y.value, y.U)
        return Report(
            [
                f"{self.name} = {with_unit(value, y.unit)}, U = {with_unit(expanded, y.unit)} "
                f"(k = {y.k:.2f}, p = {show(100 * y.p, '%', 4)})",
                f"u = {with_unit(figure(y.u), y.unit)}, degrees of freedom: {show_dof(y.dof)}",
            ],
            table.header,
            table.rows,
            [f"Warning, {warning}" for warning in self.warnings],
        )


def result_of(name: str, output: Measure, y: Estimate, warnings: tuple[Notice, ...] = ()) -> Result:
    return Result(
        name=name,
        value=make_quantity(y.value, y.unit),
        u=make_quantity(y.u, y.unit.difference),
        U=make_quantity(y.U, y.unit.difference),
        low=make_quantity(y.value - y.U, y.unit),
        high=make_quantity(y.value + y.U, y.unit),
        dof=y.dof,
        k=y.k,
        p=y.p,
        budget=Budget(BudgetRow(row, y.unit, row.variance / y.u**2 if y.u else 0.0) for row in y.rows),
        warnings=(*warnings, *y.warnings),
        uncertain=output.quantity(),
        estimate=y,
    )


def evaluate(
    model: Any,
    inputs: Mapping[str, Any] | None = None,
    *,
    p: float | None = None,
    k: float | None = None,
    coverage: str = "t",
    order: int = 1,
    unit: Any = None,
) -> Any:
    """Work out a result's uncertainty and its budget, by the law of propagation (JCGM 100).

    Args:
        model: An uncertain value; several, in a mapping or a list; an equation as text; or a function of
            keywords.
        inputs: The inputs of an equation or a function, by name.
        p: The coverage probability, if not 95.45 %. k is Student's t for it.
        k: Or a fixed coverage factor.
        coverage: "t"; or "rectangular" or "trapezoidal", for EA-4/02's rule where one or two such inputs
            dominate.
        order: 2 adds the second-order terms of JCGM 100, 5.1.2.
        unit: The unit of the result, or a mapping with one for each.

    Returns:
        A `Result`; or `Results`, for several values or equations.

    Examples:
        >>> inputs = {"V": mc.normal("10 V", u="0.3 %"), "I": mc.normal("2 A", u="0.4 %")}
        >>> print(format(mc.evaluate("R = V / I", inputs, unit="ohm", k=2).U.magnitude, ".3f"))
        0.050
    """
    rule = Coverage(coverage, p, k)
    read = read_model(model, inputs, unit)
    outputs = {name: scalar(output, f"result {name}") for name, output in read.outputs().items()}
    names = read.names
    results = {
        name: result_of(name, output, propagate(*output, rule, order=order, names=names), read.warnings)
        for name, output in outputs.items()
    }
    if len(results) == 1 and not isinstance(model, Mapping | list | tuple):
        return next(iter(results.values()))
    return Results(results, correlation_of(covariance_of([output.magnitude for output in outputs.values()])))
