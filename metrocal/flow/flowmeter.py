"""The characteristics of a bidirectional flowmeter (Giorgino et al., table I), as the manual defines them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from metrocal.curves.curve import Curve, fit
from metrocal.curves.fitted import Fitted
from metrocal.curves.inversion import invert
from metrocal.errors import InputError, located
from metrocal.flow.asymmetry import Asymmetry, asymmetry
from metrocal.frames import refuse_other_order
from metrocal.gum.coverage import coverage_factor
from metrocal.gum.observations import mean_and_deviations, standard_deviation, type_a
from metrocal.gum.properties import within
from metrocal.gum.uncertain import Number, value_of
from metrocal.gum.variables import Input, Pool
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, Measure, QuantityLike, exact, nominal, series
from metrocal.units.printing import Report, Reported, heading, show, show_result, with_unit
from metrocal.units.quantity import Quantity, make_quantity, unit_of
from metrocal.units.reading import read_unit
from metrocal.units.unit import ONE, PERCENT, Unit

_SATURATED = 0.05  # of the mean sensitivity
HAVE_A_ZERO = ("thermal-flow", "two-way-polynomial")
_LAMINAR = 2100
AIR_VISCOSITY = "1.5e-5 m2/s"


def dead_space(diameter: QuantityLike, length: QuantityLike) -> Quantity:
    """The volume of a round duct, πd²L/4.

    Args:
        diameter: Its inner diameter, exact or uncertain.
        length: Its length.

    Returns:
        A Quantity in mL.

    Examples:
        >>> print(format(mc.dead_space("2 cm", "10 cm").magnitude, ".1f"))
        31.4
    """
    d, along = within(diameter, "diameter", "cm", 1e-3, 1e3), within(length, "length", "cm", 1e-3, 1e4)
    return make_quantity(math.pi / 4 * d**2 * along, read_unit("mL"))


@dataclass(frozen=True, repr=False, eq=False)
class Characterisation(Reported):
    """`outputs` are the means at `flows`, and `intervals` the half-widths of their Student intervals at 95
    %.
    """

    curve: Curve
    flows: Quantity
    outputs: Quantity
    intervals: Quantity
    asymmetry: Asymmetry
    characteristics: dict[str, Quantity]
    warnings: tuple[Notice, ...]

    def cells(self) -> dict[str, str]:
        def cell(quantity: Quantity) -> str:
            value, u = nominal(quantity.magnitude), getattr(quantity.magnitude, "std_dev", 0.0)
            return with_unit(
                "{} (u = {})".format(*show_result(value, u)) if u else show(value, digits=3), unit_of(quantity)
            )

        return {name: cell(quantity) for name, quantity in self.characteristics.items()}

    def report(self) -> Report:
        triples = zip(
            self.flows.magnitude, nominal(self.outputs.magnitude), self.intervals.magnitude, strict=True
        )
        return Report(
            [f"{name}: {cell}" for name, cell in self.cells().items()],
            (heading("Flow", unit_of(self.flows)), heading("Mean", unit_of(self.outputs)), "95 % interval, ±"),
            [[show(flow), *show_result(mean, half)] for flow, mean, half in triples],
            [f"Warning, {warning}" for warning in self.warnings],
        )


@dataclass(frozen=True, repr=False)
class SideBySide(Reported):
    configurations: Mapping[str, Characterisation]

    def report(self) -> Report:
        columns = [configuration.cells() for configuration in self.configurations.values()]
        names = dict.fromkeys(name for column in columns for name in column)
        return Report(
            header=("", *self.configurations),
            rows=[[name, *(c.get(name, "") for c in columns)] for name in names],
        )


def side_by_side(configurations: Mapping[str, Characterisation]) -> SideBySide:
    """Set the characteristics of several configurations in one table.

    Args:
        configurations: What `characterise` gave for each, by name.

    Returns:
        An object that prints as the table.

    Examples:
        >>> flows = mc.quantity([flow for flow in (-4, -2, -1, 1, 2, 4) for _ in range(2)], "L/min")
        >>> volts = mc.quantity([flow + 0.001 * (-1) ** n for n, flow in enumerate(flows.magnitude)], "V")
        >>> meter = mc.characterise(flows, volts, model="two-way-polynomial", degree=1)
        >>> "measuring_range" in str(mc.side_by_side({"short": meter, "long": meter}))
        True
    """
    return SideBySide(dict(configurations))


def runs_of(flows: Floats, outputs: Floats, unit: Unit) -> dict[float, Floats]:
    if len(flows) != len(outputs):
        raise InputError(
            f"there are {len(flows)} flows and {len(outputs)} outputs. Give one output for each flow."
        )
    runs = {float(flow): outputs[flows == flow] for flow in np.unique(flows)}
    for flow, readings in runs.items():
        if flow and len(readings) < 2:
            raise InputError(
                f"the flow {show(flow, unit)} has one reading, so its scatter is unknown. Repeat each flow."
            )
    return runs


def _pooled_scatter(runs: Iterable[Floats]) -> tuple[float, int]:
    """The standard deviation of one reading over these runs, and its degrees of freedom."""
    deviations = [mean_and_deviations(readings)[1] for readings in runs]
    dof = sum(len(own) - 1 for own in deviations)
    return math.sqrt(sum(own @ own for own in deviations) / dof), dof


def measured_rest(runs: dict[float, Floats], unit: Unit) -> Input | None:
    """The output at zero flow, where it was read and differs from zero by more than its noise."""
    if 0 not in runs or len(runs) < 2:
        return None
    sd, dof = _pooled_scatter(runs.values())
    u = sd / math.sqrt(len(runs[0]))
    mean = mean_and_deviations(runs[0])[0]
    return type_a(mean, u, unit, None, Pool(dof)) if abs(mean) > 3 * u else None


def _rest(fitted: Fitted, runs: dict[float, Floats]) -> Number:
    """The curve's output at rest, with its uncertainty where it was measured."""
    measured, own = measured_rest(runs, fitted.x_unit), getattr(fitted.form, "zero", None)
    if measured is not None and (own is None or math.isclose(own, measured.nominal_value)):
        return measured
    if own is not None:
        return float(own)
    return 0.0 if 0 in runs else invert(fitted, 0.0, True)


