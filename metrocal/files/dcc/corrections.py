"""From a DCC's table to corrections. Their sign comes from the numbers or the job, and is never guessed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from metrocal.errors import InputError, quoted
from metrocal.files.calibration import Calibration, CertifiedSeries
from metrocal.files.dcc.directions import direction_in, with_directions
from metrocal.files.dcc.document import DccColumn, DccTable
from metrocal.files.dcc.parts import tables_by_part
from metrocal.files.dcc.roles import (
    is_an_unknown_result,
    is_named_a_correction,
    is_nominal_less_true,
    is_of_a_span,
    is_one_artefact,
    is_relative,
    kind_named,
    role_of,
)
from metrocal.units.measure import Floats
from metrocal.units.unit import ONE, Unit, convert, scale

_LARGEST_DEVIATION = 0.5  # of a measure's nominal value
AS_A_TABLE = "Give this standard its corrections as a table, or its U and k."


@dataclass(frozen=True)
class Hints:
    """`kind` is what the job says that the standard is, and `item` its name on the certificate."""

    kind: str | None
    item: str


def _roles(table: DccTable) -> dict[str, DccColumn]:
    found: dict[str, DccColumn] = {}
    for column in table.columns:
        if (role := role_of(column)) in found:
            raise InputError(
                f"{quoted(found[role or ''].name)} and {quoted(column.name)} are both its {role}. {AS_A_TABLE}"
            )
        if role == "error" and is_named_a_correction(column):
            raise InputError(
                f"{quoted(column.name)} is tagged as an error, which has the other sign. {AS_A_TABLE}"
            )
        if role:
            found[role] = column
    return found


def _to_sizes(column: DccColumn, of: Floats, unit: Unit) -> Floats:
    """The factor that takes a column's differences to `unit`, at each of these values."""
    if not is_relative(column, unit):
        return np.full(len(of), scale(column.unit, unit))
    if is_of_a_span(column):
        raise InputError(f"{quoted(column.name)} is a share of a range, which it does not state. {AS_A_TABLE}")
    if unit.has_offset:
        raise InputError(f"its errors are shares of a temperature, which depend on the scale. {AS_A_TABLE}")
    return scale(column.unit, ONE) * of


def _states_deviations(roles: Mapping[str, DccColumn]) -> bool:
    """Whether its errors are true values less nominal ones, as those of measures are."""
    if not {"nominal", "reference", "error"} <= roles.keys() or "measured" in roles or "indication" in roles:
        return False
    nominal, true, error = roles["nominal"], roles["reference"], roles["error"]
    deviations = convert(true.values, true.unit, nominal.unit) - nominal.values
    stated = error.values * _to_sizes(error, nominal.values, nominal.unit)
    return bool(deviations.any() and np.abs(stated - deviations).sum() < 0.2 * np.abs(deviations).sum())


def _is_a_measure(roles: Mapping[str, DccColumn], hints: Hints) -> bool:
    """A weight's measured value is its true one. A gauge's is what it showed."""
    if hints.kind:
        return hints.kind == "measures"
    named = kind_named(hints.item)
    if "indication" in roles or ("reference" in roles and ("measured" in roles or "nominal" not in roles)):
        return False
    if named == "measures" or _states_deviations(roles):
        return True
    if "reference" in roles or "correction" in roles:
        return False
    if named is None and "nominal" in roles and "error" not in roles and is_one_artefact(roles["nominal"]):
        return True
    raise InputError(
        "it has no reference values, so the sign of its corrections depends on what it is. Add kind = "
        '"measures" for weights, blocks, resistors or a source\'s settings; or kind = "indicator" for an '
        "instrument that is read."
    )


def _calibration(
    unit: Unit,
    readings: Floats,
    corrections: Floats,
    uncertain: DccColumn,
    true: Floats,
    *,
    measures: bool = False,
) -> Calibration:
    """The rows stay in the certificate's order."""
    if uncertain.u is None:
        raise InputError(f"its results have no uncertainty. {AS_A_TABLE}")
    u = uncertain.u * np.abs(_to_sizes(uncertain, true, unit))
    readings, corrections, u, dof = np.broadcast_arrays(readings, corrections, u, uncertain.dof)
    return Calibration(unit, readings, corrections, u, np.zeros(len(u)), dof, measures, may_be_measures=False)


