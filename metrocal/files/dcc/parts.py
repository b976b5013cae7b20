"""A DCC's tables, parted so that each holds one series: of one direction, frequency or range, as left."""

import re
from collections.abc import Sequence

import numpy as np

from metrocal.files.dcc.directions import direction_in
from metrocal.files.dcc.document import DccColumn, DccTable
from metrocal.files.dcc.roles import role_of
from metrocal.files.names import fold
from metrocal.units.printing import show
from metrocal.units.reading import read_unit

_A_SETTING = re.compile(r"(frequen\w+|faixa|range|escala|\w*bereich)\b")
_BEFORE = re.compile(r"\b(antes d\w+ ajuste|before adjustment|as found|vor (der )?justier\w+)\b")
_AFTER = re.compile(r"\b((apos|depois) (\w+ )?ajuste|after adjustment|as left|nach (der )?justier\w+)\b")


def _by_direction(table: DccTable) -> list[DccTable]:
    ways = {column: direction_in(column.name) for column in table.columns}
    if not {"rising", "falling"} <= set(ways.values()):
        return [table]
    directed = {role_of(column) for column, way in ways.items() if way}
    shared = [column for column, way in ways.items() if not way and role_of(column) not in directed]
    return [
        DccTable(f"{table.title} {way}".strip(), (*shared, *(column for column in ways if ways[column] == way)))
        for way in ("rising", "falling")
    ]


def _is_a_setting(column: DccColumn, points: DccColumn) -> bool:
    """By its name or its unit; or since it tells apart points that come again."""
    count, values = len(points.values), len(np.unique(column.values))
    if role_of(column) or column.u is not None or len(column.values) != count or values == 1:
        return False
    is_a_frequency = column.unit.matches(read_unit("Hz")) and not column.unit.matches(points.unit)
    if is_a_frequency or _A_SETTING.match(fold(column.name)):
        return True
    places = [f"{value:.3g}" for value in points.values]
    return values <= count / 2 and len(set(zip(places, column.values, strict=True))) > len(set(places))


def _by_setting(table: DccTable) -> list[DccTable]:
    roles = ("reference", "nominal", "indication", "measured")
    points = next((each for each in table.columns if role_of(each) in roles), None)
    setting = next((each for each in table.columns if points and _is_a_setting(each, points)), None)
    if setting is None:
        return [table]
    parts = (
        table.rows(setting.values == value, f"{setting.name} {show(value, setting.unit)}")
        for value in np.unique(setting.values)
    )
    return [inner for part in parts for inner in _by_setting(part)]


def tables_by_part(tables: Sequence[DccTable]) -> list[DccTable]:
    if any(_AFTER.search(fold(table.title)) for table in tables):
        tables = [table for table in tables if not _BEFORE.search(fold(table.title))]
    return [part for whole in tables for way in _by_direction(whole) for part in _by_setting(way)]
