"""Stated correlations between inputs, and the checks that any covariance matrix must pass."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from metrocal.errors import InputError, located, nearest, quoted
from metrocal.gum.distributions import NORMAL
from metrocal.gum.tracing import combination
from metrocal.gum.variables import Input, Pool, hidden_variables, marker, pool_of, variable_of, with_its_group
from metrocal.units.measure import Floats, Measure, QuantityLike, exact, measure, scalar
from metrocal.units.quantity import is_quantity
from metrocal.units.unit import ONE, Unit


def square_root(covariance: Floats) -> Floats:
    """A matrix L with L·Lᵀ = `covariance`. A matrix that no quantities can have is refused, never mended."""
    if covariance.ndim != 2 or len(covariance) != covariance.shape[1] or covariance.dtype != float:
        raise InputError(
            "this is not a square matrix of plain numbers. Give one row and one column for each value."
        )
    if not np.isfinite(covariance).all() or (np.diag(covariance) < 0).any():
        raise InputError(
            "the matrix has a negative variance or an entry that is not finite. Check its entries."
        )
    u = np.sqrt(np.diag(covariance))
    divisor = np.where(u > 0, u, 1.0)
    correlation = covariance / divisor / divisor[:, None]
    if not np.allclose(correlation, correlation.T, rtol=0, atol=1e-10):
        raise InputError("the matrix is not symmetric. Make entry (i, j) equal to entry (j, i).")
    try:
        return u[:, None] * np.linalg.cholesky(correlation)
    except np.linalg.LinAlgError:  # singular, as with r = 1, or not valid
        values, vectors = np.linalg.eigh(correlation)
    if values[0] < -1e-12 * len(u) or covariance[u == 0].any():
        raise InputError(
            "no quantities can have these correlations: the matrix is not positive semi-definite. "
            "Check that each coefficient is within ±1, and that they agree with each other."
        )
    return u[:, None] * vectors * np.sqrt(np.where(values > 1e-14 * len(u), values, 0.0))


def narrowed(columns: Floats) -> Floats:
    """A matrix with the same product with its own transpose, and no more columns than rows."""
    return np.asarray(np.linalg.qr(columns.T, mode="r")).T if columns.shape[1] > len(columns) else columns


def has_names(values: Any) -> bool:
    """A Series whose index only counts its rows is a sequence."""
    if isinstance(values, Mapping) or hasattr(values, "columns"):
        return True
    return hasattr(type(values), "iloc") and list(values.index) != list(range(len(values)))


def by_name(values: Mapping[str, Any] | Sequence[Any]) -> dict[Any, Any]:
    """A mapping or a labelled pandas object by its names, or a sequence by position."""
    return dict(values.items()) if has_names(values) else dict(enumerate(values))  # type: ignore[union-attr]


def like(values: object, results: dict[Any, Any]) -> Any:
    return results if has_names(values) else tuple(results.values())


def _from_pairs(pairs: Mapping[tuple[Any, Any], float], names: list[Any]) -> Floats:
    matrix = np.eye(len(names))
    for pair, coefficient in pairs.items():
        for name in pair:
            if name not in names:
                raise InputError(
                    f"{quoted(name)} is not one of the inputs. {nearest(str(name), map(str, names))}"
                )
        i, j = (names.index(name) for name in pair)
        if i == j or matrix[i, j]:
            raise InputError(f"the pair {pair} repeats an input or another pair. State each pair once.")
        matrix[i, j] = matrix[j, i] = coefficient
    return matrix


def in_order(matrix: Any, labels: Sequence[Any] | None) -> Any:
    """A DataFrame's rows and columns in the order of these labels, or with none in that of its own rows."""
    if not hasattr(matrix, "columns"):
        return matrix
    rows, columns = list(matrix.index), list(matrix.columns)
    is_unlabelled = rows == columns == list(range(len(rows)))
    if is_unlabelled and (labels is None or set(labels) != set(rows)):
        return matrix
    wanted = rows if labels is None else list(labels)
    if len(set(wanted)) < len(wanted) or not sorted(map(str, wanted)) == sorted(map(str, rows)) == sorted(
        map(str, columns)
    ):
        raise InputError(
            f"the matrix's labels, {quoted(', '.join(map(str, rows)))}, are not those of the values, or "
            "of its own columns. Label them alike, or give .to_numpy() to go by position."
        )
    return matrix.loc[wanted, wanted]


def _in_products(matrix: Any, units: Sequence[Unit]) -> Any:
    """A covariance whose entries have units, in the products of these."""
    rows = matrix.to_numpy() if hasattr(matrix, "columns") else matrix
    if not is_quantity(rows) and np.asarray(rows, dtype=object).shape != (len(units),) * 2:
        return rows
    if is_quantity(rows) and np.shape(rows.magnitude) != (len(units),) * 2:
        return rows.magnitude
    entries = [[measure(entry) for entry in row] for row in rows]
    return [
        [
            entry.as_difference(first * second) if entry.unit else entry.magnitude
            for entry, second in zip(row, units, strict=True)
        ]
        for row, first in zip(entries, units, strict=True)
    ]


def _matrix(stated: Any, given: Mapping[Any, Any], *, has_labels: bool, units: Sequence[Unit] | None) -> Floats:
    """`units` are those of the values, where it is a covariance."""
    names = list(given)
    if isinstance(stated, Mapping):
        return _from_pairs(stated, names)
    stated = in_order(stated, names if has_labels else None)
    matrix = measure(stated).to(ONE) if units is None else measure(_in_products(stated, units)).magnitude
    if np.ndim(matrix) == 0 and len(names) == 2:
        matrix = np.array([[1.0, matrix], [matrix, 1.0]])
    if np.shape(matrix) != (len(names), len(names)):
        raise InputError(f"there are {len(names)} values. Give a matrix with that many rows and columns.")
    return matrix


