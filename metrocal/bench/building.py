"""From a job's checked keys and its tables to the bench."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce

from metrocal import record
from metrocal.bench.comparison import read_comparison
from metrocal.bench.earlier_curves import earlier_curve
from metrocal.bench.ledger import Ledger, keys_within
from metrocal.bench.likely_units import units_in
from metrocal.bench.measures import Measures
from metrocal.bench.needs import Needs, place_of
from metrocal.bench.reader import Reader
from metrocal.bench.readings import Comparison
from metrocal.bench.rows import read_rows
from metrocal.bench.section import Bench, CoverageChoice, Effect, Section
from metrocal.bench.sheet import Context, Sheet
from metrocal.bench.site import Site
from metrocal.bench.sizes import Scale, StatedError
from metrocal.bench.standard_loading import Loader, SourceCheck, load_standards
from metrocal.bench.standards import Standard, refuse_unplaced, unit_through
from metrocal.bench.tolerances import read_limit
from metrocal.errors import InputError, quoted
from metrocal.files import job as schema
from metrocal.files.budget import InputEntry, Model
from metrocal.files.cells import Cells
from metrocal.files.loading import LoadedSection
from metrocal.files.settings import Place, validate
from metrocal.files.sources import Sources
from metrocal.gum.propagation import Coverage
from metrocal.messages import Message, Notice


@dataclass(frozen=True)
class Options:
    """`rule` takes the place of the job's. `held` has a record's statement of conformity for each section.

    Each table is added to `opened` as it is opened, so that how far it was understood shows after an error too.
    """

    for_certificate: bool = False
    rule: str | None = None
    held: Sequence[record.Conformity | None] = ()
    check_source: SourceCheck | None = None
    opened: list[Sheet] = field(default_factory=list)


@contextmanager
def in_section(title: str | None) -> Iterator[None]:
    """Say in an error which section met it."""
    try:
        yield
    except InputError as error:
        if title is None:
            raise
        raise type(error)(f"{error} (In the section {quoted(title)}.)") from None


def _interval(job: schema.Job, site: Site) -> CoverageChoice:
    """The coverage, which an equation's budget may state in place of the job."""
    rule, p, k = job.coverage, job.p, job.k
    for place, table in keys_within(job):
        if isinstance(table, Model):
            stated = {key for key in ("p", "k", "coverage") if key in table.model_fields_set}
            if twice := stated & job.model_fields_set:
                raise site.at(*place, min(twice)).error("the job states it too. Keep one of them.")
            p, k = p or table.p, k or table.k
            rule = table.coverage if "coverage" in stated else rule
    with site.at(
        next((key for key in ("k", "coverage", "p") if key in job.model_fields_set), "budget")
    ).naming():
        if job.monte_carlo is None and rule != "monte-carlo":
            return CoverageChoice(Coverage(rule or "t", p, k))
        if k is not None or rule not in (None, "monte-carlo"):
            raise InputError("Monte Carlo gives the interval, and so does k or a coverage rule. Keep one.")
        settings = job.monte_carlo or schema.MonteCarlo()
        return CoverageChoice(Coverage(p=p), record.MonteCarlo(trials=settings.trials, seed=settings.seed))


def _effects(job: schema.Job, site: Site, ledger: Ledger) -> tuple[Effect, ...]:
    effects = []
    for index, given in enumerate(job.uncertainty if isinstance(job, schema.BenchJob) else ()):
        own = site.at("uncertainty", index)
        ledger.expect(own.written, own, "it enters no budget of this job. Remove it.", is_fatal=True)
        effects.append(Effect(given.of, StatedError(given, given.label, given.dof or math.inf), own))
    return tuple(effects)


def _value_at(job: schema.Job, place: Place) -> object:
    return reduce(
        lambda table, key: table[key] if isinstance(table, list) else getattr(table, str(key)), place, job
    )


def _table(job: schema.Job, place: Place) -> schema.TableFile:
    if not isinstance(table := _value_at(job, place), schema.TableFile):
        raise TypeError(f"the procedure asks for the table {place}, which its job does not have")
    return table


def _left_out(loaded: LoadedSection) -> list[int]:
    """The job's standards that enter budgets, but not this section's."""
    if (whole := loaded.document.whole) is None:
        return []
    return [
        index
        for index, (standard, written) in enumerate(
            zip(loaded.job.standards, whole.data.get("standards", ()), strict=True)
        )
        if standard.of == "nothing" and written.get("of") != "nothing"
    ]


def _excuse_unused(
    standards: Sequence[Standard], compared: Comparison | None, needs: Needs, ledger: Ledger
) -> None:
    """Where each row names its standard or its pieces, one that no row names is only listed in vain."""
    are_named = compared is not None and compared.points[0].readings[0].standard is not None
    for standard in standards:
        if are_named or (needs.pieces and standard.has_pieces):
            for account in standard.accounts:
                ledger.expect(account, standard.site, "no row names this standard.", is_fatal=False)


def _doubt_alternatives(standards: Sequence[Standard], compared: Comparison | None, context: Context) -> None:
    """Two standards' corrections add up where they are links of a chain, and not where either was used."""
    correcting = [standard for standard in standards if standard.corrects]
    if len(correcting) < 2 or (compared and compared.points[0].readings[0].standard is not None):
        return
    first, second = correcting[:2]
    if first.has_pieces and second.has_pieces:
        raise second.site.error(
            f"each load would be made both of its pieces and of those of {quoted(first.name)}. Name the "
            'set in a column "standard used", or list all the pieces as one standard.'
        )
    text = Message(
        "The corrections of both {first} and {second} are added to every reference value.",
        first=first.name,
        second=second.name,
    )
    context.ledger.warn(Notice("corrections-added", text), context.part)


