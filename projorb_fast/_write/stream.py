"""A propagation of any size as a series of chunks of bounded size."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._catalog import Catalog
from .._checks import Floats
from .._engine import Outcome, integrate
from .._frames import from_gcrf
from .._job import Job

_CHUNK_STATES, _CHUNK_TIMES = 500_000, 100_000


@dataclass(frozen=True)
class Grid:
    """Ascending times between 0 and `span`, `every` apart from 0, and the end itself. Never held whole."""

    span: float
    every: float

    def __len__(self) -> int:
        # A last interval that only rounding made is no interval.
        return math.ceil(abs(self.span) / self.every * (1 - 1e-14)) + 1

    def pieces(self) -> Iterator[Floats]:
        count = len(self)
        for first in range(0, count, _CHUNK_TIMES):
            index = np.arange(first, min(first + _CHUNK_TIMES, count), dtype=np.float64)
            steps = index if self.span >= 0 else index - (count - 1)
            yield np.where(np.abs(steps) == count - 1, self.span, steps * self.every)


class Chunk(NamedTuple):
    rows: slice  # of the catalog
    times: Floats
    states: Floats  # (rows, times, 6); overwritten by the next chunk


class Stream:
    """Iterating gives chunks in order of object, then time, and fills `outcome`."""

    def __init__(
        self, catalog: Catalog, job: Job, grid: Grid, frame: str, on_progress: Callable[[float], None] | None
    ) -> None:
        """`frame` is one of FRAMES, or "geodetic" for ITRF with latitude, longitude and height beside it."""
        if job.epoch is None and frame != "gcrf":
            raise ValueError(f"frame {frame} needs a date; give one with --epoch")
        self.frame, self.geodetic = "itrf" if frame == "geodetic" else frame, frame == "geodetic"
        self.catalog, self.job, self.grid, self.on_progress = catalog, job, grid, on_progress
        self.outcome = Outcome(np.zeros(len(job), np.int8), np.full(len(job), np.nan), np.zeros(len(job), np.int64))

    def __iter__(self) -> Iterator[Chunk]:
        count, total, done = len(self.job), len(self.job) * len(self.grid), 0
        height = 1 if len(self.grid) > _CHUNK_TIMES else _CHUNK_STATES // len(self.grid)
        buffer = np.empty(6 * min(_CHUNK_STATES, total))
        for first in range(0, count, height):
            rows = slice(first, min(first + height, count))
            part = self.job.part(rows)
            # Steps do not depend on the grid, so each piece can start afresh and give the same bits.
            for times in self.grid.pieces():
                states = buffer[: len(part) * len(times) * 6].reshape(len(part), len(times), 6)
                self._record(
                    rows, integrate(part, times, states, self._reporter(done / total, states.size / 6 / total))
                )
                done += len(part) * len(times)
                if self.job.epoch and self.frame != "gcrf":
                    states[:] = from_gcrf(self.frame, self.job.epoch + times, states)
                yield Chunk(rows, times, states)

    def _reporter(self, before: float, weight: float) -> Callable[[float], None] | None:
        show = self.on_progress
        return (lambda share: show(before + weight * share)) if show else None

    def _record(self, rows: slice, piece: Outcome) -> None:
        status, stop_time, evaluations = (column[rows] for column in self.outcome)
        failed = piece.status != 0
        status[failed], stop_time[failed] = piece.status[failed], piece.stop_time[failed]
        np.maximum(evaluations, piece.evaluations, out=evaluations)
