"""From a job's entries for its standards to the standards themselves."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrocal import limits, record
from metrocal.bench import standard_tables
from metrocal.bench.corrections import Corrections, Interpolated, Summed, Uniform, Valued
from metrocal.bench.given_curves import series_of_curve
from metrocal.bench.history import BySeries, History, Occasion
from metrocal.bench.ledger import Ledger
from metrocal.bench.reader import Reader
from metrocal.bench.site import Site
from metrocal.bench.sizes import Scale, Sizes, StatedError
from metrocal.bench.standards import DriftLimit, Standard
from metrocal.errors import InputError, located, one_of, quoted
from metrocal.files import job as schema
from metrocal.files.calibration import Calibration, CertifiedSeries
from metrocal.files.loading import out_of_date
from metrocal.files.traceability import UNNAMED, Traceable, read_traceable, unlike
from metrocal.gum.coverage import implied_dof
from metrocal.gum.shared import Profile, Shared
from metrocal.messages import Message, Notice
from metrocal.units.measure import Measure
from metrocal.units.reading import read_unit
from metrocal.units.unit import KELVIN, Unit

SourceCheck = Callable[[bytes, record.Record], None]  # it refuses a file that is at odds with its record
NO_UNCERTAINTY = (
    'it has no uncertainty. Give U and k, a table or a source; or of = "nothing" if it enters no budget.'
)


@dataclass(frozen=True)
class Loader:
    """`named_by_inputs` are the standards that an input names, and that therefore read only that.

    Where the procedure `needs_pieces`, a standard of the reference is a set of measures without saying so.
    """

    job: schema.Job
    reader: Reader
    for_certificate: bool
    named_by_inputs: Collection[str]
    check_source: SourceCheck | None
    needs_pieces: bool = False

    @property
    def ledger(self) -> Ledger:
        return self.reader.context.ledger

    @property
    def _units(self) -> Sequence[Unit]:
        """What the item measures, as far as the job's keys say."""
        item = self.job.item
        return [item.range[0].unit] if item.range else self.reader.context.item_units

    def _kind(self, given: schema.Standard) -> str | None:
        return given.kind or ("measures" if self.needs_pieces and given.of == "reference" else None)

    def _certificate(self, given: schema.Standard, path: str, site: Site) -> tuple[str, Traceable]:
        key, data = site.at("source").read(path, limits.TABLE_BYTES)
        with located(site.sources.shown(key)):
            found = read_traceable(data, self._kind(given))
            if found.record and self.check_source:
                self.check_source(data, found.record)
        if found.draft and not self.job.certificate.draft:
            raise InputError("its certificate is a draft. Use the issued one.")
        if found.simulated and not self.job.simulated:
            raise InputError(
                "its certificate rests on simulated readings. "
                "Use a real one, or mark this job simulated = true."
            )
        return key, found

    def _source(self, given: schema.Standard, path: str, site: Site) -> Traceable:
        key, found = self._certificate(given, path, site)
        if given.certificate and found.standard.certificate not in (None, given.certificate):
            raise InputError(
                f"its source is certificate {quoted(found.standard.certificate)}, not "
                f"{quoted(given.certificate)}. Correct one of them."
            )
        if found.record and any(each.layout.is_zero_corrected for each in found.record.sections):
            text = Message(
                "The results of {standard} are corrected for its zero, so they hold only for readings that "
                "are too.",
                standard=given.name or found.standard.name,
            )
            self.ledger.warn(Notice("zeroed-standard", text))
        if found.lacks and self.for_certificate:
            raise InputError(
                f"{found.lacks}, so the results would not be traceable. Give its issued certificate."
            )
        if found.lacks:
            self.ledger.warn(Notice("untraceable", f"{key}: {found.lacks}. No certificate can rest on it."))
        return found

    def _listed(self, given: schema.Standard, found: record.Standard) -> record.Standard:
        """Its identity: what the job states, and the rest from its source."""
        if given.calibrated and found.calibrated not in (None, given.calibrated):
            raise InputError(
                f"its source was calibrated on {found.calibrated}, not on {given.calibrated}. "
                "Correct one of them."
            )
        listed = record.Standard(
            name=given.name or found.name,
            certificate=given.certificate or found.certificate,
            issuer=given.issuer or found.issuer,
            calibrated=given.calibrated or found.calibrated,
            valid_until=given.valid_until or found.valid_until,
            chain=found.chain,
        )
        if given.valid_until and found.valid_until and given.valid_until > found.valid_until:
            text = Message(
                "{standard} is taken as valid after the date of recalibration that its certificate gives.",
                standard=listed.name,
            )
            self.ledger.warn(Notice("validity-extended", text))
        if fault := out_of_date(self.job.certificate.calibrated, listed.calibrated, listed.valid_until):
            raise InputError(fault)
        identity = {"name": listed.name != UNNAMED, "certificate": listed.certificate, "issuer": listed.issuer}
        if self.for_certificate and (missing := [key for key, present in identity.items() if not present]):
            raise InputError(f"its source gives no {missing[0]}, and a certificate needs it. Add it here.")
        return listed

    def _table(
        self, given: schema.Standard | schema.Earlier, owner: schema.Standard, sizes: Sizes, site: Site
    ) -> standard_tables.StandardTable | None:
        if given.pieces is not None:
            with site.at("pieces").naming():
                return standard_tables.from_pieces(
                    given.pieces, owner.grade, sizes, is_earlier=given is not owner
                )
        if isinstance(given.table, str | schema.TableFile):
            settings, roles = given.table, standard_tables.ROLES
            if isinstance(settings, str):
                settings, roles = schema.TableFile(file=settings), ()
            sheet = self.reader.open(
                settings, site.at("table"), roles, standard_tables.COLUMN_NAMES, is_own=False
            )
            return standard_tables.from_file(sheet, sizes, self._kind(owner) == "measures")
        return None if given.table is None else standard_tables.from_list(given.table, sizes)

    def _of_series(
        self, given: schema.Standard, series: Sequence[CertifiedSeries] | None, sizes: Sizes
    ) -> BySeries | None:
        """The corrections in those series of a certificate that the job uses."""
        chosen = _chosen(series, given.series, self._units)[0] if series else []
        return _corrections(given, self._kind(given), chosen, "", sizes) if chosen else None

    def _earlier(self, given: schema.Standard, number: int, present: Traceable, sizes: Sizes) -> Occasion:
        entry, site = given.history[number], sizes.site.at("history", number)
        with site.naming():
            if entry.correction is not None:
                alone: BySeries = {None: Uniform(entry.correction, StatedError(given, "", math.inf), sizes)}
                return Occasion(entry.calibrated, alone, alone)
            if entry.source is None:
                table = self._table(entry, given, sizes, site)
                series = table.series if table else None
                if entry.curve:
                    series = (series_of_curve(given, entry.curve, replace(sizes, site=site), is_earlier=True),)
                listed = self._of_series(given, series, sizes)
                return Occasion(entry.calibrated, listed or {}, listed)
            _, found = self._certificate(given, entry.source, site)
            if None not in (found.serial, present.serial) and found.serial != present.serial:
                raise InputError(
                    f"it is of the item {quoted(found.serial)}, and the standard is {quoted(present.serial)}. "
                    "Give certificates of one item."
                )
            if found.record and present.record and (cause := unlike(found.record, present.record)):
                raise InputError(f"of it and the present certificate, {cause}. Give certificates of one kind.")
            if (date := entry.calibrated or found.standard.calibrated) is None:
                raise InputError("its certificate has no date of calibration. Add calibrated.")
            as_left = self._of_series(given, found.series, sizes) or {}
            return Occasion(date, as_left, self._of_series(given, found.as_found, sizes), found.is_adjusted)

    def _history(self, given: schema.Standard, found: Traceable, present: Occasion, sizes: Sizes) -> History:
        earlier = [self._earlier(given, number, found, sizes) for number in range(len(given.history))]
        if found.record:
            present = replace(present, as_found=self._of_series(given, found.as_found, sizes))
        with sizes.site.at("history").naming():
            history = History.of(earlier, present)
        longest, used = history.longest_interval, self.job.certificate.calibrated
        if longest and used and present.date and used - present.date > 1.25 * longest:
            text = Message(
                "{standard} is used longer after its calibration than any interval of its history, so its "
                "drift may be larger.",
                standard=given.name or found.standard.name,
            )
            self.ledger.warn(Notice("short-history", text))
        for date in history.incomparable():
            text = Message(
                "Not all of the certificate of {date} of {standard} can be compared with its present one, so "
                "its drift may be larger.",
                date=str(date),
                standard=given.name or found.standard.name,
            )
            self.ledger.warn(Notice("short-history", text))
        return history

    def load(self, index: int) -> Standard:
        given, site = self.job.standards[index], self.reader.site.at("standards", index)
        with site.naming():
            found = Traceable(record.Standard(name=f"Standard {index + 1}"))
            if given.source:
                found = self._source(given, given.source, site)
            listed = self._listed(given, found.standard)
            series, unusable = _chosen(found.series, None if given.table else given.series, self._units)
            scale = _scale(given, series)
            sizes = Sizes(scale, site, self.ledger)
            drift = None if given.drift is None else DriftLimit(given.drift, Shared())
            if table := self._table(given, given, sizes, site):
                series, unusable = _chosen(table.series, given.series, self._units)
                if table.drift and given.history:
                    raise InputError("its drift is given by its history and in its table. Remove one of them.")
                if table.drift and drift:
                    raise InputError("its drift is given here and in its table. Remove one of them.")
                drift = DriftLimit(table.drift, Shared()) if table.drift else drift
            if given.curve:
                series = [series_of_curve(given, given.curve, sizes)]
            corrections = _corrections(given, self._kind(given), series, listed.name, sizes)
            if given.history:
                present = Occasion(listed.calibrated, corrections, corrections)
                drift = DriftLimit(self._history(given, found, present, sizes), Shared())
            to_the_jobs = _between_conditions(given, found, self.job.conditions)
            if given.corrected and any(isinstance(each, Summed) for each in corrections.values()):
                raise InputError("measures go by their nominal values. Give those, and remove corrected.")
        if not (corrections or unusable):
            unusable = NO_UNCERTAINTY
        of = "input" if listed.name in self.named_by_inputs else given.of
        accounts = (("standards", index), site.written)
        return Standard(
            listed=listed,
            of=of,
            scale=scale,
            resolution=given.resolution,
            series=corrections,
            drift=drift,
            unusable=unusable,
            site=site,
            accounts=accounts,
            ledger=self.ledger,
            is_applied=given.corrected,
            to_the_jobs_conditions=to_the_jobs,
            is_bounded=given.range is not None,
            given=given,
        )


