"""Which columns hold the standard's readings and which the item's. Names suggest it, and numbers confirm it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from metrocal.bench.marks import (
    Marks,
    kinds_in,
    marks_from,
    marks_in_heading,
    marks_of,
    names_a_cycle,
    split_group,
)
from metrocal.bench.needs import Compared
from metrocal.bench.readings import grouped
from metrocal.bench.roles import GROUP_NAME, NAMES, QUANTITY_NAMES, TRAITS
from metrocal.bench.sheet import Sheet
from metrocal.bench.summary_columns import (
    are_round,
    is_like,
    is_summary,
    lies_among,
    values_of,
    without_summaries,
)
from metrocal.errors import InputError, quoted
from metrocal.files.names import fold
from metrocal.record import Stage

STAGED_ROLES = ("before", "after", "before rising", "before falling", "after rising", "after falling")
_NO_SERIES = (
    "series", "serie", "run", "cycle", "ciclo", "item", "objeto", "instrument", "instrumento", "repeat",
    "repeticao", "ensaio", "test", "teste", "trial",
)  # fmt: skip


@dataclass(frozen=True)
class Series:
    """A column of readings. `whose` is "reference" or "indication" where its heading or the job says so."""

    column: int
    direction: str | None = None
    stage: Stage | None = None
    cycle: int | None = None
    whose: str | None = None
    group: str | None = None

    @property
    def is_marked(self) -> bool:
        return (self.direction, self.stage, self.cycle) != (None, None, None)


@dataclass(frozen=True)
class Pair:
    """The columns of a reading's two values, and the series that it is of."""

    reference: int
    indication: int
    series: Series


@dataclass(frozen=True)
class Arrangement:
    """`was_set` is known where one column holds set values beside series of the other."""

    pairs: tuple[Pair, ...]
    was_set: str | None = None

    @property
    def references(self) -> list[int]:
        return list(dict.fromkeys(pair.reference for pair in self.pairs))

    @property
    def indications(self) -> list[int]:
        return list(dict.fromkeys(pair.indication for pair in self.pairs))


def _marks_kept(sheet: Sheet, columns: Sequence[int], given: Marks) -> list[tuple[str | None, Stage | None]]:
    """Each mapped column's direction and stage: those of its role, or else those that all the names have."""
    named = [marks_in_heading(sheet.cells.layout.headings[column]) for column in columns]
    has_ways = not given.direction and all(each.direction for each in named)
    has_stages = not given.stage and {each.stage for each in named} == {"before", "after"}
    return [
        (each.direction if has_ways else given.direction, each.stage if has_stages else given.stage)
        for each in named
    ]


def _mapped_series(sheet: Sheet) -> list[Series]:
    found = []
    for role in ("indication", "reference", "rising", "falling", *STAGED_ROLES):
        columns = sheet.mapped[role] if role in sheet.settings.columns else []
        marks = marks_from(role.split())
        if len(columns) > (1 if marks.whose else 0):
            kept = _marks_kept(sheet, columns, marks)
            for place, (column, own) in enumerate(zip(columns, kept, strict=True)):
                cycle, group = kept[: place + 1].count(own), split_group(sheet.cells.names[column])[0]
                found.append(Series(column, *own, cycle, marks.whose, None if marks.direction else group))
    return found


def _holds_words(sheet: Sheet, column: int) -> bool:
    return all(text[:1].isalpha() for text in sheet.cells.text(column) if text)


def _named_series(sheet: Sheet) -> list[Series]:
    """The columns with names like "subida 2"."""
    found = []
    for column, name in sheet.free().items():
        group, rest = split_group(sheet.cells.names[column])
        is_other = name in _NO_SERIES or re.fullmatch(f"{TRAITS}|{NAMES['n'][0]}", name)
        is_text = _holds_words(sheet, column) or (group and column not in sheet.cells.layout.numeric)
        marks = None if is_other or is_text else marks_of(fold(rest) if group else name)
        if marks and marks not in (Marks(), Marks(whose="reference")):
            found.append(Series(column, marks.direction, marks.stage, marks.cycle, marks.whose, group))
    return found


def _with_their_other_half(mapped: list[Series], sheet: Sheet) -> list[Series]:
    """A job that maps only the series with odd names keeps those of the other direction or stage."""
    directions, stages = {each.direction for each in mapped}, {each.stage for each in mapped}
    others = [
        each
        for each in _named_series(sheet)
        if (each.direction and None not in directions and each.direction not in directions)
        or (each.stage and None not in stages and each.stage not in stages)
    ]
    return [*mapped, *others]


