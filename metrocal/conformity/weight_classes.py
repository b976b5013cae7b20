"""The limits of the classes of weights (OIML R 111-1), as metrocal's catalogue has them."""

from functools import cache

from metrocal.conformity.shipped import shipped_entries
from metrocal.conformity.tolerance import Tolerance
from metrocal.errors import one_of
from metrocal.units.measure import Measure, value_in

PREFIX = "oiml/weights/class-"
GRADES = ("E1", "E2", "F1", "F2", "M1", "M1-2", "M2", "M2-3", "M3")


@cache
def _entry(grade: str) -> Tolerance:
    one_of("class of weights", grade, GRADES)
    return Tolerance.model_validate(shipped_entries()[PREFIX + grade])


@cache
def class_limit(grade: str, nominal: Measure) -> float:
    """The maximum permissible error, in the unit of the nominal value."""
    return float(value_in(_entry(grade).limit_for(nominal), nominal.unit, "class"))
