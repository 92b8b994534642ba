"""`projorb propagate`."""

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import click

from .options import (
    FILE,
    check_paths,
    given,
    integrator_options,
    load_catalog,
    plot_option,
    reading,
    reading_options,
    time_options,
)

_FRAMES = click.Choice(["gcrf", "eme2000", "teme", "itrf", "geodetic"], case_sensitive=False)


@click.command()
@click.argument("file", type=FILE)
@time_options
@click.option(
    "-o", "--output", type=FILE, required=True, help="Where to write the states: .npz, .csv, .oem or .parquet."
)
@click.option(
    "--frame", type=_FRAMES, default="gcrf", help="Of the output; geodetic is ITRF with latitude, longitude and height."
)
@reading_options
@plot_option
@integrator_options
def propagate(
    file: Path, span: float, every: float | None, output: Path, frame: str, plot: Path | None, **options: Any
) -> None:
    """Propagate every object in FILE, each from its own epoch, and write the states."""
    from .._catalog import Objects
    from .._job import make_job
    from .._plots import saved
    from .._plots.orbits import orbits_figure
    from .._progress import progress_bar
    from .._status import describe_failures, failure_counts
    from .._write import SUFFIXES, write
    from .._write.stream import Grid, Running

    started = perf_counter()
    check_paths(file, plot, output, SUFFIXES)
    catalog = load_catalog(file, reading(options))
    job, grid = make_job(catalog, **given(options)), Grid(span, every or abs(span) or 1.0)
    with progress_bar(sys.stderr.isatty()) as show:
        stream = Running(Objects.of(catalog), job, frame, grid, show)
        write(output, stream)
    seconds, failures = perf_counter() - started, failure_counts(stream.outcome.status)

    states, skipped = len(job) * len(grid), f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped)
    click.echo(f"objects   {len(job):,}{skipped}")
    click.echo(f"times     {len(grid):,}" + (f" from {job.epoch.text()} UTC" if job.epoch else ""))
    click.echo(f"failures  {describe_failures(failures) or 'none'}")
    click.echo(f"wrote     {output}: {states:,} states in {seconds:.1f} s, {states / seconds:,.0f} states per second")
    if plot:
        saved(orbits_figure(catalog, job, span), plot)
