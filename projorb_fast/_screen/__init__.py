"""Close approaches among many orbits."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.axes import rtn_axes
from .._model.catalog import Catalog
from .._model.objects import Objects
from .._model.status import Outcome, warn_of_stops
from .._run.job import Job
from .._run.parallel import in_parts
from .._run.searching import check_span, cuts, grids, search_job, spacing, with_edges
from .._support.checks import number
from .._support.progress import progress_bar
from .._support.warning import each_warning_once
from .result import Approaches
from .search import Minima, Part, search

_SAMPLES_A_REVOLUTION = 84.5
_RIPPLE = 1.5e-8  # of the radius: 10 cm on a low orbit
_STATES, _FEWEST_TIMES, _MOST_TIMES = 1 << 22, 32, 4096  # in a piece


def _check_primaries(primaries: Any, count: int) -> Any:
    primary = np.full(count, primaries is None)
    try:
        if primaries is not None:
            primary[np.asarray(primaries) if np.size(primaries) else []] = True
    except IndexError:
        raise ValueError(
            f"primaries must be rows of the {count:,} orbits, or a mask of them; not ids or names"
        ) from None
    return primary


def _once_each(minima: Minima, ids: Any) -> Minima:
    """Of a pair that has one id, the closest approach alone; of one that is steady, the first time that it is."""
    twins = ids[minima.pairs[:, 0]] == ids[minima.pairs[:, 1]]
    once = np.flatnonzero(twins | minima.steady)
    once = once[
        np.lexsort((np.abs(minima.time[once]), (minima.distances() * ~minima.steady)[once], ~minima.steady[once]))
    ]
    keys, distances = minima.pairs @ [len(ids), 1], minima.distances()
    once, kept = once[np.unique(keys[once], return_index=True)[1]], ~(twins | minima.steady)
    if len(once):
        # A pair that is barely steady also has ripples, at the same distance.
        own = once[np.minimum(keys[once].searchsorted(keys), len(once) - 1)]
        kept &= (keys[own] != keys) | (
            np.abs(distances - distances[own]) > _RIPPLE * np.linalg.norm(minima.states[:, 0, :3], axis=1)
        )
    kept[once] = True
    return minima.where(kept)._replace(steady=(twins | minima.steady)[kept])


def _parts(job: Job, span: float, every: float, within: float, primary: Any) -> Iterator[Part]:
    most, direction = min(max(_STATES // max(len(job), 1), _FEWEST_TIMES), _MOST_TIMES), 1 if span > 0 else -1
    for even, _, done in grids(job, span, every, lambda count: cuts(count, most, 2)):
        # Burns with a time for each orbit may add many samples.
        grid, size = with_edges(even, job), 2 * most + 8
        for first in range(0, len(grid) - 1, size)[::direction]:
            yield Part(job, grid[first : first + size + 1], every, within, primary, direction, done)


def screen(
    orbits: ArrayLike | Catalog,
    span: Any,
    within: float,
    *,
    primaries: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> Approaches:
    """Find every local minimum of the distance between two orbits that is under a limit. Units are km, km/s and s.

    Args:
        orbits: states (n, 6) at time 0, or a `Catalog`.
        span: the search runs from time 0 to this many seconds, of either sign; or for a duration, or to a date.
        within: the limit.
        primaries: rows, or a mask of them; only pairs with one of these count. By default all.
        executor, progress, options: as for `propagate`, without `stm` and `out`.

    Orbits from element sets are good to kilometres, so for them this is a screen and not a warning of collisions.
    """
    job = search_job("screen", orbits, options | {"executor": executor})
    every, within = spacing(job, _SAMPLES_A_REVOLUTION), number(within, "within", above=0)
    span, primary = check_span(span, job, every), _check_primaries(primaries, len(job))
    parts = _parts(job, span, every, within, primary)

    pieces, outcome, results = [], Outcome.blank(len(job)), in_parts(search, parts, job.threads, executor)
    with each_warning_once(), progress_bar(progress) as show, closing(results):
        for some, fared, share in results:
            pieces.append(some)
            outcome.record(slice(None), fared)
            if show:
                show(share)
        warn_of_stops(outcome)
    objects = Objects.of(orbits) if isinstance(orbits, Catalog) else Objects.numbered(len(job))
    found = _once_each(Minima.joined(pieces), objects.ids)
    found = found.where(np.lexsort((*found.pairs.T[::-1], found.time)))
    apart = found.states[:, 1] - found.states[:, 0]
    return Approaches(
        first=found.pairs[:, 0],
        second=found.pairs[:, 1],
        time=found.time,
        distance=found.distances(),
        speed=np.linalg.norm(apart[:, 3:], axis=1),
        rtn=np.einsum("kij,kj->ki", rtn_axes(found.states[:, 0]), apart[:, :3]),
        together=found.steady,
        status=outcome.status,
        stop_time=outcome.stop_time,
        _objects=objects,
        _instant=job.epoch,
    )
