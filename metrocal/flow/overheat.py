"""A hot wire's response to the temperature of the air."""

import numpy as np

from metrocal.errors import InputError
from metrocal.gum.properties import air_temperature, within
from metrocal.gum.tracing import traced
from metrocal.units.measure import QuantityLike, measure, nominal
from metrocal.units.quantity import Quantity, make_quantity


def correct_for_temperature(
    voltage: QuantityLike, *, air: QuantityLike, wire: QuantityLike, reference: QuantityLike
) -> Quantity:
    """A hot wire's bridge voltage, had the air been at another temperature. Its square goes with the wire's
    overheat.

    Args:
        voltage: As it was read.
        air: The temperature of the air then.
        wire: That of the wire.
        reference: That of the air to which it is corrected.

    Returns:
        A voltage.

    Examples:
        >>> volts = mc.correct_for_temperature("2 V", air="58 °C", wire="220 °C", reference="20 °C")
        >>> print(format(volts.magnitude, ".3f"))
        2.222
    """
    bridge, unit = measure(voltage)
    if not np.all(nominal(bridge) > 0):
        raise InputError("voltage: a bridge voltage is positive. Undo the amplifier's gain and offset first.")
    hot = within(wire, "wire", "°C", 30, 1000)
    overheats = hot - air_temperature(reference, "reference"), hot - air_temperature(air, "air")
    if not all(np.all(nominal(overheat) > 5) for overheat in overheats):
        raise InputError("wire: it is hardly warmer than the air. Give the wire's working temperature.")
    if np.ndim(overheats[1]) and np.shape(overheats[1]) != np.shape(bridge):
        raise InputError("air: the temperatures and the voltages differ in number. Give one, or one for each.")
    return make_quantity(traced(bridge) * (overheats[0] / overheats[1]) ** 0.5, unit)
