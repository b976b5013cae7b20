"""The keys of [curve], for every procedure that fits one."""

from typing import Literal

from metrocal.files.fields import Keys, Positive, Range, Value


class CurveSettings(Keys):
    model: str = "line"
    range: Range | None = None
    """The reference values to fit; the others, such as a saturated region, are left out."""
    weights: Literal["stated", "pooled", "equal"] = "stated"
    lack_of_fit: Literal["include", "warn"] = "include"
    extrapolate: bool = False
    """Give results, marked as extrapolated, at the points outside `range` too."""
    at: list[Value] = []
    """More signals or reference values at which to state the curve."""
    degree: int | str | None = None
    start: dict[str, Value] | None = None
    exponent: Positive | None = None
    gain: float | None = None
    offset: Value | None = None
    zero: Value | None = None
    centres: int | list[Value] | None = None
    width: Value | None = None
    widths: list[Value] | None = None
    split: Value | None = None
    neurons: int | None = None
    seed: int | None = None
    type: str | None = None
    subrange: str | None = None

    @property
    def options(self) -> dict[str, object]:
        own = {"model", "range", "weights", "lack_of_fit", "extrapolate", "at"}
        return {name: getattr(self, name) for name in sorted(self.model_fields_set - own)}
