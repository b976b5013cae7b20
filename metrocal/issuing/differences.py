"""Where a stored record differs from one computed again, beyond what another machine's rounding could do."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from metrocal.errors import quoted

Json: TypeAlias = "dict[str, Json] | list[Json] | str | float | bool | None"

_NEVER_COMPARED = re.compile(r"/software|/inputs|/curves/\d+/stored/(id|diagnostics)")
_RESULTS = re.compile(
    r"/(points|curves|characteristics|conformity|worst_point|sections|requirements|read_as)(/|$)"
)
# Words and numbering, which a later version may put otherwise without changing a figure.
_WORDING = {
    "message", "phrase", "label", "formula", "title", "note", "warnings", "notes", "reason", "reasons",
    "scope", "what", "read_as", "cycle", "nominal",
}  # fmt: skip
# Elsewhere an empty field is one that the earlier version did not fill. Here it says something.
_EMPTY_ON_PURPOSE = {"dof", "verdict", "conformity", "cmc"}
_ON_THE_SCALE = {
    "reference", "nominal", "value", "error", "indication", "rising_error", "falling_error", "hysteresis",
    "repeatability", "excess", "judged", "low", "high",
}  # fmt: skip
# A later version may count a source that is too small to show in the two digits that are printed of these.
_BARELY_PRINTED = re.compile(r"/characteristics/.*/(u|U|probability|tur)")
_FROM_ZERO_TO_ONE = {"share", "probability", "chi2", "p_value"}


@dataclass(frozen=True)
class Difference:
    """`path` is like /points/3/U. `then` is what the record has, and `now` what recomputing gives."""

    path: str
    then: str
    now: str

    @property
    def is_result(self) -> bool:
        """Whether metrocal computed it. Anything else was copied from the job, and no correction moves it."""
        return bool(_RESULTS.match(self.path))

    def __str__(self) -> str:
        return f"{self.path[1:]}: the record has {self.then}, and recomputing gives {self.now}."


@dataclass(frozen=True)
class _Place:
    """`u` is the uncertainty that goes with the figures here, and `size` the largest number in their list."""

    same_version: bool
    path: str = ""
    u: float = 0.0
    size: float = 0.0

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def within(self, step: str | int) -> "_Place":
        return replace(self, path=f"{self.path}/{step}")


def _largest(item: Json) -> float:
    if isinstance(item, list):
        return max(map(_largest, item), default=0.0)
    return abs(item) if isinstance(item, int | float) else 0.0


def _shown(value: Json) -> str:
    if value is None:
        return "nothing"
    if isinstance(value, float):
        return f"{value:.12g}"
    return quoted(value) if isinstance(value, str | list | dict) else str(value)


def _agree(stored: float, again: float, place: _Place) -> bool:
    """A value must agree to 1e-5 of the uncertainty that goes with it, and any other figure to six digits."""
    if not place.same_version and _BARELY_PRINTED.fullmatch(place.path):
        tolerance = 1e-3 * abs(again)
    elif place.u and place.name in _ON_THE_SCALE:
        tolerance = 1e-5 * place.u + 1e-13 * abs(again)
    else:
        tolerance = 1e-6 * max(abs(again), place.size)
    noise = 1e-12 * (1.0 if place.name in _FROM_ZERO_TO_ONE else place.u)
    return abs(stored - again) <= tolerance + noise


def _in_tables(stored: dict[str, Json], again: dict[str, Json], place: _Place) -> Iterator[Difference]:
    if isinstance(u := again.get("u"), float):
        place = replace(place, u=u)
    keys = {**stored, **again} if place.same_version else stored
    for key in keys:
        yield from _differences(stored.get(key), again.get(key), place.within(key))


def _in_budgets(stored: list[Json], again: list[Json], place: _Place) -> Iterator[Difference]:
    """Another version may list the same rows in another order, so each is paired with one of its label."""
    unpaired = [row for row in again if isinstance(row, dict)]
    for index, row in enumerate(stored):
        label = row.get("label") if isinstance(row, dict) else None
        twin = next((other for other in unpaired if other["label"] == label), None)
        if twin is None:
            yield Difference(place.within(index).path, f"a row for {_shown(label)}", "none")
        else:
            unpaired.remove(twin)
            yield from _differences(row, twin, place.within(index))


def _in_lists(stored: list[Json], again: list[Json], place: _Place) -> Iterator[Difference]:
    if place.name == "budget" and not place.same_version:
        yield from _in_budgets(stored, again, place)
    elif len(stored) != len(again):
        yield Difference(place.path, f"{len(stored)} entries", str(len(again)))
    else:
        if not place.size and place.name != "covariance":
            place = replace(place, size=_largest(again))
        for index, (then, now) in enumerate(zip(stored, again, strict=True)):
            yield from _differences(then, now, place.within(index))


def _differences(stored: Json, again: Json, place: _Place) -> Iterator[Difference]:
    if _NEVER_COMPARED.fullmatch(place.path):
        return
    if not place.same_version:
        filled_since = stored is None and place.name not in _EMPTY_ON_PURPOSE
        if _RESULTS.match(place.path) and (filled_since or place.name in _WORDING):
            return
        if place.path in ("/warnings", "/notes"):
            return
    if isinstance(stored, dict) and isinstance(again, dict):
        yield from _in_tables(stored, again, place)
    elif isinstance(stored, list) and isinstance(again, list):
        yield from _in_lists(stored, again, place)
    elif isinstance(stored, float) and isinstance(again, float):
        if not _agree(stored, again, place):
            yield Difference(place.path, _shown(stored), _shown(again))
    elif stored != again:
        yield Difference(place.path, _shown(stored), _shown(again))


def record_differences(stored: Json, again: Json, *, same_version: bool) -> list[Difference]:
    """Every difference between two records as JSON, the verdict's first.

    Of an earlier version's record only the figures that it has are compared, and not its wording.
    """
    found = _differences(stored, again, _Place(same_version))
    return sorted(found, key=lambda difference: difference.path != "/conformity/verdict")
