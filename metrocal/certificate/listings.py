"""The small tables that a procedure sets beside its results, each with its diagram if it has one."""

from dataclasses import dataclass

from metrocal.certificate.cells import Cell, Column, PrintedTable, table_of
from metrocal.certificate.images import data_address
from metrocal.certificate.tables import Tables
from metrocal.record import Listing

_ABREAST = 2
_HEAD = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="-48 -48 96 111" font-family="Certificate,sans-serif">'


@dataclass(frozen=True)
class ShownListing:
    title: str
    text: str
    table: PrintedTable
    diagram: str


def _diagram(listing: Listing, front: str) -> str:
    """The numbers of the rows, each in its place."""
    if not listing.positions:
        return ""
    line = 'fill="none" stroke="#1a1a1a"'
    parts = [
        f'<circle r="46" {line}/>'
        if listing.is_round
        else f'<rect x="-46" y="-46" width="92" height="92" {line}/>'
    ]
    parts.append('<path d="M-46 0H46M0-46V46" stroke="#999" stroke-dasharray="3 3" stroke-width="0.7"/>')
    for number, (right, back) in enumerate(listing.positions, 1):
        x, y = 44 * right, -44 * back
        parts.append(f'<circle cx="{x:g}" cy="{y:g}" r="10" fill="white" stroke="#1a1a1a" stroke-width="0.7"/>')
        parts.append(f'<text x="{x:g}" y="{y + 4.5:g}" font-size="13" text-anchor="middle">{number}</text>')
    parts.append(f'<text y="59" font-size="11" text-anchor="middle">{front}</text>')
    return data_address(f"{_HEAD}{''.join(parts)}</svg>".encode(), "svg+xml")


def _listed(tables: Tables, section: int, index: int) -> ShownListing:
    say, figures, own = tables.say, tables.figures, tables.record.sections[section]
    listing, columns = own.layout.listings[index], []
    count = len(listing.columns[0].values)
    if not listing.is_annex:
        numbers = [Cell(str(number)) for number in range(1, count + 1)]
        columns.append((Column(say("Position") if listing.has_positions else say("No.")), numbers))
    for place, column in enumerate(listing.columns):
        paths = [
            f"sections/{section}/layout/listings/{index}/columns/{place}/values/{row}" for row in range(count)
        ]
        cells = [
            figures.digits(path, 3) if column.place is None else figures.at(path, column.place)
            for path in paths
        ]
        title = say.remark(column.title) if column.title else ""
        columns.append((Column(title, column.symbol, column.unit), cells))
    return ShownListing(
        ": ".join(filter(None, [own.title, say.remark(listing.title)])),
        " ".join(map(say.remark, listing.text)),
        table_of("", columns),
        _diagram(listing, say("front")),
    )


def listings_of(tables: Tables, *, annexes: bool) -> list[ShownListing]:
    return [
        _listed(tables, section, index)
        for section, own in enumerate(tables.record.sections)
        for index, listing in enumerate(own.layout.listings)
        if listing.is_annex == annexes
    ]


def in_rows(listings: list[ShownListing]) -> list[list[ShownListing]]:
    return [listings[start : start + _ABREAST] for start in range(0, len(listings), _ABREAST)]
