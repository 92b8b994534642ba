"""The drag that an object's history of element sets foretells.

The last set is the best word on where the object is. What it knows badly is the coming week's drag, since its B* is
that of a few days' weather. So every set is fitted on its own, and the heights lost from one to the next go through a
Kalman filter. Its unknowns are the error in height, a lasting Cd A/m, and a passing one that fades.
"""

from typing import Any, NamedTuple

import numpy as np

from .._earth.body import EARTH
from .._earth.dates import DAY
from .._run.engine import solve
from .._run.job import Job
from .._support.checks import Floats
from .steps import times
from .unknowns import COUNT, DRAG, decay_per_coefficient, energy, norm, nudges, with_unknowns

_OLDEST, _CLOSEST = 14 * DAY, 0.25 * DAY  # of the sets that are used, and between them
_SLOWEST = 1e-12  # km/s for 1 m²/kg, below which no history shows any drag
_SWING, _FADING, _KEPT = 0.35, 5.0, 0.6  # the passing part's size and days, and the share of it that is forecast
# Sigmas: km, and a share of a day's decay. Of a set's semi-major axis, and of the day's decay that its B* stands for.
_AXIS_NOISE, _DECAY_NOISE = (7e-4, 0.07), (3e-4, 0.15)
_WANDER, _LEAST_SWING = 1e-3, 1e-4  # km in a day, of a low orbit's semi-major axis and of its decay
_MANOEUVRE = 4.0  # sigmas


def feels_drag(job: Job, x: Floats) -> Any:
    with np.errstate(all="ignore"):
        return decay_per_coefficient(job, x) > _SLOWEST


def useful_sets(seconds: Floats) -> list[int]:
    """Which of one object's ascending epochs to use; the last always."""
    chosen = [len(seconds) - 1]
    for k in range(len(seconds) - 2, -1, -1):
        if seconds[chosen[-1]] - seconds[k] >= _CLOSEST and seconds[-1] - seconds[k] <= _OLDEST:
            chosen.append(k)
    return chosen[::-1]


def _axis(x: Floats) -> Floats:
    return -0.5 * EARTH.mu / energy(x)


class _Hops(NamedTuple):
    """From each set's orbit to the next set's epoch."""

    days: Floats
    surplus: Floats  # km, of the semi-major axis on arrival over the next set's
    slope: Floats  # of that by Cd A/m


def _hops(job: Job, x: Floats, rows: Any) -> _Hops:
    """Into these rows, each from the one before it. NaN elsewhere, and where the orbit does not arrive."""
    found, before, ends = _Hops(*np.full((3, len(x)), np.nan)), job.part(rows - 1), job.starts[rows]
    more = nudges(before, x[rows - 1], ends - before.starts)[:, DRAG, :COUNT]
    plain, dragged = (
        solve(with_unknowns(before, x[rows - 1] + change), ends[:, None])[0][:, 0] for change in (0, more)
    )
    found.days[rows], found.surplus[rows] = (ends - before.starts) / DAY, _axis(plain) - _axis(x[rows])
    found.slope[rows] = (_axis(dragged) - _axis(plain)) / more[:, DRAG]
    return found


class _Filter:
    """For some objects at once. `mean` (n, 3) holds the unknowns, and `spread` their covariance."""

    def __init__(self, typical: Floats, decay: Floats, radius: Floats) -> None:
        """From each one's Cd A/m, and the km that 1 m²/kg takes off its orbit in a day."""
        self.wander = (_WANDER * (radius / 7000.0) ** 2) ** 2
        self.axis_noise = _AXIS_NOISE[0] ** 2 + (_AXIS_NOISE[1] * typical * decay) ** 2
        self.drag_noise = np.minimum(_DECAY_NOISE[0] / decay, 0.3) ** 2 + (_DECAY_NOISE[1] * typical) ** 2
        self.swing = np.minimum(_LEAST_SWING / decay, 0.1) ** 2 + (_SWING * typical) ** 2
        self.mean = typical[:, None] * [0.0, 1.0, 0.0]
        self.spread = np.c_[self.axis_noise, typical**2 + self.drag_noise, self.swing][..., None] * np.eye(3)

    def observe(self, rows: Any, combination: tuple[float, ...], value: Any, noise: Floats) -> None:
        row = np.array(combination)
        lever = times(self.spread[rows], row)
        gain = lever / (times(lever, row) + noise[rows])[:, None]
        self.mean[rows] += gain * (value - times(self.mean[rows], row))[:, None]
        self.spread[rows] -= gain[:, :, None] * lever[:, None]

    def hop(self, rows: Any, hops: _Hops, drag_before: Floats) -> Any:
        """Returns which of the rows manoeuvred."""
        fading, slope = np.exp(-np.nan_to_num(hops.days) / _FADING), np.nan_to_num(hops.slope)
        carry, spread = np.tile(np.eye(3), (len(rows), 1, 1)), self.spread[rows]
        carry[:, 0, 1] = carry[:, 0, 2] = slope
        mean = self.mean[rows]
        mean[:, 2], spread[:, 2] = mean[:, 2] * fading, spread[:, 2] * fading[:, None]
        spread[:, :, 2] *= fading[:, None]
        spread[:, 2, 2] += self.swing[rows] * (1 - fading**2)
        mean, spread = times(carry, mean), times(carry[:, None], times(carry[:, None], spread).mT)
        mean[:, 0] += hops.surplus - slope * drag_before
        spread[:, 0, 0] += self.wander[rows] * hops.days
        # A change of height that no drag explains is a manoeuvre. It says nothing of drag, so height starts afresh.
        jumped = ~(mean[:, 0] ** 2 < _MANOEUVRE**2 * (spread[:, 0, 0] + self.axis_noise[rows]))
        mean[jumped, 0] = spread[jumped, 0] = spread[jumped, :, 0] = 0.0
        spread[jumped, 0, 0] = self.axis_noise[rows[jumped]]
        self.mean[rows], self.spread[rows] = mean, spread
        self.observe(rows[~jumped], (1, 0, 0), 0.0, self.axis_noise)
        return rows[jumped]


def foretold_drag(job: Job, x: Floats, counts: Any) -> Floats:
    """Cd A/m for each object. x are the fitted unknowns of its sets, `counts` (n,) in a row and in order of date."""
    firsts = np.cumsum(counts) - counts
    hops, lasts = _hops(job, x, np.setdiff1d(np.arange(len(x)), firsts)), firsts + counts - 1
    typical = np.array([np.median(own) for own in np.split(x[:, DRAG], firsts[1:])])
    decay = np.maximum(decay_per_coefficient(job, x[lasts]), _SLOWEST) * DAY
    kalman = _Filter(typical, decay, np.minimum(_axis(x[lasts]), 2 * norm(x[lasts, :3])))
    for place in range(counts.max()):
        objects = np.flatnonzero(counts > place)
        rows = firsts[objects] + place
        noise = kalman.drag_noise.copy()
        if place:
            # A manoeuvre often spoils the next B*.
            noise[kalman.hop(objects, _Hops._make(column[rows] for column in hops), x[rows - 1, DRAG])] *= 4
        kalman.observe(objects, (0, 1, 1), x[rows, DRAG], noise)
    return np.maximum(kalman.mean[:, 1] + _KEPT * kalman.mean[:, 2], 0.0)
