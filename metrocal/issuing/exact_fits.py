"""A curve that passes through all its points has a scatter made of rounding alone, which differs from one
machine to the next. Before two records are compared, such figures are set to zero in each.
"""

import re
from collections.abc import Iterator

from metrocal.record import Curve, Point, Record

_NOISE = 1e-9  # of the largest value: far above any rounding, and far below any reading's last digit
_AS_INFINITE = 1e12  # degrees of freedom
_OF_THE_SCATTER = ("u_y", "factor", "own")


def _zeroed(value: float, noise: float) -> float:
    return value if abs(value) > noise else 0.0


def _noises(curve: Curve, noise: float) -> Iterator[float]:
    """For each parameter, the size that would move the curve by `noise`."""
    largest = max(map(abs, curve.range)) or 1.0
    for name in curve.parameters:
        power = re.fullmatch(r"c(\d+)", name)
        yield noise / largest ** (int(power[1]) if power else name == "slope")


def _settled_stored(item: object, noise: float, key: str = "") -> object:
    if isinstance(item, dict):
        return {name: _settled_stored(inner, noise, name) for name, inner in item.items()}
    if isinstance(item, list):
        return [_settled_stored(inner, noise, key) for inner in item]
    if isinstance(item, float) and key == "dof":
        return None if item > _AS_INFINITE else item
    return _zeroed(item, noise) if isinstance(item, float) and key in _OF_THE_SCATTER else item


def _settled_curve(curve: Curve, noise: float) -> Curve:
    noises = list(_noises(curve, noise))
    parameters = {
        name: each.model_copy(update={"value": _zeroed(each.value, own), "u": _zeroed(each.u, own)})
        for (name, each), own in zip(curve.parameters.items(), noises, strict=True)
    }
    covariance = tuple(
        tuple(_zeroed(value, first * second) for value, second in zip(row, noises, strict=False))
        for row, first in zip(curve.covariance, noises, strict=False)
    )
    return curve.model_copy(
        update={
            "parameters": parameters,
            "covariance": covariance,
            "residual_sd": 0.0,
            "chi2": 0.0,
            "digits": 0,
            "covariance_digits": None,
            "band": tuple((x, _zeroed(y, noise), _zeroed(U, noise)) for x, y, U in curve.band),
            "stored": _settled_stored(curve.stored, noise),
        }
    )


def _settled_point(point: Point, noise: float) -> Point:
    rows = tuple(row for row in point.budget if abs(row.contribution) > min(noise, 1e-4 * point.u))
    is_infinite = point.dof is None or point.dof > _AS_INFINITE
    return point.model_copy(update={"budget": rows, "dof": None if is_infinite else point.dof})


def settled(record: Record) -> Record:
    points, curves = list(record.points), list(record.curves)
    for index, curve in enumerate(record.curves):
        own = [place for place, point in enumerate(points) if point.section == curve.section]
        noise = _NOISE * max((abs(points[place].reference or 0.0) for place in own), default=0.0)
        if curve.residual_sd is not None and curve.residual_sd <= 1e-3 * noise:
            curves[index] = _settled_curve(curve, noise)
            for place in own:
                points[place] = _settled_point(points[place], noise)
    return record.model_copy(update={"points": tuple(points), "curves": tuple(curves)})
