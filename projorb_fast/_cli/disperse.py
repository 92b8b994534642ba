"""`projorb disperse`."""

import sys
import warnings
from pathlib import Path
from time import perf_counter
from typing import Any

import click

from .fit import fit_option, prepared
from .inputs import in_turn, load_objects, reading, refuse_without_file
from .options import (
    FILE,
    Duration,
    check_paths,
    given,
    integrator_options,
    plot_option,
    reading_options,
    time_options,
    together,
)
from .summary import fit_lines, forces_line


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
    *(
        click.option(f"--{name}-time-sigma", type=Duration(), default="0s", help=f"Of the {name}'s time.")
        for name in ("thrust", "impulse")
    ),
)


def _run(orbit: Any, spread: Any, output: Path | None, plot: Path | None, options: dict[str, Any]) -> None:
    import numpy as np

    from .._disperse import MOST_TIMES, disperse
    from .._earth.body import EARTH
    from .._earth.dates import parse_date
    from .._earth.times import one_time
    from .._model.catalog import Catalog
    from .._run.running import Grid
    from .._support.room import require_disk

    started, (span, every, fit) = perf_counter(), map(options.pop, ("span", "every", "fit"))
    with prepared(orbit, options, fit) as orbit, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "of .* samples, some ended early[^;]*$")  # the table says so
        own = orbit._latest() if isinstance(orbit, Catalog) else None
        span = one_time(parse_date(options["epoch"], "epoch") if options["epoch"] else own, EARTH, span, "--span")
        if len(grid := Grid(span, every or abs(span) / 24 or 1.0)) > MOST_TIMES:
            raise ValueError(f"--span and --every make {len(grid):,} times; at most {MOST_TIMES:,} are allowed")
        if options["keep_samples"] and output:
            require_disk(48 * options["samples"] * len(grid), output)
        if spread is None and getattr(orbit, "covariances", None) is None:
            raise ValueError("give --sigmas or --covariance, or a FILE that holds a covariance")
        times = np.concatenate([*grid.pieces()])
        result = disperse(orbit, spread, times, progress=sys.stderr.isatty(), **given(options))
    seconds = perf_counter() - started
    lines = [str(result), f"took {seconds:.1f} s, {result.samples / seconds:,.0f} samples per second"]
    lines += [forces_line(orbit, options), *(fit_lines(orbit, result.epoch) if isinstance(orbit, Catalog) else [])]
    click.echo("\n".join(lines))
    if output:
        result._write(output)
    if plot:
        result.plot(plot)


@click.command()
@click.argument("file", type=FILE, required=False)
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
    state: Any,
    sigmas: Any,
    covariance: Path | None,
    output: Path | None,
    plot: Path | None,
    **options: Any,
) -> None:
    """Propagate a Gaussian cloud about an object of FILE, or about --state, and print its statistics.

    With several --object, each gets a cloud of its own, and its id in the outputs' names.
    """
    from .._files.read.matrix import read_matrix
    from .._files.write.dispersion import SUFFIXES

    how = reading(options)
    if (file is None) == (state is None):
        raise ValueError("give either FILE or --state")
    if not file:
        refuse_without_file(how, "--state")
    if options["fit"] and not file:
        raise ValueError("--fit needs a FILE of element sets or positions")
    if sigmas and covariance:
        raise ValueError("give --sigmas or --covariance, not both")
    if options["keep_samples"] and not (output and output.suffix.lower() == ".npz"):
        raise ValueError("--keep-samples needs an .npz output")
    orbits = load_objects(file, how, options["fit"]) if file else [state]
    for orbit, own_output, own_plot in in_turn(orbits, output, plot):
        for source in (file, covariance, options["weather"]):
            check_paths(source, own_plot, own_output, SUFFIXES)
        _run(orbit, read_matrix(covariance) if covariance else sigmas, own_output, own_plot, dict(options))
