"""A job and its tables given as Python data, written out as the files that a certificate embeds."""

import csv
import datetime
import io
import math
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from metrocal.errors import InputError, located, quoted
from metrocal.files.header import read_heading
from metrocal.frames import labels_of, refuse_other_order
from metrocal.units.measure import QuantityLike, exact, measure
from metrocal.units.printing import heading
from metrocal.units.quantity import is_quantity, unit_of
from metrocal.units.reading import is_unit
from metrocal.units.unit import Unit

if TYPE_CHECKING:
    from pandas import DataFrame


def _number(value: float) -> str:
    """With a fourth decimal where there are three, since 1.234 could be taken for thousands."""
    text = repr(float(value))
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def _plain(value: object) -> object:
    if isinstance(value, str | bool | datetime.date):
        return value
    if isinstance(value, Mapping):
        return {str(key): _located(key, inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, os.PathLike):
        return str(os.fspath(value)).replace("\\", "/")
    if is_quantity(value) and not np.ndim(measure(value).magnitude):
        number, unit = exact(value, "the quantity")
        return f"{_number(number)} {unit}".strip()
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if (
        isinstance(value, Iterable)
        and not isinstance(value, bytes | set | frozenset)
        and not hasattr(value, "columns")
    ):
        return [_plain(inner) for inner in value]
    raise InputError(
        f"{quoted(type(value).__name__)} cannot stand in a job. Give text, numbers, quantities, dates, lists "
        "or mappings; a table goes in tables=, under the name that the job gives as its file."
    )


def _located(key: object, value: object) -> object:
    with located(key):
        return _plain(value)


def job_text(job: Mapping[str, object]) -> bytes:
    """A key whose value is None is left out."""
    import tomlkit

    with located("job"):
        return tomlkit.dumps(
            {str(key): _located(key, value) for key, value in job.items() if value is not None}
        ).encode()


def _cell(value: object) -> str:
    if is_quantity(value):
        return str(_plain(value))
    if value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, datetime.timedelta):
        return f"{_number(value.total_seconds())} s"
    if isinstance(value, Real) and not isinstance(value, Integral):
        return "" if math.isnan(value) else _number(float(str(value)))  # a float32's own digits
    if hasattr(value, "std_dev"):
        raise InputError("a reading has an uncertainty of its own, which would be lost. Give that in a column.")
    return " ".join(str(value).split())


def _column(name: object, values: QuantityLike) -> list[str]:
    """Its heading and its cells."""
    parts = [str(part) for part in name if part != ""] if isinstance(name, tuple) else [str(name)]
    if len(parts) > 1 and is_unit(parts[-1]):
        parts[-1] = f"[{parts[-1]}]"
    label = " ".join(parts)
    unit = Unit()
    if labels_of(values) is not None:
        values = getattr(values.array, "quantity", values)  # pint-pandas keeps the unit there
    if is_quantity(values):
        values, unit = values.magnitude, unit_of(values)
        label = read_heading(label).name
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"the column {quoted(label)} is not a series. Give a value for each row.")
    if getattr(getattr(values, "dtype", None), "kind", "") == "f":
        values = np.ma.filled(values, np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)
    return [" ".join(heading(label, unit).split()), *map(_cell, values)]


def table_text(table: "DataFrame | Mapping[object, QuantityLike] | str | bytes") -> bytes:
    """From a DataFrame, or a mapping of names to series. Text and bytes are a file's content as they are."""
    if isinstance(table, str | bytes):
        return table.encode() if isinstance(table, str) else table
    if not hasattr(table, "items"):
        raise InputError("this is not a table. Give a DataFrame, or a mapping of names to series.")
    if not isinstance(table, Mapping) and any(getattr(getattr(table, "index", None), "names", ())):
        table = table.reset_index()
    refuse_other_order(*(values for _, values in table.items()))
    columns = [_column(name, values) for name, values in table.items()]
    if len({len(column) for column in columns}) != 1:
        raise InputError("it has no columns, or columns of unequal lengths. Give each a value for every row.")
    rows = [row if any(row) else ["NaN"] * len(row) for row in zip(*columns, strict=True)]
    text = io.StringIO("sep=,\n")
    text.seek(0, io.SEEK_END)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
