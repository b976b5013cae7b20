"""A record as the pages show it: the certificate's own tables and plots, in the language of the pages."""

import hashlib
import threading
from collections import OrderedDict
from dataclasses import dataclass

from metrocal.certificate import statements
from metrocal.certificate.cells import PrintedTable
from metrocal.certificate.characteristics import characteristics_table
from metrocal.certificate.language import language
from metrocal.certificate.tables import Tables, series_of
from metrocal.certificate.view import COLOUR, name_of_point
from metrocal.certificate.workings import budget_table
from metrocal.record import Record, Remark
from metrocal.translation import current_language, phrase, spoken

_KEPT = 16
_MOST_ROWS = 200  # the certificate has them all


class Recent:
    """The latest records, for the plots and budgets that a page asks for afterwards."""

    def __init__(self) -> None:
        self._records, self._lock = OrderedDict[str, Record](), threading.Lock()

    def keep(self, record: Record) -> str:
        key = hashlib.sha256(repr(record.inputs).encode()).hexdigest()[:24]
        with self._lock:
            self._records[key] = record
            self._records.move_to_end(key)
            while len(self._records) > _KEPT:
                self._records.popitem(last=False)
        return key

    def get(self, key: str) -> Record | None:
        return self._records.get(key)


@dataclass(frozen=True)
class ShownResults:
    """`plots` has the kind, the section and the caption of each. `points` names those that have a budget."""

    verdict: str | None
    reasons: str
    notices: list[str]
    warnings: list[str]
    tables: list[PrintedTable]
    plots: list[tuple[str, int, str]]
    points: list[str]
    worst: int
    is_cut: bool


def _warning(record: Record, remark: Remark) -> str:
    text = statements.remark(record, remark, language(current_language()))
    return text if remark.phrase else spoken(text)


def _plots(record: Record) -> list[tuple[str, int, str]]:
    found = []
    for index, section in enumerate(record.sections):
        own = {
            "trace": section.layout.traces and phrase("Recording"),
            "error": any(point.section == index and point.error is not None for point in record.points)
            and phrase("Errors, with their expanded uncertainty"),
            "curve": any(curve.section == index and curve.largest_U is None for curve in record.curves)
            and phrase("Calibration curve"),
        }
        found += [
            (kind, index, ": ".join(filter(None, [section.title, str(own[kind])]))) for kind in own if own[kind]
        ]
    return found


def results_of(record: Record) -> ShownResults:
    say = language(current_language())
    tables, series = Tables(record, say), series_of(record)
    shown = [tables.results(indices[:_MOST_ROWS]) for indices in series]
    return ShownResults(
        verdict=record.conformity.verdict if record.conformity else None,
        reasons=statements.reasons(record.conformity, say) if record.conformity else "",
        notices=statements.notices(record, say),
        warnings=list(dict.fromkeys(_warning(record, remark) for remark in record.warnings)),
        tables=[*shown, *filter(None, [characteristics_table(tables)])],
        plots=_plots(record),
        points=[name_of_point(record, index, say) for index in range(len(record.points))],
        worst=record.worst_point,
        is_cut=any(len(indices) > _MOST_ROWS for indices in series),
    )


def shown_budget(record: Record, point: int) -> PrintedTable:
    return budget_table(Tables(record, language(current_language())), point)


def plot_of(record: Record, kind: str, section: int) -> bytes | None:
    from metrocal.certificate import plots

    if (kind, section) not in [(own, index) for own, index, _ in _plots(record)]:
        return None
    say = language(current_language())
    if kind == "trace":
        return plots.trace_plot(record.sections[section].layout.traces[0], say, COLOUR)
    plot = plots.error_plot if kind == "error" else plots.curve_plot
    return plot(record, section, say, COLOUR, wide=False)
