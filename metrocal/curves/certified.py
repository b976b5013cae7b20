"""What a certificate adds to its curve's own uncertainty: the standard, the readings, the misfit and the rest.

It is read from the budgets of the certificate's points, so a curve gives at those points just the uncertainty
that the certificate prints, whichever version issued it.
"""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, ConfigDict

from metrocal.gum.shared import Profile

_OF_THE_CURVE = ("Calibration curve", "Extrapolation (model error)")
_OF_ONE_POINT = ("Resolution", "Reference at this point")


class _Part(BaseModel):
    model_config = ConfigDict(defer_build=True)


class _Phrase(_Part):
    template: str


class _Row(_Part):
    phrase: _Phrase | None = None
    type: str | None = None
    dof: float | None = None
    contribution: float

    @property
    def template(self) -> str | None:
        """A user's own label has none, so it cannot be taken for one of metrocal's."""
        return self.phrase.template if self.phrase else None

    @property
    def variance(self) -> float:
        return math.copysign(self.contribution**2, self.contribution)


class CertifiedPoint(_Part):
    """What is needed here of a record's point."""

    section: int = 0
    group: str | None = None
    direction: str | None = None
    signal: dict[str, object] | None = None
    extrapolated: bool = False
    reference: float | None = None
    value: float | None = None
    u: float
    dof: float | None = None
    budget: list[_Row]

    @property
    def own_uncertainty(self) -> float:
        """The part of u that the other points do not share."""
        rows = [row for row in self.budget if row.type == "A" or row.template in _OF_ONE_POINT]
        return math.sqrt(math.fsum(row.variance for row in rows))


class CertifiedCurve(_Part):
    """What is needed here of a record's curve."""

    name: str
    section: int = 0
    group: str | None = None
    direction: str | None = None
    stored: dict[str, object]

    def holds(self, point: CertifiedPoint) -> bool:
        """Whether the point is one of those to which this curve was fitted."""
        is_measured = point.signal is not None and point.reference is not None and not point.extrapolated
        in_series = (point.section, point.group) == (self.section, self.group)
        return is_measured and in_series and self.direction in (None, point.direction)


def _beside_the_curve(point: CertifiedPoint) -> tuple[float, float, float, float]:
    """The point's value; and the uncertainty, the point's own part of it, and the degrees of freedom."""
    rows = [row for row in point.budget if row.template not in _OF_THE_CURVE]
    variance = max(math.fsum(row.variance for row in rows), 0.0)
    # These rows take whatever the curve's own leave of the point's Welch–Satterthwaite sum.
    of_the_curve = math.fsum(row.variance**2 / row.dof for row in point.budget if row not in rows and row.dof)
    spread = point.u**4 / (point.dof or math.inf) - of_the_curve
    dof = max(variance**2 / spread, 1.0) if spread > 0 and variance else math.inf
    return point.value or 0.0, math.sqrt(variance), point.own_uncertainty, dof


def certified_by(points: Sequence[CertifiedPoint]) -> Profile | None:
    """The uncertainty beside the curve's own, by the curve's value. None where there are no such points."""
    if not points:
        return None
    at, u, own, dof = np.array(sorted(map(_beside_the_curve, points))).T
    return Profile(at, u, own, dof, grows=True)
