"""What the searches for events and for approaches share: their job, their samples, and states at scattered times."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from .._earth.times import one_time
from .._forces.base import break_times
from .._support.checks import Floats
from .engine import solve
from .job import Job, make_job
from .parallel import Checkpoint

BESIDE = 1e-3  # s; a second sample so near an end or a burn gives the slope there, which shows an extremum next to it
_MOST_SAMPLES, _MOST_STATES = 1e9, 1 << 21


def search_job(caller: str, orbits: Any, options: dict[str, Any]) -> Job:
    try:
        return make_job(orbits, **options)
    except TypeError as error:
        raise TypeError(str(error).replace("make_job", caller)) from None


def spacing(job: Job, samples: float) -> float:
    """For this many samples in a revolution at the body's surface, which no orbit outruns by much. To two digits."""
    return float(f"{2 * np.pi * np.sqrt(job.body.radius**3 / job.body.mu) / samples:.2g}")


def check_span(span: Any, job: Job, every: float) -> float:
    if (span := one_time(job.epoch, job.body, span, "span")) == 0:
        raise ValueError("span must not be 0, nor the date of the epoch")
    if abs(span) / every > _MOST_SAMPLES:
        raise ValueError(f"a span of {span:g} s needs over {_MOST_SAMPLES:.0e} samples {every:g} s apart; shorten it")
    return span


def cuts(count: int, most: int, lead: int) -> list[int]:
    """Edges from 0 to `count`: a short `lead`, which runs alone, then an even number of equal parts up to `most`."""
    if count <= most // 8:
        return [0, count]
    parts, lead = 2 * -(-count // (2 * most)), min(lead, most, count)
    return sorted({0, *(lead + (count - lead) * k // parts for k in range(parts + 1))})


def grids(
    job: Job, span: float, every: float, cut: Callable[[int], list[int]]
) -> Iterator[tuple[Floats, float, float]]:
    """Ascending times in pieces that share their ends, from 0 outward, with the shares of the span at those ends.

    `cut` gives the pieces' edges among so many intervals.
    """
    count = int(np.ceil(abs(span) / every))
    for first, last in pairwise(cut(count)) if len(job) else ():
        even = np.clip(np.arange(first, last + 1) * np.copysign(every, span) + 0.0, min(span, 0), max(span, 0))
        yield np.sort(even), first / count, last / count


def with_edges(even: Floats, job: Job) -> Floats:
    """With samples beside its ends, and at and beside each of these orbits' burns."""
    burns = break_times(job.forces)
    more = np.r_[even[0] + BESIDE, even[-1] - BESIDE, burns - BESIDE, burns, burns + BESIDE]
    return np.union1d(even, more[(more > even[0]) & (more < even[-1])])


def states_at(job: Job, checkpoint: Checkpoint | None, rows: Any, times: Floats) -> Floats:
    """(k, 6), each of its own orbit and time."""
    # By row and then time. They come in a few sorted runs, which this sort merges and `lexsort` does not.
    order, states = np.argsort(rows + 1j * times, kind="stable"), np.empty((len(rows), 6))
    orbits, firsts, counts = np.unique(rows[order], return_index=True, return_counts=True)
    # Short rows repeat their last time, so orbits go together that have about as many.
    sizes = np.log2(np.maximum(counts, 16)) // 2
    for size in np.unique(sizes):
        alike = np.flatnonzero(sizes == size)
        for own in np.array_split(alike, min(len(alike), 1 + len(alike) * counts[alike].max() // _MOST_STATES)):
            places = order[firsts[own, None] + np.minimum(np.arange(counts[own].max()), counts[own, None] - 1)]
            states[places] = solve(job.part(orbits[own]), times[places], on_progress=checkpoint)[0]
    return states


def lifetimes(job: Job, span: tuple[float, float], checkpoint: Checkpoint | None) -> Floats:
    """(n, 2): the span, cut to just short of where each orbit stops. From an epoch in it, one may stop both ways."""
    ends = np.tile(span, (len(job), 1))
    for end in span:
        stops = solve(job, np.array([end]), on_progress=checkpoint)[1].stop_time
        ends[:, 0] = np.where(stops < job.starts, stops + BESIDE, ends[:, 0])
        ends[:, 1] = np.where(stops >= job.starts, stops - BESIDE, ends[:, 1])
    return ends