def _threshold(curve: Curve, runs: dict[float, Floats], rest: float) -> Number:
    """The flow whose output is t·s from rest, in the worse direction; s is pooled at zero and at the lowest
    flows.

    Below the lowest flow tried only the model speaks, so that flow is the least that can be claimed.
    """
    lowest = min(abs(flow) for flow in runs if flow)
    sd, dof = _pooled_scatter(readings for flow, readings in runs.items() if abs(flow) <= lowest * (1 + 1e-6))
    noise = coverage_factor(dof, 0.95) * Input(sd, sd / math.sqrt(2 * dof))
    flows: list[Number] = [abs(curve.fitted.predict(rest + sign * noise, extrapolate=True)) for sign in (1, -1)]
    return max([lowest, *flows], key=value_of)


def _mean_of(readings: Floats, unit: Unit) -> Input:
    u = standard_deviation(readings) / math.sqrt(len(readings))
    return type_a(mean_and_deviations(readings)[0], u, unit, None, Pool(len(readings) - 1.0))


def characterisation_of(
    curve: Curve,
    runs: dict[float, Floats],
    *,
    sensitivity_at: QuantityLike,
    diameter: QuantityLike,
    length: QuantityLike,
    viscosity: QuantityLike,
    true: Mapping[float, Number] | None = None,
    as_volume: Measure | None = None,
) -> Characterisation:
    """From a fitted curve and the readings at each flow, in the curve's units; `true` has those flows as
    uncertain values. `as_volume` is the true volume flow of one unit, where that is at reference conditions.
    """
    fitted = curve.fitted
    flow_unit, output_unit = fitted.y_unit, fitted.x_unit
    flows = np.array([flow for flow in runs if flow])
    means = np.array([_mean_of(runs[flow], output_unit) for flow in flows])
    rest, true = _rest(fitted, runs), true or {}
    forward, backward = flows > 0, flows < 0
    index = asymmetry(means[forward] - rest, means[backward] - rest, flows=(flows[forward], flows[backward]))
    with located("sensitivity_at"):
        near = abs(exact(sensitivity_at, "sensitivity_at").to(flow_unit))
        if not 0 < near <= flows.max() * (1 + 1e-9):
            raise InputError(
                f"{show(near, flow_unit)} is not among the calibrated flows. Give a flow that is within them."
            )
    sensitivity = abs(invert(fitted, near, True) - invert(fitted, -near, True)) / (2 * near)
    standard = true.get(min(flows, key=lambda flow: abs(flow - near)), near)
    sensitivity = sensitivity * nominal(standard) / standard

    local = np.abs(1 / fitted.form.tangent(nominal(means), fitted.c).slope)
    dull = np.abs(flows[~(local >= _SATURATED * nominal(sensitivity))])
    responsive = np.abs(flows[np.abs(flows) < min(dull, default=math.inf) * (1 - 1e-6)])
    reach = float(max(responsive, default=np.abs(flows).min()))
    errors = [
        abs(fitted.predict(float(reading), extrapolate=True) - true.get(flow, flow))
        for flow, readings in runs.items()
        if abs(flow) <= reach * (1 + 1e-6)
        for reading in (readings.min(), readings.max())
    ]
    found = {
        "measuring_range": make_quantity(reach, flow_unit),
        "sensitivity": make_quantity(sensitivity, output_unit / flow_unit),
        "asymmetry": make_quantity(Input(index.value.magnitude, index.u.magnitude), ONE),
        "discrimination_threshold": make_quantity(_threshold(curve, runs, float(nominal(rest))), flow_unit),
        "accuracy": make_quantity(100 * max(errors, key=nominal) / reach, PERCENT),
    }
    warnings = list(curve.warnings)
    if length is not None:
        if diameter is None:
            raise InputError("length: the dead space needs the diameter too. Give it.")
        found["dead_space"] = dead_space(diameter, length)
    if diameter is not None:
        one = as_volume or Measure(1.0, flow_unit)
        largest = within(Measure(float(np.abs(flows).max()) * one.magnitude, one.unit), "flow", "m3/s", 0, 1e3)
        bore = within(diameter, "diameter", "m", 1e-5, 10)
        reynolds = 4 * largest / (math.pi * bore * within(viscosity, "viscosity", "m2/s", 1e-8, 1e-2))
        found["reynolds"] = make_quantity(reynolds, ONE)
        if nominal(reynolds) >= _LAMINAR:
            text = Message(
                "The Reynolds number reaches {reynolds}, and the model assumes laminar flow, below 2100.",
                reynolds=round(nominal(reynolds)),
            )
            warnings.append(Notice("turbulent", text))
    halves = np.array([coverage_factor(mean.dof, 0.95) * mean.u for mean in means])
    return Characterisation(
        curve,
        make_quantity(flows, flow_unit),
        make_quantity(means, output_unit),
        make_quantity(halves, output_unit.difference),
        index,
        found,
        tuple(warnings),
    )


