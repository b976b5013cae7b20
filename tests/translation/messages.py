"""Every sentence that the catalogue of errors and pages must translate.

As a script, it lists those it lacks.
"""

import ast
import inspect
import re
import sys
from itertools import count
from pathlib import Path

from babel.messages.extract import extract_from_file

from metrocal.certificate.language import language
from metrocal.issuing.starter import job_schema
from metrocal.translation import CATALOGUES, read_catalogue
from metrocal.translation.phrasebook import sentences
from metrocal.web.folder import Preferences
from metrocal.web.instruments import kinds
from metrocal.web.labels import LABELS, english_label

PACKAGE = CATALOGUES.parent
# These hold no words for a user: markup, names of columns and units, queries, and the validation report.
WITHOUT_MESSAGES = (
    "bench/roles.py", "certificate/dcc", "certificate/listings.py", "certificate/terms.py", "curves/export.py",
    "files/dcc/roles.py", "issuing/validation", "register/index.py", "web/labels.py",
    "web/instruments.py", "__init__.py", "register/__init__.py", "files/estimates.py", "files/dsi.py",
)  # fmt: skip
NOT_PROSE = re.compile(r"\\|\||\(\?|\[[\w^]+-\w|<\w|</|SELECT |WHERE |-src |^\W*[A-Z]+ [A-Z]+\b|\{\{")
ERRORS = ("InputError", "SetupError", "FitError", "MetrocalError", "Notice")


def _parts(node):
    """The literal pieces of a text, with None for each value."""
    match node:
        case ast.Constant(str(text)):
            return [text]
        case ast.JoinedStr(values):
            return [each.value if isinstance(each, ast.Constant) else None for each in values]
        case ast.BinOp(left, ast.Add(), right):
            return [*_parts(left), *_parts(right)]
    return [None]


def _inner(node):
    match node:
        case ast.JoinedStr(values):
            return [each.value for each in values if isinstance(each, ast.FormattedValue)]
        case ast.BinOp(left, ast.Add(), right):
            return [*_inner(left), *_inner(right)]
    return [] if isinstance(node, ast.Constant) else [node]


def _numbered(sentence):
    numbers = count()
    return re.sub("\0+", lambda _: f"{{{next(numbers)}}}", sentence)


def _sentences(line):
    """A value may be a sentence too."""
    parts = re.split(r'(?<=[.?]) ?(?=\0)|(?<=\0) (?=[A-Z][a-z]+ |"metrocal)', line)
    return [sentence for part in parts for sentence in sentences(part)]


def _entries(text):
    """Each sentence, less any value that stands before it as its place, or after it as its remedy."""
    for line in text.split("\n"):
        for sentence in _sentences(line):
            sentence = re.sub(r"^(?:\0+[:,] )+", "", sentence.strip(" ,;"))
            words = re.findall(r"\b[A-Za-z][a-z]+\b", sentence)
            if (
                words
                and " " in sentence
                and (len(words) > 1 or "\0" in sentence)
                and not NOT_PROSE.search(sentence)
            ):
                yield _numbered(sentence)


def _in_code(node):
    match node:
        case ast.Expr(ast.Constant()):
            return
        case ast.Call(ast.Name("phrase"), [ast.Constant(str(text)), *_]):
            yield text
            return
        case ast.Call(ast.Attribute(ast.Name("re"))) | ast.Raise(
            ast.Call(ast.Name("TypeError" | "AttributeError"))
        ):
            return
        case ast.Call(ast.Name("spoken"), [ast.Constant(str(text))]):
            yield text
            return
        case ast.Constant(str()) | ast.JoinedStr() | ast.BinOp(op=ast.Add()):
            yield from _entries("".join("\0" if each is None else each for each in _parts(node)))
            children = _inner(node)
        case ast.Call(
            ast.Name("Message" | "say") | ast.Attribute(attr="say"), [ast.Constant(str(text)), *_]
        ) if text in language("pt-BR").messages:
            children = node.keywords
        case _:
            children = ast.iter_child_nodes(node)
    for child in children:
        yield from _in_code(child)


def _in_help(tree):
    for node in tree.body:
        if isinstance(node, ast.FunctionDef) and node.name in ("run", "_options"):
            for paragraph in inspect.cleandoc(ast.get_docstring(node)).split("\n\n"):
                if paragraph.startswith("\b"):
                    yield from re.findall(
                        r"(?m)(?<=\S  )[a-z].*$|^\w+:$", re.sub(r"(?<=\S)  +", "  ", paragraph)
                    )
                else:
                    yield from sentences(" ".join(paragraph.split()))


def _in_source():
    for path in sorted(PACKAGE.rglob("*.py")):
        if not (name := path.relative_to(PACKAGE).as_posix()).startswith((*WITHOUT_MESSAGES, "examples")):
            yield from _in_code(tree := ast.parse(path.read_text(encoding="utf-8")))
            yield from _in_help(tree) if name.startswith("cli/") else ()
        else:
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and getattr(node.func, "id", None) in ERRORS:
                    yield from _in_code(node)


def _in_forms():
    preferences = Preferences.model_json_schema()
    tables = {**job_schema()["$defs"], "Preferences": preferences}
    for name in tables.keys() - {"Specification", "Term", "Unit", "_Named"}:
        for key, schema in tables[name].get("properties", {}).items():
            yield english_label(key)
            yield from sentences(schema.get("description", ""))
            for choice in (
                choice for own in (schema, *schema.get("anyOf", ())) for choice in own.get("enum", ())
            ):
                yield english_label(str(choice))
    yield from LABELS.values()
    for kind in kinds().values():
        yield from (kind.title, kind.about, *re.findall(r"(?<![^;])[a-z]+", kind.columns))


def _in_templates():
    for path in sorted((PACKAGE / "web" / "templates").glob("*.html")):
        for _, message, _, _ in extract_from_file("jinja2", path, {"_": None}):
            yield message if isinstance(message, str) else message[0]


def messages():
    found = [*_in_source(), *sorted(_in_forms()), *_in_templates()]
    others = set(Path(__file__).with_name("no_messages.txt").read_text(encoding="utf-8").split("\n"))
    return [text for text in dict.fromkeys(found) if text not in others and re.search("[a-z]{2}", text)]


def lacking(tag):
    known = read_catalogue(CATALOGUES / f"{tag}.po") | language(tag).messages
    return [text for text in messages() if text not in known]


if __name__ == "__main__":
    for text in lacking(sys.argv[1]):
        print('msgid "{}"\nmsgstr ""\n'.format(text.replace('"', '\\"')))