def _refuse_twins(sheet: Sheet, series: Sequence[Series]) -> None:
    numbered = [each for each in series if each.cycle is not None]
    for twins in grouped(numbered, lambda each: replace(each, column=0)).values():
        names = {sheet.cells.names[each.column] for each in twins}
        if len(names) < len(twins):
            raise sheet.error(
                f"several columns are called {quoted(min(names))}, so they may be of different things. "
                "Say in each heading whose readings it holds, or map the series in the job."
            )


def _single(sheet: Sheet, role: str) -> int | None:
    return None if len(sheet.settings.columns.get(role, ())) > 1 else sheet.find(role)


def _find_series(sheet: Sheet) -> list[Series]:
    if mapped := _mapped_series(sheet):
        return _with_their_other_half(mapped, sheet)
    found = _named_series(sheet)
    if "reference" in sheet.settings.columns:
        found = [series for series in found if series.whose != "reference" or series.is_marked]
    _refuse_twins(sheet, found)
    kept = []
    for whose in ("reference", None):
        alike = [series for series in found if (series.whose == "reference") == (whose == "reference")]
        columns = without_summaries(sheet, {series.column: series.is_marked for series in alike}, _first(alike))
        kept += [series for series in alike if series.column in columns]
    return sorted(kept, key=lambda series: series.column)


def _first(series: Sequence[Series]) -> bool:
    """Whether one of them is numbered 1, or has a direction or a stage, so that a bare name cannot be first."""
    return any(each.cycle == 1 or each.direction or each.stage for each in series)


def _is_partner(reference: Series, indication: Series) -> bool:
    marks = zip(
        (reference.direction, reference.stage, reference.cycle, reference.group),
        (indication.direction, indication.stage, indication.cycle, indication.group),
        strict=True,
    )
    return all(own is None or own == other for own, other in marks)


def _paired(sheet: Sheet, series: Sequence[Series]) -> Arrangement:
    """Columns such as "Padrão 1" and "Leitura 1"."""
    references = [each for each in series if each.whose == "reference"]
    pairs = []
    for own in (each for each in series if each.whose != "reference"):
        partners = [each for each in references if _is_partner(each, own)]
        if len(partners) == 1:
            pairs.append(Pair(partners[0].column, own.column, own))
    if len(pairs) + len(references) < len(series) or len({pair.reference for pair in pairs}) < len(references):
        raise sheet.error(
            "some series are the standard's and some are not, and they do not pair up. Give each reading its "
            'reference under the same number, as in "reference 1" and "reading 1"; '
            "or map the series in the job."
        )
    return Arrangement(tuple(pairs))


def _against(fixed: int, series: Sequence[Series], was_set: str) -> Arrangement:
    if was_set == "indication":
        return Arrangement(tuple(Pair(each.column, fixed, each) for each in series), was_set)
    return Arrangement(tuple(Pair(fixed, each.column, each) for each in series), was_set)


def _dropped_as_mean(sheet: Sheet, column: int | None, role: str, series: Sequence[Series]) -> bool:
    """Whether a column is only the mean of these series, and so is left out."""
    if column is None or role in sheet.settings.columns:
        return False
    if not is_summary(sheet, column, [each.column for each in series], of_means=True):
        return False
    sheet.summarises(column)
    del sheet.mapped[role]
    return True


def _reference_column(sheet: Sheet, form: Compared) -> int | None:
    for role in form.reference:
        if (column := _single(sheet, role)) is not None:
            return column
    return None


def _was_the_item_set(sheet: Sheet, form: Compared, indication: int, series: Sequence[Series]) -> bool:
    """An indication beside series: either it was set and they are the standard's, or it is their mean."""
    if form.was_set == "indication" or all(each.whose == "reference" for each in series):
        return True
    columns, name = [each.column for each in series], sheet.cells.names[indication]
    nominal = next(iter(sheet.named("nominal")), None)
    if nominal is not None and values_of(sheet, nominal) == values_of(sheet, indication):
        return form.was_set is None
    others = set(sheet.free()) & set(sheet.cells.layout.numeric) - set(columns)
    is_round = are_round(values_of(sheet, indication))
    if (others or not is_round) and _dropped_as_mean(sheet, indication, "indication", series):
        return False
    has_rival = nominal is not None or bool(sheet.named("measurand"))
    is_bare = "indication" not in sheet.settings.columns and re.fullmatch(QUANTITY_NAMES, fold(name))
    if has_rival or is_bare or (not is_round and len(columns) > 1 and lies_among(sheet, indication, columns)):
        raise sheet.error(
            f"its series can be the item's readings, or the standard's with the item set to {quoted(name)}. "
            'For the first, name the column of reference values "reference"; for the second, add '
            'indication = { set = "indication" }.'
        )
    return True


