"""The keys of a spirometer's job, and the tables that it can have."""

from typing import Literal, Self

from pydantic import PositiveInt, model_validator

from metrocal.bench.needs import Field, Listed, Needs
from metrocal.bench.roles import NAMES
from metrocal.errors import InputError
from metrocal.files.estimates import Estimate
from metrocal.files.fields import Keys, PositiveValue, Text, Value
from metrocal.files.job import TableFile
from metrocal.files.settings import Place
from metrocal.flow.strokes import LITRE, LITRES_A_SECOND, SECOND

Direction = Literal["inspiration", "expiration"]
DIRECTIONS: tuple[Direction, Direction] = ("inspiration", "expiration")
_VOLUME = r"volume( (indicado|medido))?( \d+)?|(indicated|measured) volume"


class LeftOut(Keys):
    at: Value
    """A time within the stroke."""
    why: Text
    of: Literal["readings", "verification"] = "readings"


class Spirometer(Keys):
    syringe: PositiveValue
    """The volume of the syringe. Its uncertainty is the standard's."""
    inspiration: Literal["positive", "negative"] = "positive"
    """The sign of the signal in inspiration."""
    rate: PositiveValue | None = None
    """Samples a second, for a recording with no time column."""
    zero: Value | None = None
    gain: PositiveValue | None = None
    """The present flow for each unit of the signal."""
    curve: str | None = None
    """The present curve: its file, or its certificate."""
    adjust: bool = False
    """Fit a new curve to the strokes."""
    degree: int = 3
    direction: Direction | None = None
    """The only one that the spirometer measures."""
    strokes: PositiveInt | None = None
    """How many were made, so that any which the spirometer did not sense is missed."""
    leave_out: list[LeftOut] = []
    diameter: Estimate | None = None
    """That of a hot wire's mouthpiece."""
    profile: Estimate | None = None
    """The mean speed in the mouthpiece, over the speed at the wire."""
    first: Direction | None = None
    """A hot wire senses no direction, so this is the first stroke's, and they alternate."""

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.curve and self.gain:
            raise InputError("gain and curve each give the present calibration. Keep one.")
        if self.first and self.direction:
            raise InputError("first has the strokes alternate, and direction has them go one way. Keep one.")
        return self


class Settings(Keys):
    spirometer: Spirometer
    verification: TableFile | None = None
    """A second recording, on which the new curve is tested."""


def needs(settings: Settings) -> Needs:
    signals = (*NAMES["indication"][:3], *NAMES["flow"], "(differential )?pressure|pressao( diferencial)?")
    samples = [Field("signal", signals, needed=True)]
    if settings.spirometer.rate is None:
        samples.append(Field("time", NAMES["time"], needed=True, unit=SECOND))
    recording = Listed(tuple(samples), row_is="a sample")
    strokes = Listed(
        (
            Field("volume", (_VOLUME,), needed=True, unit=LITRE),
            Field("reference", NAMES["reference"], unit=LITRE, assumed=LITRE),
            Field("duration", ("duration|duracao",), unit=SECOND),
            Field("flow", NAMES["flow"], needed=True, unit=LITRES_A_SECOND, instead_of="duration"),
        ),
        words={"direction": DIRECTIONS},
        row_is="a stroke",
    )
    tables: dict[str | Place, tuple[Listed, ...]] = {"readings": (strokes, recording)}
    if settings.verification:
        tables["verification"] = (recording,)
    return Needs(listed=tables, curves=(("spirometer", "curve"),) if settings.spirometer.curve else ())
