"""Options that the commands share."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from projorb_kernels.formulations import FORMULATIONS
from projorb_kernels.integrators import AUTO, METHODS

from .._support.durations import duration_seconds
from .forces import forces_option


class Duration(click.ParamType):
    """In seconds. With `or_date`, a date stays text until the epoch is known."""

    name = "duration"

    def __init__(self, positive: bool = False, or_date: bool = False) -> None:
        self.positive, self.or_date = positive, or_date

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float | str:
        if self.or_date and re.match(r"\s*(\d{4}-|\d{8}T)\d", str(value)):
            return str(value)
        if self.or_date and re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", str(value)):
            click.echo(f"warning: {value} is taken for seconds; write a date with hyphens", err=True)
        if (seconds := duration_seconds(re.sub(r"(?<=[\d.])\s*$", "s", str(value)))) is None:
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

plot_option = click.option("--plot", type=FILE, help="Draw a figure to this .png, .svg or .pdf.")
reading_options = together(
    click.option("--object", "objects", metavar="ID|NAME", multiple=True, help="Only this object. May be repeated."),
    click.option("--maneuvers", "--manoeuvres", "maneuvers", is_flag=True, help="Apply the manoeuvres of an OPM."),
    click.option("--accept-bad-checksums", is_flag=True, help="Keep element sets whose checksum is wrong."),
    click.option("--encoding", metavar="NAME", help="Of a file in a legacy code page, such as cp1250."),
)
span_option = click.option(
    "--span",
    type=Duration(or_date=True),
    required=True,
    help="How far to go from the epoch: 90min, 1d, -2h; or to a date.",
)
epoch_option = click.option("--epoch", metavar="DATE", help="UTC date of time 0.  [default: the objects' latest epoch]")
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
    click.option(
        "--step", type=float, help="A fixed step in place of --tol: rad, or s in a formulation that steps in time."
    ),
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