def characterise(
    flows: QuantityLike,
    outputs: QuantityLike,
    *,
    model: str = "thermal-flow",
    sensitivity_at: QuantityLike = "1 L/min",
    diameter: QuantityLike = None,
    length: QuantityLike = None,
    viscosity: QuantityLike = AIR_VISCOSITY,
    **options: Any,
) -> Characterisation:
    """Fit a bidirectional flowmeter's curve, and work out its characteristics.

    Args:
        flows: The signed flow of every reading. Each flow must be repeated, in both directions.
        outputs: The signed output of every reading.
        model: "thermal-flow" or "two-way-polynomial".
        sensitivity_at: The flow for the mean sensitivity.
        diameter: That of the duct, for the Reynolds number.
        length: That of the duct, for the dead space.
        viscosity: The gas's kinematic viscosity.
        **options: The model's own, as in `fit`.

    Returns:
        An object with the `curve`, the `characteristics` by name, the `asymmetry` and `warnings`. `outputs` are
        the means at `flows`, and `intervals` the half-widths of their 95 % intervals.

    Examples:
        >>> flows = [flow for flow in (-4, -2, -1, 1, 2, 4) for _ in range(2)]
        >>> volts = [0.5 * flow + 0.001 * (-1) ** n for n, flow in enumerate(flows)]
        >>> meter = mc.characterise(
        ...     mc.quantity(flows, "L/min"), mc.quantity(volts, "V"), model="two-way-polynomial", degree=1
        ... )
        >>> print(format(mc.evaluate(meter.characteristics["sensitivity"]).value.magnitude, ".2f"))
        0.50
    """
    refuse_other_order(flows, outputs)
    (flow, flow_unit), (output, output_unit) = series(flows, "flows"), series(outputs, "outputs")
    runs = runs_of(flow, output, flow_unit)
    moving = {at: readings for at, readings in runs.items() if at}
    means = np.array([readings.mean() for readings in moving.values()])
    u = np.array([standard_deviation(readings) / math.sqrt(len(readings)) for readings in moving.values()])
    if u.all():
        stated = {"u_x": Measure(u, output_unit.difference), "dof_x": [len(r) - 1 for r in moving.values()]}
        options = dict(**stated, **options)  # either of these among the options is an error
    if model in HAVE_A_ZERO and (rest := measured_rest(runs, output_unit)) is not None:
        options.setdefault("zero", Measure(rest.nominal_value, output_unit))
    curve = fit(Measure(means, output_unit), Measure(np.array(list(moving)), flow_unit), model, **options)
    return characterisation_of(
        curve, runs, sensitivity_at=sensitivity_at, diameter=diameter, length=length, viscosity=viscosity
    )
