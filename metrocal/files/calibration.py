"""A standard's calibration as tables of corrections, wherever they came from."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from metrocal.curves.fitted import Fitted
from metrocal.units.measure import Floats, Measure
from metrocal.units.unit import Unit


class Detail(NamedTuple):
    """What a certificate says of one row, beside its correction. Densities are in kg/m³."""

    k: float = 2.0
    grade: str | None = None  # the class of a weight
    is_by_class: bool = False  # it has no certificate, and is used at its nominal value
    density: tuple[float, float] | None = None  # with its standard uncertainty
    air_density: float | None = None  # when it was calibrated


class Calibration(NamedTuple):
    """What to add to a standard's readings, and the standard uncertainty of doing so.

    `own` is the part of `u` that belongs to one reading alone. Where they are `measures`, each reading is the
    nominal value of a piece, which may have a name. With a `curve`, that gives the value from the signal, the
    readings are values, and `u` is all but the curve's own uncertainty. It cannot be that they
    `may_be_measures` where its certificate shows an instrument that indicated.
    """

    unit: Unit
    readings: Floats
    corrections: Floats
    u: Floats
    own: Floats
    dof: Floats
    measures: bool = False
    names: tuple[str | None, ...] = ()
    curve: Fitted | None = None
    may_be_measures: bool = True
    are_values: bool = False  # each reading is the true value of a measure whose nominal one is not stated
    details: tuple[Detail, ...] = ()
    has_nominal_curve: bool = False  # beside `curve`, so a value may have come by either

    def detail(self, row: int) -> Detail:
        return self.details[row] if self.details else Detail()

    @classmethod
    def none(cls, unit: Unit) -> "Calibration":
        empty = np.zeros(0)
        return cls(unit, empty, empty, empty, empty, empty)

    def in_order(self) -> "Calibration":
        order = np.argsort(self.readings, kind="stable")
        return self._replace(
            readings=self.readings[order],
            corrections=self.corrections[order],
            u=self.u[order],
            own=self.own[order],
            dof=self.dof[order],
            names=tuple(self.names[row] for row in order) if self.names else (),
            details=tuple(self.details[row] for row in order) if self.details else (),
        )


class CertifiedSeries(NamedTuple):
    """One table or curve of a certificate, and what tells it from the others there."""

    name: str
    calibration: Calibration
    section: str | None = None
    direction: str | None = None
    range: tuple[Measure, Measure] | None = None
    resolution: Measure | None = None
    by_direction: Mapping[str, Calibration] | None = None  # where `calibration` is the mean of both
    alias: str | None = None  # another name for it
    is_by_name: bool = False  # it is used only where the job names it
    unusable: str | None = None  # why it cannot serve