def _named(series: Sequence[CertifiedSeries], name: str) -> list[CertifiedSeries]:
    if not series:
        raise InputError("series names a part of a source, and it has none. Remove series.")
    if len(series) == 1 and name in (by_direction := series[0].by_direction or {}):
        return [series[0]._replace(calibration=by_direction[name], by_direction=None)]
    names = [(each.name, each.alias, each.section, each.direction) for each in series]
    one_of("series", name, dict.fromkeys(filter(None, (own for each in names for own in each))))
    place = min(own.index(name) for own in names if name in own)
    return [each for each, own in zip(series, names, strict=True) if own[place] == name]


def _chosen(
    series: Sequence[CertifiedSeries], name: str | None, units: Sequence[Unit]
) -> tuple[list[CertifiedSeries], str | None]:
    """The series of a source that apply: one, or one for each direction. Or else why none can be chosen."""
    if name is not None:
        series = _named(series, name)
        series = [
            each._replace(calibration=each.calibration._replace(has_nominal_curve=False)) for each in series
        ]
    else:
        series = [each for each in series if not each.is_by_name]
    if name is None and len({(each.section, each.alias) for each in series}) > 1:
        series = [each for each in series if any(map(each.calibration.unit.matches, units))] or series
    directions = {each.direction for each in series}
    if len(series) > 1 and (None in directions or len(directions) < len(series)):
        names = ", ".join(f"{each.name} ({quoted(each.alias)})" if each.alias else each.name for each in series)
        return [], f"its certificate has the series {names}. Name the one to use with series."
    if unusable := next((each.unusable for each in series if each.unusable), None):
        return [], unusable
    return list(series), None


