"""`projorb propagate`."""

import sys
from pathlib import Path
from time import perf_counter
from typing import Any

import click

from .options import FILE, check_paths, integrator_options, load_catalog, time_options


@click.command()
@click.argument("file", type=FILE)
@time_options
@click.option("-o", "--output", type=FILE, required=True, help="Where to write the states: .npz or .csv.")
@integrator_options
def propagate(file: Path, span: float, every: float | None, output: Path, **options: Any) -> None:
    """Propagate every object in FILE, each from its own epoch, and write GCRF states."""
    from .._job import make_job
    from .._progress import progress_bar
    from .._status import describe_failures, failure_counts
    from .._write import check_output, write
    from .._write.stream import Grid, Stream

    started = perf_counter()
    check_output(output)
    check_paths(file, output, None)
    catalog = load_catalog(file)
    job, grid = make_job(catalog, **options), Grid(span, every or abs(span) or 1.0)
    with progress_bar(sys.stderr.isatty()) as show:
        stream = Stream(catalog, job, grid, show)
        write(output, stream)
    seconds, failures = perf_counter() - started, failure_counts(stream.outcome.status)

    states, skipped = len(job) * len(grid), f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped)
    click.echo(f"objects   {len(job):,}{skipped}")
    click.echo(f"times     {len(grid):,}" + (f" from {job.epoch.text()} UTC" if job.epoch else ""))
    click.echo(f"failures  {describe_failures(failures) or 'none'}")
    click.echo(f"wrote     {output}: {states:,} states in {seconds:.1f} s, {states / seconds:,.0f} states per second")
