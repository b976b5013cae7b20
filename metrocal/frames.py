"""Tables as pandas DataFrames, for those who have pandas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, cast

from metrocal.errors import InputError, SetupError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(rows: Sequence[Mapping[str, object]], index: Sequence[str] | None = None) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise SetupError("to_frame needs pandas. Install it: pip install pandas") from None
    return pandas.DataFrame(list(rows), index=index)


def labels_of(values: object) -> list[object] | None:
    """Those of a pandas Series or DataFrame.

    Its type is asked: pint prints a whole array to say what it lacks.
    """
    return list(cast("DataFrame", values).index) if hasattr(type(values), "iloc") else None


def refuse_other_order(*series: object) -> None:
    """Series are paired by position. pandas would pair them by label, so there the two must agree."""
    labels = [own for own in map(labels_of, series) if own is not None]
    if any(own != labels[0] and set(own) == set(labels[0]) for own in labels[1:]):
        raise InputError("two series have the same labels in another order. Sort each with sort_index().")
