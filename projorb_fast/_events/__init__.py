"""When things happen to orbits."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import closing
from itertools import pairwise, starmap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._earth.body import need_date
from .._earth.times import durations
from .._forces.base import breaks_of
from .._model.catalog import Catalog
from .._model.objects import Objects
from .._model.status import Outcome, warn_of_stops
from .._run.job import Job
from .._run.parallel import in_parts
from .._run.searching import check_span, cuts, grids, search_job, spacing, with_edges
from .._support.checks import number
from .._support.progress import progress_bar
from .._support.warning import each_warning_once
from .result import Events
from .search import Found, Part, search
from .signals import Kind, Setting

_SAMPLES_A_REVOLUTION = 42
_PIECE, _PART = 1 << 16, 1 << 20  # samples at a time: of one orbit, and of all a part's orbits


def _check_events(events: Any, job: Job) -> list[Kind]:
    listed = list(events) if isinstance(events, Iterable) else [events]
    if not listed or not all(isinstance(event, Kind) for event in listed):
        raise TypeError(
            f"events must list, with their brackets, some of Apsis(), Node(), Altitude(…), "
            f"Eclipse(), Station(…) and Event(…), not {events!r}"
        )
    for event in listed:
        if event._needs_date and len(job):
            need_date(job.epoch, job.body, type(event).__name__)
    return listed


def _parts(job: Job, events: list[Kind], span: float, every: float) -> Iterator[Part]:
    # In elements a round orbit stays round at any tolerance.
    wobble = job.tol * (10.0 if job.formulation == "cowell" else 0.01)
    # A cubic, the poorest of the polynomials, is off by under a hundredth of the fourth power of the angle it spans.
    radius = job.body.radius
    angle = every * np.sqrt(2 * job.body.mu / radius**3) if radius else np.inf
    rough = radius * (1e-4 + angle**4 / 100) if job.tol <= 1e-7 and job.step is None and radius else None
    for grid, begun, done in grids(job, span, every, lambda count: [*range(0, count, _PIECE), count]):
        setting, size = Setting(job.epoch, job.body, wobble, (grid[0], grid[-1]), rough), max(8, _PART // len(grid))
        if own_burns := sum(map(np.ndim, breaks_of(job.forces))):
            size = min(size, max(8, len(grid) // own_burns // 3), 256)  # each burn adds three samples for all
        signals = [(place, signal) for place, event in enumerate(events) for signal in event._signals(setting)]
        for rows in starmap(slice, pairwise(cuts(len(job), size, 8))):
            share = begun + (done - begun) * rows.stop / len(job)
            part = job.part(rows)
            yield Part(part, with_edges(grid, part), signals, (min(span, 0.0), max(span, 0.0)), rows, share)


def find_events(
    orbits: ArrayLike | Catalog,
    span: Any,
    events: Iterable[Kind] | Kind,
    *,
    every: Any = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Events:
    """Find when events happen to each orbit, to 10 µs of the integrated motion. Units are km, km/s, s and rad.

    Args:
        orbits: states (6,) or (n, 6) at time 0, or a `Catalog`.
        span: the search runs from time 0 to this many seconds, of either sign; or for a duration, or to a date.
        events: any of `Apsis`, `Node`, `Altitude`, `Eclipse`, `Station` and `Event`.
        every: the time between samples; about the Earth, 120 by default. Crossings between them are found too,
            however brief, as long as no two extrema of a function lie within two samples' time.
        executor, progress, options: as for `propagate`, without `stm` and `out`.

    An orbit that stops gives its events up to then, and the call one warning.
    """
    job = search_job("find_events", orbits, options | {"executor": executor})
    every = (
        spacing(job, _SAMPLES_A_REVOLUTION) if every is None else number(durations(every, "every"), "every", above=0)
    )
    events, span = _check_events(events, job), check_span(span, job, every)

    pieces, outcome = [], Outcome.blank(len(job))
    results = in_parts(search, _parts(job, events, span, every), job.threads, executor)
    with each_warning_once(), progress_bar(progress) as show, closing(results):
        for some, fared, rows, share in results:
            pieces.append(some._replace(orbit=some.orbit + rows.start))
            outcome.record(rows, fared)
            if show:
                show(share)
        warn_of_stops(outcome)
        objects = Objects.of(orbits) if isinstance(orbits, Catalog) else Objects.numbered(len(job))
        return _sorted(Found.joined(pieces), job, outcome, objects)


def _without_touches(found: Found) -> Found:
    """A function that is zero on a sample, and positive around it, went down and up at once."""
    same = (np.diff(found.orbit) == 0) & (np.diff(found.event) == 0) & (np.diff(found.time) == 0)
    firsts = np.flatnonzero(same)
    firsts = firsts[np.isin(found.kind[firsts], ("up", "down"))]
    return found.where(np.delete(np.arange(len(found.time)), np.r_[firsts, firsts + 1]))


def _sorted(found: Found, job: Job, outcome: Outcome, objects: Objects) -> Events:
    found = _without_touches(found.where(np.lexsort((found.event, found.time, found.orbit))))
    return Events(
        orbit=found.orbit,
        event=found.event,
        kind=found.kind,
        time=found.time,
        states=found.states,
        azimuth=found.angles[:, 0],
        elevation=found.angles[:, 1],
        status=outcome.status,
        stop_time=outcome.stop_time,
        _objects=objects,
        _instant=job.epoch,
    )