def _doubt_repeats(text: Message, job: schema.Job, site: Site, context: Context) -> None:
    """Where only the mean is judged, two things that err both ways would pass as one."""
    if job.conformity and vars(job.conformity)["judge"] == "mean":  # looked at, without counting as read
        raise site.at("readings").error(
            f'{text} Only their mean would be judged. Give each thing its section, or its "direction", '
            '"stage" or "channel"; or, if they are repeats, number them as cycles.'
        )
    context.ledger.warn(Notice("unlike-repeats", text), context.part)


@dataclass(frozen=True)
class _Builder:
    sources: Sources
    needs_of: Callable[[schema.Job], Needs]
    options: Options
    ledger: Ledger
    parsed: dict[object, Cells]

    def section(self, index: int, loaded: LoadedSection) -> Section:
        job, ledger, site = loaded.job, self.ledger, Site(loaded.document, self.sources)
        left_out = _left_out(loaded)
        inputs = [table for _, table in keys_within(job) if isinstance(table, InputEntry)]
        named = {vars(entry)["standard"] for entry in inputs}  # looked at, without counting as read
        ledger.watch(job, site, loaded.displaced, [("standards", number) for number in left_out])
        heading = job.sections[0] if job.sections else None
        title, item = heading.title if heading else None, Scale(job.item.range, job.item.resolution)
        item_units = [given.unit for given in (item.resolution, *(item.range or ())[1:]) if given]
        context = Context(ledger, index, title, item_units, list(dict.fromkeys(units_in(job))))
        reader = Reader(site, context, heading.where if heading else {}, self.parsed, self.options.opened)
        with in_section(title), site.naming():
            needs, compared = self.needs_of(job), None
            loader = Loader(
                job, reader, self.options.for_certificate, named, self.options.check_source, needs.pieces
            )
            standards = load_standards(loader, left_out)
            of_reference = [standard for standard in standards if standard.of == "reference"]
            measures = Measures(of_reference, site) if needs.pieces else None
            if needs.compared:
                compared = read_comparison(
                    reader, _table(job, ("readings",)), needs.compared, item, of_reference, measures
                )
            elif not needs.listed and reader.where:
                raise site.at("sections", 0, "where").error(
                    "this section has no table to pick from. Remove it."
                )
            _excuse_unused(of_reference, compared, needs, ledger)
            if measures is None:
                _doubt_alternatives(of_reference, compared, context)
            if compared and needs.compared:
                sides = ("reference", "indication") if needs.compared.direct else ("reference",)
                read = compared.read_unit
                refuse_unplaced(
                    [each for each in standards if each.of in sides], read, unit_through(of_reference, read)
                )
            if item.resolution and not any(vars(entry)["resolution"] for entry in inputs):
                own = site.at("item", "resolution")
                complaint = (
                    "it is printed, and enters no budget here. Give the input that the item read a resolution."
                )
                ledger.expect(own.written, own, complaint, is_fatal=False)
            states_range = site.at("item", "range").written[0] == "sections"
            if compared and len(compared.ranges) > (1 if states_range else 0):
                item = replace(item, doubt=f"some rows are of the range {quoted(compared.ranges[0])}")
            if compared and compared.unlike:
                _doubt_repeats(compared.unlike, job, site, context)
            held = self.options.held[index] if index < len(self.options.held) else None
            return Section(
                index=index,
                title=title,
                procedure=job.procedure,
                item=item,
                is_analogue=item.resolution is not None
                and isinstance(job, schema.BenchJob)
                and job.item.analogue,
                conditions=job.conditions,
                capabilities=job.laboratory.cmc,
                standards=standards,
                own_effects=_effects(job, site, ledger),
                interval=_interval(job, site),
                limit=read_limit(job, item, site, self.options.rule, held, needs.subranges),
                compared=compared,
                sets=measures,
                tables={
                    key: read_rows(reader, place_of(key), _table(job, place_of(key)), forms, len(of_reference))
                    for key, forms in needs.listed.items()
                },
                curves={
                    place: earlier_curve(
                        job, str(_value_at(job, place)), site.at(*place), self.options.check_source
                    )
                    for place in needs.curves
                },
                site=site,
                ledger=ledger,
                digits=job.certificate.digits,
            )


def standards_alone(loaded: LoadedSection, sources: Sources, options: Options) -> tuple[Standard, ...]:
    """A job's standards, with no readings to use them on."""
    site, context = Site(loaded.document, sources), Context(Ledger(), 0, None, [])
    reader = Reader(site, context, {}, {}, options.opened)
    with site.naming():
        return load_standards(Loader(loaded.job, reader, False, (), options.check_source), ())


def _whole_item(loaded: LoadedSection) -> Scale:
    """The range and the resolution that the job gives the item, apart from those of its sections."""
    if (whole := loaded.document.whole) is None:
        return Scale(loaded.job.item.range, loaded.job.item.resolution)
    if "item" not in whole.data:
        return Scale()
    item = validate(schema.Item, whole, within=("item",))
    return Scale(item.range, item.resolution)


def build_bench(
    loaded: Sequence[LoadedSection], sources: Sources, needs_of: Callable[[schema.Job], Needs], options: Options
) -> Bench:
    builder = _Builder(sources, needs_of, options, Ledger(), {})
    sections = tuple(builder.section(index, each) for index, each in enumerate(loaded))
    whole = loaded[0].document.whole or loaded[0].document
    name = whole.data.get("procedure", sections[0].procedure)
    return Bench(name, sections, tuple(each.job for each in loaded), _whole_item(loaded[0]), builder.ledger)