def _density(temperature: Measure, pressure: Measure) -> float:
    """That of an ideal gas, but for a constant."""
    if pressure.unit.is_gauge:
        raise InputError("reference_pressure is a gauge pressure. Give the absolute one.")
    pascals, kelvins = float(pressure.to(read_unit("Pa"))), float(temperature.to(KELVIN))
    if not (5e4 < pascals < 2e5 and 250 < kelvins < 320):
        raise InputError("the reference conditions are far from those of the atmosphere. Check their units.")
    return pascals / kelvins


def _stated_density(table: schema.Standard | schema.Conditions) -> float | None:
    temperature, pressure = table.reference_temperature, table.reference_pressure
    if temperature is None or pressure is None:
        return None
    return _density(Measure(temperature.value, temperature.unit), Measure(pressure.value, pressure.unit))


def _between_conditions(given: schema.Standard, source: Traceable, conditions: schema.Conditions) -> float:
    """The factor that takes the standard's flows to the job's reference conditions."""
    own, of_the_job = _stated_density(given), _stated_density(conditions)
    if own is not None and of_the_job is None:
        raise InputError(
            "it has reference conditions, and the job has none. State the item's under [conditions]."
        )
    certified = source.reference_conditions and _density(*source.reference_conditions)
    if own and certified and not math.isclose(own, certified, rel_tol=1e-6):
        raise InputError("its certificate has other reference conditions. Remove them here.")
    return density / of_the_job if (density := own or certified) and of_the_job else 1.0


