"""Where a stored record differs from one computed again, beyond what another machine's rounding could do."""

import re
from collections.abc import Iterator
from typing import Any

from metrocal.errors import quoted

_WORDING = {"message", "phrase", "label", "formula", "title", "note", "warnings", "notes"}
_NOT_RESULTS = re.compile(r"/software|/inputs|/curves/\d+/stored/(id|diagnostics)")
_ON_THE_SCALE = {
    "reference",
    "nominal",
    "value",
    "error",
    "indication",
    "rising_error",
    "falling_error",
    "hysteresis",
    "repeatability",
    "excess",
}


def _largest(item: Any) -> float:
    if isinstance(item, list):
        return max(map(_largest, item), default=0.0)
    return abs(item) if isinstance(item, int | float) else 0.0


def _shown(value: Any) -> str:
    return (
        quoted(value)
        if isinstance(value, str | list | dict)
        else "nothing"
        if value is None
        else f"{value:.12g}"
        if isinstance(value, float)
        else str(value)
    )


def record_differences(
    stored: Any, again: Any, wording: bool, path: str = "", u: float = 0.0, size: float = 0.0
) -> Iterator[str]:
    """Only the stored record's fields count, since a later metrocal may add some; and `wording` only for
    the same version.

    A value must agree to 1e-5 of the uncertainty `u` that goes with it, and any other figure to six digits.
    """
    name = path.rpartition("/")[2]
    if _NOT_RESULTS.fullmatch(path) or (name in _WORDING and not wording):
        return
    if isinstance(stored, dict) and isinstance(again, dict):
        own = again.get("u") if isinstance(again.get("u"), float) else None
        for key in {**stored, **(again if name in ("characteristics", "parameters") and wording else {})}:
            yield from record_differences(
                stored.get(key), again.get(key), wording, f"{path}/{key}", u if own is None else own
            )
    elif isinstance(stored, list) and isinstance(again, list) and len(stored) == len(again):
        size = size or (0.0 if name == "covariance" else _largest(again))
        for index, pair in enumerate(zip(stored, again, strict=True)):
            yield from record_differences(*pair, wording, f"{path}/{index}", u, size)
    elif isinstance(stored, list) and isinstance(again, list):
        yield f"{path[1:]}: the record has {len(stored)} entries, and recomputing gives {len(again)}."
    else:
        agrees = stored == again
        if isinstance(stored, float) and isinstance(again, float):
            tolerance = (
                1e-5 * u + 1e-13 * abs(again) if u and name in _ON_THE_SCALE else 1e-6 * max(abs(again), size)
            )
            agrees = abs(stored - again) <= tolerance + 1e-12 * (
                1.0 if name in ("share", "probability", "chi2", "p_value") else u
            )
        if not agrees:
            yield f"{path[1:]}: the record has {_shown(stored)}, and recomputing gives {_shown(again)}."
