"""The data of a batch of fits, and how the orbits depart from them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from projorb_kernels import residuals

from .._forces.gravity import J2
from .._run.engine import solve
from .._run.job import Job
from .._support.checks import Floats
from .unknowns import COUNT, with_unknowns


class Cause(IntEnum):
    FITTED = 0
    DIVERGED = 1
    CAME_DOWN = 2
    HAD_TOO_LITTLE_DATA = 3
    HAD_NO_WEATHER = 4


class Solution(NamedTuple):
    x: Floats  # (n, 8)
    rms: Floats  # (n,), km
    cause: Any  # (n,)
    covariance: Floats  # (n, 8, 8)

    @staticmethod
    def failed(x: Floats, cause: Cause) -> Solution:
        count = len(x)
        return Solution(x.copy(), np.full(count, np.nan), np.full(count, cause), np.full((count, COUNT, COUNT), np.nan))

    def put(self, rows: Any, part: Solution) -> None:
        for column, values in zip(self, part, strict=True):
            column[rows] = values

    def part(self, rows: Any) -> Solution:
        return Solution._make(column[rows] for column in self)


@dataclass(frozen=True)
class Arcs:
    """Each orbit has its first `counts` times and positions. The last time is repeated to fill its row."""

    job: Job
    times: Floats  # (n, m), ascending
    positions: Floats  # (n, m, 3), GCRF
    counts: Any

    @staticmethod
    def of(job: Job, times: list[Floats], positions: list[Floats]) -> Arcs:
        counts = np.array(list(map(len, times)))
        arcs = Arcs(job, np.empty((len(counts), counts.max())), np.zeros((len(counts), counts.max(), 3)), counts)
        for row, count in enumerate(counts):
            arcs.times[row, :count], arcs.times[row, count:] = times[row], times[row][-1]
            arcs.positions[row, :count] = positions[row]
        return arcs

    def part(self, rows: Any) -> Arcs:
        return Arcs(self.job.part(rows), self.times[rows], self.positions[rows], self.counts[rows])

    @property
    def span(self) -> Floats:
        """The seconds from each start to its farthest time."""
        return np.maximum(self.times[:, -1] - self.job.starts, self.job.starts - self.times[:, 0])

    def under_j2(self) -> Arcs:
        return replace(self, job=replace(self.job, forces=(J2(),)))

    def states(self, x: Floats) -> tuple[Floats, Any]:
        """With each orbit's status."""
        states, outcome = solve(with_unknowns(self.job, x), self.times)
        return states, outcome.status

    def offsets(self, states: Floats, others: Floats) -> Floats:
        """(n, m, 3), of the positions in `others` from the states."""
        out = np.zeros((*states.shape[:2], 3))
        residuals.offsets(states, others, self.counts, out)
        return out

    def columns(self, base: Floats, nudged: Floats) -> Floats:
        """(n, k, m, 3): how the states `base` move when the unknowns are each of `nudged` (n, k, 8)."""
        count, each = nudged.shape[:2]
        owners = np.repeat(np.arange(count), each)
        # As one batch, which fills the lanes even for one object.
        states = solve(with_unknowns(self.job.part(owners), nudged.reshape(-1, COUNT)), self.times[owners])[0]
        states = states.reshape(count, each, -1, 6)
        return np.stack([self.offsets(base, states[:, k]) for k in range(each)], axis=1)


def products(columns: Floats, rows: Any, others: Floats, counts: Any) -> Floats:
    """(n, 3, k, l), by axis."""
    out = np.empty((len(rows), 3, columns.shape[1], others.shape[1]))
    residuals.products(columns, rows, others, counts, out)
    return out
