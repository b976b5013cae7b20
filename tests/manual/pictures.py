"""The manual's pictures of certificates: python -m tests.manual.pictures"""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import metrocal as mc
from tests.support import copy_job

OUT = Path(__file__).parents[2] / "docs/pictures"
DPI = 110
# For each picture: the example; the heading that ends its results, or their height in mm; and a word from the
# caption of a plot to put below them.
SHOWN = {
    "indication": ("pressure-gauge", "Metrological", "Errors,"),
    "sections": ("multimeter", 88, None),
    "balance": ("analytical-balance", "Metrological", None),
    "weights": ("set-of-weights", "Statement", None),
    "volume": ("pipette", "Statement", None),
    "sensors": ("pt100", "Statement", "Errors,"),
    "transducer": ("manovacuometer", "Statement", "Errors,"),
    "equation": ("weight", "Remarks", None),
    "hotwire": ("hotwire", "Statement", "Errors,"),
    "recalibration": ("recalibration", 42, "Errors,"),
    "flowmeter": ("flowmeter", 60, "Errors,"),
    "spirometer": ("spirometer", 68, "recording,"),
}


def pages_of(pdf):
    """Each page as a picture, with the top and the bottom of its words in pixels."""
    subprocess.run(["pdftoppm", "-r", str(DPI), "-png", pdf, pdf.with_suffix("")], check=True)
    text = subprocess.run(["pdftotext", "-bbox", pdf, "-"], capture_output=True, check=True).stdout.decode()
    for file, page in zip(sorted(pdf.parent.glob("*.png")), text.split("<page ")[1:], strict=True):
        words = re.findall(r'yMin="([\d.]+)".*yMax="([\d.]+)">(.+)</word>', page)
        places = [(word, float(top) * DPI / 72, float(bottom) * DPI / 72) for top, bottom, word in words]
        yield np.array(Image.open(file).convert("RGB")), places


def blank_row_above(pixels, row):
    blank = np.flatnonzero((pixels[: int(row)] > 235).all(axis=(1, 2)))
    return blank[-1]


def results_of(pages, until):
    pixels, words = pages[0]
    top = next(top for word, top, _ in words if word == "Results")
    ends = [start for word, start, _ in words if word == until and start > top]
    end = top + until * DPI / 25.4 if isinstance(until, int) else min([*ends, len(pixels) - 0.6 * DPI])
    return pixels[int(top) - 8 : blank_row_above(pixels, end)]


def plot_of(pages, caption):
    pixels, bottom = [(pixels, end) for pixels, words in pages for word, _, end in words if word == caption][-1]
    top = blank_row_above(pixels, bottom - 2.0 * DPI)
    while not (pixels[top - 8 : top] > 235).all():  # the legend may have more rows
        top = blank_row_above(pixels, top - 8)
    return pixels[top - 6 : int(bottom) + 8]


def save(pixels, name):
    picture = Image.fromarray(pixels).quantize(64, dither=Image.Dither.NONE)
    picture.save(OUT / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for name, (example, until, caption) in SHOWN.items():
        with tempfile.TemporaryDirectory() as folder:
            job = copy_job(example, folder)
            job.write_text(job.read_text(encoding="utf-8").replace('"pt-BR"', '"en"'), encoding="utf-8")
            pages = list(pages_of(mc.certify(job, Path(folder) / "issued").files[0]))
        parts = [results_of(pages, until), *([plot_of(pages, caption)] if caption else [])]
        margin = DPI // 2
        save(np.vstack(parts)[:, margin:-margin], name)
        if example == "manovacuometer":
            save(np.hstack([pixels for pixels, _ in pages]), "certificate")
