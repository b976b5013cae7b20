"""A matplotlib figure as an SVG that is cheap to print.

matplotlib's own SVG has an element for every tick, marker and letter, and WeasyPrint takes a millisecond or
more over each. Here all strokes of one style are one path, and text stays text.
"""

import re
from dataclasses import dataclass, field
from html import escape

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform
from matplotlib.typing import ColorType

from metrocal.certificate.font import width_of

_POINTS_IN_AN_INCH = 72
_HEIGHT, _DESCENT = 0.968, 0.208  # of a line of DejaVu Sans, in ems
_COMMANDS = {Path.MOVETO: "M", Path.LINETO: "L", Path.CURVE3: "Q", Path.CURVE4: "C"}


def _numbers(values: np.ndarray) -> str:
    return re.sub(r"\.?0+(?= |$)", "", " ".join(f"{value:.2f}" for value in values))


def _commands(path: Path, transform: Transform) -> str:
    segments = path.iter_segments(transform, simplify=path.should_simplify)
    return "".join(
        "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + _numbers(points) for points, code in segments
    )


def _style(context: GraphicsContextBase, face: ColorType | None) -> str:
    attributes = {"fill": "none" if face is None else to_hex(face)}
    stroke, dashes = to_rgba(context.get_rgb()), context.get_dashes()[1]
    if context.get_linewidth() and stroke[3]:
        attributes |= {"stroke": to_hex(stroke), "stroke-width": f"{context.get_linewidth():g}"}
        if stroke[3] < 1:
            attributes["stroke-opacity"] = f"{stroke[3]:g}"
        if dashes is not None:
            attributes["stroke-dasharray"] = _numbers(np.array(dashes))
        elif context.get_capstyle() == "projecting":
            attributes["stroke-linecap"] = "square"
    if face is not None and to_rgba(face)[3] < 1:
        attributes["fill-opacity"] = f"{to_rgba(face)[3]:g}"
    return " ".join(f'{name}="{value}"' for name, value in attributes.items())


@dataclass
class _Drawn:
    """In the order of drawing. Text lies over all the paths."""

    paths: list[tuple[str, list[str]]] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def add(self, style: str, commands: str) -> None:
        if not self.paths or self.paths[-1][0] != style:
            self.paths.append((style, []))
        self.paths[-1][1].append(commands)


class _Renderer(RendererBase):
    """It does not clip: a certificate's axes hold all that they draw."""

    def __init__(self, width: float, height: float) -> None:
        super().__init__()
        self.size, self.drawn = (width, height), _Drawn()
        self.downwards = Affine2D().scale(1, -1).translate(0, height)

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self.size

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: bool | str
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return width_of(s) * size, _HEIGHT * size, _DESCENT * size

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: ColorType | None = None
    ) -> None:
        if commands := _commands(path, transform + self.downwards):
            self.drawn.add(_style(gc, rgbFace), commands)

    def draw_markers(
        self,
        gc: GraphicsContextBase,
        marker_path: Path,
        marker_trans: Transform,
        path: Path,
        trans: Transform,
        rgbFace: ColorType | None = None,
    ) -> None:
        shape = marker_trans.transform_path(marker_path)
        places = (trans + self.downwards).transform(path.vertices)
        places, style = places[np.isfinite(places).all(axis=1)], _style(gc, rgbFace)
        if (
            marker_path is Path.unit_circle()
            and rgbFace is not None
            and to_hex(rgbFace) == to_hex(gc.get_rgb())
        ):
            # A dot is a stroke with round ends and next to no length.
            width = shape.get_extents().width + gc.get_linewidth()
            style = re.sub(r'stroke-width="[^"]*"', f'stroke-width="{width:.2f}" stroke-linecap="round"', style)
            for place in places:
                self.drawn.add(style, f"M{_numbers(place)}h.01")
            return
        segments = list(shape.iter_segments(Affine2D().scale(1, -1), simplify=False))
        for place in places:
            for points, code in segments:
                moved = (points.reshape(-1, 2) + place).ravel()
                self.drawn.add(style, "Z" if code == Path.CLOSEPOLY else _COMMANDS[code] + _numbers(moved))

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: bool | str = False,
        mtext: Text | None = None,
    ) -> None:
        turned = f' transform="rotate({-angle:g} {x:.2f} {y:.2f})"' if angle else ""
        size = prop.get_size_in_points()
        self.drawn.texts.append(
            f'<text x="{x:.2f}" y="{y:.2f}" font-size="{size:g}"{turned}>{escape(s)}</text>'
        )


def svg_of(figure: Figure) -> bytes:
    width, height = figure.get_size_inches() * _POINTS_IN_AN_INCH
    figure.set_dpi(_POINTS_IN_AN_INCH)
    renderer = _Renderer(width, height)
    figure.draw(renderer)
    paths = [f'<path {style} d="{"".join(commands)}"/>' for style, commands in renderer.drawn.paths]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.2f}pt" height="{height:.2f}pt" '
        f'viewBox="0 0 {width:.2f} {height:.2f}" stroke-linejoin="round" '
        'font-family="Certificate,DejaVu '
        f'Sans,Verdana,sans-serif">{"".join(paths + renderer.drawn.texts)}</svg>'
    ).encode()
