"""Every message that a catalogue must translate. As a script, it lists those that one lacks."""

import ast
import sys
from pathlib import Path

from babel.messages.extract import extract_from_file

from metrocal.certificate.html import TEMPLATES
from metrocal.certificate.language import CATALOGUES, language

PACKAGE = CATALOGUES.parents[1]


def _in_source():
    for path in sorted(PACKAGE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if path.parent.name != "cli" else ():
            match node:
                case ast.Call(
                    ast.Name("Message" | "say") | ast.Attribute(attr="say"), [ast.Constant(str(text)), *_]
                ):
                    yield text


def _in_templates():
    for path in sorted(Path(TEMPLATES).rglob("*.*")):
        for _, message, _, _ in extract_from_file("jinja2", path, {"_": None}):
            yield message if isinstance(message, str) else message[0]


def messages():
    return list(dict.fromkeys(["yyyy-MM-dd", *_in_source(), *filter(None, _in_templates())]))


if __name__ == "__main__":
    known = language(sys.argv[1]).messages
    for text in messages():
        if text not in known:
            print('msgid "{}"\nmsgstr ""\n'.format(text.replace('"', '\\"')))
