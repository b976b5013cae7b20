"""The names by which columns and words are known, in English and Portuguese, without case or accents."""

_REFERENCE = "reference|ref|referencia|standard|padrao"
_INDICATION = "indication|indicacao|ind"
_SIGNAL = "signal|sinal|output|saida|voltage|tensao|volts?"
_SHOWN = f"{_INDICATION}|{_SIGNAL}|readings?|leituras?"
_UNIT = "units?|unidades?( de medida)?|unid|un|und"
_UNCERTAINTY = "u|standard uncertainty|incerteza padrao"

WORDS = {
    "rising": "up|rising|increasing|loading|subida|carregamento|crescente|ascendente|avanco|ida",
    "falling": (
        "down|falling|decreasing|unloading|descida|descarregamento|decrescente|descendente|retorno|volta"
    ),
    "before": "before(?: adjustment)?|as found|antes(?: (?:do |de )?ajuste)?|como (?:encontrado|recebido)",
    "after": "after(?: adjustment)?|as left|(?:depois|apos)(?: (?:d?o )?ajuste)?|como (?:deixado|entregue)",
    "inspiration": "in|inspiration|inspiratory|inspiracao|inspiratorio",
    "expiration": "out|expiration|expiratory|expiracao|expiratorio",
}
_NO_MARK = f"(?!(?:{'|'.join(WORDS.values())})$)"

# For each role, patterns for a folded name, from the surest to the loosest.
NAMES: dict[str, tuple[str, ...]] = {
    "reference": (
        (
            rf"({_REFERENCE})( value| reading)?|valor (de referencia|convencional|do padrao|padrao)|v "
            r"?v ?c|v ?c|"
            r"(leitura|indicacao) do padrao"
        ),
        rf"reference {_NO_MARK}[a-z]+|[a-z]+ de referencia",
    ),
    "indication": (
        rf"{_INDICATION}|valor indicado|indicated value|(leitura|indicacao) do instrumento",
        r"(indicacao|leitura) media|media d[ae]s? (indicacoes|leituras)|(mean|average) (indication|reading)",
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
    "cycle": ("cycle|ciclo|series|serie|run|corrida|repeat|repeticao|ensaio|trial|rodada",),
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
RANGES = "range|faixa|escala|alcance"
# Words of a column that was worked out from the readings.
DERIVED = (
    r"\b(mean|average|avg|medi[ao]s?|errors?|erros?|desvios?|deviation|hysteresis|histerese|"
    r"uncertainty|incerteza|correction|correcao|difference|diferenca|tendencia|bias|"
    r"tolerance|tolerancia|limit|limite|mpe|ema)\b"
)
# Columns of the conditions in which readings were taken.
AMBIENT = r"\b(ambiente?|amb|room|sala|temp|temperature|temperatura|humidity|umidade|ur|rh|atmosferica|tempo)\b"
# Columns that only comment on a row.
NOTES = (
    r"(notes?|notas?|comments?|comentarios?|remarks?|obs|observacao|observacoes|observations?|operator|operador|"
    r"technician|tecnico|executante|date|data|time|hora|horario|timestamp|result|resultado|verdict|status|"
    r"situacao|parecer|ok)( .*)?"
)
