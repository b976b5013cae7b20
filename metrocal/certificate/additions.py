"""What a PDF has beside its pages: annotations, form fields and whatever a reader would run or switch."""

from collections.abc import Iterator

import pikepdf

from metrocal.certificate.ink import Box, ink_of
from metrocal.files.attachments import reachable

_ACTIVE = ("/OCProperties", "/Collection", "/AA", "/OpenAction", "/NeedsRendering", "/Threads")
_RESIZED = 8 | 16  # the flags NoZoom and NoRotate, with which an annotation leaves its rectangle
_OF_A_FRAME = {"q", "Q", "w", "re", "f", "S", "B", "n", "W", "m", "l", "h", "g", "G", "rg", "RG", "Do"}
_LONGEST_FRAME = 24  # operators
_LEAST_WIDTH, _LEAST_HEIGHT, _MARGIN = 30, 10, 6  # points: a smaller or nearer mark could pass for a sign
_MOST_EMPTY = 4
_UNMOVED = [1, 0, 0, 1, 0, 0]


def inherited_entry(field: pikepdf.Object, key: str) -> pikepdf.Object | None:
    for _ in range(20):
        if key in field or "/Parent" not in field:
            break
        field = field.Parent
    return field.get(key)


def is_signature_field(item: pikepdf.Object) -> bool:
    return inherited_entry(item, "/FT") == "/Sig" and item.get("/Subtype", "/Widget") == "/Widget"


def fields_of(pdf: pikepdf.Pdf) -> list[pikepdf.Object]:
    """Each field of the form and each of its widgets, once."""
    found: dict[tuple[int, int], pikepdf.Object] = {}
    pending = list(pdf.Root.AcroForm.get("/Fields", ())) if "/AcroForm" in pdf.Root else []
    while pending:
        field = pending.pop()
        if field.objgen not in found:
            found[field.objgen] = field
            pending.extend(field.get("/Kids", ()))
    return list(found.values())


def _border(note: pikepdf.Object) -> float:
    return float(note.BS.get("/W", 1) if "/BS" in note else note.get("/Border", [0, 0, 1])[2])


def _is_a_plain_link(note: pikepdf.Object) -> bool:
    """As a template's <a> gives: it draws nothing, and runs nothing."""
    leads_to = note.A.get("/S") if "/A" in note else "/GoTo"
    is_inert = leads_to in ("/GoTo", "/URI") and not {"/AP", "/AA", "/Contents"} & set(note.keys())
    return note.get("/Subtype") == "/Link" and not _border(note) and is_inert


def _is_a_frame(drawing: pikepdf.Object) -> bool:
    """Whether it draws only along its own edges."""
    steps = [step for step in pikepdf.parse_content_stream(drawing) if list(step.operands) != _UNMOVED]
    left, bottom, right, top = map(float, drawing.get("/BBox", [0, 0, 0, 0]))
    for step in steps:
        operator = str(step.operator)
        numbers = [float(each) for each in step.operands] if operator in ("re", "m", "l", "w") else []
        if operator == "re":
            numbers[2:] = numbers[0] + numbers[2], numbers[1] + numbers[3]
        corners = zip(numbers[::2], numbers[1::2], strict=False)
        is_inside = any(left + 3 < x < right - 3 or bottom + 3 < y < top - 3 for x, y in corners)
        if operator not in _OF_A_FRAME or is_inside or (operator == "w" and numbers[0] > 3):
            return False
    return len(steps) <= _LONGEST_FRAME and drawing.get("/Subtype") != "/Image"


def _draws_only_a_frame(widget: pikepdf.Object) -> bool:
    def drawings(item: pikepdf.Object | None) -> list[pikepdf.Object]:
        return [each for each in reachable(item) if isinstance(each, pikepdf.Stream) and "/Subtype" in each]

    shown = [*drawings(widget.get("/AP")), *(each for _, each in widget.get("/AP", {}).items())]
    has_caption = {"/CA", "/I", "/RC", "/AC"} & set(widget.get("/MK", {}).keys())
    return not has_caption and all(isinstance(each, pikepdf.Stream) and _is_a_frame(each) for each in shown)


def _place_of(widget: pikepdf.Object) -> Box:
    left, bottom, right, top = map(float, widget.Rect)
    return Box.around([(left, bottom), (right, top)])


def _on_a_widget(widget: pikepdf.Object, page: pikepdf.Page) -> str | None:
    if "/A" in widget or "/AA" in widget:
        return "a signature's field that runs an action"
    if _border(widget) > 3:
        return "a signature's field whose border could cover what is printed"
    if (place := _place_of(widget)).is_empty:
        return None
    others = [_place_of(note) for note in page.obj.Annots if note.objgen != widget.objgen]
    near = place._replace(left=place.left - _MARGIN, right=place.right + _MARGIN)
    covers = any(map(near.meets, ink_of(page))) or any(place.meets(box) for box in others if not box.is_empty)
    if covers or int(widget.get("/F", 0)) & _RESIZED:
        return "a signature's field that covers what is printed"
    value = inherited_entry(widget, "/V")
    if isinstance(value, pikepdf.Dictionary) and "/ByteRange" in value:
        return None
    is_small = place.right - place.left < _LEAST_WIDTH or place.top - place.bottom < _LEAST_HEIGHT
    is_one_of_many = sum(not box.is_empty for box in others) >= _MOST_EMPTY
    if value is not None or is_small or is_one_of_many or not _draws_only_a_frame(widget):
        return "an empty signature's field that shows something"
    return None


def additions(pdf: pikepdf.Pdf, *, may_have_links: bool) -> Iterator[str]:
    """Only a laboratory's own template can have put links there."""
    listed = {field.objgen for field in fields_of(pdf)}
    for number, page in enumerate(pdf.pages, 1):
        for note in page.obj.get("/Annots", ()):
            if is_signature_field(note) and note.objgen in listed:
                if fault := _on_a_widget(note, page):
                    yield f"Page {number} has {fault}."
            elif not (may_have_links and _is_a_plain_link(note)):
                yield f"Page {number} has an annotation, which could cover or change what is printed."
    form, names = (pdf.Root.get(key, pikepdf.Dictionary()) for key in ("/AcroForm", "/Names"))
    if "/XFA" in form or any("/Kids" not in each and not is_signature_field(each) for each in fields_of(pdf)):
        yield "It has a form, other than fields for signatures."
    if any(key in pdf.Root for key in _ACTIVE) or set(names.keys()) - {"/EmbeddedFiles", "/Dests"}:
        yield "It has scripts, actions or layers, which can change what a reader shows."
    for item in reachable(pdf.Root.Pages):
        is_drawn = isinstance(item, pikepdf.Stream) and item.get("/Subtype") != "/Image"
        if is_drawn and item.get("/DecodeParms"):
            yield "A page is packed in a way that metrocal does not write, and may show something else."
