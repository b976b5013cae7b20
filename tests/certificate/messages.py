"""Every message that a catalogue must translate. As a script, it lists those that one lacks."""

import sys
from pathlib import Path

from babel.messages.extract import extract_from_file

from metrocal.certificate.html import TEMPLATES
from metrocal.certificate.language import CATALOGUES, language

PACKAGE = CATALOGUES.parents[1]


def messages():
    sources = [("python", path) for path in sorted(PACKAGE.rglob("*.py")) if path.parent.name != "cli"]
    sources += [("jinja2", path) for path in sorted(Path(TEMPLATES).rglob("*.*"))]
    keywords = {"Message": None, "say": None, "_": None}
    found = (message for kind, path in sources for _, message, _, _ in extract_from_file(kind, path, keywords))
    firsts = (message if isinstance(message, str) else message[0] for message in found)
    return list(dict.fromkeys(["yyyy-MM-dd", *filter(None, firsts)]))


if __name__ == "__main__":
    known = language(sys.argv[1]).messages
    for text in messages():
        if text not in known:
            print('msgid "{}"\nmsgstr ""\n'.format(text.replace('"', '\\"')))
