"""The names by which columns and words are known, in English and Portuguese, without case or accents."""

_REFERENCE = "reference|ref|referencia|standard|padrao"
_INDICATION = "indication|indicacao|ind"
_SIGNAL = "signal|sinal|output|saida|voltage|tensao|volts?"
_SHOWN = f"{_INDICATION}|{_SIGNAL}|readings?|leituras?"
_UNIT = "units?|unidades?( de medida)?|unid|un|und"
_UNCERTAINTY = "u|standard uncertainty|incerteza padrao"
_DEVIATION = "s|sd|std( ?dev)?|(sample )?standard deviation|desvio padrao( amostral| experimental)?"
_STANDARDS = (
    "volume|bloco|massa|peso|pressao|temperatura|tensao|corrente|resistencia|torque|forca|carga|comprimento|"
    "umidade|termometro|manometro"
)

WORDS = {
    "rising": "up|rising|increasing|loading|subida|carregamento|crescente|ascendente|avanco|ida",
    "falling": (
        "down|falling|decreasing|unloading|descida|descarregamento|decrescente|descendente|retorno|volta"
    ),
    "before": (
        "before(?: adjustment)?|as found|antes(?: (?:do |de )?ajuste)?|como (?:encontrado|recebido)|"
        "(?:sem|pre) ajuste"
    ),
    "after": (
        "after(?: adjustment)?|as left|(?:depois|apos)(?: (?:d?o )?ajuste)?|como (?:deixado|entregue)|"
        "(?:com|pos) ajuste"
    ),
    "inspiration": "in|inspiration|inspiratory|inspiracao|inspiratorio",
    "expiration": "out|expiration|expiratory|expiracao|expiratorio",
}
# The answers in a column such as "adjusted".
ANSWERS = {
    "nao": "before",
    "no": "before",
    "n": "before",
    "sim": "after",
    "s": "after",
    "yes": "after",
    "y": "after",
}
# Pairs of letters in a column of directions, and the one of each that means rising.
INITIALS = {frozenset(pair): pair[0] for pair in ("ud", "sd", "ad", "cd", "ar")}
_NO_MARK = f"(?!(?:{'|'.join(WORDS.values())})$)"

# For each role, patterns for a folded name, from the surest to the loosest.
NAMES: dict[str, tuple[str, ...]] = {
    "reference": (
        (
            rf"({_REFERENCE})( value| reading)?|valor (de referencia|convencional|do padrao|padrao)|v "
            r"?v ?c|v ?c|"
            r"(leitura|indicacao) do padrao|massa convencional|conventional (mass|value)|true value"
        ),
        rf"({_REFERENCE}) corrigid[ao]|corrected ({_REFERENCE})|media do padrao",
        rf"reference {_NO_MARK}[a-z]+|[a-z]+ de referencia|({_STANDARDS}) (do )?padrao",
    ),
    "indication": (
        rf"{_INDICATION}|[a-z]+ indicad[ao]|indicated value|(leitura|indicacao) do instrumento",
        (
            "(indicacao|leitura) media|media d[aeo]s? (indicacoes|leituras|instrumento)|"
            "(mean|average) (indication|reading)"
        ),
        rf"{_SIGNAL}",
        rf"[a-z]+ ({_SIGNAL})|instrument|instrumento",
    ),
    "u(indication)": (
        rf"({_UNCERTAINTY})( d[aeo]| of)? ({_INDICATION}|{_SIGNAL}|reading|leitura)",
        rf"{_UNCERTAINTY}|({_DEVIATION}) (da media|of the mean)",
    ),
    "u(reference)": (
        (
            rf"({_UNCERTAINTY})( d[aeo]| of)? ({_REFERENCE}|speed|velocity|velocidade|frequency|frequencia|"
            r"dynamic pressure|pressao dinamica)"
        ),
    ),
    "sd": (rf"(({_INDICATION}|{_SIGNAL}) )?({_DEVIATION})(( d[ao]s?| of)? ({_SHOWN}))?",),
    "n": ("n|repeats|repeticoes|(n|no|numero)( de)? (leituras|medicoes)|number of readings",),
    "direction": ("direction|sentido|direcao",),
    "cycle": ("cycle|ciclo|series|serie|run|corrida|repeat|repeticao|ensaio|trial|rodada",),
    "stage": ("stage|etapa|fase|adjustment|ajuste|condition|condicao",),
    "point": ("point|ponto",),
    "nominal": (rf"nominal|nominal value|(valor|{_STANDARDS}) nominal",),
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
    "error": ("error|erro|tendencia|bias",),
    "mean": ("mean|average|media",),
    "resolution": ("(resolution|resolucao)( do instrumento)?",),
    "U": ("u|expanded uncertainty|incerteza( expandida)?",),
    "k": ("k|coverage factor|fator de abrangencia",),
    "dof": (
        "dof|df|gl|v|ν|nu|(v|ν|nu) ?eff?|(effective )?(degrees of freedom|dof)|graus de liberdade( efetivos)?",
    ),
    "pieces": ("pieces|weights|blocks|pecas|pesos|massas|blocos",),
    "unit": (_UNIT,),
    "unit(reference)": (rf"({_UNIT})( d[aeo]| of)? ({_REFERENCE})|({_REFERENCE}) ({_UNIT})",),
    "unit(indication)": (rf"({_UNIT})( d[aeo]| of)? ({_SHOWN})|({_SHOWN}) ({_UNIT})",),
}

