"""HTML as PDF/A-3b, the same bytes for the same input. Rendering reads only what is handed to it."""

import atexit
import base64
import contextlib
import datetime
import hashlib
import io
import logging
import os
import re
import shutil
import sys
import threading
from collections.abc import Iterator, Mapping
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote_to_bytes

import pikepdf

from metrocal.certificate import windows
from metrocal.certificate.font import font_file, refuse_missing_characters
from metrocal.errors import InputError, SetupError, quoted
from metrocal.garbage import no_collection
from metrocal.progress import has_listener, report_progress

if TYPE_CHECKING:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher

_PRINTING = threading.Lock()  # Pango's font maps belong to the process
_FACES = {
    "DejaVuSans": "",
    "DejaVuSans-Bold": "font-weight: bold;",
    "DejaVuSans-Oblique": "font-style: italic;",
    "DejaVuSans-BoldOblique": "font-weight: bold; font-style: italic;",
}
_FONT_RULES = "".join(
    f"@font-face {{ font-family: Certificate; src: url(metrocal:{name}); {style} }}"
    for name, style in _FACES.items()
)
_PANGO = (
    "a PDF needs the Pango library, which was not found. Install it: on Debian or Ubuntu, "
    '"apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"; on macOS, "brew install pango"; '
    "on x86-64 Windows, install metrocal again with pip, which brings it. "
    "Until then, --format html and --format json work."
)


class Attachment(NamedTuple):
    data: bytes
    kind: str
    relationship: str
    description: str


def weasyprint_module() -> ModuleType:
    windows.offer_libraries()
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints its own advice there
            import weasyprint
    except (OSError, ImportError):
        raise SetupError(_PANGO) from None
    return weasyprint


def _fetcher(refused: list[str]) -> "URLFetcher":
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class FromMemory(URLFetcher):  # type: ignore[misc]
        def __init__(self) -> None:
            """The base class would set up handlers for files and for the network."""
            self._fail_on_errors = False

        def fetch(self, url: str, headers: object = None) -> URLFetcherResponse:
            scheme, _, rest = url.partition(":")
            if scheme == "metrocal" and rest in _FACES:
                return URLFetcherResponse(url, font_file(rest).read_bytes(), {"Content-Type": "font/ttf"})
            if scheme == "data":
                about, _, content = rest.partition(",")
                data = unquote_to_bytes(content)
                if about.endswith(";base64"):
                    data = base64.b64decode(data)
                return URLFetcherResponse(url, data, {"Content-Type": about.split(";")[0]})
            refused.append(url)  # WeasyPrint swallows the error, so it is raised again afterwards
            raise ValueError("a certificate reads no other file")

    return FromMemory()


@contextlib.contextmanager
def _fixed_clock() -> Iterator[None]:
    """Without HarfBuzz's subsetter, fontTools stamps each font with the time unless this is set."""
    own = "SOURCE_DATE_EPOCH" not in os.environ
    os.environ.setdefault("SOURCE_DATE_EPOCH", "0")
    try:
        yield
    finally:
        if own:
            del os.environ["SOURCE_DATE_EPOCH"]


class _Steps(logging.Handler):
    """Passes on what WeasyPrint logs of its steps."""

    def emit(self, record: logging.LogRecord) -> None:
        if page := re.search(r"Page (\d+)$", record.getMessage()):
            report_progress(f"Laying out page {page[1]}")
        elif record.getMessage().startswith("Step 6"):
            report_progress("Drawing the pages")


@contextlib.contextmanager
def _reporting_steps() -> Iterator[None]:
    logger, handler = logging.getLogger("weasyprint.progress"), _Steps()
    level = logger.level
    if has_listener():
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@cache
def _fonts() -> "FontConfiguration":
    """One configuration for the process: each new one holds its fonts in memory and on disk for good."""
    from weasyprint.text.fonts import FontConfiguration

    fonts = FontConfiguration()
    if sys.platform == "win32":
        vars(fonts)["_folder"] = windows.folder_for_fonts()

    @atexit.register
    def remove_files() -> None:
        """WeasyPrint leaves this to a finaliser, which at exit runs too late or never."""
        if folder := vars(fonts).pop("_folder", None):
            shutil.rmtree(folder, ignore_errors=True)

    return fonts


@cache
def _style_sheet(text: str) -> "CSS":
    return weasyprint_module().CSS(string=text, font_config=_fonts(), url_fetcher=_fetcher([]))


def render_pdf(html: str, style: str = "") -> bytes:
    weasyprint, refused = weasyprint_module(), list[str]()
    refuse_missing_characters(html)
    with _PRINTING, _fixed_clock(), no_collection(), _reporting_steps():
        sheets = [_style_sheet(_FONT_RULES), _style_sheet(style)]
        document = weasyprint.HTML(string=html, base_url="file:///", url_fetcher=_fetcher(refused))
        identifier = hashlib.sha256(html.encode()).hexdigest()[:32].encode()
        data = document.write_pdf(
            stylesheets=sheets, font_config=_fonts(), pdf_variant="pdf/a-3b", pdf_identifier=identifier
        )
    if refused:
        name = refused[0].removeprefix("file:///")
        raise InputError(
            f"the template refers to {quoted(name)}, and a certificate reads no such file or address. "
            "Use the job's logo and symbol, or a data: address."
        )
    return data


def _remove_if_empty(holder: pikepdf.Dictionary, key: str) -> None:
    if isinstance(holder.get(key), pikepdf.Dictionary) and not holder[key].keys():
        del holder[key]


def conform(pdf: pikepdf.Pdf) -> None:
    """Take out what WeasyPrint writes and PDF/A has no place for: empty resources, and the smoothing of
    pictures.
    """
    for item in pdf.objects:
        if not isinstance(item, pikepdf.Dictionary | pikepdf.Stream):
            continue
        if "/Interpolate" in item:
            del item["/Interpolate"]
        for holder in (item, item.get("/Resources")):
            if isinstance(holder, pikepdf.Dictionary):
                _remove_if_empty(holder, "/Pattern")
                _remove_if_empty(holder, "/Shading")


def archive(pdf: pikepdf.Pdf, attachments: Mapping[str, Attachment], day: datetime.date) -> bytes:
    """An open PDF with its files embedded, as PDF/A-3 wants them."""
    stamp, specifications = f"D:{day:%Y%m%d}000000Z", []
    for name, (data, kind, relationship, description) in attachments.items():
        pdf.attachments[name] = pikepdf.AttachedFileSpec(
            pdf,
            data,
            filename=name,
            description=description,
            mime_type=kind,
            creation_date=stamp,
            mod_date=stamp,
            relationship=pikepdf.Name(f"/{relationship}"),
        )
        specifications.append(pdf.attachments[name].obj)
    if specifications:
        pdf.Root.AF = pikepdf.Array(specifications)
    pdf.save(out := io.BytesIO(), deterministic_id=True, fix_metadata_version=False)
    return out.getvalue()
