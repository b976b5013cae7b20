"""The files inside a PDF, which is not trusted."""

import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from metrocal import limits
from metrocal.errors import InputError, quoted

RECORD = "record.json"


class Unpacker:
    """Decompresses a PDF's streams within one allowance for them all."""

    def __init__(self) -> None:
        self._left = limits.UNPACKED_BYTES

    def read(self, stream: Any) -> bytes:
        kinds, data = stream.get("/Filter"), bytes(stream.read_raw_bytes())
        names = [] if kinds is None else [str(kinds)] if str(kinds).startswith("/") else list(map(str, kinds))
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
def opened(data: bytes) -> Iterator[Any]:
    import pikepdf

    try:
        with pikepdf.open(io.BytesIO(data)) as pdf:
            yield pdf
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


def attachments(pdf: Any, unpacker: Unpacker) -> dict[str, bytes]:
    found = {name: unpacker.read(entry.obj.EF.F) for name, entry in pdf.attachments.items()}
    if RECORD not in found:
        raise InputError(
            "this PDF has no metrocal record inside. "
            "Use the file as it was issued, not a printed or scanned copy."
        )
    return found