def _marks_beside_a_mean(sheet: Sheet, reference: int, series: Sequence[Series]) -> int | None:
    """Where the reference is only the mean of the series, they are the standard's: the column of the values
    to which the item was set.
    """
    values, columns = values_of(sheet, reference), [each.column for each in series]
    if are_round(values) or not is_summary(sheet, reference, columns, of_means=True):
        return None
    others = [*sheet.named("nominal"), *sheet.named("point"), *sheet.named("measurand")]
    if (marks := next((column for column in others if is_like(sheet, column, reference)), None)) is not None:
        sheet.summarises(reference)
        return marks
    if len(values) > 2 and any(values_of(sheet, column) != values for column in columns):
        raise InputError(
            f"{sheet.cells.place(reference)}: in every row it is the mean of the series, so each error would "
            'be zero. Name the column of the values that the item showed "indication".'
        )
    return None


def _refuse_a_title_as_owner(sheet: Sheet, of_standard: Sequence[Series]) -> None:
    """ "Padrão" over some series makes them the standard's. "Blocos padrão classe 1" may only name it."""
    for heading in (sheet.cells.layout.headings[each.column] for each in of_standard):
        if "reference" not in kinds_in(fold(heading.name)) and not marks_of(fold(heading.above)):
            raise sheet.error(
                f"{quoted(heading.above)} may head the standard's readings, or be a title. For the first, add "
                'indication = { set = "indication" }; for the second, leave an empty row below it.'
            )


def _with_series(sheet: Sheet, form: Compared, series: list[Series]) -> Arrangement:
    reference, indication = _single(sheet, "reference"), _single(sheet, "indication")
    of_standard = [each for each in series if each.whose == "reference"]
    of_item = [each for each in series if each.whose != "reference"]
    if of_standard and of_item:
        for column, role, own in ((reference, "reference", of_standard), (indication, "indication", of_item)):
            if column is not None and not _dropped_as_mean(sheet, column, role, own):
                raise sheet.error(
                    f"{quoted(sheet.cells.names[column])} stands beside series of both the standard and the "
                    'item, and is not their mean. If it holds the nominal values, name it "nominal".'
                )
        if not sheet.named("nominal") and (named := sheet.find("measurand")) is not None:
            sheet.mapped["nominal"] = [named]
        return _paired(sheet, series)
    if reference is not None and indication is not None:
        # An item that shows just the reference, as a coarse one does once adjusted, has that for its mean.
        shown = [values_of(sheet, each.column) for each in of_item]
        may_be_exact = bool(shown) and all(values == values_of(sheet, reference) for values in shown)
        if _dropped_as_mean(sheet, indication, "indication", of_item):
            indication = None
        elif not may_be_exact and _dropped_as_mean(sheet, reference, "reference", series):
            return _against(indication, series, "indication")
        else:
            raise sheet.error(
                "it has a reference, an indication and series too, and neither is their mean, so what the "
                "series are is not clear. Map the columns in the job."
            )
    if reference is None and indication is not None:
        is_quantity = re.fullmatch(QUANTITY_NAMES, fold(sheet.cells.names[indication]))
        if is_quantity and form.was_set == "reference" and "indication" not in sheet.settings.columns:
            return _against(indication, series, "reference")
        if _was_the_item_set(sheet, form, indication, series):
            return _against(indication, series, "indication")
    if reference is not None:
        if (marks := _marks_beside_a_mean(sheet, reference, series)) is not None:
            return _against(marks, series, "indication")
        return _against(reference, series, "reference")
    if of_standard and form.was_set is None:
        _refuse_a_title_as_owner(sheet, of_standard)
        form = replace(form, was_set="indication")
    return _against(_stand_in(sheet, form), series, form.was_set or "reference")


def _stand_in(sheet: Sheet, form: Compared) -> int:
    """The column of set values, where none is called the reference."""
    if (nominal := sheet.find("nominal")) is not None and form.was_set is None:
        raise sheet.error(
            f'there is no column "reference", and either the standard or the item was set to '
            f"{quoted(sheet.cells.names[nominal])}. Say which: "
            f'indication = {{ set = "reference" }}, or "indication".'
        )
    if (column := sheet.find("measurand") if nominal is None else nominal) is None:
        raise sheet.missing("reference")
    return column


def _behind_a_mean(sheet: Sheet, indication: int | None) -> list[Series]:
    """Columns such as X1, X2 and X3 are repeats where another holds their mean."""
    numbered = {column: re.fullmatch(r"([a-z]+) (\d+)", name) for column, name in sheet.free().items()}
    matches = {column: match for column, match in numbered.items() if match}
    means = sheet.named("mean") if indication is None else [indication]
    if len({match[1] for match in matches.values()}) != 1 or len(matches) < 2 or sheet.settings.columns:
        return []
    if not any(is_summary(sheet, mean, list(matches), of_means=True) for mean in means):
        return []
    return [Series(column, cycle=int(match[2])) for column, match in matches.items()]


