"""A laboratory's logo or symbol, checked, as a data address."""

import base64
import io
import re

from metrocal.errors import InputError
from metrocal.limits import at_most

_MOST_PIXELS = 25_000_000


def data_address(data: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"


def _svg(data: bytes) -> str:
    from lxml import etree

    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError:
        root = None
    if root is None or etree.QName(root).localname != "svg":
        raise InputError("this is not a PNG, JPEG or SVG picture. Save it as one.")
    bare = etree.tostring(root)
    if b"<!ENTITY" in data or re.search(
        rb"""(?<![-\w])href=["'](?!#|data:)|url\(\s*(?!\s*(["']|&quot;)?\s*(#|data:))|@import""", bare
    ):
        raise InputError(
            "this SVG refers to other files, which a certificate does not read. Embed them, or save it as PNG."
        )
    return data_address(bare, "svg+xml")


def picture(data: bytes) -> str:
    """A bitmap becomes a PNG in RGB: PDF/A has no place for CMYK, and the file's own metadata stay behind."""
    if not data.startswith((b"\x89PNG", b"\xff\xd8")):
        return _svg(data)
    from PIL import Image, ImageOps

    try:
        with Image.open(io.BytesIO(data), formats=["PNG", "JPEG"]) as image:
            at_most(image.width * image.height, _MOST_PIXELS, "its number of pixels", "Save it smaller.")
            clean = ImageOps.exif_transpose(image).convert("RGBA" if image.has_transparency_data else "RGB")
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(
            f"this picture cannot be read ({type(error).__name__}). Save it again as PNG."
        ) from None
    clean.thumbnail((1500, 1500))
    clean.info.clear()
    clean.save(png := io.BytesIO(), "PNG")
    return data_address(png.getvalue(), "png")


def qr_code(address: str) -> str:
    """As a data: address; empty for no address."""
    if not address:
        return ""
    import segno

    drawn = segno.make_qr(address, error="m")
    drawn.save(out := io.BytesIO(), kind="svg", border=2, omitsize=True, light="white", xmldecl=False)
    return data_address(out.getvalue(), "svg+xml")
