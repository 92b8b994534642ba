"""`projorb propagate`."""

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import click

from .fit import fit_option, prepared
from .inputs import load_catalog, reading
from .options import FILE, check_paths, given, integrator_options, plot_option, reading_options, time_options
from .summary import failures_line, fit_lines, forces_line, impact_lines, objects_line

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
@click.option("--elements", is_flag=True, help="Add the classical elements; a table has their angles in degrees.")
@click.option(
    "--parts", is_flag=True, help="Make the .parquet output a folder of parts; a rerun skips the finished ones."
)
@fit_option
@reading_options
@plot_option
@integrator_options
def propagate(
    file: Path,
    span: Any,
    every: float | None,
    output: Path,
    elements: bool,
    parts: bool,
    fit: bool,
    frame: str,
    plot: Path | None,
    **options: Any,
) -> None:
    """Propagate every object in FILE, each from its own epoch, and write the states."""
    import numpy as np

    from .._earth.times import one_time
    from .._files.write import SUFFIXES, write
    from .._model.objects import Objects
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
    with prepared(catalog, options, fit) as catalog:
        job, forces = make_job(catalog, **given(options)), forces_line(catalog, options)
        span = one_time(job.epoch, job.body, span, "--span")
        grid = Grid(span, every or abs(span) or 1.0)
        with progress_bar(sys.stderr.isatty()) as show:
            stream, kept = Running(Objects.of(catalog), job, frame, grid, show, options.get("executor"), elements), 0
            if parts:
                kept = write_parts(output, stream)
            else:
                write(output, stream)

    seconds, states, (status, stop_time, _) = perf_counter() - started, len(job) * len(grid), stream.outcome
    rate = f"{kept:,} parts were there already" if kept else f"{states / seconds:,.0f} states per second"
    lines = [
        objects_line(catalog),
        f"times     {len(grid):,}" + (f" from {job.epoch.text()} UTC" if job.epoch else ""),
        failures_line(status),
        f"wrote     {output}: {states:,} states in {seconds:.1f} s, {rate}",
        forces,
        *impact_lines(stream.objects, job.epoch, status, stop_time),
        *fit_lines(catalog, job.epoch.text() if job.epoch else None),
    ]
    click.echo("\n".join(lines))
    if plot:
        saved(propagation_figure(stream.objects, job, np.array([0.0, span])), plot)
