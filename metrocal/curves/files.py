"""A curve as versioned JSON."""

import hashlib
import json
from dataclasses import asdict, fields, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from metrocal.curves.certified import CertifiedCurve, CertifiedPoint, certified_by
from metrocal.curves.diagnostics import Diagnostics
from metrocal.curves.fitted import Extent, Fitted, Memory
from metrocal.curves.models import FORMS
from metrocal.curves.spread import Spread
from metrocal.errors import InputError, one_of
from metrocal.gum.shared import Profile
from metrocal.gum.variables import Pool
from metrocal.messages import Notice
from metrocal.storage import Json
from metrocal.units.reading import stored_unit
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


class _Certified(_Strict):
    at: Annotated[list[float], Field(min_length=1)]
    u: list[Annotated[float, Field(ge=0)]]
    own: list[Annotated[float, Field(ge=0)]]
    dof: list[Annotated[float, Field(gt=0)] | None]

    def profile(self, curve: str) -> Profile:
        degrees = [np.inf if dof is None else dof for dof in self.dof]
        at, u, own, dof = np.array([self.at, self.u, self.own, degrees])
        if (np.diff(at) < 0).any():
            raise ValueError("the values of its certificate are not in order")
        return Profile(at, u, own, dof, grows=True, identity=f"{curve}/certified")


class _Document(_Strict):
    kind: Literal["metrocal curve"]
    format: Literal[1]
    id: str
    model: str
    x_unit: str
    y_unit: str
    differences: tuple[bool, bool]  # whether x and y are differences of temperature
    form: str
    settings: dict[str, Json]
    coefficients: list[float]
    sources: list[_Source]
    range: Extent
    points: dict[Literal["x", "y", "u_x", "u_y"], list[float]]
    chi2: float
    dof: int | float
    diagnostics: Diagnostics
    warnings: list[Notice]
    memory: _Memory | None
    certified: _Certified | None = None


def to_document(curve: Fitted, identity: str | None = None) -> dict[str, Json]:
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
    if profile := curve.certified:
        document["certified"] = {
            "at": profile.at.tolist(),
            "u": profile.u.tolist(),
            "own": profile.own.tolist(),
            "dof": [dof if dof < np.inf else None for dof in profile.dof.tolist()],
        }
    return json.loads(json.dumps(document, allow_nan=False))


def _digest(document: object) -> str:
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


def to_json(curve: Fitted) -> bytes:
    document = to_document(curve)
    _KNOWN.setdefault(_digest(document), curve)
    return json.dumps(document, indent=1).encode() + b"\n"


def _unit(text: str, is_difference: bool) -> Unit:
    return stored_unit(text).difference if is_difference else stored_unit(text)


def _build(stored: _Document) -> Fitted:
    one_of("form", stored.form, FORMS)
    form = TypeAdapter(FORMS[stored.form]).validate_python(stored.settings)
    pools = [
        pool
        for source in stored.sources
        for pool in [Pool(source.dof) if source.dof else None] * len(source.factor)
    ]
    factor = np.array([column for source in stored.sources for column in source.factor], dtype=float)
    kept: dict[str, Json] = {name: np.array(v) if isinstance(v, list) else v for name, v in stored.memory or ()}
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
        Spread(factor.reshape(len(pools), form.size).T, tuple(pools), identity=stored.id),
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
        stored.certified.profile(stored.id) if stored.certified else None,
    )
    if (
        not np.isfinite(curve.value(np.array([stored.range.low, stored.range.high]))).all()
        or not np.isfinite(curve.covariance).all()
    ):
        raise ValueError("it has no value over its own range")
    return curve


def from_document(document: Json) -> Fitted:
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


class _Record(BaseModel):
    curves: list[CertifiedCurve]
    points: list[CertifiedPoint]


def _chosen(document: object, name: str | None) -> tuple[CertifiedCurve, list[CertifiedPoint]]:
    try:
        record = _Record.model_validate(document)
    except ValidationError:
        raise InputError("this is not a whole metrocal record. Give the file that certify wrote.") from None
    curves = {curve.name: curve for curve in record.curves}
    if not curves:
        raise InputError("this record has no curve. Give that of a sensor's calibration, or a saved curve.")
    if name not in curves and (name is not None or len(curves) > 1):
        raise InputError(f"this record has these curves: {', '.join(curves)}. Name one of them.")
    curve = record.curves[0] if name is None else curves[name]
    return curve, [point for point in record.points if curve.holds(point)]


def read_curve(document: object, name: str | None = None) -> Fitted:
    """A saved curve, or the curve `name` of a record, with the uncertainty that its certificate states."""
    if isinstance(document, dict) and "curves" in document:
        chosen, points = _chosen(document, name)
        curve = from_document(chosen.stored)
        return curve if curve.certified else replace(curve, certified=certified_by(points))
    if name is not None:
        raise InputError("this file is one curve, so there is none to choose. Leave the name out.")
    return from_document(document)


def known_or_new(document: object, name: str | None) -> Fitted:
    curve = read_curve(document, name)
    is_record = isinstance(document, dict) and "curves" in document
    return _KNOWN.setdefault(_digest(to_document(curve) if is_record else document), curve)
