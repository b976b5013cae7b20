"""The account of all that a job states. Whatever reaches no result and is not printed is named at the end.

No procedure has to remember anything for this. A key is spent when it is read. A source of uncertainty is
spent when one of its variables is found in a result. A cell is spent when a section gives its column a role.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from metrocal.bench.site import Site
from metrocal.bench.table_account import TableUse, account_for
from metrocal.errors import InputError
from metrocal.files.fields import Keys
from metrocal.files.settings import Place, path_of
from metrocal.gum.uncertain import Number, variables_of
from metrocal.messages import Notice
from metrocal.record import Remark, TableAsRead
from metrocal.units.unit import Unit

# These are copied to the certificate as they stand, or concern its look.
_PRINTED = (
    *((key,) for key in ("format", "procedure", "language", "simulated")),
    *((table,) for table in ("certificate", "laboratory", "customer", "conditions")),
    *(("item", key) for key in ("description", "manufacturer", "model", "serial", "tag", "condition")),
    *(("item", key) for key in ("range", "resolution")),
)


def keys_within(keys: Keys, place: Place = ()) -> Iterator[tuple[Place, Keys]]:
    """This table of a job and every one within it, each with its place. It counts as reading no key."""
    yield place, keys
    for name, value in vars(keys).items():
        if isinstance(value, Keys):
            yield from keys_within(value, (*place, name))
        elif isinstance(value, list | dict):
            for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
                if isinstance(inner, Keys):
                    yield from keys_within(inner, (*place, name, step))


def _is_within(place: Place, others: Iterable[Place]) -> bool:
    return any(place[: len(other)] == other for other in others)


@dataclass(frozen=True)
class _Key:
    name: str
    reads: set[str]
    written: Place


@dataclass(frozen=True)
class _Source:
    site: Site
    complaint: str
    is_fatal: bool


@dataclass
class SizeUse:
    """A size as it was written, and the number that it gave at each reading."""

    place: str
    text: str
    unit: Unit
    sizes: dict[float, float] = field(default_factory=dict)


class Ledger:
    def __init__(self) -> None:
        self.warnings: list[Remark] = []
        self.notes: list[Remark] = []
        self.sizes: dict[tuple[Place, str, Unit], SizeUse] = {}
        self._keys: list[_Key] = []
        self._displaced: list[Place] = []
        self._sources: dict[Place, _Source] = {}
        self._variables: dict[object, Collection[Place]] = {}
        self._reached: set[Place] = set()
        self.tables: list[TableUse] = []

    def warn(self, notice: Notice, section: int | None = None, curve: str | None = None) -> None:
        if (remark := Remark.of(notice.code, notice.message, curve, section)) not in self.warnings:
            self.warnings.append(remark)

    def warn_once(self, notice: Notice, section: int | None = None) -> None:
        """For what many points may each say in their own figures."""
        if all((warning.code, warning.section) != (notice.code, section) for warning in self.warnings):
            self.warn(notice, section)

    def note(self, notice: Notice, section: int | None = None, curve: str | None = None) -> None:
        if (remark := Remark.of(notice.code, notice.message, curve, section)) not in self.notes:
            self.notes.append(remark)

    def watch(self, job: Keys, site: Site, displaced: Iterable[Place], idle: Collection[Place]) -> None:
        """Enter the keys of one section's job. `displaced` are the job's keys that the section does not
        take, and `idle` the tables that it only lists.
        """
        self._displaced += displaced
        for place, table in keys_within(job):
            stated, reads = sorted(table.model_fields_set), table.watch()
            if not _is_within(place, idle):
                self._keys += [_Key(name, reads, site.at(*place, name).written) for name in stated]

    def expect(self, account: Place, site: Site, complaint: str, *, is_fatal: bool) -> None:
        """Enter a source of uncertainty. Unless it reaches a result, the job is refused or warned."""
        if account not in self._sources or not is_fatal:
            self._sources[account] = _Source(site, complaint, is_fatal)

    def trace(self, number: Number, *accounts: Place) -> Number:
        """Note that the variables of this number come from these sources."""
        for variable in variables_of(number):
            self._variables[variable] = {*self._variables.get(variable, ()), *accounts}
        return number

    def spend(self, *accounts: Place) -> None:
        """For a source that reaches a result as an exact number, which leaves no variable to find."""
        self._reached.update(accounts)

    def reach(self, result: Number) -> None:
        for variable in variables_of(result):
            self._reached.update(self._variables.get(variable, ()))

    def size(self, site: Site, text: str, reading: float, size: float, unit: Unit) -> None:
        if (key := (site.written, text, unit.difference)) not in self.sizes:
            self.sizes[key] = SizeUse(path_of(site.written), text, unit.difference)
        self.sizes[key].sizes[reading] = size

    def table(self, use: TableUse) -> None:
        self.tables.append(use)

    def _unread_keys(self) -> list[Place]:
        read = {key.written for key in self._keys if key.name in key.reads}
        stated = [*(key.written for key in self._keys), *self._displaced]
        unread = [
            place
            for place in dict.fromkeys(stated)
            if not _is_within(place, _PRINTED) and not any(other[: len(place)] == place for other in read)
        ]
        return [place for place in unread if not _is_within(place[:-1], unread)]

    def close(self) -> tuple[TableAsRead, ...]:
        """Refuse or warn of all that is unspent, and say how each table was read."""
        unspent = {account: each for account, each in self._sources.items() if account not in self._reached}
        if refusals := [each.site.error(each.complaint) for each in unspent.values() if each.is_fatal]:
            raise InputError("\n".join(dict.fromkeys(map(str, refusals))))
        for account, source in unspent.items():
            self.warn(Notice("unused-input", f"{path_of(account)}: {source.complaint}"))
        if unread := [place for place in self._unread_keys() if not _is_within(place, unspent)]:
            listed = ", ".join(map(path_of, unread))
            self.warn(Notice("unused-input", f"These keys have no effect on this job: {listed}."))
        read_as, notices = account_for(self.tables)
        self.warnings[:0] = [Remark.of(notice.code, notice.message) for notice in notices]
        return read_as
