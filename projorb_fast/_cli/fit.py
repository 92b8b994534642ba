"""`projorb fit`, and the --fit of the other commands."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

import click

from .forces import forces_option, take_weather
from .inputs import load_catalog, reading
from .options import FILE, check_paths, cluster, given, reading_options, worker_options
from .summary import fit_lines, forces_line, objects_line

if TYPE_CHECKING:
    from .._model.catalog import Catalog

fit_option = click.option(
    "--fit", is_flag=True, help="First fit the orbits to the file's element sets or positions, under --forces."
)


@contextmanager
def prepared(orbits: Any, options: dict[str, Any], fit: bool) -> Iterator[Any]:
    """The orbits, fitted if asked for. Within it, a command's options hold its weather and its executor."""
    take_weather(options, orbits, fit)
    with cluster(options.pop("scheduler", None)) as executor:
        options |= {"executor": executor} if executor else {}
        yield _fitted(orbits, options) if fit else orbits


def _fitted(catalog: Catalog, options: dict[str, Any]) -> Catalog:
    """Takes the forces out of a command's options, since the fitted catalog carries them."""
    from .._fit import fit

    own = {name: options.get(name) for name in ("epoch", "threads", "executor")}
    return fit(catalog, options.pop("forces"), progress=sys.stderr.isatty(), **own)


@click.command()
@click.argument("file", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="Where to write the fitted catalog: .npz.")
@forces_option
@click.option(
    "--epoch", metavar="DATE", help="UTC date that the times of burns count from.  [default: the file's latest]"
)
@click.option("--tol", type=float, help="Relative error allowed in one step.  [default: 1e-9; for positions 1e-10]")
@reading_options
@worker_options
def fit(file: Path, output: Path, **options: Any) -> None:
    """Fit an orbit to the element sets or the positions of every object in FILE. The other commands read the output."""
    from .._fit import fit

    started = perf_counter()
    check_paths(file, None, output, (".npz",))
    catalog = load_catalog(file, reading(options), for_fit=True)
    take_weather(options, catalog, for_fit=True)
    with cluster(options.pop("scheduler")) as executor:
        fitted = fit(catalog, executor=executor, progress=sys.stderr.isatty(), **given(options))
    fitted.save(output)
    click.echo(objects_line(fitted))
    click.echo(fit_lines(fitted, None)[0])
    click.echo(f"wrote     {output} in {perf_counter() - started:.1f} s")
    click.echo(forces_line(fitted, {}))
