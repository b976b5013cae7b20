"""Names as people vary them."""

import re
import unicodedata

_SIGNS = str.maketrans({"º": "", "ª": "", **dict.fromkeys("↑▲⬆", " up "), **dict.fromkeys("↓▼⬇", " down ")})

# In a folded name: it heads a standard's readings or an item's.
OF_READINGS = re.compile(r"\b(padr|indic|refer|leitur|read|standard|uut|dut|nominal|medid|measur|lid[oa])")


def fold(text: str) -> str:
    """A name without case, accents or punctuation."""
    bare = "".join(
        c for c in unicodedata.normalize("NFKD", text.translate(_SIGNS)) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W\d_]+|\d+", bare.casefold()))


def unspaced(text: str) -> str:
    """Text in which "2 V" is "2V", and the ohm sign is the Greek letter."""
    return "".join(unicodedata.normalize("NFKC", text).split())
