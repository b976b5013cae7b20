"""A file's form, built from its schema. What is filled in or usually needed shows; the rest is a click away."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from metrocal.files.settings import Place, path_of
from metrocal.translation import phrase, spoken
from metrocal.web.documents import Data, Value, text_at, value_at
from metrocal.web.labels import label
from metrocal.web.shapes import KeyShape, as_typed

Control = Literal[
    "text", "area", "date", "choice", "range", "file", "group", "entries", "named", "sheet", "add"
]

A_TABLE = "TableFile"
FILE_KEYS = ("file", "source", "logo", "symbol", "template", "catalogue", "curve", "table")
_LONG = ("address", "remarks", "method", "accreditation", "deviations", "equation", "changes", "reason")
_FEW = 6  # a table with no more keys shows them all
_STATED = ("U", "k", "distribution", "half_width")
_USUAL = {
    "Balance": ("adjusted", "temperature_span", "eccentricity"),
    "Budget": ("unit", "nominal", "inputs"),
    "Certificate": ("calibrated", "agreed_recalibration", "method", "signatory"),
    "Conditions": ("temperature", "humidity", "pressure"),
    "Conformity": ("tolerance", "mpe", "rule"),
    "Curve": ("model",),
    "CurveSettings": ("model", "degree"),
    "Effect": _STATED,
    "InputEntry": ("value", "u", *_STATED),
    "Item": ("description", "manufacturer", "model", "serial", "tag", "range", "resolution"),
    "Job": ("certificate", "customer", "item", "conditions", "conformity", "standards", "sections"),
    "Laboratory": ("name", "address", "contact", "logo", "symbol", "accreditation"),
    "Piece": ("name", "correction", "U", "k"),
    "Section": ("where", "range", "resolution", "conformity"),
    "Standard": (
        "name",
        "certificate",
        "issuer",
        "calibrated",
        "valid_until",
        "U",
        "k",
        "drift",
        "table",
        "source",
    ),
    "Volume": ("water", "evaporation"),
    "Weights": ("density",),
    A_TABLE: (),
}
_EXAMPLES = {"temperature": "23 ± 1 °C", "humidity": "50 ± 10 %", "water": "21 ± 1 °C"}


@dataclass
class FormField:
    """`children` show at once, and `more` on request.

    `opens` is the wording of a button that makes it a table.
    """

    place: Place
    label: str
    control: Control
    help: str = ""
    text: str = ""
    example: str = ""
    choices: Sequence[tuple[str, str]] = ()
    suggestions: Sequence[str] = ()
    children: list["FormField"] = field(default_factory=list)
    more: list["FormField"] = field(default_factory=list)
    opens: str = ""
    is_removable: bool = False

    @property
    def key(self) -> str:
        return str(self.place[-1]) if self.place else ""

    @property
    def path(self) -> str:
        return path_of(self.place)

    @property
    def address(self) -> str:
        return json.dumps(self.place)

    @property
    def id(self) -> str:
        return "f" + hashlib.sha256(self.address.encode()).hexdigest()[:12]


@dataclass(frozen=True)
class PageForm:
    """`offers` has the choices for a key that the schema leaves open. `parameters` are those of a tolerance."""

    data: Data
    offers: Mapping[str, Sequence[str]]
    parameters: Callable[[str], Sequence[str]]

    def _usual(self, shape: KeyShape, place: Place) -> Sequence[str]:
        if place[:1] == ("sections",) and len(place) > 2:  # the job states the rest
            return {"Conformity": ("mpe",), "Standard": ("name", "U", "k")}.get(shape.title, ())
        few = list(shape.keys) if len(shape.keys) <= _FEW else []
        return [*shape.required, *_USUAL.get(shape.title, few)]

    def group(self, shape: KeyShape, place: Place, name: str) -> FormField:
        found, usual = (
            FormField(place, name, "sheet" if shape.title == A_TABLE else "group"),
            self._usual(shape, place),
        )
        written = own if isinstance(own := value_at(self.data, place), dict) else {}
        order = list(dict.fromkeys([*usual, *shape.keys])) if shape.title == "Standard" else list(shape.keys)
        for key in sorted(order, key=lambda each: each not in shape.required):
            shows = key in written or key in usual
            if key == "parameters":
                shows = shows or bool(self.parameters(text_at(written, "tolerance")))
            child = self.field(shape.keys[key], (*place, key), label(key, shape.title), shows)
            child.is_removable = child.control in ("group", "sheet") and key in written and key not in usual
            (found.children if shows else found.more).append(child)
        for key in (key for key in written if key not in shape.keys):  # so that it can be removed
            found.children.append(FormField((*place, key), key, "group", is_removable=True))
        return found

    def _entries(self, shape: KeyShape, place: Place, name: str) -> FormField:
        found, entries = FormField(place, name, "entries"), value_at(self.data, place)
        for index in range(len(entries) if isinstance(entries, list) else 0):
            own = (*place, index)
            title = next(
                filter(None, (text_at(self.data, *own, key) for key in ("title", "name", "label"))), ""
            )
            found.children.append(self.field(shape.at((index,)), own, title or f"{name} {index + 1}", True))
            found.children[-1].is_removable = True
        return found

    def _named(self, shape: KeyShape, place: Place, name: str) -> FormField:
        written = own if isinstance(own := value_at(self.data, place), dict) else {}
        asked = (
            self.parameters(text_at(self.data, *place[:-1], "tolerance")) if place[-1] == "parameters" else ()
        )
        found = FormField(place, name, "named")
        for key in dict.fromkeys([*asked, *written]):
            found.children.append(self.field(shape.at((key,)), (*place, key), key, True))
            found.children[-1].is_removable = key not in asked
        return found

    def _single(self, shape: KeyShape, place: Place, name: str, value: "Value | None") -> FormField:
        key = place[-1]
        found = FormField(place, name, "text", text=as_typed(value, key), example=_EXAMPLES.get(str(key), ""))
        if isinstance(shape.default, str | int | float):
            found.example = as_typed(shape.default)
        offered = self.offers.get(str(key), ())
        if shape.choices or key in ("tolerance", "language"):
            options = list(map(as_typed, shape.choices)) or list(offered)
            options += [found.text] if found.text and found.text not in options else []
            found.control = "choice"
            found.choices = [(each, each if key == "tolerance" else label(each)) for each in options]
            found.example = label(found.example) if found.example else ""
        elif shape.is_a_range:
            found.control = "range"
        elif shape.is_a_date and not isinstance(value, str):
            found.control = "date"
        elif key in FILE_KEYS:
            found.control, found.suggestions = "file", offered
        elif key in _LONG or "\n" in found.text:
            found.control = "area"
        else:
            found.suggestions = offered
        if shape.keys or shape.named or (shape.entry and shape.entry.keys):
            found.opens = phrase("Type a table") if shape.title == A_TABLE else phrase("In detail")
        return found

    def field(self, shape: KeyShape, place: Place, name: str, shows: bool) -> FormField:
        value, entry = value_at(self.data, place), shape.entry
        is_of_the_job = len(place) == 1 or (len(place) == 3 and place[0] == "sections")
        is_seldom_a_file = is_of_the_job and shape.title == "Budget"
        is_absent = value is None and (is_seldom_a_file or not (shape.types or shape.is_a_range))
        is_of_tables = entry is not None and bool(entry.keys)
        if shape.keys and (isinstance(value, dict) or (is_absent and shows)):
            found = self.group(shape, place, name)
            found.opens = phrase("Add another") if is_of_tables else ""
        elif shape.named and (isinstance(value, dict) or (is_absent and shows)):
            found = self._named(shape, place, name)
        elif is_of_tables and (isinstance(value, list) or (is_absent and shows)):
            found = self._entries(shape, place, name)
        elif is_absent and (shape.keys or shape.named or is_of_tables):
            found = FormField(place, name, "add")
        else:
            found = self._single(shape, place, name, value)
        found.help = spoken(shape.description) if place and isinstance(place[-1], str) else ""
        if found.control == "text" and entry is not None and not is_of_tables:
            found.help = f"{found.help} {phrase('Part several with semicolons.')}".strip()
        return found