def _elementary(value: Measure, name: object) -> Input:
    """The input that a value is, restated in the value's own unit."""
    found = variable_of(value.magnitude)
    if not found or not found[0].std_dev or found[1] <= 0:
        raise InputError(
            f"value {quoted(name)} is exact, already correlated or computed from others. "
            "Correlate the inputs themselves, all in one call; or give plain values and covariance=."
        )
    variable, number = found[0], value.magnitude
    about = {key: getattr(variable, key) for key in ("shape", "dof", "type_a") if hasattr(variable, key)}
    return Input(number.nominal_value, number.std_dev, value.unit, label=variable.tag, **about)


def correlated(
    values: Mapping[str, QuantityLike] | Sequence[QuantityLike],
    correlation: Any = None,
    *,
    covariance: Any = None,
    together: bool = False,
) -> Any:
    """Make new inputs like the given ones, but correlated.

    Args:
        values: Inputs, in a list or a mapping.
        correlation: A matrix, one coefficient for two values, or {("a", "b"): r}. A DataFrame is matched by its
            labels.
        covariance: For plain values, a matrix in the products of their units. One with units is converted.
        together: Whether the inputs summarise readings that were observed together, and so share their degrees
            of freedom.

    Returns:
        The new inputs, in a list or a mapping as they were given.

    Examples:
        >>> a, b = mc.correlated([mc.normal("1 V", u="3 mV"), mc.normal("2 V", u="4 mV")], 1.0)
        >>> print(format(mc.evaluate(a + b).u.to("mV").magnitude, ".1f"))
        7.0
    """
    given = by_name(values)
    names = list(given)
    if (correlation is None) == (covariance is None):
        raise InputError("give either correlation= with uncertain values, or covariance= with plain ones.")
    with located("correlation" if covariance is None else "covariance"):
        units = None if covariance is None else [measure(value).unit for value in given.values()]
        stated = covariance if correlation is None else correlation
        matrix = _matrix(stated, given, has_labels=has_names(values), units=units)
        root = square_root(matrix)
        if covariance is None and not np.allclose(np.diag(matrix), 1, rtol=0, atol=1e-10):
            raise InputError("the diagonal is not all ones. For a covariance matrix, use covariance=.")
    if covariance is None:
        inputs = [_elementary(scalar(given[name], f"value {quoted(name)}"), name) for name in names]
        root = root * np.array([[x.u] for x in inputs])
    else:
        plain = [exact(given[name], f"value {quoted(name)}") for name in names]
        inputs = [Input(x.magnitude, math.sqrt(v), x.unit) for x, v in zip(plain, np.diag(matrix), strict=True)]
    dofs = {x.dof for x in inputs}
    if together and len(dofs) > 1:
        raise InputError("inputs observed together have the same degrees of freedom. Give each the same dof.")
    results: dict[int, Any] = {}
    for members in [list(range(len(names)))] if together else _linked(matrix):
        pool = pool_of(min(dofs)) if together else Pool(min(inputs[i].dof for i in members), stated=True)
        hidden = hidden_variables([pool] * len(names))
        for i in members:
            results[i] = _join(inputs[i], root[i], hidden, pool, names[i])
    return like(values, {name: Measure(results[i], inputs[i].unit).quantity() for i, name in enumerate(names)})


def _linked(matrix: Floats) -> list[list[int]]:
    """The sets of inputs that non-zero coefficients join."""
    sets: list[set[int]] = []
    for i, row in enumerate(matrix):
        joined = {i, *np.flatnonzero(row).tolist()}
        sets = [s for s in sets if not s & joined] + [joined.union(*(s for s in sets if s & joined))]
    return [sorted(members) for members in sets]


def _join(old: Input, weights: Any, hidden: list[Input], pool: Pool | None, name: object) -> Any:
    label = old.label or (name if isinstance(name, str) else None)
    row = marker(
        old.nominal_value,
        weights,
        hidden,
        old.unit,
        label=label,
        shape=old.shape,
        type_a=old.type_a,
        dof=old.dof,
    )
    row.pool = pool
    if row.u and (old.shape.is_bounded or (pool and pool.stated and math.isfinite(old.dof))):
        if not (pool and pool.stated):
            row.shape = NORMAL  # summaries of readings observed together are jointly t
        else:
            row.copula = combination(0.0, zip(weights / row.u, hidden, strict=True))
    return with_its_group(row, weights, hidden)


def covariance_of(magnitudes: Sequence[Any]) -> Floats:
    root = spread_of(magnitudes)
    return root @ root.T


def spread_of(magnitudes: Sequence[Any]) -> Floats:
    """A row for each number and a column for each variable: its contribution, with its sign."""
    columns: dict[Any, int] = {}
    entries = [
        (row, columns.setdefault(variable, len(columns)), slope * variable.std_dev)
        for row, number in enumerate(magnitudes)
        for variable, slope in getattr(number, "derivatives", {}).items()
        if variable.std_dev
    ]
    spread = np.zeros((len(magnitudes), len(columns)))
    for row, column, contribution in entries:
        spread[row, column] = contribution
    return spread


def correlation_of(covariance: Floats) -> Floats:
    u = np.sqrt(np.diag(covariance))
    divisor = np.where(u > 0, u, 1.0)
    matrix = np.clip(covariance / divisor / divisor[:, None], -1, 1)
    np.fill_diagonal(matrix, 1.0)
    return matrix
