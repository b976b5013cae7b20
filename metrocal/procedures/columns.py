"""Which column of a table plays which role: as the job maps it, or by its name in English or Portuguese."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from metrocal.errors import InputError, one_of, quoted
from metrocal.files.job import TableFile
from metrocal.files.names import fold
from metrocal.files.settings import Place
from metrocal.messages import Notice
from metrocal.procedures.bench import Bench
from metrocal.units.measure import Floats
from metrocal.units.unit import Unit, convert, scale

_REFERENCE = "reference|ref|referencia|standard|padrao"
_INDICATION = "indication|indicacao|ind"
_SIGNAL = "signal|sinal|output|saida|voltage|tensao|volts?"
_UNCERTAINTY = "u|standard uncertainty|incerteza padrao"

# For each role, patterns for a folded name, from the surest to the loosest.
NAMES: dict[str, Sequence[str]] = {
    "reference": (
        (
            rf"({_REFERENCE})( value| reading)?|valor (de referencia|convencional|do padrao|padrao)|v "
            r"?v ?c|v ?c|"
            r"(leitura|indicacao) do padrao"
        ),
        r"reference [a-z]+|[a-z]+ de referencia",
    ),
    "indication": (
        rf"{_INDICATION}|valor indicado|indicated value|(leitura|indicacao) do instrumento",
        rf"{_SIGNAL}",
        rf"[a-z]+ ({_SIGNAL})|instrument|instrumento",
    ),
    "u(indication)": (
        rf"({_UNCERTAINTY})( d[aeo]| of)? ({_INDICATION}|{_SIGNAL}|reading|leitura)",
        rf"{_UNCERTAINTY}",
    ),
    "u(reference)": (
        (
            rf"({_UNCERTAINTY})( d[aeo]| of)? ({_REFERENCE}|speed|velocity|velocidade|frequency|frequencia|"
            r"dynamic pressure|pressao dinamica)"
        ),
    ),
    "sd": (
        (
            rf"(({_INDICATION}|{_SIGNAL}) )?(s|sd|std|standard deviation|desvio padrao)( ({_INDICATION}|"
            rf"{_SIGNAL}))?"
        ),
    ),
    "n": ("n|repeats|repeticoes|n leituras|numero de leituras|number of readings",),
    "direction": ("direction|sentido|direcao",),
    "cycle": ("cycle|ciclo|series|serie|run|corrida|repeat|repeticao",),
    "stage": ("stage|etapa|fase|adjustment|ajuste|condition|condicao",),
    "point": ("point|ponto",),
    "nominal": ("nominal|nominal value|valor nominal",),
    "standard": ("standard used|padrao (usado|utilizado)",),
    "flow": ("flow|flow rate|vazao|fluxo",),
    "configuration": ("configuration|configuracao",),
    "time": ("time|tempo|t",),
    "temperature": ("(air )?temperature|temperatura( do ar)?",),
    "speed": ("(air |reference )?(speed|velocity)|velocidade( do ar| de referencia)?",),
    "frequency": ("(shedding |vortex )?frequency|frequencia",),
    "dynamic pressure": ("dynamic pressure|pressao dinamica",),
    "measurand": (
        "pressure|pressao|temperature|temperatura|force|forca|mass|massa|load|carga|torque|length|comprimento",
    ),
    "correction": ("correction|correcao",),
    "error": ("error|erro",),
    "U": ("u|expanded uncertainty|incerteza( expandida)?",),
    "k": ("k|coverage factor|fator de abrangencia",),
    "dof": ("dof|veff|v eff|ν ?eff|degrees of freedom|graus de liberdade( efetivos)?",),
}
WORDS = {
    "rising": "up|rising|increasing|loading|subida|carregamento|crescente|ascendente|avanco",
    "falling": "down|falling|decreasing|unloading|descida|descarregamento|decrescente|descendente|retorno",
    "before": "before( adjustment)?|as found|antes( do ajuste)?",
    "after": "after( adjustment)?|as left|(depois|apos)( d?o ajuste)?",
    "inspiration": "in|inspiration|inspiratory|inspiracao|inspiratorio",
    "expiration": "out|expiration|expiratory|expiracao|expiratorio",
}


class Columns:
    """Remembers which columns were used, so that none is passed over in silence."""

    def __init__(
        self,
        bench: Bench,
        settings: TableFile,
        place: Place,
        roles: Collection[str],
        names: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.bench, self.settings, self.place = bench, settings, place
        self.table = bench.table(settings, (*place, "file") if place[-1] != "table" else place)
        self._names = NAMES | dict(names or {})
        with bench.at(*place, "columns"):
            for role in settings.columns:
                one_of("role", role, roles)
            self.mapped = {
                role: [self.table.index(column) for column in columns]
                for role, columns in settings.columns.items()
            }
        with bench.at(*place, "units"):
            self._units = {
                self.table.index(key): unit for key, unit in settings.units.items() if key not in roles
            }
        self.used = {index for indices in self.mapped.values() for index in indices}
        self.rows = [row.number for row in self.table.layout.rows]

    def free(self) -> dict[int, str]:
        """The folded name of each column that has no role yet."""
        return {
            index: fold(heading.name)
            for index, heading in enumerate(self.table.layout.headings)
            if index not in self.used
        }

    def find(self, role: str) -> int | None:
        if role in self.mapped:
            if len(self.mapped[role]) != 1:
                raise InputError(
                    self.bench.document.fault(
                        (*self.place, "columns", role), "one column is needed. Name only one."
                    )
                )
            return self.mapped[role][0]
        for pattern in self._names.get(role, ()):
            found = [index for index, name in self.free().items() if re.fullmatch(pattern, name)]
            if len(found) > 1:
                listed = " and ".join(quoted(self.table.names[index]) for index in found)
                raise InputError(
                    f"{self.table.source}: {listed} can each be the {role}. "
                    f"Rename one{self._or_set('columns', role, '...')}."
                )
            if found:
                self.used.add(found[0])
                self.mapped[role] = found
                return found[0]
        return None

    def _or_set(self, setting: str, role: str, value: str) -> str:
        """The remedy in the job. A standard's table has no settings there."""
        key = role if role.isalpha() else f'"{role}"'
        return (
            ""
            if self.place[-1] == "table"
            else f", or say so in the job with {setting} = {{ {key} = {value} }}"
        )

    def missing(self, role: str) -> InputError:
        return InputError(
            f"{self.table.source}: there is no column {quoted(role)}; its columns are "
            f"{', '.join(map(quoted, self.table.names[:12]))}. "
            f"Rename one{self._or_set('columns', role, 'its name or position')}."
        )

    def need(self, role: str) -> int:
        if (index := self.find(role)) is None:
            raise self.missing(role)
        return index

    def unit(self, index: int, role: str) -> Unit | None:
        return self.table.unit(index, self._units.get(index, self.settings.units.get(role)))

    def own_unit(self, index: int, role: str) -> Unit:
        if (unit := self.unit(index, role)) is None:
            setting = self._or_set("units", role, '"kPa"')
            raise InputError(
                f"{self.table.place(index)}: it has no unit. Write one in its heading, as in [kPa]{setting}; "
                '"1" is for a pure number.'
            )
        return unit

    def numbers(
        self, index: int, role: str, unit: Unit, *, difference: bool = False, empty: bool = False
    ) -> Floats:
        """A column in `unit`, which is also taken to be its own where it states none."""
        own, values = self.unit(index, role), self.table.numbers(index, empty)
        self.used.add(index)
        try:
            if own is None:
                return values
            if difference and own.is_proportion and own != unit:
                raise InputError(f"a column in {own} is not taken here. Give it in {unit}.")
            return values * scale(own, unit) if difference else convert(values, own, unit)
        except InputError as error:
            raise InputError(f"{self.table.place(index)}: {error}") from None

    def words(self, role: str, options: Sequence[str]) -> list[Any]:
        """A column of words such as "up" and "descida", as the option that each means; None where there is
        no column.
        """
        if (index := self.find(role)) is None:
            return [None] * len(self.rows)
        meanings = []
        for row, text in enumerate(self.table.text(index)):
            meaning = next((option for option in options if re.fullmatch(WORDS[option], fold(text))), None)
            if meaning is None:
                raise InputError(
                    f"{self.table.place(index, row)}: {quoted(text)} is not understood. "
                    f"Write {' or '.join(options)}."
                )
            meanings.append(meaning)
        return meanings

    def texts(self, role: str) -> list[Any]:
        if (index := self.find(role)) is None:
            return [None] * len(self.rows)
        texts = self.table.text(index)
        if "" in texts:
            raise InputError(f"{self.table.place(index, texts.index(''))}: the cell is empty. Fill it in.")
        return texts

    def refuse(self, index: int, wrong: Any, remedy: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(f"{self.table.place(index, row)}: {quoted(self.table.text(index)[row])} {remedy}")

    def finish(self) -> None:
        """Columns of words that would change the results are refused where the procedure has no use for
        them.
        """
        for role in ("stage", "standard"):
            for index in (i for i, name in self.free().items() if re.fullmatch(NAMES[role][0], name)):
                if len(set(self.table.text(index)) if role == "stage" else self.bench.job.standards) > 1:
                    raise InputError(
                        f"{self.table.place(index)}: this procedure takes one {role} for all the rows. "
                        f"Make a job for each {role}, without this column."
                    )
        if unused := [self.table.names[index] for index in self.free() if index in self.table.layout.numeric]:
            self.bench.warn(
                Notice(
                    "unused-column", f"These columns of numbers are not used: {', '.join(map(quoted, unused))}."
                )
            )