def _uncertain(roles: Mapping[str, DccColumn]) -> DccColumn:
    order = [
        roles[role] for role in ("error", "correction", "measured", "indication", "reference") if role in roles
    ]
    return next((column for column in order if column.u is not None), order[0])


def _of_measures(roles: Mapping[str, DccColumn]) -> Calibration:
    nominal = roles.get("nominal") or roles.get("indication")
    true = roles.get("reference") or roles.get("measured")
    if "reference" in roles and nominal is None:
        nominal = roles.get("measured")
    if nominal is None or (true is None and "error" not in roles and "correction" not in roles):
        raise InputError(f"it does not give both the nominal values and the true ones. {AS_A_TABLE}")
    unit = nominal.unit
    if true is not None:
        corrections = convert(true.values, true.unit, unit) - nominal.values
    else:
        stated = roles.get("correction") or roles["error"]
        corrections = stated.values * _to_sizes(stated, nominal.values, unit)
        if "correction" not in roles and ("indication" in roles or is_nominal_less_true(stated)):
            corrections = -corrections
    if (np.abs(corrections) > _LARGEST_DEVIATION * np.abs(nominal.values))[nominal.values != 0].any():
        raise InputError(f"its values are far from their nominal ones. {AS_A_TABLE}")
    return _calibration(unit, nominal.values, corrections, _uncertain(roles), nominal.values, measures=True)


def _last_digit(values: Floats) -> float:
    decimals = (len(f"{value:.12g}".partition(".")[2]) for value in values.tolist())
    return 10.0 ** -max(decimals)


def _agreed(stated: Floats, found: Floats, digit: float) -> Floats:
    """The stated corrections, which may have more digits than the two values whose difference was `found`."""
    if (np.abs(stated - found) <= 1.5 * digit + 0.1 * np.abs(found)).all():
        is_reversed = np.abs(stated + found).sum() < np.abs(stated - found).sum()
        if not is_reversed:
            return stated
    raise InputError(f"its errors are not its indications less its reference values. {AS_A_TABLE}")


def _of_an_indicator(roles: Mapping[str, DccColumn]) -> Calibration:
    shown = roles.get("indication") or roles.get("measured")
    true = roles.get("reference") or (roles.get("measured") if "indication" in roles else roles.get("nominal"))
    stated, sign = (roles["correction"], 1) if "correction" in roles else (roles.get("error"), -1)
    if not (shown or stated):  # what was set is all that it shows
        shown = roles.get("nominal")
    if shown and true and not shown.unit.matches(true.unit):
        raise InputError(
            f"it gives a signal in {shown.unit} against values in {true.unit}, and no errors. Certify that "
            'table with procedure = "transducer", and use its record; or give this standard its U and k.'
        )
    if shown and true:
        unit, values = shown.unit, convert(true.values, true.unit, shown.unit)
        corrections = values - shown.values
        if stated:
            digit = max(_last_digit(shown.values), _last_digit(true.values) * scale(true.unit, unit))
            corrections = _agreed(sign * stated.values * _to_sizes(stated, values, unit), corrections, digit)
        return _calibration(unit, shown.values, corrections, _uncertain(roles), values)
    if (base := shown or true) is None or stated is None:
        raise InputError(f"it has no errors, and not both indications and reference values. {AS_A_TABLE}")
    corrections = sign * stated.values * _to_sizes(stated, base.values, base.unit)
    if shown and is_relative(stated, base.unit):  # it is a share of the true value, and not of this one
        corrections = corrections / (1 - sign * stated.values * scale(stated.unit, ONE))
    readings = base.values if shown else base.values - corrections
    return _calibration(base.unit, readings, corrections, _uncertain(roles), readings + corrections)


