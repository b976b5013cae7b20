"""Tables as pandas DataFrames, for those who have pandas."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from metrocal.errors import SetupError

if TYPE_CHECKING:
    from pandas import DataFrame


def frame_of(rows: Sequence[Mapping[str, object]], index: Sequence[str] | None = None) -> "DataFrame":
    try:
        import pandas
    except ImportError:
        raise SetupError("to_frame needs pandas. Install it: pip install pandas") from None
    return pandas.DataFrame(list(rows), index=index)
