"""The orbit that follows an object's positions."""

import numpy as np

from .._earth.body import EARTH
from .._run.job import Job
from .._support.checks import Floats
from .arcs import Arcs, Cause, Solution
from .squares import Recipe, least_squares
from .unknowns import DRAG, STATE, TYPICAL, dot, norm, on_conic, turn_time

FEWEST, MOST = 3, 100_000  # dates; more are thinned evenly
_FINAL = Recipe(weights=(1.0, 1.0, 1.0), sigma=None, enough=0.01, worst=0.05, cheap_slopes=False)
_ON_THE_WAY = _FINAL._replace(enough=0.3)
_GROWTH, _FIRST_POINTS = 6.0, 5


def _velocities(seconds: Floats, r: Floats) -> list[Floats]:
    """At the last of three positions: by a parabola with gravity's bend, and by Gibbs's conic either way round."""
    pulls, (first, second, _) = -EARTH.mu * r / norm(r)[:, None] ** 3, seconds - seconds[2]
    # Less the cubic that the pulls at the ends give, what is left of the path is a straight line.
    straight = (r[0] - r[2]) / first - first * (2 * pulls[2] + pulls[0]) / 6
    nearer = (r[1] - r[2]) / second - second * (2 * pulls[2] + pulls[1]) / 6
    areas, distances = np.cross(np.roll(r, -1, axis=0), np.roll(r, -2, axis=0)), norm(r)
    whole, weighted = areas.sum(axis=0), (distances[:, None] * areas).sum(axis=0)
    lean = ((np.roll(distances, -1) - np.roll(distances, -2))[:, None] * r).sum(axis=0)
    gibbs = np.sqrt(EARTH.mu / dot(whole, weighted)) * (np.cross(whole, r[2]) / distances[2] + lean)
    return [straight, nearer, gibbs, -gibbs]


def first_state(seconds: Floats, states: Floats) -> Floats:
    """At the last of ascending times: of the given velocity and those that the positions suggest, the one that fits."""
    r, before = states[:, :3], seconds - seconds[-1]
    distinct, options = np.unique(before, return_index=True)[1], [states[-1, 3:]]
    reach = max(turn_time(states[-1]), -before[distinct[-min(_FIRST_POINTS, len(distinct))]])
    near = distinct[before[distinct] >= -reach]
    near = near[np.linspace(0, len(near) - 1, min(len(near), 17)).astype(int)]
    for back in range(2, len(near)):
        three = near[[-1 - back, -1 - back // 2, -1]]
        options += _velocities(seconds[three], r[three])
    starts = np.c_[np.tile(r[-1], (len(options), 1)), options]
    misses = np.sum(norm(on_conic(starts[:, None], before[near])[..., :3] - r[near]), axis=1)
    return starts[np.argmin(np.nan_to_num(misses, nan=np.inf))]


def fit_positions(job: Job, x: Floats, seconds: list[Floats], states: list[Floats]) -> Solution:
    """Each orbit starts at the last of its times. Its arc grows back from there, so that no fit starts far off."""
    x = x.copy()
    x[:, STATE] = [first_state(*own) for own in zip(seconds, states, strict=True)]
    solution, guess, ages = Solution.failed(x, Cause.FITTED), x[:, DRAG:].copy(), [own[-1] - own for own in seconds]
    totals, counts = np.array(list(map(len, ages))), np.zeros(len(x), int)
    while len(rows := np.flatnonzero((solution.cause == Cause.FITTED) & (counts < totals))):
        for row in rows:
            reach = _GROWTH * ages[row][-counts[row]] if counts[row] else 2 * turn_time(x[row])
            counts[row] = min(max(np.count_nonzero(ages[row] <= reach), counts[row] + 1, _FIRST_POINTS), totals[row])
        for recipe, part in (
            (_ON_THE_WAY, rows[counts[rows] < totals[rows]]),
            (_FINAL, rows[counts[rows] == totals[rows]]),
        ):
            if len(part):
                arcs = Arcs.of(
                    job.part(part),
                    [seconds[k][-counts[k] :] for k in part],
                    [states[k][-counts[k] :, :3] for k in part],
                )
                doubt = np.maximum(guess[part], TYPICAL)
                solution.put(part, least_squares(arcs, solution.x[part], guess[part], doubt, recipe))
    return solution
