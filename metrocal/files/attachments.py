"""The files inside a PDF, which is not trusted."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from metrocal import limits
from metrocal.errors import InputError, quoted

if TYPE_CHECKING:
    from pikepdf import Object, Pdf

RECORD = "record.json"


class Unpacker:
    """Decompresses a PDF's streams within one allowance for them all."""

    def __init__(self) -> None:
        self._left = limits.UNPACKED_BYTES

    def read(self, stream: "Object") -> bytes:
        kinds, data = stream.get("/Filter"), bytes(stream.read_raw_bytes())
        if kinds is None:
            names = []
        else:
            names = [str(kinds)] if str(kinds).startswith("/") else [str(kind) for kind in kinds.as_list()]
        if names == ["/FlateDecode"]:
            inflater, size, rest = zlib.decompressobj(), 0, data
            while rest and not inflater.eof and size <= self._left:  # measured first, in little memory
                size += len(inflater.decompress(rest, 2**20))
                rest = inflater.unconsumed_tail
            if size > self._left:
                limits.at_most(
                    limits.UNPACKED_BYTES - self._left + size,
                    limits.UNPACKED_BYTES,
                    "its unpacked size in bytes so far",
                    "Check the file.",
                )
            data = zlib.decompressobj().decompress(data)
        elif names and names != ["/DCTDecode"]:
            raise InputError(
                f"a stream is packed with {', '.join(names)}, which metrocal does not write. "
                "Use the file as it was issued."
            )
        self._left -= len(data)
        return data


@contextmanager
def reading_a_pdf() -> Iterator[None]:
    """Whatever a damaged file makes go wrong is a fault of that file."""
    import pikepdf

    try:
        yield
    except InputError:
        raise
    except (
        pikepdf.PdfError,
        pikepdf.PasswordError,
        zlib.error,
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
        IndexError,
        RuntimeError,
    ) as error:
        cause = str(error).rpartition(">: ")[2]
        raise InputError(
            f"this is not a PDF that can be read ({quoted(cause)}). Use the file as it was issued."
        ) from None


@contextmanager
def opened(data: bytes) -> Iterator["Pdf"]:
    import pikepdf

    with reading_a_pdf(), pikepdf.open(io.BytesIO(data)) as pdf:
        yield pdf


def attachments(pdf: "Pdf", unpacker: Unpacker) -> dict[str, bytes]:
    found = {name: unpacker.read(entry.obj.EF.F) for name, entry in pdf.attachments.items()}
    if RECORD not in found:
        raise InputError(
            "this PDF has no metrocal record inside. "
            "Use the file as it was issued, not a printed or scanned copy."
        )
    return found


def reachable(start: "Object | None") -> Iterator["Object"]:
    """Each dictionary and stream that an object leads to, once."""
    import pikepdf

    pending: list[object] = [start]
    seen = set()
    while pending:
        item = pending.pop()
        if not isinstance(item, pikepdf.Array | pikepdf.Dictionary | pikepdf.Stream) or item.objgen in seen:
            continue
        if item.is_indirect:
            seen.add(item.objgen)
        if isinstance(item, pikepdf.Array):
            pending.extend(item)
        else:
            pending += (inner for _, inner in item.items())
            yield item


def _listed_names(pdf: "Pdf") -> Iterator[tuple[str, "Object"]]:
    """As the tree has them, with any name that comes twice."""
    for node in reachable(pdf.Root.Names.EmbeddedFiles):
        entries = list(node.get("/Names", ()))
        yield from zip(map(str, entries[::2]), entries[1::2], strict=True)


def other_routes(pdf: "Pdf", files: dict[str, bytes], unpacker: Unpacker) -> Iterator[str]:
    """Readers differ in how they find an attachment and its name, so every way must lead to these `files`."""

    def names_of(entry: "Object") -> set[str]:
        keys = ("/UF", "/F", "/DOS", "/Mac", "/Unix")
        return {str(entry[key]) for key in keys if key in entry}

    for name, entry in _listed_names(pdf):
        if names_of(entry) != {name}:
            yield f"The embedded file {quoted(name)} is shown under another name."
    same: dict[tuple[int, int], bytes] = {}
    for entry in (each for each in reachable(pdf.trailer) if "/EF" in each or "/RF" in each):
        name = min(names_of(entry), default="")
        for stream in (stream for _, stream in entry.get("/EF", {}).items()):
            if stream.objgen not in same:
                same[stream.objgen] = unpacker.read(stream)
            is_plain = not stream.get("/DecodeParms") and "/F" not in stream and "/RF" not in entry
            if not is_plain or len(names_of(entry)) != 1 or same[stream.objgen] != files.get(name):
                yield f"Some readers would extract another file as {quoted(name)}."
    if any("/EF" not in entry for entry in pdf.Root.get("/AF", ())):
        yield "It lists an attachment that is not inside it."
