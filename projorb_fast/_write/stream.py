"""A propagation of any size as a series of chunks of bounded size."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .._catalog import Objects
from .._checks import Floats
from .._engine import Outcome, integrate
from .._frames import from_gcrf
from .._job import Job
from .._remote import part_size, remote_parts

_CHUNK_STATES, _CHUNK_TIMES = 500_000, 100_000


@dataclass(frozen=True)
class Grid:
    """Ascending times between 0 and `span`, `every` apart from 0, and the end itself. Never held whole."""

    span: float
    every: float

    def __post_init__(self) -> None:
        if abs(self.span) / self.every > 1e15:
            raise ValueError(f"{abs(self.span) / self.every:.0e} times would fit on no disk; use fewer")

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


class Stream(ABC):
    """Iterating gives chunks in order of object, then time. `outcome` is complete for those given so far."""

    outcome: Outcome
    stm: Floats | None = None

    def __init__(self, objects: Objects, job: Job, frame: str, time_count: int) -> None:
        """`frame` is one of FRAMES, or "geodetic" for ITRF with latitude, longitude and height beside it."""
        if job.epoch is None and frame != "gcrf":
            raise ValueError(f"frame {frame} needs a date; give the epoch")
        # A run goes on with the coefficients that it had, which need not be the catalog's.
        used = {
            name: np.full(len(job), vars(force)[name])
            for force in job.forces
            for name in vars(force).keys() & Objects._fields
        }
        self.objects, self.job, self.time_count = objects._replace(**used), job, time_count
        self.frame, self.geodetic = "itrf" if frame == "geodetic" else frame, frame == "geodetic"

    @abstractmethod
    def times(self) -> Iterator[Floats]:
        """In pieces."""

    @abstractmethod
    def gcrf_chunks(self) -> Iterator[Chunk]: ...

    def cuts(self, most_rows: int = _CHUNK_STATES) -> Iterator[tuple[slice, int, Floats]]:
        """The rows, the index of the first time, and the times of each chunk."""
        height = 1 if self.time_count > _CHUNK_TIMES else min(most_rows, _CHUNK_STATES // max(self.time_count, 1))
        for first in range(0, len(self.job), height):
            for piece, times in enumerate(self.times()):
                yield slice(first, min(first + height, len(self.job))), piece * _CHUNK_TIMES, times

    def __iter__(self) -> Iterator[Chunk]:
        for chunk in self.gcrf_chunks():
            if self.job.epoch and self.frame != "gcrf":
                chunk = chunk._replace(states=from_gcrf(self.frame, self.job.epoch + chunk.times, chunk.states))
            yield chunk


class Stored(Stream):
    """States that are in memory already."""

    def __init__(
        self,
        objects: Objects,
        job: Job,
        frame: str,
        times: Floats,
        states: Floats,
        outcome: Outcome,
        stm: Floats | None,
    ) -> None:
        super().__init__(objects, job, frame, len(times))
        self.all_times, self.states, self.outcome, self.stm = times, states, outcome, stm

    def times(self) -> Iterator[Floats]:
        return (self.all_times[first : first + _CHUNK_TIMES] for first in range(0, self.time_count, _CHUNK_TIMES))

    def gcrf_chunks(self) -> Iterator[Chunk]:
        return (Chunk(rows, times, self.states[rows, first : first + len(times)]) for rows, first, times in self.cuts())


class Running(Stream):
    """States that are computed as they are written.

    Steps do not depend on the grid, so each piece of it can start afresh and give the same bits.
    """

    def __init__(
        self,
        objects: Objects,
        job: Job,
        frame: str,
        grid: Grid,
        on_progress: Callable[[float], None] | None = None,
        executor: Executor | None = None,
    ) -> None:
        super().__init__(objects, job, frame, len(grid))
        self.grid, self.on_progress, self.executor, self.outcome = grid, on_progress, executor, Outcome.blank(len(job))
        self._done = 0  # states

    def times(self) -> Iterator[Floats]:
        return self.grid.pieces()

    def _report(self, states: int, share: float) -> None:
        if self.on_progress:
            self.on_progress((self._done + share * states) / (len(self.job) * self.time_count))

    def _here(self, parts: Iterable[tuple[Job, Floats]]) -> Iterator[tuple[Floats, Outcome]]:
        buffer = np.empty(6 * min(_CHUNK_STATES, len(self.job) * self.time_count))
        for job, times in parts:
            states = buffer[: len(job) * len(times) * 6].reshape(len(job), len(times), 6)
            yield states, integrate(job, times, states, partial(self._report, len(job) * len(times)))

    def gcrf_chunks(self) -> Iterator[Chunk]:
        most_rows = part_size(len(self.job), 6 * self.time_count) if self.executor else _CHUNK_STATES
        parts = ((self.job.part(rows), times) for rows, _, times in self.cuts(most_rows))
        results = remote_parts(parts, 6, self.executor) if self.executor else self._here(parts)
        for (rows, _, times), (states, outcome) in zip(self.cuts(most_rows), results, strict=True):
            self.outcome.record(rows, outcome)
            self._done += states.size // 6
            self._report(0, 0.0)
            yield Chunk(rows, times, states)