# A quantity's own name, such as "voltage", does not say whether the item or the standard showed it.
QUANTITY_NAMES = rf"([a-z]+ )?({_SIGNAL})"
# Columns that tell one thing that was measured from another.
TRAITS = (
    "function|funcao|range|faixa|escala|alcance|channel|canal|ch|quantity|grandeza|mode|modo|position|posicao|"
    "sensor|probe|sonda|axis|eixo|input|entrada|side|lado|frequency|frequencia|freq|direction|sentido|direcao|"
    "configuration|configuracao|serial( number| no)?|(n|no|numero) de serie"
)
# Ways in which a wrench or a load cell works. Each is a series of its own, and not half of a cycle.
SENSES = "(anti ?)?horario|(counter ?|anti ?)?clockwise|c?cw|tracao|compressao|tension|compression"
GROUP_NAME = rf"({TRAITS}) (\d+|[a-h])|(sentido )?({SENSES})|(extern|intern)[ao]s?|external|internal"
PHASES = r"[123abcrstn]|l \d"
RANGES = "range|faixa|escala|alcance"
# Words of a column that was worked out from the readings.
DERIVED = (
    r"\b(mean|average|avg|medi[ao]s?|errors?|erros?|desvios?|deviation|hysteresis|histerese|"
    r"uncertainty|incerteza|correction|correcao|difference|diferenca|tendencia|bias|"
    r"tolerance|tolerancia|limit|limite|mpe|ema)\b"
)
BOUNDS = r"\b(min[a-z]*|max[a-z]*|lower|upper|inferior|superior|li|ls|lsl|usl)\b"
TARE = r"zero|tara|tare|sem carga|no load|(leitura|indicacao) (de |do |no |em )?zero|zero reading"
# Columns of the scatter behind a mean.
SCATTER = (
    r"\b(desv(io)? pad(rao)?|dp|sd|std|stdev|standard deviation|repet[a-z]*dade|repeatability|dispersao|"
    r"scatter|amplitude|tipo a|type a)\b"
)
# A reference with one of these names may have the standard's corrections in it already.
TRUE_VALUE = r"\b(corrigid[ao]|corrected|convencional|conventional|true|v ?v ?c|v ?c)\b"
# Columns of the conditions in which readings were taken.
TEMPERATURE = r"\b(temp|temperature|temperatura)\b"
HUMIDITY = r"\b(humidity|umidade|ur|rh)\b"
AMBIENT = rf"{TEMPERATURE}|{HUMIDITY}|\b(ambiente?|amb|room|sala|atmosferica|tempo)\b"
# Words of a remark that the item was changed between two readings.
CHANGES = r"\b(re)?(ajust|adjust|regul|repar|repair|consert|troc|replac|zerad|zeroed)[a-z]*"
# Columns of what is meant to vary between the repeats of a point.
OCCASIONS = r"(operator|operador|technician|tecnico|executante|date|data|time|hora|horario|timestamp)( .*)?"
# Columns that only comment on a row.
NOTES = (
    rf"{OCCASIONS}|(notes?|notas?|comments?|comentarios?|remarks?|obs|observacao|observacoes|observations?|"
    r"result|resultado|verdict|status|situacao|parecer|ok)( .*)?"
)
