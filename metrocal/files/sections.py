"""From a job with sections to a plain job for each: the section's own keys, and the rest from the job."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from metrocal.errors import InputError, nearest, quoted
from metrocal.files.settings import Document, Place
from metrocal.storage import Json

Table = dict[str, Json]

_OWN = ("title", "where")
OF_THE_ITEM = ("range", "resolution", "analogue")
OF_THE_JOB = (
    "format", "language", "simulated", "certificate", "laboratory", "customer", "item", "conditions",
    "sections",
)  # fmt: skip
_IDENTITY = ("certificate", "issuer", "calibrated", "valid_until")

# Keys that make one statement. Where a section has one of them, it takes none of the others from the job.
_STATED = {"distribution", "u", "U", "k", "p", "half_width", "beta", "inexact", "dof"}
_TOGETHER: dict[str, tuple[set[str], ...]] = {
    "": ({"p", "k", "coverage", "monte_carlo"},),
    "conformity": ({"tolerance", "mpe", "lower", "upper"}, {"rule", "r", "max_risk"}),
    "standards": (_STATED | {"table", "pieces"},),
}
# A table with one of these keys is about another thing than the job's, and takes nothing from that.
_LEADING = {"file", "model", "equation"}


@dataclass
class _Merger:
    """Builds one section's job. `displaced` are the keys of the job that the section's own take the place
    of.
    """

    job: Document
    section: Place
    moved: dict[Place, Place] = field(default_factory=dict)
    displaced: list[Place] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def table(self, inherited: Table, own: Table, place: Place, source: Place, *, kind: str) -> Table:
        """`inherited` stands at `place` in the job, and `own` at `source`."""
        dropped = set(own)
        for group in _TOGETHER.get(kind, ()):
            if group & set(own) and not (kind == "conformity" and group & set(own) <= {"r", "max_risk"}):
                dropped |= group
        if kind == "conformity" and {"mpe", "lower", "upper"} & set(own):
            dropped.add("parameters")
        if kind == "standards" and {"table", "pieces"} & set(own):
            dropped.add("correction")
        if _LEADING & set(own):
            dropped |= set(inherited)
        merged = {key: value for key, value in inherited.items() if key not in dropped}
        self.moved |= {(*place, key): (*place, key) for key in merged}
        for key, value in own.items():
            both_tables = isinstance(value, dict) and isinstance(inherited.get(key), dict)
            if both_tables and (not kind or (kind, key) in (("conformity", "limits"), ("budget", "inputs"))):
                merged[key] = self.table(inherited[key], value, (*place, key), (*source, key), kind=key)
                dropped.discard(key)
            else:
                merged[key] = value
            self.moved[*place, key] = (*source, key)
        self.displaced += [(*place, key) for key in inherited if key in dropped]
        return merged

    def _standard(self, entry: object, source: Place, names: list[object]) -> tuple[int, Table] | None:
        own = {"name": entry} if isinstance(entry, str) else entry
        known = [name for name in names if isinstance(name, str)]
        if not isinstance(own, dict) or "name" not in own:
            fault = "it names none of the job's standards. Give the name of one, with its figures here."
        elif own["name"] not in names:
            remedy = (
                nearest(str(own["name"]), known) if known else "List it, with its name, under [[standards]]."
            )
            fault = f"{quoted(own['name'])} is not one of the job's standards. {remedy}"
        elif identity := [key for key in (*_IDENTITY, "source") if key in own]:
            fault = f"{identity[0]} is the same in every section. State it with the job's standard."
        else:
            return names.index(own["name"]), {key: value for key, value in own.items() if key != "name"}
        self.faults.append(self.job.fault(source, fault))
        return None

    def standards(self, listed: list[Json], entries: list[object]) -> list[Json]:
        """All the job's standards, in their order. Those that the section does not name enter no budget."""
        names = [standard.get("name") if isinstance(standard, dict) else None for standard in listed]
        merged = [{**each, "of": "nothing"} if isinstance(each, dict) else each for each in listed]
        named = set()
        for number, entry in enumerate(entries):
            source = (*self.section, "standards", number)
            if (found := self._standard(entry, source, names)) is None:
                continue
            index, own = found
            if index in named:
                self.faults.append(
                    self.job.fault(source, "the section names this standard twice. Name it once.")
                )
            elif (listed[index] | own).get("of") == "nothing" and set(own) - {"of"}:
                fault = 'its figures would enter no budget, since it has of = "nothing". Say what it reads.'
                self.faults.append(self.job.fault(source, fault))
            named.add(index)
            merged[index] = self.table(listed[index], own, ("standards", index), source, kind="standards")
            if own:
                self.moved["standards", index] = source
        return merged

    def uncertainties(self, inherited: list[Json], own: list[Json]) -> list[Json]:
        """A section's add to the job's."""
        labels = [effect.get("label") for effect in inherited if isinstance(effect, dict)]
        self.moved["uncertainty",] = ("uncertainty",)
        for number, effect in enumerate(own):
            source = (*self.section, "uncertainty", number)
            self.moved["uncertainty", len(inherited) + number] = source
            if isinstance(effect, dict) and effect.get("label") in labels:
                fault = "the job has an uncertainty of this label, and both would count. Keep it in one place."
                self.faults.append(self.job.fault(source, fault))
        return [*inherited, *own]


