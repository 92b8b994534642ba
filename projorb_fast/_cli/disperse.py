"""`projorb disperse`."""

import sys
import warnings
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
    load_object,
    object_option,
    plot_option,
    reading,
    reading_options,
    time_options,
    together,
)


def _six_numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        numbers = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) != 6:
        raise click.BadParameter(f"{text!r} is not six numbers with commas between them, in km and km/s")
    return numbers


_spread_options = together(
    *(
        click.option(f"--{name}-sigma", default=0.0, help=f"Of the {name}'s size, as a fraction.")
        for name in ("drag", "radiation", "thrust", "impulse")
    ),
    *(
        click.option(f"--{name}-angle-sigma", default=0.0, help=f"Of the {name}'s pointing, in rad.")
        for name in ("thrust", "impulse")
    ),
)


@click.command()
@click.argument("file", type=FILE, required=False)
@object_option
@click.option("--state", callback=_six_numbers, metavar="X,Y,Z,VX,VY,VZ", help="In place of FILE.")
@click.option(
    "--sigmas",
    callback=_six_numbers,
    metavar="SIX",
    help="Of position and velocity, in km and km/s.  [default: the file's covariance]",
)
@click.option("--covariance", type=FILE, help="In place of --sigmas: a text file with six rows of six numbers.")
@click.option(
    "--frame",
    type=click.Choice(["inertial", "rtn"], case_sensitive=False),
    help="Of the sigmas or covariance.  [default: inertial]",
)
@time_options
@click.option("--samples", type=float, default=10_000, metavar="COUNT")
@click.option("--seed", default=0)
@_spread_options
@click.option("-o", "--output", type=FILE, help="Where to write the statistics: .npz or .csv.")
@click.option("--keep-samples", is_flag=True, help="Put every sample's states into the .npz.")
@fit_option
@reading_options
@plot_option
@integrator_options
def disperse(
    file: Path | None,
    which: str | None,
    state: Any,
    sigmas: Any,
    covariance: Path | None,
    span: float,
    every: float | None,
    output: Path | None,
    plot: Path | None,
    fit: bool,
    **options: Any,
) -> None:
    """Propagate a Gaussian cloud about one object of FILE, or about --state, and print its statistics."""
    import numpy as np

    from .._disperse import MOST_TIMES, disperse
    from .._files.read.matrix import read_matrix
    from .._files.write.dispersion import SUFFIXES
    from .._run.running import Grid
    from .._support.room import require_disk

    started, grid = perf_counter(), Grid(span, every or abs(span) / 24 or 1.0)
    if (file is None) == (state is None):
        raise ValueError("give either FILE or --state")
    if fit and not file:
        raise ValueError("--fit needs a FILE of element sets or positions")
    if sigmas and covariance:
        raise ValueError("give --sigmas or --covariance, not both")
    if len(grid) > MOST_TIMES:
        raise ValueError(f"--span and --every make {len(grid):,} times; at most {MOST_TIMES:,} are allowed")
    if options["keep_samples"] and not (output and output.suffix.lower() == ".npz"):
        raise ValueError("--keep-samples needs an .npz output")
    for source in (file, covariance, options["weather"]):
        check_paths(source, plot, output, SUFFIXES)
    how = reading(options)
    orbit, spread = (
        load_object(file, which, how, fit) if file else state,
        read_matrix(covariance) if covariance else sigmas,
    )
    if options["keep_samples"] and output:
        require_disk(48 * options["samples"] * len(grid), output)
    take_weather(options, orbit, fit)
    with cluster(options.pop("scheduler")) as options["executor"], warnings.catch_warnings():
        warnings.filterwarnings("ignore", "of .* samples, some ended early[^;]*$")  # the table says so
        orbit = fit_first(orbit, options) if fit else orbit
        if spread is None and getattr(orbit, "covariances", None) is None:
            raise ValueError("give --sigmas or --covariance, or a FILE that holds a covariance")
        result = disperse(
            orbit, spread, np.concatenate([*grid.pieces()]), progress=sys.stderr.isatty(), **given(options)
        )
    seconds = perf_counter() - started
    click.echo(result)
    click.echo(f"took {seconds:.1f} s, {result.samples / seconds:,.0f} samples per second")
    for line in fit_lines(orbit, result.epoch) if file else []:
        click.echo(line)
    if output:
        result._write(output)
    if plot:
        result.plot(plot)
