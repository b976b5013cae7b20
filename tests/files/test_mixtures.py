"""A known table, written in a random mixture of forms, reads back as itself or is refused with its cause."""

import random

from hypothesis import given, settings, strategies as st

import metrocal as mc
from tests.files.workbooks import WRITERS, Percent, Sheet
from tests.support import read

NAMES = ("Padrão", "Leitura 1", "Leitura 2")
CODE_PAGES = {"utf-8": None, "utf-16": None, "cp1252": None, "cp850": "ms-dos", "mac-roman": "macintosh"}
DAMAGE = {"#DIV/0!": "formula that failed", "9.9E+37": "overload", "(1.5)": "is not a number"}


def header(draw):
    """Its rows, and its merged cells."""
    return draw.choice(
        [
            ([[f"{name} [%]" for name in NAMES]], []),
            ([list(NAMES), ["%", "%", "%"]], []),
            ([["Padrão (%)", "Leitura (%)", ""], ["", 1, 2]], [(0, 0, 1, 0), (0, 1, 0, 2)]),
            ([["", "Ensaio final", ""], list(NAMES), ["(%)", "(%)", "(%)"]], [(0, 1, 0, 2)]),
        ]
    )


def sheet_of(draw, values, is_workbook):
    """The sheet, and the settings that it needs."""
    head, merged = header(draw)
    as_percent = is_workbook and draw.random() < 0.4
    body = [[Percent(value) if as_percent else value for value in row] for row in values]
    if is_workbook and draw.random() < 0.5:
        body[1][0] = ""
        merged.append((len(head), 0, len(head) + 1, 0))
    if draw.random() < 0.3:
        for second, row in enumerate(body):
            row.append(f"2026-03-04 10:00:{second:02}")
        head[0] = [*head[0], "Hora"]
    if draw.random() < 0.3:
        body[0] = [*body[0], *[""] * (5 - len(body[0])), "legenda: ver verso"]
    above = draw.choice([[], [["Calibração nº 12"], []], [["Operador:", "A"], ["Temperatura:", "23 °C"], []]])
    below = draw.choice([[], [[], ["5 minutos entre as leituras do banho"]]])
    needed = {}
    if draw.random() < 0.3:
        other = [[], ["Padrão [%]", "Leitura 1 [%]"], [91, 92], [93, 94], []]
        above, below = draw.choice([([*other, *above], below), (above, [*below, *other])])
        last = len(above) + len(head) + len(body)
        needed = draw.choice([{"first_row": len(above) + 1}, {"range": f"A{len(above) + 1}:G{last}"}])
    left = draw.randrange(2)
    rows = [[*[""] * left, *row] for row in (*above, *head, *body, *below)]
    merged = [(a + len(above), b + left, c + len(above), d + left) for a, b, c, d in merged]
    return Sheet(rows, merged=merged), needed


def saved(draw, sheet, is_workbook):
    if is_workbook:
        hidden = [Sheet([NAMES, [7, 7, 7], [8, 8, 8]], "Old", hidden=True)] * draw.randrange(2)
        return draw.choice(WRITERS)(*hidden, sheet), {}
    delimiter, mark = draw.choice([(",", "."), (";", ","), (";", "."), ("\t", ","), (",\t", ".")])
    cells = [
        [str(cell).replace(".", mark) if isinstance(cell, float) else str(cell) for cell in row]
        for row in sheet.rows
    ]
    codec = draw.choice(list(CODE_PAGES))
    content = draw.choice(["\n", "\r\n"]).join(map(delimiter.join, cells)).encode(codec)
    return content, {"encoding": CODE_PAGES[codec]} if CODE_PAGES[codec] else {}


def columns(content, settings):
    table = read(content, **settings)
    return [list(table[name].to("%").magnitude) for name in NAMES]


@settings(max_examples=300)
@given(st.integers(0, 10**9))
def test_the_same_numbers_or_a_refusal_that_names_the_cause(seed):
    draw = random.Random(seed)
    values = [[round(draw.uniform(1, 80), 2) for _ in NAMES] for _ in range(draw.randint(3, 6))]
    values[1][0] = values[0][0]
    expected, is_workbook = [list(column) for column in zip(*values, strict=True)], draw.random() < 0.5
    if damage := draw.choice([None, None, None, *DAMAGE]):
        draw.choice(values)[draw.choice([1, 2])] = damage
    sheet, needed = sheet_of(draw, values, is_workbook and not damage)
    content, more = saved(draw, sheet, is_workbook)
    causes = ["tables" if needed else "", "encoding" if more else "", DAMAGE.get(damage, "")]
    for given_settings, allowed in (({}, causes), (needed | more, causes[2:])):
        try:
            assert columns(content, given_settings) == expected and not any(allowed), sheet
        except mc.InputError as error:
            assert any(cause and cause in str(error) for cause in allowed), (sheet, error)
