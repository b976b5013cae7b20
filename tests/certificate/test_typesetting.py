"""Tables that are set for print, against those that WeasyPrint lays out cell by cell; and the plots' SVG."""

import contextlib
import os
import re
import subprocess
import sys

import pytest
from hypothesis import given, strategies as st
from lxml import etree
from matplotlib.figure import Figure

import metrocal as mc
from metrocal.certificate.cells import Cell, Column, table_of, words
from metrocal.certificate.font import width_of
from metrocal.certificate.svg import svg_of
from metrocal.certificate.typesetting import typeset
from tests.certificate.gauges import gauge
from tests.support import EXAMPLES, copy_job, needs_pango, pdf_text


def placed_words(pdf):
    """Each word with its left and its top, in points, as Poppler finds them."""
    pdf_text(pdf)  # skips without Poppler
    page = subprocess.run(["pdftotext", "-raw", "-bbox", pdf, "-"], capture_output=True, check=True).stdout
    return [
        (word, float(left), float(top))
        for left, top, word in re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)".*>(.+)</word>', page.decode())
    ]


@needs_pango
@pytest.mark.parametrize("example", ["pressure-gauge", "multimeter"])
def test_each_figure_stands_where_the_browsers_layout_would_put_it(example, tmp_path):
    job = copy_job(example, tmp_path)
    ours = placed_words(mc.certify(job, tmp_path / "ours").files[0])
    (tmp_path / "same.html").write_text('{% extends "certificate.html" %}')
    with (tmp_path / "laboratory.toml").open("a") as file:
        file.write('template = "same.html"\n')
    theirs = placed_words(mc.certify(job, tmp_path / "theirs").files[0])
    figures = [[each for each in own if re.fullmatch(r"−?\d+[.,]\d+", each[0])] for own in (ours, theirs)]
    assert len(figures[0]) > 80
    for (word, *place), (same, *expected) in zip(*figures, strict=True):
        assert (word, place) == (same, pytest.approx(expected, abs=4.5))


@pytest.mark.parametrize("text", ["שלום", "two\nlines", "long " * 60])
def test_text_that_could_move_its_neighbours_keeps_a_cell_of_its_own(text):
    table = table_of("", [(Column("A"), [Cell("1")]), (Column("B"), [words(text)]), (Column("C"), [Cell("2")])])
    assert [each.cell.kind for each in typeset(table, 180).rows[0]] == ["run", "text", "run"]


@given(st.lists(st.decimals(-1e5, 1e5, places=3).map(lambda each: each.normalize()), min_size=2, max_size=8))
def test_decimal_marks_are_in_line(numbers):
    cells = [Cell(f"{number:f}".replace("-", "−")) for number in numbers]
    table = table_of(
        "", [(Column("Name"), [words("x" * (1 + n)) for n in range(len(cells))]), (Column("E"), cells)]
    )
    ends = [width_of(row[0].cell.text.partition(".")[0]) for row in typeset(table, 180).rows]
    assert max(ends) - min(ends) < 0.12  # ems


def test_a_plots_points_and_text_are_where_matplotlib_has_them():
    figure = Figure(figsize=(2, 1), frameon=False)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 4), ylim=(0, 2))
    axes.set_axis_off()
    axes.plot([1, 3], [0.5, 2], "o", color="red", alpha=0.5)
    axes.text(2, 1, "<a & b>")
    dots, text = etree.fromstring(svg_of(figure))
    assert (re.findall(r"M([^h]*)", dots.get("d")), dots.get("stroke-opacity")) == (["36 54", "108 0"], "0.5")
    assert (text.text, float(text.get("x")), float(text.get("y"))) == ("<a & b>", 72, 36)


@needs_pango
@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_is_told_how_far_a_certificate_has_come(tmp_path):
    ours, theirs = os.openpty()
    command = [sys.executable, "-m", "metrocal", "certify", EXAMPLES / "pressure-gauge", "--out", tmp_path]
    shown = b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 0 and b"Laying out page 2" in shown and b"wrote" in shown


@needs_pango
def test_no_table_runs_off_the_paper(tmp_path):
    names = [f"{stage} {way} {n}" for stage in ("before", "after") for n in (1, 2, 3) for way in ("up", "down")]
    table = {"point": [f"Transmitter PT-10024{n} rear inlet" for n in (5, 6)], "reference [Ω]": [2e7, 4e7]}
    table |= {name: [2e7 - 0.0123 * n, 4e7 + 0.0321 * n] for n, name in enumerate(names)}
    pdf, _ = gauge(tmp_path, table, "0.0001 Ω", "0.0002 Ω", "1 Ω", language="pt-BR")
    placed = placed_words(pdf)
    assert max(left for _, left, _ in placed) < 595 - 15 * 72 / 25.4
    shown = {word for word, _, _ in placed}
    assert {"40000000,3531", "Conforme", "Transmitter"} <= shown and mc.verify(pdf).agrees


def test_a_table_that_no_legible_type_fits_is_refused():
    table = table_of("", [(Column("A"), [Cell("1" * 30)])] * 12)
    with pytest.raises(mc.InputError, match="too wide for the page"):
        typeset(table, 180)


@needs_pango
def test_a_table_that_runs_on_says_on_each_page_that_it_is_from_before_the_adjustment(tmp_path):
    values = [10.0 * n for n in range(1, 81)]
    table = {"reference [Pa]": values, "before": [at + 5 for at in values], "after": values}
    pdf, _ = gauge(tmp_path, table, "0.1 Pa", "0.1 Pa", "1 Pa")
    failing = [page for page in pdf_text(pdf).split("\f") if re.search(r"5\.00 .*Fail", page)]
    assert len(failing) > 1 and all("Before adjustment" in page for page in failing)
    assert mc.verify(pdf).agrees