def _of_a_value(column: DccColumn, table: DccTable) -> Calibration:
    """A measure that states its value alone."""
    if column.unit.matches(ONE) and len(column.values) > 1:
        others = ", ".join(quoted(each.name) for each in table.columns if each is not column)
        raise InputError(
            f"{quoted(column.name)} is a ratio that depends on {others or 'its row'}, and not a correction "
            "to a reading. State the value and the U that apply, as an input of an equation."
        )
    zeros = np.zeros(len(column.values))
    return _calibration(column.unit, column.values, zeros, column, column.values)._replace(are_values=True)


def _is_a_value(column: DccColumn) -> bool:
    """A quantity of another refType, such as a hysteresis, is none."""
    return column.u is not None and role_of(column) in (
        "measured",
        "reference",
        *([] if column.kinds else [None]),
    )


def _refuse_unnamed_pairs(table: DccTable) -> None:
    """Values beside others of their kind are readings against references, and no measures."""
    for uncertain, plain in product(table.columns, repeat=2):
        is_a_pair = _is_a_value(uncertain) and plain.u is None and len(plain.values) == len(uncertain.values)
        if is_a_pair and plain.unit.matches(uncertain.unit) and not plain.unit.matches(ONE):
            raise InputError(
                f"it does not say how {quoted(uncertain.name)} stands to {quoted(plain.name)}. {AS_A_TABLE}"
            )


def _series(table: DccTable, hints: Hints) -> Iterator[CertifiedSeries]:
    roles = _roles(table)
    for column in filter(is_an_unknown_result, table.columns if len(roles) > 1 else ()):
        raise InputError(f"{quoted(column.name)} is among its results, and has no known part. {AS_A_TABLE}")
    if len(roles) < 2:
        _refuse_unnamed_pairs(table)
        for column in (each for each in table.columns if _is_a_value(each)):
            yield CertifiedSeries(column.name, _of_a_value(column, table), section=table.title or None)
    elif _is_a_measure(roles, hints):
        yield CertifiedSeries(table.title, _of_measures(roles).in_order(), section=table.title or None)
    else:
        calibration, by_direction = with_directions(_of_an_indicator(roles))
        direction = None if by_direction else direction_in(table.title)
        yield CertifiedSeries(
            table.title, calibration, table.title or None, direction, by_direction=by_direction
        )


def _as_one_set(found: Sequence[CertifiedSeries]) -> list[CertifiedSeries]:
    """A set of weights has a result for each piece."""
    tables = [each.calibration for each in found]
    if len(found) < 2 or not all(table.measures and table.unit.matches(tables[0].unit) for table in tables):
        return list(found)
    unit = tables[0].unit
    rows = [np.c_[t.readings, t.corrections, t.u, t.own] * scale(t.unit, unit) for t in tables]
    readings, corrections, u, own = np.vstack(rows).T
    names = tuple(
        each.section if len(each.calibration.u) == 1 else None for each in found for _ in each.calibration.u
    )
    dof = np.concatenate([table.dof for table in tables])
    whole = Calibration(
        unit, readings, corrections, u, own, dof, True, names if len(set(names)) == len(names) else ()
    )
    return [CertifiedSeries("1", whole.in_order())]


def series_in_dcc(tables: Sequence[DccTable], hints: Hints) -> tuple[CertifiedSeries, ...]:
    """Each goes by its number, and by its name where it has one. A table that cannot serve says why."""
    found: list[CertifiedSeries] = []
    faults = []
    for table in tables_by_part(tables):
        try:
            found += list(_series(table, hints))
        except InputError as error:
            faults.append(f"{quoted(table.title)}: {error}" if table.title else str(error))
            found.append(
                CertifiedSeries(table.title, Calibration.none(table.columns[0].unit), unusable=faults[-1])
            )
    if len(faults) == len(found):
        raise InputError(
            "\n".join(faults[:5]) or f"none of its results has a value with an uncertainty. {AS_A_TABLE}"
        )
    named = _as_one_set(found)
    return tuple(
        each._replace(name=str(number), alias=each.name or None) for number, each in enumerate(named, 1)
    )
