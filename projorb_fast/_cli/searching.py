"""What `projorb events` and `projorb screen` share."""

import sys
import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import click

from .fit import fit_option, prepared
from .inputs import load_catalog, reading
from .options import FILE, check_paths, given, integrator_options, plot_option, reading_options, together
from .summary import failures_line, fit_lines, forces_line, impact_lines, objects_line

MOST_LISTED = 12

search_options = together(
    click.option("-o", "--output", type=FILE, help="Where to write the whole table: .csv or .parquet."),
    fit_option,
    reading_options,
    plot_option,
    integrator_options,
)


def when(found: Any, row: int | None = None) -> str:
    """A row's cell, or the column's heading."""
    if row is None:
        return f"{'UTC' if found.epoch else 'time (s)':23}"
    return (found._instant + found.time[[row]]).iso()[0].decode()[:23] if found.epoch else f"{found.time[row]:23.3f}"


def run_search(
    search: Callable[..., Any], table: Callable[[Any], list[str]], noun: str, options: dict[str, Any]
) -> None:
    """`search` takes the catalog and the options that are left, and `table` what it found."""
    from .._files.write.findings import SUFFIXES

    started, (file, output, plot, fit) = perf_counter(), map(options.pop, ("file", "output", "plot", "fit"))
    for source in (file, options["weather"]):
        check_paths(source, plot, output, SUFFIXES)
    catalog = load_catalog(file, reading(options), fit)
    with prepared(catalog, options, fit) as catalog, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* orbits stopped early")  # the summary says so
        found = search(catalog, progress=sys.stderr.isatty(), **given(options))
    if output:
        found.save(output)
    lines = [
        *([*table(found), ""] if len(found) else []),
        objects_line(catalog),
        f"found     {len(found):,} {noun} in {perf_counter() - started:.1f} s"
        + f", written to {output}" * bool(output),
        failures_line(found.status),
        forces_line(catalog, options),
        *impact_lines(found._objects, found._instant, found.status, found.stop_time),
        *fit_lines(catalog, found.epoch),
    ]
    click.echo("\n".join(lines))
    if plot:
        found.plot(plot)
