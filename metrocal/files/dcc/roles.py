"""What a DCC's quantities and its item are, by their refTypes and their names."""

import re

from metrocal.files.dcc.document import DccColumn
from metrocal.files.names import fold
from metrocal.units.reading import read_unit
from metrocal.units.unit import ONE, Unit

# For each role, the ends of its refTypes; and the names that say as much, for quantities that have none.
_ROLES = {
    "reference": (
        "referencevalue",
        r"(valor (de )?)?(referencia|convencional)|(reference|applied)( \w+)?|v ?v ?c|v ?r|bezugswert",
    ),
    "nominal": ("nominalvalue", r"(valor )?nominal( \w+)?|v ?n|nennwert"),
    "indication": (
        "indication|indicatedvalue|indicationvalue",
        r"indicacao|indication|valor indicado|v ?i|indicated \w+|anzeige",
    ),
    "measured": ("measuredvalue|conventionalmass", r"valor medido|measured value|v ?m|conventional mass"),
    "error": (
        "measurementerror|relativemeasurementerror|relativeerror",
        r"erro( relativo)?|(relative )?error|tendencia|bias",
    ),
    "correction": ("correction|correctionvalue", r"correcao|correction"),
}
_A_DEVIATION = re.compile(r"(deviation|desvio|abweichung)\b")
_A_MEASURE = re.compile(
    r"\b(weights?|pesos?|gewichte?|gau?ge blocks?|blocos? padrao|endmass|resistors?|decad[ae]|flask|balao)\b"
)
_AN_INSTRUMENT = re.compile(
    r"\w*(meter|metro)s?\b|\b((indica|compara|calibra)[td]or|gau?ge(?! block)|balan[cç][ea]|scale|sensor|"
    r"load cell|medidor|tester|machine|maquina)\b"
)
_A_CORRECTION = re.compile(r"(correcao|correction|korrektion)\b|.*\b(refer|padrao)\w* *[-−] *(indic|leit|read)")
_AFTER_PER_CENT = re.compile(r"%\W*+(?!$|(of|d[ao]) (the )?(reading|leitura|refer|indica|valor medido|value))")
_A_RESULT = re.compile(r"^(indica|erro|corre|incerteza|(expanded )?uncertainty|leitura|reading)")
_HUMIDITY = re.compile(r"relative ?(humidity|(luft)?feuchte\w*)|umidade relativa")
_A_SPAN = re.compile(r"\b(full scale|span|range|f ?s|f ?e|fundo de escala|faixa|amplitude|fiducial)\b")


def role_of(column: DccColumn) -> str | None:
    for role, (kinds, names) in _ROLES.items():
        if any(re.fullmatch(rf"\w+_({kinds})", kind.lower()) for kind in column.kinds):
            return "error" if role == "measured" and _A_DEVIATION.match(fold(column.name)) else role
        if not column.kinds and re.fullmatch(names, fold(column.name)):
            return role
    return None


def is_relative(column: DccColumn, unit: Unit) -> bool:
    """Whether its figures are shares of values in `unit`. Those of a relative humidity are not."""
    words = _HUMIDITY.sub("", " ".join([*map(str.lower, column.kinds), fold(column.name)]))
    return column.unit.matches(ONE) and ("relativ" in words or not unit.matches(ONE))


def is_of_a_span(column: DccColumn) -> bool:
    """Whether its name says that it is a share of anything but the reading."""
    return bool(_A_SPAN.search(fold(column.name)) or _AFTER_PER_CENT.search(column.name.lower()))


def is_named_a_correction(column: DccColumn) -> bool:
    return bool(_A_CORRECTION.match(column.name.lower().translate(str.maketrans("çãê", "cae"))))


def kind_named(item: str) -> str | None:
    """What the item's name says: "measures" or "instrument". The latter may be read, or may be a source."""
    if _AN_INSTRUMENT.search(fold(item)):
        return "instrument"
    return "measures" if _A_MEASURE.search(fold(item)) else None


def is_one_artefact(nominal: DccColumn) -> bool:
    """A single value of a kind that a thing can have, as a mass or a length."""
    return len(nominal.values) == 1 and any(
        nominal.unit.matches(read_unit(each)) for each in ["kg", "m", "L", "Ω"]
    )


def is_nominal_less_true(error: DccColumn) -> bool:
    """Whether a measure's error is named as the reverse of its deviation."""
    return bool(re.search(r"nominal *[-−]", error.name.lower()))


def is_an_unknown_result(column: DccColumn) -> bool:
    """Such as "Indication after adjustment", which must not be passed over."""
    return not column.kinds and role_of(column) is None and bool(_A_RESULT.search(fold(column.name)))
