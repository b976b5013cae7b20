"""Formulas with true subscripts and superscripts. Everything is escaped before any tag is put in."""

import re

from markupsafe import Markup, escape

from metrocal.certificate.language import Language
from metrocal.certificate.tables import symbol_of
from metrocal.gum.equations import FUNCTIONS, NAME


def scripts(text: str) -> Markup:
    """x_{0} and x^{2}, where one may hold the other."""
    html, inner = str(escape(text)), r"([_^])\{([^{}]*)\}"
    while re.search(inner, html):
        html = re.sub(inner, lambda m: "<{0}>{1}</{0}>".format("sub" if m[1] == "_" else "sup", m[2]), html)
    return Markup(html)


def formula(text: str) -> Markup:
    """As `scripts`, with each lone letter in italics."""
    return Markup(re.sub(r"(?<![^\W\d_]|[&#<])([δΔ]?[^\W\d_Σ])(?![^\W\d_])", r"<i>\1</i>", str(scripts(text))))


def own_formula(text: str, say: Language) -> list[str]:
    """The lines of a formula that metrocal wrote."""
    return [re.sub(r"intercept|slope|gain|offset", lambda word: say(word[0]), line) for line in text.split(";")]


def typed_equation(text: str, say: Language) -> list[str]:
    """The lines of an equation that a user typed, in the notation of `scripts`."""

    def token(match: re.Match[str]) -> str:
        if match["constant"]:
            return "(" + say.numbers(match["constant"][1:-1]) + ")"
        if match["number"]:
            return say.numbers(match["number"])
        return (
            match[0]
            if match[0] in FUNCTIONS or ("_" not in match[0] and not match[0][-1].isdigit())
            else symbol_of(match[0], say)
        )

    joined = re.sub(r"([-+*/=(,])\s*\n\s*|\s*\n\s*(?=\))", r"\1 ", text).replace("^", "**")
    if say.mark == ",":
        joined = re.sub(r",(?!\d)", "\0", joined)
    marked = re.sub(
        rf"""(?P<constant>"[^"]*"|'[^']*')|(?P<number>\d+\.?\d*(?:[eE][-+]?\d+)?)|{NAME}""", token, joined
    )
    marked = re.sub(
        (
            r"\s*\*\*\s*(?:\(([^()]*)\)|(-?\d+(?:[.,]\d+)?(?![\d.,]| ×)|"
            r"[^\W\d]+(?:_\{\w+\})?(?![\w(])))(?!\s*\*\*)"
        ),
        lambda m: f"^{{{m[1] or m[2]}}}",
        marked,
    )
    marked = marked.replace("**", "^").replace("*", "·").replace("-", "−")
    return [" ".join(line.split()).replace("\0", ";") for line in re.split(r"[;\n]", marked) if line.strip()]
