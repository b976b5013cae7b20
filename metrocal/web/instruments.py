"""What can be calibrated, and the empty job and table with which each kind starts."""

from dataclasses import dataclass, field

from metrocal.procedures import PROCEDURES
from metrocal.web.documents import Data
from metrocal.web.labels import english_label


@dataclass(frozen=True)
class Kind:
    """With no `columns`, its table is headed as that of its procedure's starter."""

    title: str
    about: str
    procedure: str
    columns: str = ""
    keys: Data = field(default_factory=dict)


_KINDS = {
    "gauge": Kind(
        "Pressure gauge",
        "Rising and falling, against a standard.",
        "indication",
        "reference;up 1;down 1;up 2;down 2",
    ),
    "thermometer": Kind(
        "Thermometer",
        "With a display, in a bath or a block.",
        "indication",
        "reference [°C];reading 1;reading 2;reading 3",
    ),
    "indicator": Kind(
        "Other indicating instrument",
        "A caliper, a torque wrench, a hygrometer, a meter.",
        "indication",
        "reference;reading 1;reading 2;reading 3",
    ),
    "multimeter": Kind(
        "Multimeter",
        "Several functions and ranges, each in a section.",
        "indication",
        "function;range;unit;reference;reading 1;reading 2;reading 3",
        {"sections": [{}]},
    ),
    "balance": Kind("Balance", "Repeatability, eccentricity and errors.", "balance"),
    "weights": Kind("Weights", "By ABBA or ABA cycles.", "weights"),
    "volume": Kind("Pipette or glassware", "By weighing water.", "volume"),
    "transmitter": Kind(
        "Transmitter",
        "Against its nominal output.",
        "transducer",
        "reference [bar];up 1 [mA];down 1 [mA];up 2 [mA];down 2 [mA]",
        {"nominal": {"output": ["4 mA", "20 mA"]}},
    ),
    "pt100": Kind(
        "Pt100",
        "Against its nominal curve.",
        "transducer",
        "reference [°C];reading 1 [Ω];reading 2 [Ω];reading 3 [Ω]",
        {"nominal": {"sensor": "Pt100"}},
    ),
    "thermocouple": Kind(
        "Thermocouple",
        "Against its nominal curve.",
        "transducer",
        "reference [°C];reading 1 [mV];reading 2 [mV];reading 3 [mV]",
        {"nominal": {}},
    ),
    "transducer": Kind("Transducer", "A curve from its signal to the quantity.", "transducer"),
    "flowmeter": Kind("Flowmeter", "Its curve in both directions, and its asymmetry.", "flowmeter"),
    "hotwire": Kind("Hot-wire probe", "Its curve from voltage to speed.", "hotwire"),
    "recalibration": Kind("Recalibration of a probe", "An earlier curve, with new points.", "recalibration"),
    "spirometer": Kind("Spirometer", "With a calibration syringe.", "spirometer"),
    "equation": Kind(
        "Any measurement equation", "With an uncertainty budget of your own.", "equation", "point;"
    ),
}


def kinds() -> dict[str, Kind]:
    """A procedure that has none of its own stands for one."""
    known = {kind.procedure for kind in _KINDS.values()}
    return _KINDS | {name: Kind(english_label(name), "", name) for name in PROCEDURES if name not in known}
