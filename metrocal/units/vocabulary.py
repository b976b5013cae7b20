"""Every unit symbol that metrocal reads, and what it means to pint.

The list is explicit because pint reads almost any text as something: `mca` as a microyear, `cfm` as a
centifermi. Prefixes are listed unit by unit, so that `MV` or `ML`, typed for mV and mL, is refused.
"""

_PREFIXES = {
    "T": "tera", "G": "giga", "M": "mega", "k": "kilo", "h": "hecto", "da": "deca", "d": "deci",
    "c": "centi", "m": "milli", "µ": "micro", "n": "nano", "p": "pico", "f": "femto",
}  # fmt: skip

_PREFIXED = {
    "m": ("meter", "k d c m µ n p"),
    "g": ("gram", "k m µ n p"),
    "s": ("second", "m µ n p f"),
    "A": ("ampere", "k m µ n p f"),
    "K": ("kelvin", "m µ"),
    "mol": ("mole", "k m µ n p"),
    "Hz": ("hertz", "T G M k m µ"),
    "N": ("newton", "M k da c m µ n"),
    "Pa": ("pascal", "G M k h da m µ"),
    "bar": ("bar", "k m µ"),
    "Torr": ("torr", "m"),
    "J": ("joule", "G M k m µ n"),
    "eV": ("electron_volt", "G M k"),
    "W": ("watt", "G M k m µ n p"),
    "Wh": ("watt_hour", "G M k m"),
    "VA": ("volt_ampere", "M k"),
    "C": ("coulomb", "m µ n p"),
    "V": ("volt", "k m µ n"),
    "F": ("farad", "m µ n p f"),
    "Ω": ("ohm", "T G M k m µ"),
    "S": ("siemens", "m µ n"),
    "Wb": ("weber", "m µ"),
    "T": ("tesla", "m µ n"),
    "H": ("henry", "m µ n"),
    "L": ("liter", "h d c m µ n"),
    "rad": ("radian", "m µ"),
    "Bq": ("becquerel", "G M k m"),
    "Gy": ("gray", "k c m µ"),
    "Sv": ("sievert", "m µ n"),
    "P": ("poise", "c"),
    "St": ("stokes", "c"),
}

# Units that pint lacks or means otherwise: symbol → (name, definition). They are added to the
# application registry when one is first used, under names that nothing else there can have.
ADDED = {
    "mca": ("metre_of_water_column", "9806.65 * pascal"),
    "mH₂O": ("conventional_metre_of_water", "9806.65 * pascal"),
    "cmH₂O": ("conventional_centimetre_of_water", "98.0665 * pascal"),
    "mmH₂O": ("conventional_millimetre_of_water", "9.80665 * pascal"),
    "mmca": ("millimetre_of_water_column", "9.80665 * pascal"),
    "inH₂O": ("conventional_inch_of_water", "249.08891 * pascal"),
    "%RH": ("percent_relative_humidity", "percent"),
    "%UR": ("percent_umidade_relativa", "percent"),
    "ppb": ("parts_per_thousand_million", "1e-9"),
    "rpm": ("turns_per_minute", "1 / minute"),
    "dB": ("level_in_decibels", "[level_in_decibels]"),  # adds as a number does, and is never a ratio
    "psig": ("gauge_psi", "psi"),
    "psia": ("absolute_psi", "psi"),
    "barg": ("gauge_bar", "bar"),
    "bara": ("absolute_bar", "bar"),
    "kPag": ("gauge_kilopascal", "kilopascal"),
    "kPaa": ("absolute_kilopascal", "kilopascal"),
    "Btu": ("international_table_btu", "1055.05585262 * joule"),
    "µε": ("millionth_of_strain", "1e-6"),
    "var": ("reactive_volt_ampere", "volt * ampere"),
    "kvar": ("reactive_kilovolt_ampere", "1e3 * volt * ampere"),
    "Mvar": ("reactive_megavolt_ampere", "1e6 * volt * ampere"),
    # An amount of gas, as its volume at reference conditions. No factor takes it to a true volume.
    "SL": ("reference_litre", "[reference_volume]"),
    "NL": ("reference_litre_normal", "reference_litre"),
    "Sm³": ("reference_cubic_metre", "1e3 * reference_litre"),
    "Nm³": ("reference_cubic_metre_normal", "1e3 * reference_litre"),
    "slpm": ("reference_litre_per_minute", "reference_litre / minute"),
    "sccm": ("reference_millilitre_per_minute", "1e-3 * reference_litre / minute"),
    "scfm": ("reference_cubic_foot_per_minute", "28.316846592 * reference_litre / minute"),
    "scfh": ("reference_cubic_foot_per_hour", "28.316846592 * reference_litre / hour"),
}

