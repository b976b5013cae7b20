"""Rows that name the pieces of each load. The nominal load then stands in for a column of references."""

import math
import re
from collections.abc import Sequence

import numpy as np

from metrocal.bench.measures import Measures, load_of, nominal_of
from metrocal.bench.sheet import Sheet
from metrocal.errors import InputError, located
from metrocal.files.names import fold
from metrocal.units.measure import Measure
from metrocal.units.printing import show

BALLAST = "ballast"  # stands for the pieces of a row in which other material took the place of the weights
_NONE = ("none", "nenhum", "nenhuma", "zero", "vazio", "sem carga", "no load", "0", "")
_BALLAST = "ballast|substitut(e|ion)( load)?|lastro|(carga de )?substituicao"
_NEAR_THE_NOMINAL = 0.005  # a load may be written as its conventional mass, or with a ballast's true one


def names_in(text: str) -> tuple[str, ...]:
    """Those of a cell such as "100 + 50". Beside other pieces, a mention of the ballast adds nothing."""
    if fold(text) in _NONE or re.fullmatch(r"0[.,]0*", text):
        return ()
    names = [name.strip() for name in text.split("+")]
    return tuple(name for name in names if not re.fullmatch(_BALLAST, fold(name))) or (BALLAST,)


def _loads(sheet: Sheet, column: int, measures: Measures, sets: Sequence[str]) -> list[float]:
    """A ballast stays on until a row has no load."""
    loads, ballast = list[float](), 0.0
    for row, text in enumerate(sheet.cells.text(column)):
        names, weights = names_in(text), 0.0
        with located(sheet.cells.place(column, row)):
            if names == (BALLAST,):
                if not loads or loads[-1] <= ballast:
                    raise InputError(
                        "a ballast takes the place of the weights in the row above. Put those there."
                    )
                ballast = loads[-1]
            elif names:
                weights = nominal_of(load_of(measures.named(names, sets[row] if sets else None)), measures.unit)
            else:
                ballast = 0.0
        loads.append(float(f"{ballast + weights:.14g}"))
    return loads


def _check_stated(sheet: Sheet, column: int, loads: Measure) -> None:
    unit = sheet.unit(column, "reference") or next(iter(sheet.item_units), loads.unit)
    stated, made = sheet.numbers(column, "nominal", unit), loads.to(unit)
    for row, (own, by_pieces) in enumerate(zip(stated, made, strict=True)):
        if not math.isclose(own, by_pieces, rel_tol=_NEAR_THE_NOMINAL):
            raise InputError(
                f"{sheet.cells.place(column, row)}: it says {show(own, unit, 10)}, and the pieces make "
                f"{show(by_pieces, unit, 10)}. Correct one of them."
            )


def _is_of_pieces(text: str) -> bool:
    return "+" in text[1:] or names_in(text) == (BALLAST,)


def take_loads(sheet: Sheet, measures: Measures, standards: Sequence[str]) -> None:
    """Make the column of pieces serve as the reference, if there is one."""
    if not sheet.named("pieces"):
        of_loads = [*sheet.named("measurand"), *sheet.named("reference")]
        sheet.mapped["pieces"] = [at for at in of_loads if any(map(_is_of_pieces, sheet.cells.text(at)))][:1]
    if not sheet.mapped.get("pieces", True) or (column := sheet.find("pieces")) is None:
        return
    loads = Measure(
        np.array(_loads(sheet, column, measures, sheet.names_of("standard", standards))), measures.unit
    )
    for role in ("reference", "nominal", "measurand"):
        for stated in (each for each in sheet.named(role) if each != column):
            _check_stated(sheet, stated, loads)
            sheet.claim(stated, "nominal")
        sheet.mapped.pop(role, None)
    sheet.stand_in(column, "reference", loads)
