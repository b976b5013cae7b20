"""How a procedure words and sets out its results, so that a certificate needs to know no procedure."""

from metrocal.messages import Message
from metrocal.record.basics import Data, Remark

ZERO_CORRECTED = "zero-corrected"  # the code of the fact that says so


class Heading(Data):
    """The title of a column of results, and a sentence for the legend."""

    title: Remark
    meaning: Remark | None = None
    with_U: bool = False

    @classmethod
    def of(cls, title: Message, meaning: Message | None = None, *, with_U: bool = False) -> "Heading":
        explained = None if meaning is None else Remark.of("meaning", meaning)
        return cls(title=Remark.of("title", title), meaning=explained, with_U=with_U)


class ListedColumn(Data):
    """Its values are printed to the digit 10**`place`, or with none to three significant digits."""

    name: str
    title: Remark | None = None
    symbol: str = ""
    unit: str = ""
    values: tuple[float | None, ...]
    place: int | None = None


class Listing(Data):
    """A small table beside the results, such as the readings of one test.

    Where its rows are positions, `positions` may place each on a diagram, from −1 to 1 to the right and to
    the back.
    """

    name: str
    title: Remark
    text: tuple[Remark, ...] = ()
    columns: tuple[ListedColumn, ...]
    has_positions: bool = False
    positions: tuple[tuple[float, float], ...] = ()
    is_round: bool = False
    is_annex: bool = False


class Mark(Data):
    """A stretch of a trace, in seconds."""

    start: float
    end: float
    is_left_out: bool = False


class Trace(Data):
    """A recording, as the lowest and the highest value in each of some equal stretches from
    `start` to `end`.
    """

    title: Remark
    unit: str
    start: float
    end: float
    lows: tuple[float, ...]
    highs: tuple[float, ...]
    marks: tuple[Mark, ...] = ()


class Layout(Data):
    """Where the points are `measures`, each has a nominal value and a true one, and indicates nothing.

    `headings` are by the name of a point's field, of a figure `beside` it, or of a characteristic that each
    point has. The nominal and measured values are printed in `value_unit`, where that is not the points' own.
    `display_place` is the power of ten of the last digit that the item showed. A flow that is only roughly
    known has `flow_digits`.
    """

    measures: bool = False
    value_unit: str | None = None
    display_place: int | None = None
    flow_digits: int | None = None
    headings: dict[str, Heading] = {}
    facts: tuple[Remark, ...] = ()
    listings: tuple[Listing, ...] = ()
    traces: tuple[Trace, ...] = ()

    @property
    def is_zero_corrected(self) -> bool:
        return any(fact.code == ZERO_CORRECTED for fact in self.facts)
