"""`projorb compare`."""

import sys
from pathlib import Path
from typing import Any

import click

from projorb_kernels.integrators import AUTO, METHODS

from .fit import fit_option, prepared
from .forces import forces_option
from .inputs import in_turn, load_objects, reading, refuse_without_file
from .options import FORMULATION, Duration, check_paths, given, plot_option, reading_options
from .summary import fit_lines, forces_line


@click.command()
@click.argument("orbit", default="paper")
@click.option("--span", type=Duration(or_date=True), help="How far to go.  [default: 1d, or the case's own]")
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
def compare(orbit: str, plot: Path | None, formulations: Any, methods: Any, fit: bool, **options: Any) -> None:
    """Find the work that each formulation and method needs for 1 m and 1 mm.

    ORBIT is a file, or one of paper, low, geostationary, molniya, e0.95, flyby and stiefel-scheifele. With several
    --object, each gets a table of its own, and its id in the plot's name.
    """
    from .._compare import compare
    from .._compare.cases import CASES

    built_in, how = orbit.lower() in CASES, reading(options)
    if not (built_in or Path(orbit).exists()):
        raise ValueError(f"{orbit} is neither a file nor one of {', '.join(CASES)}")
    if built_in:
        refuse_without_file(how, "from a built-in case")
    if built_in and fit:
        raise ValueError("--fit needs a file of element sets or positions, not a built-in case")
    chosen: dict[str, Any] = {
        "formulations": formulations or None,
        "methods": methods or None,
        "progress": sys.stderr.isatty(),
    }
    for subject, own_plot in in_turn([orbit] if built_in else load_objects(Path(orbit), how, fit), plot):
        check_paths(Path(orbit), own_plot)
        with prepared(subject, own := dict(options), fit) as subject:
            comparison = compare(subject, **chosen, **given(own))
        lines = [] if built_in else fit_lines(subject, own["epoch"] or str(subject.epochs[0]))
        usual = CASES[orbit.lower()].options if built_in else {}
        click.echo("\n".join([*lines, forces_line(subject, usual | given(own)), str(comparison)]))
        if own_plot:
            comparison.plot(own_plot)
