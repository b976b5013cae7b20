"""Reference speeds for a hot wire: from vortex shedding (Roshko), and from a Pitot tube."""

from dataclasses import dataclass

import numpy as np

from metrocal.errors import InputError, located
from metrocal.gum.properties import within
from metrocal.gum.specification import size_at
from metrocal.gum.variables import Input
from metrocal.messages import Message, Notice
from metrocal.units.measure import Floats, QuantityLike, nominal
from metrocal.units.printing import show
from metrocal.units.quantity import Quantity, make_quantity
from metrocal.units.reading import read_unit
from metrocal.units.unit import ONE

SPEED = read_unit("m/s")
_REGIMES = ((4.5, 50, 170), (2.7, 300, 2000))  # f·d²/ν = 0.212·Re − offset, for Re between the two bounds


@dataclass(frozen=True, eq=False)
class Shedding:
    """`speed` and `reynolds` are for the points that `kept` marks; `warnings` names each of the others."""

    speed: Quantity
    reynolds: Floats
    kept: Floats
    warnings: tuple[Notice, ...]


def shed(
    frequency: QuantityLike,
    diameter: QuantityLike,
    viscosity: QuantityLike,
    u_relation: QuantityLike,
    first: int = 1,
) -> Shedding:
    """The usable points, which may be none. They are numbered from `first`."""
    hertz = within(frequency, "frequency", "Hz", 0, 1e7)
    d, nu = within(diameter, "diameter", "m", 1e-6, 1), within(viscosity, "viscosity", "m2/s", 1e-8, 1e-2)
    if np.ndim(nu) and np.shape(nu) != np.shape(hertz):
        raise InputError(
            "viscosity: the values and the frequencies differ in number. Give one, or one for each."
        )
    relation: object = 1.0
    if u_relation is not None:
        with located("u_relation"):
            relation = Input(1.0, float(size_at(u_relation, 1.0, ONE)), label=Message("Roshko's relation"))
    speeds, numbers, kept, warnings = [], [], [], []
    viscosities = nu if np.ndim(nu) else [nu] * np.size(hertz)
    for place, (f, own) in enumerate(
        zip(hertz if np.ndim(hertz) else [hertz], viscosities, strict=True), first
    ):
        candidates = [((f * d**2 / own + offset) / 0.212, low, high) for offset, low, high in _REGIMES]
        valid = [reynolds for reynolds, low, high in candidates if low < nominal(reynolds) < high]
        kept.append(bool(valid))
        if valid:
            speeds.append(valid[0] * own / d * relation)
            numbers.append(nominal(valid[0]))
            continue
        text = Message(
            "Point {point} ({frequency:n}) is left out: its Reynolds number, about {reynolds}, is outside "
            "50 to 170 and 300 to 2000, where the shedding frequency tells the speed.",
            point=place,
            frequency=show(nominal(f), "Hz"),
            reynolds=round(nominal(candidates[0][0])),
        )
        warnings.append(Notice("excluded-reynolds", text))
    magnitudes = speeds[0] if speeds and not np.ndim(hertz) else np.array(speeds)
    return Shedding(make_quantity(magnitudes, SPEED), np.array(numbers), np.array(kept), tuple(warnings))


def vortex_speed(
    frequency: QuantityLike, diameter: QuantityLike, viscosity: QuantityLike, *, u_relation: QuantityLike = None
) -> Shedding:
    """The air speed behind a cylinder, from the frequency at which it sheds vortices (Roshko).

    Args:
        frequency: A series of them.
        diameter: That of the cylinder.
        viscosity: The air's kinematic viscosity.
        u_relation: The relative uncertainty of Roshko's relation itself, which all the points share.

    Returns:
        An object with the `speed` and the `reynolds` number of the points that `kept` marks. Its `warnings`
        name the others, where the relation does not hold.

    Examples:
        >>> shed = mc.vortex_speed(["3139.5 Hz"], "1 mm", "1.5e-5 m2/s")
        >>> round(float(shed.speed.to("m/s").magnitude[0]), 1)
        15.0
    """
    shedding = shed(frequency, diameter, viscosity, u_relation)
    if not shedding.kept.any():
        reasons = " ".join(notice.message for notice in shedding.warnings[:1])
        raise InputError(f"no point has a usable Reynolds number. {reasons} Use another cylinder.")
    return shedding


def pitot_speed(
    dynamic_pressure: QuantityLike, density: QuantityLike, *, coefficient: QuantityLike = 1
) -> Quantity:
    """The air speed at a Pitot tube: coefficient·√(2Δp/ρ).

    Args:
        dynamic_pressure: Up to 2 kPa, about 58 m/s, since compressibility is left out.
        density: That of the air.
        coefficient: That of the tube.

    Returns:
        A Quantity, which is uncertain if an argument is.

    Examples:
        >>> print(format(mc.pitot_speed("60 Pa", "1.2 kg/m3").to("m/s").magnitude, ".1f"))
        10.0
    """
    pressure = within(dynamic_pressure, "dynamic pressure", "Pa", 0, 2000)
    rho = within(density, "density", "kg/m3", 0.05, 20)
    if np.ndim(rho) and np.ndim(pressure) and len(rho) != len(pressure):
        raise InputError("density: the values and the pressures differ in number. Give one, or one for each.")
    return make_quantity(within(coefficient, "coefficient", "", 0.1, 10) * (2 * pressure / rho) ** 0.5, SPEED)
