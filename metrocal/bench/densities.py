"""Densities as a job states them, in kg/m³."""

from metrocal.errors import InputError
from metrocal.files.budget import InputEntry
from metrocal.gum.properties import within
from metrocal.gum.uncertain import u_of, value_of

AIR = (0.5, 1.5)  # beyond these, a unit is wrong
_WEIGHTS = (500.0, 23_000.0)


def density_of(entry: InputEntry) -> tuple[float, float]:
    """That of a weight, with its standard uncertainty."""
    density = within(entry.build(), "density", "kg/m3", *_WEIGHTS)
    if not u_of(density):
        raise InputError('a density needs its uncertainty. Write "8000 ± 50 kg/m3", or name the material.')
    return value_of(density), u_of(density)