def _scale(given: schema.Standard, series: Sequence[CertifiedSeries]) -> Scale:
    """What the job does not say of it is taken from its own certificate."""
    if not series:
        return Scale(given.range, given.resolution)
    return Scale(given.range or series[0].range, given.resolution or series[0].resolution)


def _may_be_measures(table: Calibration) -> bool:
    """A table of masses or lengths with no row at zero may list weights or gauge blocks."""
    if len(table.readings) < 2 or table.readings[0] <= 0 or table.curve or not table.may_be_measures:
        return False
    return any(table.unit.matches(read_unit(symbol)) for symbol in ("kg", "m"))


def _with_class(table: Calibration, grade: str | None) -> Calibration:
    """The set's class holds for each piece that has none of its own."""
    details = map(table.detail, range(len(table.readings)))
    return table._replace(details=tuple(each._replace(grade=each.grade or grade) for each in details))


def _corrections(
    given: schema.Standard, kind: str | None, series: Sequence[CertifiedSeries], name: str, sizes: Sizes
) -> dict[str | None, Corrections]:
    if not series:
        if not given.is_stated:
            return {}
        dof = given.dof or (math.inf if given.k is None else implied_dof(given.k))
        return {None: Uniform(given.correction, StatedError(given, name, dof), sizes)}
    found: dict[str | None, Corrections] = {}
    first: Profile | None = None
    for each in series:
        table, key = each.calibration, each.direction if len(series) > 1 else None
        if table.are_values:
            found[key] = Valued(table, Shared(float(table.dof.min())), name)
            continue
        if kind == "measures" and table.curve:
            raise InputError("its certificate has a curve, so it is not a set of measures. Remove kind.")
        if kind == "measures" or (table.measures and kind is None):
            found[key] = Summed(_with_class(table, given.grade), Shared(float(table.dof.min())), name)
            continue
        if not table.curve and not np.diff(table.readings).all():
            raise InputError("a reading stands in it twice. Give one row for each.")
        profile = Profile(table.readings, table.u, table.own, table.dof, sibling=first)
        first = first or profile
        in_doubt = kind is None and _may_be_measures(table)
        found[key] = Interpolated(table, profile, name, in_doubt)
        for direction, own in (each.by_direction or {}).items():
            found[direction] = Interpolated(
                own, Profile(own.readings, own.u, own.own, own.dof, sibling=first), name
            )
    return found


def _enter(standard: Standard, given: schema.Standard, is_left_out: bool, ledger: Ledger) -> None:
    """Tell the ledger what the standard owes to the results."""
    is_calibrated = given.is_stated or any(
        (given.correction, given.table, given.pieces, given.source, given.drift, given.curve)
    )
    if is_left_out:
        complaint = (
            'no section names it. Name it in its sections, or add of = "nothing" if it enters no budget.'
        )
        ledger.expect(standard.accounts[0], standard.site, complaint, is_fatal=True)
    elif standard.of != "nothing" and is_calibrated:
        complaint = (
            "its calibration enters no budget. Give the input that it reads standard = "
            f'{quoted(standard.name)}; or, if the equation allows for it already, add of = "nothing".'
        )
        for account in standard.accounts:
            ledger.expect(account, standard.site, complaint, is_fatal=True)
    elif standard.of != "nothing" and given.resolution:
        ledger.expect(standard.accounts[0], standard.site, "its resolution enters no budget.", is_fatal=False)
    else:
        ledger.spend(standard.accounts[0])


def load_standards(loader: Loader, left_out: Collection[int]) -> tuple[Standard, ...]:
    """`left_out` are those of the job's standards that this section does not name."""
    standards = tuple(loader.load(index) for index in range(len(loader.job.standards)))
    for index, (standard, given) in enumerate(zip(standards, loader.job.standards, strict=True)):
        if any(standard.name == other.name for other in standards[:index]):
            raise standard.site.error(
                f"another standard is called {quoted(standard.name)}. Give each its own name."
            )
        _enter(standard, given, index in left_out and standard.of != "input", loader.ledger)
    return standards
