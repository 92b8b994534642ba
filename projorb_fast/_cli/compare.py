"""`projorb compare`."""

import sys
from pathlib import Path
from typing import Any

import click

from projorb_kernels.integrators import AUTO, METHODS

from .fit import fit_first, fit_lines, fit_option
from .forces import forces_option, take_weather
from .options import (
    FORMULATION,
    Duration,
    check_paths,
    given,
    load_object,
    object_option,
    plot_option,
    reading,
    reading_options,
)


@click.command()
@click.argument("orbit", default="paper")
@object_option
@click.option("--span", type=Duration(), help="How far to go.  [default: 1d, or the case's own]")
@click.option("--formulation", "formulations", type=FORMULATION, multiple=True, help="Only these; repeatable.")
@click.option(
    "--method",
    "methods",
    type=click.Choice([name for name in METHODS if name != AUTO]),
    multiple=True,
    help="Only these; repeatable.",
)
@forces_option
@click.option("--epoch", metavar="DATE", help="UTC date of time 0.  [default: the file's, or none]")
@fit_option
@reading_options
@plot_option
def compare(
    orbit: str, which: str | None, plot: Path | None, formulations: Any, methods: Any, fit: bool, **options: Any
) -> None:
    """Find the work that each formulation and method needs for 1 m and 1 mm.

    ORBIT is a file, or one of paper, low, geostationary, molniya, e0.95, flyby and stiefel-scheifele.
    """
    from .._compare import compare
    from .._compare.cases import CASES

    built_in, how = orbit.lower() in CASES, reading(options)
    if not (built_in or Path(orbit).exists()):
        raise ValueError(f"{orbit} is neither a file nor one of {', '.join(CASES)}")
    if built_in and which:
        raise ValueError("--object chooses from a file, not from a built-in case")
    if built_in and fit:
        raise ValueError("--fit needs a file of element sets or positions, not a built-in case")
    check_paths(Path(orbit), plot)
    catalog = None if built_in else load_object(Path(orbit), which, how, fit)
    take_weather(options, catalog, fit)
    catalog = fit_first(catalog, options) if catalog and fit else catalog
    comparison = compare(
        catalog or orbit,
        formulations=formulations or None,
        methods=methods or None,
        progress=sys.stderr.isatty(),
        **given(options),
    )
    for line in fit_lines(catalog, options["epoch"] or str(catalog.epochs[0])) if catalog else []:
        click.echo(line)
    click.echo(comparison)
    if plot:
        comparison.plot(plot)
