"""LabVIEW measurement files, recast as a header row over readings."""

import re

from metrocal import limits
from metrocal.errors import InputError
from metrocal.files.grid import Grid, Row, split
from metrocal.units.numbers import read_number

# A segment's header can start with any of its tags, and those can hold numbers.
_TAG = re.compile(r"(?!(NaN|Inf)$)[A-Za-z][\w/]*")


def is_labview(text: str) -> bool:
    return text.startswith("LabVIEW Measurement")


def _header(names: list[str], segment: dict[str, list[str]]) -> list[str]:
    units = iter(filter(None, segment.get("Y_Unit_Label", [])))
    timed = "Time" in segment.get("X_Dimension", ["Time"])
    channels = [name for name in names if name not in ("X_Value", "Comment")]
    if len([unit for unit in segment.get("Y_Unit_Label", []) if unit]) != len(channels):
        units = filter(None, list[str]())  # some channel has no label, so which label is whose is not certain
    header = []
    for name in names:
        if name == "X_Value":
            header.append("time [s]" if timed else name)
        else:
            unit = None if name == "Comment" else next(units, None)
            header.append(f"{name} [{unit}]" if unit else name)
    return header


def read_labview(text: str) -> Grid:
    limits.at_most(text.count("\n"), limits.ROWS + 1000, "the number of rows", "Split the file.")
    delimiter = "," if re.search(r"^Separator\WComma", text, re.M) else "\t"
    mark = re.search(r"^Decimal_Separator.([.,])", text, re.M)
    grid = Grid([], delimiter=delimiter, decimal=mark[1] if mark else None)
    segment: dict[str, list[str]] = {}
    reading, special, index, start, step = False, False, 0, 0.0, 0.0
    for number, line in enumerate(text.split("\n"), 1):
        first, *rest = cells = split(line, delimiter)
        if first.startswith("***") or special:
            special = first.startswith("***Start_Special") or (
                special and not first.startswith("***End_Special")
            )
        elif first == "X_Value":
            header = _header(cells, segment)
            if grid.header is None:
                grid.header = number
                grid.rows.append(Row(number, header))
            elif header != grid.rows[0].cells:
                raise InputError(
                    f"row {number}: this segment has other channels than the first. "
                    "Save each in a file of its own."
                )
            start, step = (
                read_number(next(filter(None, segment.get(key, [])), "0"), grid.decimal)
                for key in ("X0", "Delta_X")
            )
            reading, index = True, 0
        elif first and (not reading or _TAG.fullmatch(first)):
            segment[first], reading = rest, False
        elif reading and any(cells):
            grid.rows.append(Row(number, [first or (start + index * step if step else ""), *rest]))
            index += 1
    if grid.header is None:
        raise InputError(
            "this LabVIEW file has no X_Value row, so it has no readings. Save it again with its headers."
        )
    return grid
