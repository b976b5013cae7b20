"""The plots of a certificate, as SVG.

Series differ in shape as well as in colour, so that a photocopy keeps them apart.
"""

import math
import textwrap
from collections.abc import Callable, Sequence
from itertools import cycle

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, ScalarFormatter
from numpy.typing import ArrayLike

from metrocal.certificate.font import width_of
from metrocal.certificate.language import Language
from metrocal.certificate.svg import svg_of
from metrocal.certificate.tables import name_of_points, series_name, series_of
from metrocal.pictures import DRAWING
from metrocal.record import Layout, Point, Record, Trace
from metrocal.units.numbers import TO_SUPERSCRIPT

_STYLE = {
    "font.size": 7,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 0.8,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
    "legend.labelspacing": 0.2,
    "legend.borderaxespad": 0,
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 7),
    "text.parse_math": False,
}
_OTHER_COLOURS = ("#b5651d", "#5b7f4a", "#6b6b6b", "#7a4b7d", "#2a8a8a")
_SHAPES = "os^Dv<>"  # one more than the colours, so that a colour comes back with another shape
_LIMIT = "#9c2b2b"
_BELOW = 0.36  # inches under the axes
_EM = 7 / 72  # inches
_LONGEST_MARK = 24  # characters


def _own_settings() -> dict[str, object]:
    """Those that differ from the process's, so that its user's own style changes no certificate."""
    wanted = dict(matplotlib.rcParamsDefault.items()) | _STYLE
    del wanted["backend"]
    return {key: value for key, value in wanted.items() if matplotlib.rcParams[key] != value}


class _Ticks(ScalarFormatter):
    def __init__(self, say: Language) -> None:
        super().__init__()
        self._say = say

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._say.numbers(super().__call__(x, pos))


def _title(name: str, unit: str) -> str:
    if not unit:
        return name
    return f"{name} / ({unit})" if "/" in unit else f"{name} / {unit}"


def _put_factor_in_title(axis: Axis) -> None:
    """The power of ten of very large or very small ticks, which matplotlib would print over the legend."""
    ticks = axis.get_major_formatter()
    if not isinstance(ticks, _Ticks):
        return
    ticks.set_locs(list(axis.get_majorticklocs()))
    if factor_as_written := ticks.get_offset():  # such as 1e−13
        exponent = factor_as_written.removeprefix("1e").replace("−", "-")
        name, _, unit = axis.get_label_text().partition(" / ")
        factor = "10" + exponent.translate(TO_SUPERSCRIPT)
        whole = f"{factor} {unit[1:-1] if unit.startswith('(') else unit}".strip()
        axis.label.set_text(f"{name} / ({whole})")
        axis.get_offset_text().set_visible(False)


def _legend(axes: Axes, width: float) -> int:
    """Of the lines that have a name as their gid. It gives the number of its rows."""
    handles = [line for line in axes.lines if line.get_gid()]
    if not handles:
        return 0
    names = [textwrap.wrap(str(line.get_gid()), int((width - 1.15) / 0.055)) for line in handles]
    longest = max(len(line) for name in names for line in name)
    across = max(int((width - 0.7) / (0.45 + 0.055 * longest)), 1)
    axes.legend(handles, map("\n".join, names), loc="lower left", bbox_to_anchor=(-0.02, 1), ncols=across)
    return math.ceil(len(names) / across) * max(map(len, names))


def _stand_marks_up(axes: Axes, width: float) -> float:
    """Where they would run into each other. It gives the further height that they then take, in inches."""
    if not isinstance(axes.xaxis.get_major_locator(), FixedLocator):
        return 0.0
    marks = axes.xaxis.get_major_formatter().format_ticks(list(axes.get_xticks()))
    longest, room = _EM * max(map(width_of, marks)), (width - 0.9) / len(marks)
    if longest + _EM / 2 <= room:
        return 0.0
    axes.tick_params("x", labelrotation=90, labelsize=min(6.5, 72 * room))
    return max(longest - _EM, 0.0)


