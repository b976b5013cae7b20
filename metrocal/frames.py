"""Tables as pandas DataFrames, for those who have pandas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from metrocal.errors import InputError, SetupError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(rows: Sequence[Mapping[str, object]], index: Sequence[str] | None = None) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise SetupError("to_frame needs pandas. Install it: pip install pandas") from None
    return pandas.DataFrame(list(rows), index=index)


def refuse_other_order(*series: object) -> None:
    """Series are paired by position. pandas would pair them by label, so there the two must agree."""
    indexes = (getattr(each, "index", None) for each in series)
    labels = [list(index) for index in indexes if index is not None and hasattr(index, "is_unique")]
    if any(own != labels[0] and set(own) == set(labels[0]) for own in labels[1:]):
        raise InputError("two series have the same labels in another order. Sort each with sort_index().")
