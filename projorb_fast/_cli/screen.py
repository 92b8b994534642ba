"""`projorb screen`."""

import re
from typing import Any

import click

from .options import FILE, epoch_option, span_option
from .searching import MOST_LISTED, run_search, search_options, when


def _kilometres(context: click.Context, parameter: click.Parameter, text: str) -> float:
    if not (match := re.fullmatch(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(km|m|)", text.strip())):
        raise click.BadParameter(f"{text!r} is not a distance such as 5km or 200m")
    return float(match[1]) / (1000 if match[2] == "m" else 1)


def _table(found: Any) -> list[str]:
    """Of the closest approaches."""
    lines = [f"{when(found)}  {'first':26}  {'second':26}  miss km    km/s    radial km"]
    rows = [row for row in found.distance.argsort(kind="stable") if not found.together[row]]
    for row in rows[:MOST_LISTED]:
        names = "  ".join(f"{found._objects.label(own[row]):26.26}" for own in (found.first, found.second))
        numbers = f"{found.distance[row]:7.3f} {found.speed[row]:7.3f} {found.rtn[row, 0]:z12.3f}"
        lines.append(f"{when(found, row)}  {names}  {numbers}")
    lines += [f"and {len(rows) - MOST_LISTED:,} more"] * (len(rows) > MOST_LISTED)
    return lines + [f"and {len(found) - len(rows):,} pairs that are docked or repeated"] * (len(found) > len(rows))


@click.command()
@click.argument("file", type=FILE)
@span_option
@epoch_option
@click.option("--within", metavar="DISTANCE", required=True, callback=_kilometres, help="The largest miss: 5km, 200m.")
@click.option(
    "--primary",
    metavar="ID|NAME",
    multiple=True,
    help="Only approaches to this object, which must be among any --object. May be repeated.",
)
@search_options
def screen(span: Any, within: float, primary: tuple[str, ...], **options: Any) -> None:
    """Find the close approaches among the objects in FILE. Misses from element sets are good only to kilometres."""
    from .._model.choosing import rows_named
    from .._screen import screen

    def search(catalog: Any, **rest: Any) -> Any:
        rows = rows_named(catalog.ids, catalog.names, primary) if primary else None
        return screen(catalog, span, within, primaries=rows, **rest)

    run_search(search, _table, "approaches", options)