@dataclass(frozen=True)
class SectionJob:
    document: Document
    displaced: tuple[Place, ...] = ()
    faults: tuple[str, ...] = ()


def _are_lists(*values: object) -> bool:
    return all(isinstance(value, list) for value in values)


def section_job(job: Document, index: int, foreign: Collection[str]) -> SectionJob:
    """`foreign` are the job's tables that belong to the procedures of other sections."""
    source: Place = ("sections", index)
    merger, written = _Merger(job, source), job.data["sections"][index]
    for key in written:
        if key in OF_THE_JOB:
            remedy = "Write range and resolution as keys of the section." if key == "item" else "Move it there."
            merger.faults.append(job.fault((*source, key), f"this key belongs to the whole job. {remedy}"))
    inherited = {key: value for key, value in job.data.items() if key not in foreign}
    merger.displaced += [(key,) for key in job.data if key in foreign]
    own = {key: value for key, value in written.items() if key not in (*_OWN, *OF_THE_ITEM, *OF_THE_JOB)}
    listed = {}
    for key, merge in (("standards", merger.standards), ("uncertainty", merger.uncertainties)):
        if key in own and _are_lists(inherited.get(key, []), own[key]):
            listed[key] = merge(inherited.pop(key, []), own.pop(key))
    data = merger.table(inherited, own, (), source, kind="") | listed
    if isinstance(item := job.data.get("item", {}), Mapping):
        of_the_item = {key: written[key] for key in OF_THE_ITEM if key in written}
        data["item"] = merger.table(dict(item), of_the_item, ("item",), source, kind="item")
    data["sections"] = [{key: written[key] for key in _OWN if key in written}]
    merger.moved["sections", 0] = source
    conformity = data.get("conformity")
    limits_nothing = isinstance(conformity, dict) and set(conformity) <= {"rule", "r", "max_risk", "judge"}
    if limits_nothing and "conformity" not in written:  # the job's rule is for the sections that have limits
        merger.displaced += [("conformity", key) for key in data.pop("conformity")]
    document = replace(job, data=data, whole=job, moved=merger.moved)
    return SectionJob(document, tuple(merger.displaced), tuple(merger.faults))


def sections_of(job: Document) -> list[Table]:
    """The job's sections as they are written; none where it is not divided."""
    sections = job.data.get("sections", [])
    if not isinstance(sections, list) or not all(isinstance(section, dict) for section in sections):
        raise InputError(job.fault(("sections",), "a list is needed. Head each section with [[sections]]."))
    titles = [str(section.get("title", index)).strip() for index, section in enumerate(sections)]
    for index, title in enumerate(titles):
        if title in titles[:index]:
            raise InputError(
                job.fault(("sections", index, "title"), "another section has it. Give each its own.")
            )
    return sections
