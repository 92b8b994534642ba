"""The approaches among all orbits in one piece of time."""

from typing import Any, NamedTuple

import numpy as np

from projorb_kernels.pairs import QUARTERS, close_pairs

from .._model.status import Outcome
from .._run.engine import solve
from .._run.job import Job
from .._run.parallel import Checkpoint
from .._run.searching import lifetimes, states_at
from .._support.checks import Floats
from .._support.roots import roots, sign_changes

_AT_ONCE = 1 << 16  # candidates


class Part(NamedTuple):
    job: Job
    grid: Floats
    spacing: float
    within: float
    primary: Any  # (n,) of bool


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


def _refined(part: Part, candidates: Any, lives: Floats, checkpoint: Checkpoint | None) -> Minima:
    """On the integrator's own states."""
    pairs, intervals, steady = candidates[:, :2], candidates[:, 2], candidates[:, 3] > 0

    def both(rows: Any, times: Floats) -> Floats:
        return states_at(part.job, checkpoint, pairs[rows].ravel(), times.repeat(2)).reshape(-1, 2, 6)

    def parting(rows: Any, times: Floats) -> Floats:
        apart = np.diff(both(rows, times), axis=1)[:, 0]
        return np.sum(apart[:, :3] * apart[:, 3:], axis=1)

    moving = np.flatnonzero(~steady)
    first = np.maximum(part.grid[intervals[moving]], lives[pairs[moving], 0].max(axis=1))
    last = np.minimum(part.grid[intervals[moving] + 1], lives[pairs[moving], 1].min(axis=1))
    times = first[:, None] * (1 - QUARTERS) + np.maximum(first, last)[:, None] * QUARTERS
    found = sign_changes(moving, times, parting(moving.repeat(len(QUARTERS)), times.ravel()).reshape(times.shape))
    found = found.where(found.values[:, 1] > 0)
    rows, times = np.r_[found.rows, np.flatnonzero(steady)], np.r_[roots(parting, found), part.grid[intervals[steady]]]
    minima = Minima(pairs[rows], times, steady[rows], both(rows, times))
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


def search(part: Part, checkpoint: Checkpoint | None = None) -> tuple[Minima, Outcome]:
    states, outcome = solve(part.job, part.grid, on_progress=checkpoint)
    candidates = close_pairs(states, part.grid, part.spacing, part.within, part.primary)
    lives = np.tile(ends := (part.grid[0], part.grid[-1]), (len(states), 1))
    if len(stopped := np.flatnonzero(outcome.status)):
        lives[stopped] = lifetimes(part.job.part(stopped), ends, checkpoint)
        candidates = np.r_[candidates, _near_the_end(part, states, stopped)]
    del states
    pieces = [
        _refined(part, candidates[k : k + _AT_ONCE], lives, checkpoint) for k in range(0, len(candidates), _AT_ONCE)
    ]
    return Minima.joined(pieces), outcome