def short_marks(marks: Sequence[str]) -> list[str]:
    """A long one loses its middle. Where that would make two alike, they are numbered as in the table."""
    half = _LONGEST_MARK // 2
    short = [mark if len(mark) <= _LONGEST_MARK else f"{mark[:half]}…{mark[-half:]}" for mark in marks]
    if len(set(short)) == len(short):
        return short
    return [f"{number}: {mark}" for number, mark in enumerate(short, 1)]


def _drawn(draw: Callable[[Axes], None], say: Language, wide: bool) -> bytes:
    with DRAWING, matplotlib.rc_context():
        matplotlib.rcParams.update(_own_settings())  # type: ignore[arg-type]
        width, height = (6.85, 1.35) if wide else (3.35, 1.5)  # in inches; the height is that of the axes alone
        figure = Figure(frameon=False)
        axes = figure.add_axes((0, 0, 1, 1))
        axes.patch.set_visible(False)
        for axis, ticks in ((axes.xaxis, 9 if wide else 5), (axes.yaxis, 5)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_major_formatter(_Ticks(say))
        draw(axes)
        _put_factor_in_title(axes.xaxis)
        _put_factor_in_title(axes.yaxis)
        legend_rows = max(_legend(axes, width), 1 if wide else 2)
        below = _BELOW + _stand_marks_up(axes, width)
        total = below + height + 0.08 + 0.125 * legend_rows
        labels = axes.yaxis.get_major_formatter().format_ticks(list(axes.get_yticks()))
        left = max(0.56, 0.25 + 0.065 * max(map(len, labels)))
        figure.set_size_inches(width, total)
        axes.set_position((left / width, below / total, 1 - (left + 0.16) / width, height / total))
        # With their places given, matplotlib need not measure every tick's label to find them.
        axes.xaxis.set_label_coords(0.5, (0.15 - below) / height)
        axes.yaxis.set_label_coords(-(0.13 + 0.058 * max(map(len, labels))) / (width - left - 0.16), 0.5)
        return svg_of(figure)


def _markers(
    axes: Axes, x: ArrayLike, y: ArrayLike, are_open: Sequence[bool], shape: str, colour: str, name: str
) -> None:
    x, y, hollow = np.array(x), np.array(y), np.array(are_open, dtype=bool)
    axes.plot(x[~hollow], y[~hollow], shape, color=colour, linestyle="none", gid=name or None, zorder=4)
    if hollow.any():
        axes.plot(
            x[hollow], y[hollow], shape, color=colour, markerfacecolor="white", linestyle="none", zorder=4
        )


def _mark_extrapolated(axes: Axes, points: Sequence[Point], say: Language) -> None:
    if any(point.extrapolated for point in points):
        axes.plot([], [], "o", color="#444444", markerfacecolor="white", gid=say("Extrapolated"))


def curve_plot(record: Record, section: int, say: Language, colour: str, wide: bool) -> bytes:
    curves = [curve for curve in record.curves if curve.section == section]
    every = [point for point in record.points if point.section == section]

    def draw(axes: Axes) -> None:
        for curve, own, shape in zip(curves, cycle((colour, *_OTHER_COLOURS)), cycle(_SHAPES), strict=False):
            x, y, u = np.array(curve.band).T
            inside = (x >= curve.range[0]) & (x <= curve.range[1])
            axes.fill_between(x, y - 2 * u, y + 2 * u, color=own, alpha=0.15, linewidth=0)
            axes.plot(x[inside], y[inside], color=own)
            if not inside.all():
                axes.plot(x, y, color=own, linestyle=(0, (3, 2)))
            points = [
                p for p in every if p.signal and p.group == curve.group and p.direction == curve.direction
            ]
            references = np.array([p.value if p.reference is None else p.reference for p in points])
            _markers(
                axes,
                [p.signal.value for p in points if p.signal],
                references,
                [p.extrapolated for p in points],
                shape,
                own,
                series_name(curve, say),
            )
        _mark_extrapolated(axes, every, say)
        first = curves[0]
        axes.set(
            xlabel=_title(say("Signal"), first.x_unit),
            ylabel=_title(
                _heading(record.sections[section].layout, "curve", say("Reference value"), say),
                first.y_unit,
            ),
        )

    return _drawn(draw, say, wide)


def _distinct(values: Sequence[float]) -> int:
    """How many there are, but for rounding, at whatever magnitude."""
    return len({f"{value:.9e}" for value in values})


def _is_a_slope(x: Sequence[float], y: Sequence[float]) -> bool:
    """`x` ascends. A share of the reading turns at zero, and two points would hide a step between them."""
    if len(set(x)) < 3 or x[0] < 0 < x[-1] or _distinct(y) < len(set(x)):
        return False
    chord = np.interp(x, [x[0], x[-1]], [y[0], y[-1]])
    return bool(np.abs(chord - y).max() <= 0.02 * np.abs(y).max())


def _limit_line(
    axes: Axes, x: list[float], y: list[float], name: str, is_guard: bool, in_pieces: bool, binds_all: bool
) -> None:
    dashes = (0, (1, 1.5)) if is_guard else (0, (5, 2))
    if _distinct(y) == 1 and binds_all:
        axes.axhline(y[0], color=_LIMIT, linestyle=dashes, gid=name)
    elif in_pieces or np.isnan(y).any():
        size, alpha = (8, 0.55) if is_guard else (16, 1)
        axes.plot(x, y, "_", color=_LIMIT, markersize=size, alpha=alpha, gid=name)
    else:
        axes.plot(x, y, color=_LIMIT, linestyle=dashes, gid=name)


def _limit_lines(
    axes: Axes,
    points: list[Point],
    abscissa: Callable[[Point], float],
    scale: Callable[[Point], float],
    say: Language,
    *,
    may_join: bool,
    binds_all: bool,
) -> None:
    """What a limit is between two points is not known here, so only a straight one is joined up."""
    judged = sorted((point for point in points if point.verdict), key=abscissa)
    x = [abscissa(point) for point in judged]
    sizes = [(point.upper or point.lower or 0.0) * scale(point) for point in judged]
    in_pieces = not (may_join and _is_a_slope(x, sizes))
    stated = [(point.upper, point.lower) for point in judged]
    accepted = [(point.accept_upper, point.accept_lower) for point in judged]
    kinds = [(stated, say("Tolerance"), False)]
    if accepted != stated:
        kinds.append((accepted, say("Acceptance limit"), True))
    for pairs, name, is_guard in kinds:
        for limits in zip(*pairs, strict=True):
            y = [
                math.nan if at is None else at * scale(point) for at, point in zip(limits, judged, strict=True)
            ]
            if not np.isnan(y).all():
                _limit_line(axes, x, y, name, is_guard, in_pieces, binds_all)
                name = ""  # one entry in the legend serves both sides


def _has_steps(record: Record, section: int) -> bool:
    """Whether its tolerance goes by zones or by a table, however well the points' limits line up."""
    conformity = record.sections[section].conformity or record.conformity
    return conformity is not None and bool(conformity.specification.keys() & {"zones", "by_nominal"})


def _heading(layout: Layout, name: str, usual: str, say: Language) -> str:
    return say.remark(layout.headings[name].title) if name in layout.headings else usual


def _singles(point: Point) -> list[float]:
    """The errors of its readings that were judged one by one."""
    return [reading.error for reading in point.readings if reading.verdict] if len(point.readings) > 1 else []


def error_plot(record: Record, section: int, say: Language, colour: str, wide: bool) -> bytes:
    shown = [point for point in record.points if point.section == section and point.error is not None]
    first = shown[0]
    # A flow that was only kept steady is a condition of the test, and not what the errors go by.
    flows = sorted({point.flow.value for point in shown if point.flow})
    flow_unit = first.flow.unit if first.flow and len(flows) > 1 else None

    layout = record.sections[section].layout
    # Measures with marks stand side by side: two may have one value, and a set spans decades.
    marks = list(dict.fromkeys(point.label for point in shown)) if layout.measures and first.label else []

    def abscissa(point: Point) -> float:
        if marks:
            return marks.index(point.label)
        return point.flow.value if point.flow and flow_unit else point.reference or 0.0

    def scale(point: Point) -> float:
        return 1.0 if point.relative_U is None else 100 / (point.reference or 1)

    def draw(axes: Axes) -> None:
        axes.axhline(0, color="#bbbbbb", linewidth=0.5, zorder=0)
        groups = series_of(record, section)
        for indices, own, shape in zip(groups, cycle((colour, *_OTHER_COLOURS)), cycle(_SHAPES), strict=False):
            points = [point for i in indices if (point := record.points[i]).error is not None]
            if not points:
                continue
            x = np.array([abscissa(point) for point in points])
            y = np.array([(point.error or 0.0) * scale(point) for point in points])
            reach = np.array([point.U * abs(scale(point)) for point in points])
            bars = np.c_[y - reach, y + reach, np.full(len(x), np.nan)]  # a gap parts each from the next
            axes.plot(np.repeat(x, 3), bars.ravel(), color=own, linewidth=0.6, marker="_")
            singles = [(abscissa(point), error * scale(point)) for point in points for error in _singles(point)]
            if 0 < len(singles) <= 400:
                axes.plot(*np.array(singles).T, ".", color=own, markersize=1.6, alpha=0.6)
            name = (name_of_points(record, points, say) if len(groups) > 1 else "") or say("Error, with U")
            _markers(axes, x, y, [point.extrapolated for point in points], shape, own, name)
        is_even = not _has_steps(record, section)
        binds_all = is_even and all(point.verdict or point.stage == "before" for point in shown)
        _limit_lines(axes, shown, abscissa, scale, say, may_join=is_even and not marks, binds_all=binds_all)
        _mark_extrapolated(axes, shown, say)
        usual = say("Nominal value") if layout.measures else say("Reference value")
        of_the_values = _heading(layout, "reference", usual, say)
        of_the_errors = _heading(layout, "error", say("Deviation") if layout.measures else say("Error"), say)
        axes.set_xlabel(_title(say("Flow"), flow_unit) if flow_unit else _title(of_the_values, first.unit))
        axes.set_ylabel(_title(of_the_errors, first.unit if first.relative_U is None else "%"))
        if flow_unit and 0 < 30 * flows[0] < flows[-1]:  # a meter's flows span decades
            axes.set_xscale("log")
            steps = (1.0, 2.0, 5.0) if flows[-1] < 1000 * flows[0] else (1.0,)
            axes.xaxis.set_major_locator(LogLocator(subs=steps, numticks=20))
            axes.xaxis.set_major_formatter(lambda x, _: say.numbers(f"{x:g}"))
            axes.xaxis.set_minor_formatter("")
        if marks:
            axes.set_xticks(range(len(marks)), short_marks([mark or "" for mark in marks]))
            axes.set(xlabel=_heading(layout, "label", say("Point"), say), xlim=(-0.5, len(marks) - 0.5))
        axes.margins(y=0.1)

    return _drawn(draw, say, wide)


def trace_plot(trace: Trace, say: Language, colour: str) -> bytes:
    def draw(axes: Axes) -> None:
        time = np.linspace(trace.start, trace.end, len(trace.lows))
        axes.fill_between(time, trace.lows, trace.highs, color=colour, linewidth=0.4)
        for is_left_out, name, own in ((False, say("Stroke"), colour), (True, say("Left out"), _LIMIT)):
            if marks := [mark for mark in trace.marks if mark.is_left_out == is_left_out]:
                spans = [(mark.start, mark.end - mark.start) for mark in marks]
                across = axes.get_xaxis_transform()
                axes.broken_barh(spans, (0, 1), transform=across, color=own, alpha=0.12, linewidth=0)
                middles, shape = [(mark.start + mark.end) / 2 for mark in marks], "x" if is_left_out else "v"
                axes.plot(middles, [0.97] * len(marks), shape, color=own, transform=across, gid=name)
        axes.margins(x=0, y=0.12)
        axes.set(xlabel=_title(say("Time"), "s"), ylabel=_title(say("Signal"), trace.unit))

    return _drawn(draw, say, wide=True)
