"""What each column and each characteristic of a certificate means."""

from collections.abc import Iterable, Sequence

from metrocal.certificate.cells import PrintedTable
from metrocal.certificate.language import Language
from metrocal.messages import Message
from metrocal.record import Characteristic, Point, Record

_CHARACTERISTICS = {
    "fiducial_error": Message("The fiducial error is the largest error of any single reading."),
    "repeatability": Message(
        "Repeatability is the widest range of the errors at one point, read in one direction."
    ),
    "hysteresis": Message(
        "Hysteresis is the gap between falling and rising errors, averaged over cycles, at its worst point."
    ),
    "reproducibility": Message(
        "Reproducibility is the largest change of an error after the item was remounted."
    ),
    "zero_deviation": Message("The zero deviation is the largest shift of the zero over a cycle."),
    "error_span": Message("The error span is the largest sum of a point's error, without its sign, and its U."),
    "leakage": Message("Leakage is the rate at which the pressure fell."),
    "measuring_range": Message("The measuring range ends at the largest tested flow that the sensor resolves."),
    "sensitivity": Message("The mean sensitivity is the slope of the signal around zero flow."),
    "asymmetry": Message("Sy compares the signals of the two directions at equal flows; 0 is symmetry."),
    "discrimination_threshold": Message(
        "The discrimination threshold is the least flow that differs from rest."
    ),
    "accuracy": Message("The largest error is that of a single reading within the full scale."),
    "dead_space": Message("The dead space is the volume inside the sensor."),
    "reynolds": Message("The Reynolds number is that of the largest flow."),
    "rms_error": Message("The root-mean-square error is taken over all strokes."),
    "largest_error": Message("The largest volume error is that of a single stroke."),
    "flows_tried": Message("The count of flows is that of the bands in which strokes were made."),
}


def _meaning_of_error(record: Record, point: Point, say: Language) -> str | None:
    layout = record.sections[point.section].layout
    if "error" in layout.headings:
        return None  # its heading explains it
    if layout.measures:
        return say("The deviation is the measured value less the nominal value.")
    if point.signal:
        return say("The error is the value by the curve less the reference value.")
    return None if point.error is None else say("The error is the indication less the reference value.")


def _of_columns(tables: Iterable[PrintedTable]) -> list[str]:
    return list(dict.fromkeys(column.meaning for table in tables for column in table.columns if column.meaning))


def of_results(record: Record, tables: Sequence[PrintedTable], say: Language) -> list[str]:
    found = list(filter(None, dict.fromkeys(_meaning_of_error(record, point, say) for point in record.points)))
    if any(point.extrapolated for point in record.points):
        found.append(
            say("Values marked with * are extrapolated beyond the calibrated range, and carry no decision.")
        )
    return [*found, *_of_columns(tables)]


def of_characteristics(
    record: Record, shown: Iterable[Characteristic], table: PrintedTable, say: Language
) -> str:
    def meaning(found: Characteristic) -> str:
        if found.kind == "hysteresis" and any(
            curve.section == found.section and curve.direction for curve in record.curves
        ):
            return say(
                "Hysteresis is the widest gap between the falling and the rising curve. Between the readings "
                "themselves it can be larger."
            )
        own = found.meaning
        return say.say(own.message, own.phrase) if own else say(_CHARACTERISTICS[found.kind])

    return " ".join([*dict.fromkeys(map(meaning, shown)), *_of_columns([table])])