def _direct(sheet: Sheet, form: Compared) -> Arrangement:
    reference, indication = _single(sheet, "reference"), _single(sheet, "indication")
    maps_one_side = set(sheet.settings.columns) - {"note", "group"} == {"reference"} and reference is None
    if maps_one_side and indication is None and not (sheet.named("nominal") or sheet.named("measurand")):
        raise sheet.missing("indication")
    series = _find_series(sheet) or _behind_a_mean(sheet, indication)
    has_both = reference is not None and indication is not None
    if not series or (has_both and not any(each.is_marked for each in series)):
        if reference is None:
            reference = _stand_in(sheet, replace(form, was_set=None) if form.was_set == "indication" else form)
        if indication is None:
            indication = sheet.find("mean")
        if indication is None:
            raise sheet.missing("indication")
        return Arrangement((Pair(reference, indication, Series(indication)),))
    found = _with_series(sheet, form, series)
    set_by_series = {
        "indication" if each.whose == "reference" else "reference" for each in series if each.whose
    }
    if found.was_set and (set_by_series | {form.was_set or found.was_set}) != {found.was_set}:
        raise sheet.error(
            "its column of set values and its series do not agree on what was set. Check set, and the headings."
        )
    return found


def _of_a_signal(sheet: Sheet, form: Compared) -> Arrangement:
    reference = _reference_column(sheet, form)
    is_mapped = len(sheet.settings.columns.get("indication", ())) == 1
    series = [] if is_mapped else _find_series(sheet)
    if form.is_one_curve and (staged := next((each for each in series if each.stage), None)):
        raise InputError(
            f"{sheet.cells.place(staged.column)}: a curve takes readings from before an adjustment or from "
            "after it. Make a job for each, or a section."
        )
    of_standard = [each for each in series if each.whose == "reference"]
    of_item = [each for each in series if each.whose != "reference"]
    was_the_signal_set = len(of_standard) > 1 >= len(of_item) and not any(each.is_marked for each in of_item)
    if form.has_nominal_curve and reference is None and was_the_signal_set:
        return _against(of_item[0].column if of_item else sheet.need("indication"), of_standard, "indication")
    if len(of_standard) == len(series):
        series = [*of_standard, Series(sheet.need("indication"))]
    if of_standard:
        if reference is not None and not _dropped_as_mean(sheet, reference, "reference", of_standard):
            sheet.claim(reference, "nominal")
            sheet.mapped["nominal"] = [reference]
        return _paired(sheet, series)
    if reference is None:
        raise sheet.missing(_named_role(form))
    return _against(reference, series, "reference")


def _named_role(form: Compared) -> str:
    return next((role for role in form.reference if role not in ("reference", "measurand")), "reference")


def _of_group(pair: Pair, group: str | None) -> Pair:
    return replace(pair, series=replace(pair.series, group=group))


def _with_groups(sheet: Sheet, form: Compared, found: Arrangement) -> Arrangement:
    """Series under different upper headings are no repeats of each other, unless those name cycles."""
    headings = sheet.cells.layout.headings
    over = {pair: pair.series.group or headings[pair.series.column].above for pair in found.pairs}
    alike = grouped(found.pairs, lambda pair: (pair.series.stage, pair.series.direction)).values()
    differing = {over[pair] for pairs in alike for pair in pairs if over[pair] != over[pairs[0]]}
    is_mapped = any(len(columns) > 1 for role, columns in sheet.settings.columns.items() if role != "note")
    titles = sorted(set(over.values()))
    are_named = all(re.fullmatch(GROUP_NAME, fold(title)) for title in titles)
    are_cycles = all(title and names_a_cycle(fold(title)) for title in titles)
    if not differing or are_cycles or (is_mapped and not are_named):
        return replace(found, pairs=tuple(_of_group(pair, None) for pair in found.pairs))
    if form.is_one_curve or not are_named:
        raise sheet.error(
            f"some series stand under {quoted(min(filter(None, titles)))} and some do not, so they may be of "
            "different things. Map them in the job, as rising and falling, before and after, or all as the "
            "indication; or give each its section."
        )
    return replace(found, pairs=tuple(_of_group(pair, over[pair]) for pair in found.pairs))


def arrange(sheet: Sheet, form: Compared) -> Arrangement:
    found = _with_groups(sheet, form, _direct(sheet, form) if form.direct else _of_a_signal(sheet, form))
    for column in found.references:
        sheet.claim(column, "reference")
    for column in found.indications:
        sheet.claim(column, "indication")
    for what, marks in (
        ("direction", {pair.series.direction for pair in found.pairs}),
        ("stage", {pair.series.stage for pair in found.pairs}),
    ):
        if None in marks and len(marks) > 1:
            raise sheet.error(
                f"some series have a {what} in their names and some do not. "
                "Name them all alike, or map the columns."
            )
    return found
