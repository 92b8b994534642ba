"""Options and input handling that the commands share."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from projorb_kernels.formulations import FORMULATIONS
from projorb_kernels.integrators import AUTO, METHODS

from .forces import forces_option

if TYPE_CHECKING:
    from .._model.catalog import Catalog

_SECONDS = {"": 1.0, "ms": 1e-3, "s": 1.0, "m": 60.0, "min": 60.0, "h": 3600.0, "d": 86400.0, "y": 365.25 * 86400.0}
_MOST_LISTED = 10


class Duration(click.ParamType):
    name = "duration"

    def __init__(self, positive: bool = False) -> None:
        self.positive = positive

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?([a-z]*)", str(value).strip())
        if not match or match[2] not in _SECONDS or not math.isfinite(seconds := float(match[1]) * _SECONDS[match[2]]):
            self.fail(f"{value!r} is not a duration such as 30s, 5min, 1.5h, 7d or 1y", param, ctx)
        if self.positive and seconds <= 0:
            self.fail(f"{value!r} must be longer than zero", param, ctx)
        return seconds


def together(*decorators: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


FILE = click.Path(path_type=Path)

METHOD, FORMULATION = click.Choice(list(METHODS)), click.Choice(list(FORMULATIONS))

object_option = click.option(
    "--object", "which", metavar="ID|NAME", help="Which object of the file, if it has several."
)
plot_option = click.option("--plot", type=FILE, help="Draw a figure to this .png, .svg or .pdf.")
reading_options = together(
    click.option("--accept-bad-checksums", is_flag=True, help="Keep element sets whose checksum is wrong."),
    click.option("--encoding", metavar="NAME", help="Of a file in a legacy code page, such as cp1250."),
)
span_option = click.option(
    "--span", type=Duration(), required=True, help="How far to go from the epoch: 90min, 1d, -2h."
)
epoch_option = click.option("--epoch", metavar="DATE", help="UTC date of time 0.  [default: the file's latest epoch]")
time_options = together(
    span_option,
    click.option(
        "--every",
        type=Duration(positive=True),
        help="Time between outputs.  [default: the span; for disperse, 1/24 of it]",
    ),
    epoch_option,
)
worker_options = together(
    click.option("--threads", type=int, help="[default: all cores]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
)
integrator_options = together(
    forces_option,
    click.option("--formulation", type=FORMULATION, default="projective"),
    click.option("--method", type=METHOD, default=AUTO),
    click.option("--tol", type=float, default=1e-10, help="Relative error allowed in one step."),
    click.option("--min-radius", type=float, help="Stop an orbit at this radius in km.  [default: Earth's]"),
    click.option("--max-steps", type=int, default=10_000_000, help="Stop an orbit after this many steps."),
    worker_options,
)


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """Yields the executor of the Dask cluster at `address`, or None."""
    from .._support.extras import extra

    if address is None:
        yield None
        return
    distributed = extra("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            click.echo("waiting for the cluster's first worker", err=True)
            client.wait_for_workers(1)
        try:
            yield client.get_executor()
        except (distributed.KilledWorker, CancelledError) as error:
            raise ValueError(f"the cluster lost part of the job: {error}") from None


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Without the options that were left out, so that the library's defaults hold."""
    return {name: value for name, value in options.items() if value is not None}


def reading(options: dict[str, Any]) -> dict[str, Any]:
    """Take the `reading_options` out of a command's options."""
    return {name: options.pop(name) for name in ("accept_bad_checksums", "encoding")}


def load_catalog(file: Path, how: dict[str, Any], for_fit: bool = False) -> Catalog:
    """Read the file and list what was skipped."""
    from .._files.read import read_catalog, read_for_fit

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "skipped ")
        catalog = (read_for_fit if for_fit else read_catalog)(file, **how)
    for entry in catalog.skipped[:_MOST_LISTED]:
        click.echo(f"skipped {entry}", err=True)
    if len(catalog.skipped) > _MOST_LISTED:
        more = len(catalog.skipped) - _MOST_LISTED
        click.echo(f"skipped {more:,} more; read_catalog(file).skipped lists them all", err=True)
    return catalog


def rows_named(catalog: Catalog, which: str, file: Path) -> Any:
    """Those with this id or name."""
    labels = catalog.ids.astype(str)
    if not len(rows := ((labels == which) | (labels == which.lstrip("0")) | (catalog.names == which)).nonzero()[0]):
        raise ValueError(f"{file} has no object with the id or name {which!r}")
    return rows


def load_object(file: Path, which: str | None, how: dict[str, Any], for_fit: bool = False) -> Catalog:
    """One object of a file, by id or name. Of several entries for it, the latest; or for a fit all."""
    catalog = load_catalog(file, how, for_fit)
    if which is not None:
        catalog = catalog[rows_named(catalog, which, file)]
    if len(ids := list(dict.fromkeys(catalog.ids.tolist()))) > 1:
        raise ValueError(f"{len(ids):,} objects in {file} fit; choose one by its id, as in --object {ids[0]}")
    if for_fit:
        return catalog
    if len(catalog) > 1:
        if not catalog._instants:
            raise ValueError(f"{file} has {len(catalog):,} rows for object {ids[0]}, and no dates to choose by")
        click.echo(f"using the latest of {len(catalog):,} entries for object {ids[0]}", err=True)
    return catalog[catalog.epochs.argmax()]


def check_paths(
    source: Path | None, plot: Path | None, output: Path | None = None, suffixes: tuple[str, ...] = ()
) -> None:
    """Refuse before the work what would fail, or do harm, after it."""
    from .._files.write import check_output
    from .._plots import check_plot

    if output:
        check_output(output, suffixes)
    if plot:
        check_plot(plot)
    for path in (output, plot):
        if path and source and path.exists() and source.exists() and path.samefile(source):
            raise ValueError(f"{path} is the input file; choose another output")
