"""`projorb fit`, and the --fit of the other commands."""

from __future__ import annotations

import sys
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Any

import click

from .forces import forces_option, take_weather
from .options import FILE, check_paths, cluster, given, load_catalog, reading, reading_options, worker_options

if TYPE_CHECKING:
    from .._model.catalog import Catalog

_OLD_DAYS = 7

fit_option = click.option(
    "--fit", is_flag=True, help="First fit the orbits to the file's element sets or positions, under --forces."
)


def fit_first(catalog: Catalog, options: dict[str, Any]) -> Catalog:
    """Takes the forces out of a command's options, since the fitted catalog carries them."""
    from .._fit import fit

    own = {name: options.get(name) for name in ("epoch", "threads", "executor")}
    return fit(catalog, options.pop("forces"), progress=sys.stderr.isatty(), **own)


def fit_lines(catalog: Catalog, epoch: str | None) -> list[str]:
    """For a summary: how well the orbits fit, or that they do not. `epoch` is the date of time 0."""
    import numpy as np

    from .._earth.dates import DAY, parse_date

    if catalog.rms is not None:
        good = catalog.rms[np.isfinite(catalog.rms)]
        sizes = (
            f", with an RMS of {np.median(good):.3g} km in the median and {good.max():.3g} at worst"
            if len(good)
            else ""
        )
        return [f"fitted    {len(good):,} of {len(catalog):,}{sizes}"]
    if not (epoch and catalog._instants and (rows := catalog._from_sets()).any()):
        return []
    days = max((parse_date(epoch, "epoch") - catalog._instants[rows]) / DAY, key=abs)
    age = f"; the oldest set is {days:,.0f} days old" if days > 0 else f"; a set is from {-days:,.0f} days later"
    age = age if abs(days) > _OLD_DAYS else ""
    return [f"note      unfitted element sets drift by kilometres a day, which --fit mends{age}"]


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
    click.echo(f"objects   {len(fitted):,}" + f", {len(catalog.skipped):,} skipped in the file" * bool(catalog.skipped))
    click.echo(fit_lines(fitted, None)[0])
    click.echo(f"wrote     {output} in {perf_counter() - started:.1f} s")
