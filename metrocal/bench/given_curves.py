"""A reference thermometer that another laboratory's certificate gives by its coefficients."""

import math
from functools import partial

import numpy as np

from metrocal.bench.sizes import Sizes
from metrocal.curves.sensors import given_curve
from metrocal.errors import InputError, located
from metrocal.files import job as schema
from metrocal.files.budget import correlate
from metrocal.files.calibration import Calibration, CertifiedSeries, Detail
from metrocal.gum.coverage import implied_dof

_STEPS = 41  # at which a U that follows the temperature is tabulated


def series_of_curve(
    given: schema.Standard, stated: schema.GivenCurve, sizes: Sizes, *, is_earlier: bool = False
) -> CertifiedSeries:
    """An earlier certificate gives only the drift, so it needs no uncertainty."""
    with sizes.site.at("curve").naming():
        coefficients = {}
        for name, entry in stated.coefficients.items():
            with located(f"coefficients.{name}"):
                coefficients[name] = entry.build(name=name)
        ends = [end.quantity() for end in given.range or ()]
        curve = given_curve(
            stated.sensor, correlate(coefficients, stated.correlations), ends or None, stated.subrange
        )
    if not (given.is_stated or curve.spread.linked or is_earlier):
        raise InputError("it has no uncertainty. Give the U and the k of its certificate, as a temperature.")
    at = np.linspace(curve.value(curve.extent.low), curve.value(curve.extent.high), _STEPS)
    u = [given.spread(partial(sizes.at, reading=float(t), unit=curve.y_unit))[0] for t in at]
    dof = given.dof or (math.inf if given.k is None else implied_dof(given.k))
    none, details = np.zeros(_STEPS), (Detail(given.k or 2.0),) * _STEPS
    table = Calibration(curve.y_unit, at, none, np.array(u), none, np.full(_STEPS, dof), curve=curve)
    return CertifiedSeries("curve", table._replace(details=details))
