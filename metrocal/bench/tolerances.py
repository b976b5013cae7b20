"""From a job's [conformity] to the tolerance and the decision rule that it asks for."""

import math
from collections.abc import Sequence

from pydantic import ValidationError

from metrocal import record
from metrocal.bench.section import Limit
from metrocal.bench.site import Site
from metrocal.bench.sizes import Scale
from metrocal.conformity.decision import Rule
from metrocal.conformity.tolerance import Applied, Subrange, Tolerance
from metrocal.errors import InputError, nearest, quoted
from metrocal.files import job as schema
from metrocal.files.catalogue import Catalogue
from metrocal.files.settings import read_document
from metrocal.limits import SETTINGS_BYTES
from metrocal.units.measure import Measure


def _held_entry(held: record.Conformity, given: schema.Conformity) -> Tolerance:
    """The catalogue's entry as it was when a record was made. The record has it with the job's limits added."""
    try:
        whole = Tolerance.model_validate(held.specification)
    except ValidationError:
        raise InputError("the record does not hold a whole tolerance.") from None
    own = {kind: limits for kind, limits in whole.characteristics.items() if kind not in given.limits}
    return whole.model_copy(update={"characteristics": own})


def _tolerance(
    job: schema.Job, given: schema.Conformity, item: Scale, site: Site, held: record.Conformity | None
) -> Tolerance:
    if given.tolerance is None:
        return Tolerance(mpe=given.mpe, lower=given.lower, upper=given.upper, characteristics=given.limits)
    own = None
    if path := job.laboratory.catalogue:
        key, _ = site.at("laboratory", "catalogue").read(path, SETTINGS_BYTES)
        own = read_document(site.sources, key)
    with site.at("conformity", "tolerance").naming():
        catalogue = Catalogue(own)
        if held and held.tolerance == given.tolerance and not catalogue.is_own(given.tolerance):
            entry = _held_entry(held, given)
        else:
            entry = catalogue[given.tolerance]
        entry = Applied(entry, item.known).for_this_size()
        if repeated := set(given.limits) & set(entry.characteristics):
            raise InputError(
                f"it has its own limit on {min(repeated)}, and limits gives another. "
                "Remove that, or override the entry in a catalogue file."
            )
    return entry.model_copy(update={"characteristics": entry.characteristics | given.limits})


def _by_subrange(name: str, given: schema.Conformity, subranges: Sequence[Subrange]) -> dict[str, Measure]:
    """A parameter that each interval has for itself. The job may repeat one of them."""
    values = [each.known[name] for each in subranges]
    stated = given.parameters.get(name)
    if stated and not any(math.isclose(each.to(stated.unit), stated.magnitude) for each in values):
        raise InputError(
            f"parameters has one {name}, and each interval has its own. Remove it, or give {name} to each."
        )
    return {f"{name}{number}": value for number, value in enumerate(values, 1)}


def _parameters(
    given: schema.Conformity, tolerance: Tolerance, subranges: Sequence[Subrange]
) -> dict[str, Measure]:
    for name in given.parameters:
        if name not in tolerance.parameters:
            remedy = nearest(name, tolerance.parameters) if tolerance.parameters else "Remove it."
            raise InputError(f"the tolerance has no parameter {quoted(name)}. {remedy}")
    of_subranges = [name for name in tolerance.parameters if subranges and name in subranges[0].known]
    if missing := [name for name in tolerance.parameters if name not in (*given.parameters, *of_subranges)]:
        raise InputError(
            f'the tolerance needs {" and ".join(missing)}. Add parameters = {{ {missing[0]} = "..." }}.'
        )
    found = {name: value for name, value in given.parameters.items() if name not in of_subranges}
    for name in of_subranges:
        found |= _by_subrange(name, given, subranges)
    return found


def _rule(name: str, given: schema.Conformity, tolerance: Tolerance) -> Rule:
    """A specification may have a guard band of its own, and no laxer rule then shows conformity with it."""
    r = given.r if name in ("guard-band", "non-binary") else None
    chosen = Rule(name, r, given.max_risk if name == "max-risk" else None)
    if tolerance.guard_band is None or (
        name == "guard-band" and (chosen.factor or 0.0) >= tolerance.guard_band
    ):
        return chosen
    return Rule("guard-band", tolerance.guard_band)


def _name(given: schema.Conformity) -> str:
    if name := given.tolerance or given.mpe:
        return name
    if given.lower or given.upper:
        return f"{given.lower or '-∞'} to {given.upper or '∞'}"
    return ", ".join(given.limits)


def read_limit(
    job: schema.Job,
    item: Scale,
    site: Site,
    rule: str | None,
    held: record.Conformity | None,
    subranges: Sequence[Subrange],
) -> Limit | None:
    """`rule` takes the place of the job's. `held` is a record's statement, whose tolerance then stands in for
    the one in metrocal's catalogue.
    """
    if (given := job.conformity) is None:
        return None
    tolerance, stated_rule = _tolerance(job, given, item, site, held), given.rule
    name = rule or stated_rule
    with site.at("conformity").naming():
        chosen = _rule(name, given, tolerance)
        parameters = _parameters(given, tolerance, subranges)
        applied = Applied(tolerance, {**item.known, **parameters}, tuple(subranges))
        for size in applied.sizes:
            item.refuse_in_doubt(size)
    is_asked = rule is not None or "rule" in given.model_fields_set
    overrules = (
        is_asked and (chosen.name != name or given.r not in (None, chosen.r)) and bool(tolerance.guard_band)
    )
    return Limit(_name(given), applied, chosen, parameters, given, overrules)
