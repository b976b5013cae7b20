"""Putting a certificate's files in a folder, under its number, without harm to any that are there."""

import base64
import html
import io
import re
import unicodedata
import zipfile
import zlib
from pathlib import Path
from urllib.parse import unquote

from metrocal import limits
from metrocal.errors import InputError, quoted
from metrocal.files.attachments import RECORD, Unpacker, attachments, opened
from metrocal.issuing.rendering import FORMATS, MARK, Rendered, sha256
from metrocal.record import Record
from metrocal.storage import read_bytes, write_files

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)


def file_stem(number: str) -> str:
    """A name that is safe on Windows, macOS and Linux alike."""
    plain = unicodedata.normalize("NFKD", number).encode("ascii", "ignore").decode()
    stem = re.sub(r"[^A-Za-z0-9._-]+", "-", plain).strip(".-")[:100] or "certificate"
    return f"_{stem}" if _RESERVED.match(stem) else stem


def _keywords(path: Path, data: bytes) -> str:
    """A label and a workbook embed no record, and name theirs there."""
    if path.suffix == ".pdf":
        with opened(data) as pdf:
            return str(pdf.docinfo.get("/Keywords", ""))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book, book.open("docProps/core.xml") as part:
            found = re.search("<cp:keywords>([^<]*)<", part.read(limits.SETTINGS_BYTES).decode())
    except (zipfile.BadZipFile, KeyError, zlib.error):
        return ""
    return html.unescape(found[1]) if found else ""


def _holder(path: Path) -> tuple[str, str] | None:
    """The number of the certificate in a file and the digest of its record; None for any other file."""
    try:
        data = read_bytes(path, limits.UNPACKED_BYTES)
        if meta := re.search(
            rb'<meta name="metrocal.record" content="(\w+) ([^"]*)">', data if path.suffix == ".html" else b""
        ):
            return html.unescape(meta[2].decode()), meta[1].decode()
        if path.name.endswith((FORMATS["label"], FORMATS["xlsx"])):
            digest, _, number = _keywords(path, data).removeprefix(MARK).partition(" ")
            return (unquote(number), digest) if re.fullmatch("[0-9a-f]{64}", digest) else None
        if path.suffix == ".pdf":
            with opened(data) as pdf:
                data = attachments(pdf, Unpacker())[RECORD]
        elif embedded := re.search(rb"<dcc:dataBase64>([^<]*)<", data if path.suffix == ".xml" else b""):
            data = base64.b64decode(embedded[1])
        return Record.from_json(data).certificate.number or "", sha256(data)
    except ValueError:
        return None


def file_certificate(rendered: Rendered, number: str, folder: Path, overwrite: bool) -> tuple[Path, ...]:
    """Where another number already has the name, in any case of its letters, this one gets a suffix of its
    own.
    """
    stem = file_stem(number)
    for name in (stem, f"{stem}-{sha256(number.encode())[:8]}"):
        wanted = {(name + suffix).casefold() for suffix in FORMATS.values()}
        present = (
            {path: _holder(path) for path in folder.iterdir() if path.name.casefold() in wanted}
            if folder.is_dir()
            else {}
        )
        if all(holder is None or holder[0] == number for holder in present.values()):
            break
    else:
        raise InputError(
            f"{folder}: other certificates have the names that {quoted(number)} could take. "
            "Choose another folder."
        )
    paths = {folder / (name + FORMATS[kind]): data for kind, data in rendered.files.items()}
    for path, holder in present.items() if not overwrite else ():
        if path in paths or (holder and holder[1] != sha256(rendered.record)):
            what = f"certificate {quoted(number)} has been issued" if holder else "this file exists"
            raise InputError(
                f"{path}: {what}, and is kept. "
                "Give a replacement its own number, choose another folder, or ask to overwrite (--overwrite)."
            )
    digest = sha256(rendered.record)
    stale = [path for path, holder in present.items() if holder and holder[1] != digest and path not in paths]
    write_files(paths, overwrite=overwrite and bool(present), stale=stale)
    return tuple(paths)
