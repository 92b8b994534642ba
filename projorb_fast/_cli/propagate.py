"""`projorb propagate`."""

import sys
from pathlib import Path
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
@click.option(
    "--parts", is_flag=True, help="Make the .parquet output a folder of parts; a rerun skips the finished ones."
)
@fit_option
@reading_options
@plot_option
@integrator_options
def propagate(
    file: Path,
    span: float,
    every: float | None,
    output: Path,
    parts: bool,
    fit: bool,
    frame: str,
    plot: Path | None,
    **options: Any,
) -> None:
    """Propagate every object in FILE, each from its own epoch, and write the states."""
    from .._files.write import SUFFIXES, write
    from .._model.catalog import Objects
    from .._model.status import describe_failures, failure_counts
    from .._plots import saved
    from .._propagate.figure import propagation_figure
    from .._propagate.parts import write_parts
    from .._run.job import make_job
    from .._run.running import Grid, Running
    from .._support.progress import progress_bar

    started = perf_counter()
    for source in (file, options["weather"]):
        check_paths(source, plot, output, SUFFIXES)
    catalog = load_catalog(file, reading(options), fit)
    take_weather(options, catalog, fit)
    with cluster(options.pop("scheduler")) as options["executor"]:
        catalog = fit_first(catalog, options) if fit else catalog
        job, grid = make_job(catalog, **given(options)), Grid(span, every or abs(span) or 1.0)
        with progress_bar(sys.stderr.isatty()) as show:
            stream = Running(Objects.of(catalog), job, frame, grid, show, options["executor"])
            if parts:
                failures, kept = write_parts(output, stream)
            else:
                write(output, stream)
                failures, kept = failure_counts(stream.outcome.status), 0
    seconds = perf_counter() - started

    states, skipped = len(job) * len(grid), f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped)
    click.echo(f"objects   {len(job):,}{skipped}")
    click.echo(f"times     {len(grid):,}" + (f" from {job.epoch.text()} UTC" if job.epoch else ""))
    click.echo(f"failures  {describe_failures(failures) or 'none'}")
    rate = f"{kept:,} parts were there already" if kept else f"{states / seconds:,.0f} states per second"
    click.echo(f"wrote     {output}: {states:,} states in {seconds:.1f} s, {rate}")
    for line in fit_lines(catalog, job.epoch.text() if job.epoch else None):
        click.echo(line)
    if plot:
        saved(propagation_figure(stream.objects, job, span), plot)
