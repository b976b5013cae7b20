"""What a procedure asks of the bench: the form of each table that it needs. It never sees the table itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from metrocal.conformity.tolerance import Subrange
from metrocal.files.settings import Place
from metrocal.units.unit import Unit


@dataclass(frozen=True)
class Compared:
    """Readings of an item against a reference, in any layout. The bench makes them into points.

    Where they are `direct`, the item reads in the reference's kind of unit, either may have been the one that
    `was_set`, and the rows may have a flow. Otherwise the item gives a signal, which is fitted by a curve.
    """

    direct: bool
    reference: tuple[str, ...] = ("reference", "measurand")  # the roles that can hold it, the surest first
    was_set: str | None = None
    relative: bool = False  # a meter's runs at one flow may differ in volume
    beside: Mapping[str, bool] = field(default_factory=dict)  # more quantities in a row, and if each is needed
    groups: str | None = None  # the role whose words part the readings, as for a curve each
    single_readings: bool = False  # means and directions are of no use
    names: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    has_nominal_curve: bool = False  # the signal stands for a value before any curve is fitted

    @property
    def is_one_curve(self) -> bool:
        """Whether all the readings go into one fit, so that they cannot be of several stages or channels."""
        return not (self.direct or self.has_nominal_curve)


@dataclass(frozen=True)
class Field:
    """A quantity in each row. Its column has one of these `names`, or with none just the name of its role.

    `unit` is the one that it must be given in, or convertible to; `assumed` is its own where it states none.
    """

    role: str
    names: tuple[str, ...] | None = None
    needed: bool = False
    repeats: bool = False  # it may have several readings, in columns such as "V 1" and "V 2"
    unit: Unit | None = None
    assumed: Unit | None = None
    size_of: str | None = None  # it is an uncertainty of this other field
    instead_of: str | None = None  # it is sought only where this other field is absent
    may_be_empty: bool = False  # an empty cell is NaN, for the procedure to judge
    may_be_parted: bool = False  # its headings may name channels and stages


@dataclass(frozen=True)
class Listed:
    """Rows that each stand for one thing: a point of an equation, a stroke, a sample of a recording.

    `words` has the options of each column of words. Where `are_points`, rows may be named and grouped.
    `texts` has the names of each column of free text, which a table may lack. `has_stages` lets rows be from
    before and after an adjustment.
    """

    fields: tuple[Field, ...]
    words: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    are_points: bool = False
    row_is: str = "a point"
    texts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    has_stages: bool = False
    in_turn: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the roles of columns with one name


def place_of(key: str | Place) -> Place:
    return (key,) if isinstance(key, str) else key


@dataclass(frozen=True)
class Needs:
    """`compared` is the form of the job's readings. `listed` has, by the key of each table in the job, the
    forms that it may have; the first whose first field it holds is taken. `curves` are the places of keys
    that name a stored curve. With `pieces`, the standards of the reference are sets of weights, of which
    each load is made. `subranges` are those of a multi-interval instrument.
    """

    compared: Compared | None = None
    listed: Mapping[str | Place, tuple[Listed, ...]] = field(default_factory=dict)
    curves: tuple[Place, ...] = ()
    pieces: bool = False
    subranges: tuple[Subrange, ...] = ()