NAMES = {
    prefix + symbol: _PREFIXES.get(prefix, "") + name
    for symbol, (name, prefixes) in _PREFIXED.items()
    for prefix in ["", *prefixes.split()]
} | {symbol: name for symbol, (name, _) in ADDED.items()} | {
    "°C": "degree_Celsius", "°F": "degree_Fahrenheit", "min": "minute", "h": "hour", "d": "day",
    "t": "metric_ton", "°": "degree", "′": "arcminute", "″": "arcsecond", "sr": "steradian",
    "cd": "candela", "lm": "lumen", "lx": "lux", "%": "percent", "‰": "permille", "ppm": "ppm",
    "mmHg": "millimeter_Hg", "cmHg": "centimeter_Hg", "inHg": "inch_Hg", "atm": "standard_atmosphere",
    "psi": "pound_force_per_square_inch", "kgf": "force_kilogram", "gf": "force_gram",
    "lbf": "force_pound", "lb": "pound", "in": "inch", "ft": "foot", "mph": "mile_per_hour",
    "count": "count", "gn": "standard_gravity", "oz": "ounce", "ozt": "troy_ounce", "ozf": "force_ounce",
    "ct": "carat", "tf": "force_metric_ton",
}  # fmt: skip

SYMBOLS = {name: symbol for symbol, name in NAMES.items()} | {
    "delta_degree_Celsius": "°C",
    "delta_degree_Fahrenheit": "°F",
}

# Other spellings, each with one possible meaning. Keys are in lower case.
SPELLINGS = {
    "kpa": "kPa", "hpa": "hPa", "mmhg": "mmHg", "cmhg": "cmHg", "inhg": "inHg", "psi": "psi",
    "psig": "psig", "psia": "psia", "bar": "bar", "torr": "Torr", "atm": "atm", "mca": "mca",
    "mmca": "mmca", "mh2o": "mH₂O", "cmh2o": "cmH₂O", "mmh2o": "mmH₂O", "inh2o": "inH₂O",
    "kg": "kg", "kgf": "kgf", "km": "km", "khz": "kHz", "hz": "Hz", "kw": "kW", "kwh": "kWh",
    "kv": "kV", "v": "V", "vdc": "V", "vac": "V", "lpm": "L/min", "lps": "L/s", "lph": "L/h",
    "cfm": "ft3/min", "cc": "cm3", "rpm": "rpm", "%rh": "%RH", "%ur": "%UR", "ppm": "ppm",
    "degc": "°C", "°c": "°C", "celsius": "°C", "degf": "°F", "°f": "°F", "fahrenheit": "°F",
    "°k": "K", "deg": "°", "grau": "°", "graus": "°", "arcmin": "′", "arcsec": "″", "sec": "s",
    "seg": "s", "min": "min", "hr": "h", "ohm": "Ω", "ohms": "Ω", "kohm": "kΩ", "kω": "kΩ",
    "litro": "L", "litros": "L", "metro": "m", "metros": "m", "segundo": "s", "segundos": "s",
    "minuto": "min", "minutos": "min", "hora": "h", "horas": "h", "grama": "g", "gramas": "g",
    "db": "dB", "counts": "count", "pol": "in", "polegada": "in", "polegadas": "in", "btu": "Btu",
    "var": "var", "kvar": "kvar", "varh": "var·h", "kvarh": "kvar·h", "µε": "µε", "µstrain": "µε",
    "microstrain": "µε", "slpm": "slpm", "slm": "slpm", "sccm": "sccm", "scfm": "scfm", "scfh": "scfh",
    "nlpm": "NL/min", "quilate": "ct", "quilates": "ct", "polhg": "inHg",
}  # fmt: skip

# Spellings whose case matters.
EXACT_SPELLINGS = {
    "Nm": "N·m", "kNm": "kN·m", "mNm": "mN·m", "Ncm": "N·cm",
    "cNm": "cN·m", "l": "L", "ml": "mL", "µl": "µL",
    "dl": "dL", "cl": "cL", "mv": "mV", "Ah": "A·h", "mAh": "mA·h", "Mohm": "MΩ", "MOhm": "MΩ",
    "mOhm": "mΩ", "GOhm": "GΩ", "Gohm": "GΩ", "µohm": "µΩ", "Nl": "NL", "MVAr": "Mvar",
}  # fmt: skip

REFUSED = {
    "mb": "is a millibarn. Write mbar for a pressure.",
    "mpa": "can be mPa or MPa. Write the one that you mean.",
    "mohm": "can be mΩ or MΩ. Write mOhm or MOhm.",
    "gal": "can be a US or an imperial gallon. Write US_liquid_gallon or imperial_gallon.",
    "gallon": "can be a US or an imperial gallon. Write US_liquid_gallon or imperial_gallon.",
    "gpm": "can be US or imperial gallons. Write US_liquid_gallon/min or imperial_gallon/min.",
    "ton": "can be a tonne, a short ton or a long ton. Write t or kg.",
}
