"""The orbit that follows one element set."""

import numpy as np

from .._earth.dates import DAY
from .._earth.frames import to_gcrf
from .._model.element_sets import BSTAR, EPOCH, mean_elements
from .._run.job import Job
from .._support.checks import Floats
from .arcs import Arcs, Cause, Solution
from .squares import Recipe, least_squares
from .unknowns import DRAG, norm

# Most of the window is ahead, where the orbit is wanted. Over a shorter one, the daily terms that SGP4 lacks would
# pass for a change of period.
_BEFORE, _AFTER, _SPACING = DAY, 3 * DAY, 1500.0
SAMPLES = int((_BEFORE + _AFTER) // _SPACING)
_RECIPE = Recipe(weights=(1.0, 1 / 9, 1.0), sigma=0.1, enough=0.3, worst=0.02, cheap_slopes=True)
_DECAYED, _LOWEST = 6, 80.0  # SGP4's code, and the height in km under which it means nothing
_DENSE = 500.0  # km, below which it is the air that ends a set early


def _sampled(job: Job, sets: Floats) -> tuple[Arcs, Floats]:
    """SGP4's positions around each set's epoch, and the cause for each set that gives none."""
    assert job.epoch
    # On one grid of absolute time, so that each rotation is worked out once.
    ticks = np.ceil((sets[:, EPOCH, None] - _BEFORE) / _SPACING) + np.arange(SAMPLES)
    times = ticks * _SPACING - job.epoch.seconds()
    errors, teme = np.empty(times.shape, np.uint8), np.empty((*times.shape, 3))
    for row, elements in enumerate(mean_elements(sets)):
        errors[row], teme[row], _ = elements.teme_states(times[row] - job.starts[row])
    distinct, places = np.unique(times, return_inverse=True)
    axes = to_gcrf("teme", job.epoch + distinct[:, None], np.eye(6)[:3] + np.zeros((len(distinct), 1, 1)))[..., :3]
    positions = sum((teme[..., k, None] * axes[places.reshape(times.shape), k] for k in range(3)), np.zeros(()))
    ended = (errors > 0) | ~(norm(teme) > job.body.radius + _LOWEST)
    down = ((errors == _DECAYED) | (norm(teme) < job.body.radius + _LOWEST)).any(axis=1)
    # With strong drag, SGP4 can also end by making the eccentricity negative. What came before is good.
    first = np.where(ended & (times < job.starts[:, None]), np.arange(SAMPLES) + 1, 0).max(axis=1, keepdims=True)
    stop = np.where(ended & (times >= job.starts[:, None]), np.arange(SAMPLES), SAMPLES).min(axis=1, keepdims=True)
    kept = np.arange(len(sets))[:, None], np.clip(first + np.arange(SAMPLES), 0, np.maximum(stop - 1, 0))
    counts = np.maximum(stop - first, 0)[:, 0]
    short = counts < SAMPLES // 2
    down |= short & (norm(job.states) < job.body.radius + _DENSE)
    cause = np.select([down, short], [Cause.CAME_DOWN, Cause.DIVERGED], Cause.FITTED)
    return Arcs(job, times[kept], positions[kept], counts), cause


def _fit(arcs: Arcs, x: Floats, cause: Floats) -> Solution:
    solution, rows = Solution.failed(x, Cause.DIVERGED), np.flatnonzero(cause == Cause.FITTED)
    solution.cause[:], guess = cause, x[rows, DRAG:]
    doubt = np.c_[3 * guess[:, 0] + 0.3, np.full(len(rows), 0.01)]  # SGP4 has no sunlight to tell of
    if len(rows):
        solution.put(rows, least_squares(arcs.part(rows), x[rows], guess, doubt, _RECIPE))
    return solution


def fit_sets(job: Job, x: Floats, sets: Floats) -> Solution:
    """Each of the sets (n, COLUMNS) on its own, from the unknowns x (n, 8) at its epoch."""
    arcs, cause = _sampled(job, sets)
    solution = _fit(arcs, x, cause)
    # A set that climbs under thrust cannot be followed. An orbit that coasts from its epoch starts right, at least.
    if len(rows := np.flatnonzero((solution.cause == Cause.DIVERGED) & (sets[:, BSTAR] < 0))):
        coasting, climbing = sets[rows], arcs.part(rows)
        coasting[:, BSTAR] = 0.0
        level, cause = _sampled(climbing.job, coasting)
        solution.put(rows, found := _fit(level, x[rows], cause))
        squares = norm(climbing.states(found.x)[0][..., :3] - climbing.positions) ** 2
        solution.rms[rows] = [np.sqrt(own[:count].mean()) for own, count in zip(squares, climbing.counts, strict=True)]
    return solution
