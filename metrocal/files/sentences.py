"""The standing sentences of a certificate that a laboratory may word in its own way."""

import re

from metrocal.errors import InputError, one_of, quoted

# Each with the fields that it may hold.
SENTENCES = {
    "uncertainty": ("p", "k", "dof"),
    "traceability": (),
    "adjusted": (),
    "not_adjusted": (),
    "no_adjustment_recorded": (),
    "simple": (),
    "guard_band": ("r",),
    "non_binary": ("r",),
    "max_risk": ("risk",),
    "item_only": (),
    "legal": (),
    "reproduction": (),
    "recompute": (),
}
FIELD = re.compile(r"\{([^{}]*)\}")


def checked_sentences(given: dict[str, str | dict[str, str]]) -> dict[str, str | dict[str, str]]:
    for key, wording in given.items():
        one_of("sentence", key, SENTENCES)
        for tag in () if isinstance(wording, str) else wording:
            one_of("language", tag, ("en", "pt-BR"))
        for text in [wording] if isinstance(wording, str) else wording.values():
            if unknown := [name for name in FIELD.findall(text) if name not in SENTENCES[key]]:
                known = ", ".join(f"{{{name}}}" for name in SENTENCES[key])
                remedy = f"It may hold {known}." if known else "Remove it."
                raise InputError(f"{key}: nothing fills the field {quoted(unknown[0])}. {remedy}")
    return given
