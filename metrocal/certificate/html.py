"""A record as HTML, through Jinja's sandbox."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from metrocal.certificate import markup
from metrocal.certificate.language import language
from metrocal.certificate.typesetting import PAGE_ROOM, typeset
from metrocal.certificate.view import View
from metrocal.code_pages import decode
from metrocal.errors import InputError, located
from metrocal.record import Record

_PACKAGE = Path(__file__).resolve().parents[1]
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


@cache
def environment() -> jinja2.Environment:
    shipped = {
        path.relative_to(TEMPLATES).as_posix(): path.read_text(encoding="utf-8")
        for path in TEMPLATES.rglob("*.*")
    }
    made = ImmutableSandboxedEnvironment(
        loader=jinja2.DictLoader(shipped),
        autoescape=lambda name: not (name or "").startswith("starters/"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    made.filters.update(scripts=markup.scripts, formula=markup.formula)
    made.globals.update(typeset=typeset, room=0)
    return made


def _by_own_template(source: bytes, context: Mapping[str, object]) -> str:
    try:
        return environment().from_string(decode(source)).render(context)
    except InputError:
        raise
    except Exception as error:  # whatever a laboratory's template does wrong is a fault of its input
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename in ("<template>", "<unknown>")]
        place = f"line {lines[-1]}: " if lines else ""
        if isinstance(error, jinja2.TemplateNotFound):
            cause = f"there is no template {error.name}"
        else:
            cause = str(error).split("\n")[0]
        raise InputError(f"{place}{cause}. See the blocks and names in docs/how-to/templates.md.") from None


@dataclass(frozen=True)
class Page:
    """A certificate that is ready for its template. `template` is the laboratory's own, if it has one."""

    record: Record
    view: View
    digest: str
    template: bytes | None

    def _context(self) -> dict[str, object]:
        record, say = self.record.model_dump(mode="json"), language(self.record.language)
        return {"record": record, "view": self.view, "digest": self.digest, "_": say.__call__}

    def html(self) -> str:
        """One file that stands alone."""
        if self.template is None:
            return environment().get_template("certificate.html").render(self._context())
        with located("laboratory.template"):
            return _by_own_template(self.template, self._context())

    def for_print(self) -> tuple[str, str]:
        """The HTML and a style sheet: ours has its tables set, and its style apart, to be parsed only once.

        A laboratory's template may have another type or other margins, so it is printed as it stands.
        """
        if self.template is not None:
            return self.html(), ""
        html = environment().get_template("certificate.html").render(self._context(), room=PAGE_ROOM)
        return html, environment().get_template("page.css").render()
