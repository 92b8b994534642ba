"""What `projorb events` and `projorb screen` share."""

import sys
import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import click

from .fit import fit_first, fit_lines, fit_option
from .forces import take_weather
from .options import (
    FILE,
    check_paths,
    cluster,
    given,
    integrator_options,
    load_catalog,
    plot_option,
    reading,
    reading_options,
    together,
)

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
    from .._model.status import describe_failures, failure_counts

    started, (file, output, plot, fit) = perf_counter(), map(options.pop, ("file", "output", "plot", "fit"))
    for source in (file, options["weather"]):
        check_paths(source, plot, output, SUFFIXES)
    catalog = load_catalog(file, reading(options), fit)
    take_weather(options, catalog, fit)
    with cluster(options.pop("scheduler")) as options["executor"], warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* orbits stopped early")  # the summary says so
        catalog = fit_first(catalog, options) if fit else catalog
        found = search(catalog, progress=sys.stderr.isatty(), **given(options))
    if output:
        found.save(output)
    if len(found):
        click.echo("\n".join([*table(found), ""]))
    click.echo(
        f"objects   {len(catalog):,}" + f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped)
    )
    click.echo(
        f"found     {len(found):,} {noun} in {perf_counter() - started:.1f} s" + f", written to {output}" * bool(output)
    )
    click.echo(f"failures  {describe_failures(failure_counts(found.status)) or 'none'}")
    for line in fit_lines(catalog, found.epoch):
        click.echo(line)
    if plot:
        found.plot(plot)
