from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import say, say_json

if TYPE_CHECKING:
    from metrocal.conformity.tolerance import Tolerance

_ZONES = {"value": "", "flow": " by flow", "full_scale": " by the top of the range"}
_CHECKED = {True: "checked", False: "not checked", None: "not stated"}


def _limits(entry: Mapping[str, str | Mapping[str, str]]) -> str:
    def text(value: str | Mapping[str, str]) -> str:
        return value if isinstance(value, str) else " or ".join(value.values())

    return ", ".join(
        f"{key.replace('_', ' ')} {text(entry[key])}"
        for key in ("from", "above", "up_to", "below", "mpe", "lower", "upper")
        if key in entry
    )


def _lines(name: str, entry: "Tolerance") -> Iterator[str]:
    data = entry.model_dump(exclude_defaults=True)
    yield f"{name}: {entry.title}"
    yield (
        f"Source: {entry.source or 'not stated'}; edition: "
        f"{entry.edition or 'not stated'}; {_CHECKED[entry.checked]} against the official text"
    )
    if entry.parameters:
        yield f"Parameters: {', '.join(entry.parameters)}"
    yield from (
        f"Error{_ZONES[entry.zones_by]}: {line}" for line in map(_limits, data.get("zones", [data])) if line
    )
    yield from (f"Error at {nominal}: mpe {limit}" for nominal, limit in entry.by_nominal.items())
    for zone in data.get("zones", ()):
        ends = {key: text for key, text in zone.items() if key != "mpe"}
        yield from (f"{kind}: {_limits(ends | own)}" for kind, own in zone.get("characteristics", {}).items())
    if entry.holds:
        yield f"Holds from {entry.holds[0]} to {entry.holds[1]}"
    if entry.guard_band:
        yield f"Sets a guard band of {entry.guard_band:g} U"
    if entry.least_tur:
        yield f"Requires U of at most 1/{entry.least_tur:g} of the limit"
    yield from (f"{kind}: {_limits(limits)}" for kind, limits in data.get("characteristics", {}).items())
    yield from (f"{kind}: at most the limit on the error there" for kind in entry.within_mpe)
    yield from (f"{kind}: may be limited too, and is not assessed" for kind in entry.may_limit)
    ranges = entry.conditions | ({"flows": entry.flows} if entry.flows else {})
    yield from (f"Requires {what} from {low} to {high}" for what, (low, high) in ranges.items())
    yield from filter(None, [entry.syringe and f"Requires a syringe of {entry.syringe}", entry.note])


def run(
    name: Annotated[
        str | None, typer.Argument(help="An entry to show, or a part of the names to list.", show_default=False)
    ] = None,
    catalogue: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A laboratory's own file of tolerances.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """List the catalogue of tolerances, or show one entry.

    \b
    Examples:
      metrocal tolerances weighing
      metrocal tolerances inmetro/sphygmomanometer/initial
    """
    from metrocal.files.catalogue import Catalogue
    from metrocal.files.settings import read_document
    from metrocal.files.sources import Sources
    from metrocal.units.printing import Report

    known = Catalogue(read_document(Sources.on_disk(catalogue), catalogue.name) if catalogue else None)
    wanted = name or ""
    names = [each for each in known.names if wanted.lower() in each.lower()]
    if wanted in known.names or not names:  # an unknown name gets the catalogue's own error
        names = [wanted]
    entries = {each: known[each] for each in names}
    if as_json:
        say_json(
            {each: entry.model_dump(mode="json", exclude_defaults=True) for each, entry in entries.items()}
        )
    elif name in entries:
        say("\n".join(_lines(name, entries[name])))
    else:
        rows = []
        for each, entry in entries.items():
            source = f"{entry.source} (your own)" if known.is_own(each) else entry.source
            rows.append([each, source, _CHECKED[entry.checked]])
        say(Report(header=("Name", "Source", "Against the official text"), rows=rows).text())
