"""The approaches among all orbits in one piece of time."""

from typing import Any, NamedTuple

import numpy as np

from projorb_kernels.pairs import QUARTERS, close_pairs

from .._model.status import Outcome
from .._run.engine import solve
from .._run.job import Job
from .._run.parallel import Checkpoint
from .._run.refining import confirmed, rough_states
from .._run.searching import lifetimes, states_at
from .._support.checks import Floats
from .._support.roots import Brackets, roots, sign_changes

_AT_ONCE = 1 << 16  # candidates


class Part(NamedTuple):
    job: Job
    grid: Floats
    spacing: float
    within: float
    primary: Any  # (n,) of bool
    direction: int
    share: float  # of the work, that is done after it


class Minima(NamedTuple):
    pairs: Any  # (k, 2)
    time: Floats
    steady: Any  # whether the two touch or keep their distance from then on
    states: Floats  # (k, 2, 6)

    @staticmethod
    def joined(pieces: list["Minima"]) -> "Minima":
        empty = Minima(np.empty((0, 2), int), np.empty(0), np.empty(0, bool), np.empty((0, 2, 6)))
        return Minima._make(map(np.concatenate, zip(empty, *pieces, strict=True)))

    def where(self, chosen: Any) -> "Minima":
        return Minima._make(column[chosen] for column in self)

    def distances(self) -> Floats:
        return np.linalg.norm(self.states[:, 1, :3] - self.states[:, 0, :3], axis=1)


def _parting(_rows: Any, _times: Floats, both: Floats) -> Floats:
    """The slope of half the distance's square, from two states side by side (k, 12)."""
    apart = both[:, 6:] - both[:, :6]
    return np.einsum("ki,ki->k", apart[:, :3], apart[:, 3:])


def _refined(part: Part, states: Floats, candidates: Any, lives: Floats, checkpoint: Checkpoint | None) -> Minima:
    """On the integrator's own states."""
    steady, moving = candidates[candidates[:, 3] > 0], candidates[candidates[:, 3] == 0]
    pairs, rows = moving[:, :2], np.arange(len(moving))

    def exact(rows: Any, times: Floats) -> Floats:
        return states_at(part.job, checkpoint, pairs[rows].ravel(), times.repeat(2)).reshape(-1, 12)

    def rough(rows: Any, times: Floats) -> Floats:
        both = rough_states(states, part.grid, pairs[rows].ravel(), times.repeat(2))
        return _parting(rows, times, both.reshape(-1, 12))

    first = np.maximum(part.grid[moving[:, 2]], lives[pairs, 0].max(axis=1))
    last = np.minimum(part.grid[moving[:, 2] + 1], lives[pairs, 1].min(axis=1))
    times = first[:, None] * (1 - QUARTERS) + np.maximum(first, last)[:, None] * QUARTERS
    slopes = rough(rows.repeat(len(QUARTERS)), times.ravel()).reshape(times.shape)
    for end in (0, -1):
        slopes[:, end] = _parting(rows, times, states[pairs, moving[:, 2:3] - end].reshape(-1, 12))
    # A slope that rises throughout has one zero, which the samples themselves bracket.
    plain = (np.diff(slopes) > 0).all(axis=1)
    asked = rows[~plain].repeat(len(QUARTERS)), times[~plain].ravel()
    found = Brackets.joined(
        [
            sign_changes(rows[plain], times[plain][:, [0, -1]], slopes[plain][:, [0, -1]]),
            sign_changes(rows[~plain], times[~plain], _parting(*asked, exact(*asked)).reshape(-1, len(QUARTERS))),
        ]
    )
    found = found.where(found.values[:, 1] > 0)
    times, both = confirmed(found, roots(rough, found, guess=True), exact, _parting)
    minima = Minima.joined(
        [
            Minima(pairs[found.rows], times, np.zeros(len(times), bool), both.reshape(-1, 2, 6)),
            Minima(steady[:, :2], part.grid[steady[:, 2]], steady[:, 3] > 0, states[steady[:, :2], steady[:, 2:3]]),
        ]
    )
    return minima.where(minima.distances() <= part.within)


def _near_the_end(part: Part, states: Floats, stopped: Any) -> Any:
    """Candidates in the intervals where an orbit stops, which the kernel skips: all in reach of its last state."""
    alive, found = np.isfinite(states[stopped, :, 0]), [np.empty((0, 4), int)]
    for place, k in zip(*np.nonzero(alive[:, 1:] != alive[:, :-1]), strict=True):
        row, seconds = stopped[place], part.grid[k + 1] - part.grid[k]
        apart = (own := states[:, k + alive[place, k + 1]]) - own[row]
        # Twice the pull that it feels, for what the two may gain on each other.
        speeds = np.linalg.norm(apart[:, 3:], axis=1) + 2 * seconds * part.job.body.mu / (own[row, :3] @ own[row, :3])
        near = np.linalg.norm(apart[:, :3], axis=1) <= part.within + speeds * seconds
        near &= (part.primary | part.primary[row]) & (np.arange(len(own)) != row)
        found.append(
            np.array([(min(row, other), max(row, other), k, 0) for other in np.flatnonzero(near)], int).reshape(-1, 4)
        )
    return np.unique(np.concatenate(found), axis=0)


def search(part: Part, checkpoint: Checkpoint | None = None) -> tuple[Minima, Outcome, float]:
    states, outcome = solve(part.job, part.grid, on_progress=checkpoint)
    candidates = close_pairs(states, part.grid, part.spacing, part.within, part.primary, part.direction)
    lives = np.tile(ends := (part.grid[0], part.grid[-1]), (len(states), 1))
    if len(stopped := np.flatnonzero(outcome.status)):
        lives[stopped] = lifetimes(part.job.part(stopped), ends, checkpoint)
        candidates = np.r_[candidates, _near_the_end(part, states, stopped)]
    pieces = [
        _refined(part, states, candidates[k : k + _AT_ONCE], lives, checkpoint)
        for k in range(0, len(candidates), _AT_ONCE)
    ]
    return Minima.joined(pieces), outcome, part.share
