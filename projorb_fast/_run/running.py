"""A job that is integrated chunk by chunk, as a writer asks for its states."""

import math
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import cycle, islice
from time import perf_counter

import numpy as np

from .._forces.base import break_times, breaks_of
from .._model import stream
from .._model.objects import Objects
from .._model.status import Outcome
from .._model.stream import Burns, Chunk, Stream
from .._support.checks import Floats
from .engine import integrate, solve
from .job import Job
from .parallel import Checkpoint, on_threads
from .remote import part_size, remote_parts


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
        for first in range(0, count, stream.CHUNK_TIMES):
            index = np.arange(first, min(first + stream.CHUNK_TIMES, count), dtype=np.float64)
            steps = index if self.span >= 0 else index - (count - 1)
            yield np.where(np.abs(steps) == count - 1, self.span, steps * self.every)


def burns_of(job: Job) -> Burns | None:
    if not (breaks := breaks_of(job.forces)):
        return None
    return Burns(
        lambda rows: break_times(job.part(rows).forces),
        lambda rows, times: solve(job.part(rows), times)[0],
        shared=not any(map(np.ndim, breaks)),
    )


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
        elements: bool = False,
    ) -> None:
        super().__init__(job.with_coefficients(objects), job.setup(), frame, len(grid), elements)
        self.job, self.burns = job, burns_of(job)
        self._results: Generator[tuple[Floats, Outcome], None, None] | None = None
        self.grid, self.on_progress, self.executor, self.outcome = grid, on_progress, executor, Outcome.blank(len(job))

    def times(self) -> Iterator[Floats]:
        return self.grid.pieces()

    def _report(self, states: float) -> None:
        if self.on_progress:
            self.on_progress(states / (len(self.job) * self.time_count))

    def _here(self, parts: Iterator[tuple[Job, Floats]]) -> Generator[tuple[Floats, Outcome], None, None]:
        """Each chunk is computed while the one before it is written, so two buffers take turns."""
        buffers, done = cycle(np.empty((2, 6 * min(stream.CHUNK_STATES, len(self.job) * self.time_count)))), 0

        computing = writing = 0.0  # s, for the last chunk: of all the threads, and of the writer

        def work(part: tuple[Job, Floats], checkpoint: Checkpoint) -> tuple[Floats, Outcome]:
            nonlocal done, computing
            (job, times), count = part, len(part[0]) * len(part[1])
            states = next(buffers)[: 6 * count].reshape(len(job), len(times), 6)

            def report(share: float) -> None:
                checkpoint(share)
                self._report(done + share * count)

            # A writer that is as busy as one thread gets a core, or the threads would keep waiting for each other.
            threads, started = max(1, job.threads - (job.threads * writing > computing)), perf_counter()
            outcome = integrate(replace(job, threads=threads), times, states, report)
            done, computing = done + count, (perf_counter() - started) * threads
            return states, outcome

        # The first on this thread, where Ctrl-C can interrupt the compiler.
        yield from (work(part, lambda _: None) for part in islice(parts, 1))
        with closing(on_threads(work, parts, 1)) as results:
            for result in results:
                started = perf_counter()
                yield result
                writing = perf_counter() - started

    def gcrf_chunks(self) -> Iterator[Chunk]:
        most_rows = part_size(len(self.job), 6 * self.time_count) if self.executor else stream.CHUNK_STATES
        parts, done = ((self.job.part(rows), times) for rows, _, times in self.cuts(most_rows)), 0
        self._results = results = remote_parts(parts, 6, self.executor) if self.executor else self._here(parts)
        for (rows, _, times), (states, outcome) in zip(self.cuts(most_rows), results, strict=True):
            self.outcome.record(rows, outcome)
            self._report(done := done + states.size // 6)
            yield Chunk(rows, times, states)

    def close(self) -> None:
        if self._results:
            self._results.close()
