"""A curve as versioned JSON."""

import hashlib
import json
from dataclasses import asdict, fields
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from metrocal.curves.diagnostics import Diagnostics
from metrocal.curves.fitted import Extent, Fitted, Memory
from metrocal.curves.models import FORMS
from metrocal.curves.spread import Spread
from metrocal.errors import InputError, one_of
from metrocal.gum.variables import Pool
from metrocal.messages import Notice
from metrocal.units.reading import read_unit
from metrocal.units.unit import Unit

FORMAT = 1

# Every curve that was saved or loaded, by the digest of its file. A second load is then the same
# curve, with the same errors, and not an independent one with equal figures.
_KNOWN: dict[str, Fitted] = {}


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _Source(_Strict):
    dof: Annotated[float, Field(gt=0)] | None
    factor: list[list[float]]  # a column for each independent variable, as a list over the coefficients


class _Memory(_Strict):
    triangle: list[list[float]]
    count: float
    stated: bool
    weights: list[float]
    presence: list[float]
    common: list[float]


class _Document(_Strict):
    kind: Literal["metrocal curve"]
    format: Literal[1]
    id: str
    model: str
    x_unit: str
    y_unit: str
    differences: tuple[bool, bool]  # whether x and y are differences of temperature
    form: str
    settings: dict[str, Any]
    coefficients: list[float]
    sources: list[_Source]
    range: Extent
    points: dict[Literal["x", "y", "u_x", "u_y"], list[float]]
    chi2: float
    dof: int | float
    diagnostics: Diagnostics
    warnings: list[Notice]
    memory: _Memory | None


def to_document(curve: Fitted, identity: str | None = None) -> dict[str, Any]:
    spread = curve.spread.detached()
    columns: dict[Pool | None, list[list[float]]] = {}
    for pool, column in zip(spread.pools, spread.factor.T.tolist(), strict=True):
        columns.setdefault(pool, []).append(column)
    memory = curve.memory and {
        f.name: np.asarray(getattr(curve.memory, f.name)).tolist() for f in fields(Memory)
    }
    document = {
        "kind": "metrocal curve",
        "format": FORMAT,
        "id": identity or curve.identity,
        "model": curve.model,
        "x_unit": str(curve.x_unit),
        "y_unit": str(curve.y_unit),
        "differences": [curve.x_unit.is_difference, curve.y_unit.is_difference],
        "form": next(name for name, form in FORMS.items() if type(curve.form) is form),
        "settings": asdict(curve.form),
        "coefficients": curve.c.tolist(),
        "sources": [
            {"dof": pool.dof if pool and pool.dof < np.inf else None, "factor": factor}
            for pool, factor in columns.items()
        ],
        "range": asdict(curve.extent),
        "points": {name: getattr(curve, name).tolist() for name in ("x", "y", "u_x", "u_y")},
        "chi2": curve.chi2,
        "dof": curve.dof,
        "diagnostics": asdict(curve.diagnostics),
        "warnings": [{"code": notice.code, "message": str(notice.message)} for notice in curve.warnings],
        "memory": memory,
    }
    return json.loads(json.dumps(document, allow_nan=False))


def _digest(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def to_json(curve: Fitted) -> bytes:
    document = to_document(curve)
    _KNOWN.setdefault(_digest(document), curve)
    return json.dumps(document, indent=1).encode() + b"\n"


def _unit(text: str, is_difference: bool) -> Unit:
    return read_unit(text).difference if is_difference else read_unit(text)


def _build(stored: _Document) -> Fitted:
    one_of("form", stored.form, FORMS)
    form = TypeAdapter(FORMS[stored.form]).validate_python(stored.settings)
    pools = [
        pool
        for source in stored.sources
        for pool in [Pool(source.dof) if source.dof else None] * len(source.factor)
    ]
    factor = np.array([column for source in stored.sources for column in source.factor], dtype=float)
    kept: dict[str, Any] = {name: np.array(v) if isinstance(v, list) else v for name, v in stored.memory or ()}
    memory = Memory(**kept) if kept else None
    x, y, u_x, u_y = np.array([stored.points[name] for name in ("x", "y", "u_x", "u_y")])  # type: ignore[index]
    if len(stored.coefficients) != form.size or not stored.range.low < stored.range.high:
        raise ValueError("its coefficients or its range do not suit its form")
    if memory and (
        memory.triangle.shape != (form.size + 1,) * 2
        or {len(memory.weights), len(memory.presence), len(memory.common)} != {len(x)}
    ):
        raise ValueError("its memory does not suit its points")
    curve = Fitted(
        stored.model,
        form,
        np.array(stored.coefficients),
        Spread(factor.reshape(len(pools), form.size).T, tuple(pools)),
        _unit(stored.x_unit, stored.differences[0]),
        _unit(stored.y_unit, stored.differences[1]),
        stored.range,
        x,
        y,
        u_x,
        u_y,
        stored.chi2,
        stored.dof,
        stored.diagnostics,
        tuple(stored.warnings),
        memory,
        stored.id,
    )
    if (
        not np.isfinite(curve.value(np.array([stored.range.low, stored.range.high]))).all()
        or not np.isfinite(curve.covariance).all()
    ):
        raise ValueError("it has no value over its own range")
    return curve


def from_document(document: Any) -> Fitted:
    if not isinstance(document, dict) or document.get("kind") != "metrocal curve":
        raise InputError(
            "this is not a metrocal curve. Give a file that curve.save or metrocal fit --save wrote."
        )
    if isinstance(document.get("format"), int) and document["format"] > FORMAT:
        raise InputError(
            f"its format is {document.get('format')}, and this metrocal reads {FORMAT}. Upgrade metrocal."
        )
    try:
        return _build(_Document.model_validate(document))
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{'.'.join(map(str, first['loc']))}: {first['msg']}"
    except (ValueError, KeyError, IndexError, ArithmeticError) as error:
        cause = str(error)
    raise InputError(f"the curve is damaged ({cause}). Restore the file, or fit the curve again.")


def known_or_new(document: Any) -> Fitted:
    digest = _digest(document)
    if digest not in _KNOWN:
        _KNOWN[digest] = from_document(document)
    return _KNOWN[digest]
