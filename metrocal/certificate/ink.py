"""Where on a page something is printed, so that a signature's picture can be shown to cover nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import pikepdf
from pikepdf import Matrix

_DEEPEST = 40
_ASCENT, _DESCENT = 0.8, -0.22  # of DejaVu's letters, in ems
_THIN = 1.5  # points: a rule, such as the line to sign on
_PAINTING = {"S", "s", "f", "F", "f*", "B", "B*", "b", "b*"}


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, corners: Sequence[tuple[float, float]], matrix: Matrix | None = None) -> "Box":
        xs, ys = zip(*(matrix.transform(each) if matrix is not None else each for each in corners), strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def corners(self) -> list[tuple[float, float]]:
        return [(x, y) for x in (self.left, self.right) for y in (self.bottom, self.top)]

    @property
    def is_empty(self) -> bool:
        return self.left >= self.right or self.bottom >= self.top

    def meets(self, other: "Box") -> bool:
        across = self.left < other.right and other.left < self.right
        return across and self.bottom < other.top and other.bottom < self.top


@dataclass(frozen=True)
class _State:
    matrix: Matrix
    size: float = 0.0
    widths: dict[int, float] | None = None


def _widths(font: pikepdf.Object) -> dict[int, float]:
    """Of each glyph, in thousandths of an em."""
    listed = list(font.DescendantFonts[0].get("/W", ())) if "/DescendantFonts" in font else []
    return {
        int(first) + place: float(width)
        for first, run in pairwise(listed)
        if isinstance(run, pikepdf.Array)
        for place, width in enumerate(run)
    }


def _advance(shown: object, state: _State) -> float:
    total, widths = 0.0, state.widths or {}
    for piece in shown if isinstance(shown, pikepdf.Array) else [shown]:
        if isinstance(piece, pikepdf.String):
            codes = bytes(piece)
            total += sum(widths.get(int.from_bytes(codes[at : at + 2]), 1000) for at in range(0, len(codes), 2))
        else:
            total -= float(str(piece))
    return total * state.size / 1000


def _of_object(item: pikepdf.Object, resources: pikepdf.Object, matrix: Matrix, depth: int) -> Iterator[Box]:
    if item.get("/Subtype") != "/Form" or depth > _DEEPEST:
        yield Box.around(Box(0, 0, 1, 1).corners, matrix)
        return
    own = Matrix(item.Matrix) if "/Matrix" in item else Matrix()
    yield from _ink(item, item.get("/Resources", resources), own @ matrix, depth + 1)


def _ink(drawing: pikepdf.Object, resources: pikepdf.Object, matrix: Matrix, depth: int) -> Iterator[Box]:
    """Plain rectangles are left out: they are the shading and the rules of tables."""
    state, saved = _State(matrix), []
    line = text = Matrix()
    path: list[tuple[float, float]] = []
    for instruction in pikepdf.parse_content_stream(drawing):
        operator, operands = str(instruction.operator), list(instruction.operands)
        numbers = [float(each) for each in operands] if operator in ("cm", "Tm", "Td", *"mlcvy") else []
        if operator == "q":
            saved.append(state)
        elif operator == "Q" and saved:
            state = saved.pop()
        elif operator == "cm":
            state = replace(state, matrix=Matrix(*numbers) @ state.matrix)
        elif operator == "Tf":
            state = replace(state, widths=_widths(resources.Font[str(operands[0])]), size=float(operands[1]))
        elif operator in ("BT", "Tm"):
            line = text = Matrix(*numbers)
        elif operator == "Td":
            line = text = Matrix(1, 0, 0, 1, *numbers) @ line
        elif operator in ("Tj", "TJ"):
            width = _advance(operands[0], state)
            letters = Box(0, _DESCENT * state.size, width, _ASCENT * state.size)
            yield Box.around(letters.corners, text @ state.matrix)
            text = Matrix(1, 0, 0, 1, width, 0) @ text
        elif operator == "Do":
            yield from _of_object(resources.XObject[str(operands[0])], resources, state.matrix, depth)
        elif operator in ("m", "l", "c", "v", "y"):
            path += zip(numbers[::2], numbers[1::2], strict=True)
        elif operator == "n" or operator in _PAINTING:
            box = Box.around(path, state.matrix) if path and operator != "n" else None
            if box and box.top - box.bottom > _THIN:
                yield box
            path = []


def ink_of(page: pikepdf.Page) -> list[Box]:
    return list(_ink(page.obj, page.obj.Resources, Matrix(), 0))
