"""A job's orbits in parts, on an executor's workers."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor
from functools import partial

from .._model.status import Outcome
from .._support.checks import Floats
from .engine import solve
from .job import Job
from .parallel import on_executor

_PARTS, _FEWEST_ORBITS, _MOST_DOUBLES = 64, 64, 1_500_000


def part_size(orbits: int, doubles_each: int) -> int:
    """Enough parts to keep workers busy, each small enough to send and large enough to fill its lanes."""
    return max(1, min(max(-(-orbits // _PARTS), _FEWEST_ORBITS), _MOST_DOUBLES // max(doubles_each, 1)))


def _integrate_part(record: int, part: tuple[Job, Floats]) -> tuple[Floats, Outcome]:
    return solve(*part, record)


def remote_parts(
    parts: Iterable[tuple[Job, Floats]], record: int, executor: Executor
) -> Generator[tuple[Floats, Outcome], None, None]:
    """The records and the outcome of each job at its times."""
    return on_executor(partial(_integrate_part, record), parts, executor)


def integrate_on(
    executor: Executor, job: Job, times: Floats, out: Floats, on_progress: Callable[[float], None] | None
) -> Outcome:
    """As `integrate`."""
    size, outcome = part_size(len(job), out.shape[1] * out.shape[2]), Outcome.blank(len(job))
    cuts = [slice(first, first + size) for first in range(0, len(job), size)]
    results = remote_parts(
        ((job.part(rows), times[rows] if times.ndim == 2 else times) for rows in cuts), out.shape[2], executor
    )
    for rows, (records, piece) in zip(cuts, results, strict=True):
        out[rows] = records
        outcome.record(rows, piece)
        if on_progress:
            on_progress(min(1.0, rows.stop / len(job)))
    return outcome
