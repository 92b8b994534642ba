"""The events of some orbits in one piece of time: samples first, then the integrator's own states where they matter."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._model.status import Outcome
from .._run.engine import solve
from .._run.job import Job
from .._run.parallel import Checkpoint
from .._run.searching import BESIDE, lifetimes, states_at
from .._support.checks import Floats
from .._support.roots import Brackets, Function, brackets, roots
from .kinds import Signal, Value

_AT_END = 1e-7  # s


class Part(NamedTuple):
    job: Job
    grid: Floats
    signals: list[tuple[int, Signal]]  # each with its event's place in the list
    span: tuple[float, float]  # of the whole search
    rows: slice  # among all orbits
    share: float  # of the work, that is done after it


class Found(NamedTuple):
    orbit: Any
    event: Any
    kind: Any
    time: Floats

    @staticmethod
    def of(orbit: Any, event: int, kind: Any, time: Floats) -> "Found":
        return Found(orbit, np.full(len(time), event), np.broadcast_to(kind, time.shape), time)

    @staticmethod
    def joined(pieces: list["Found"]) -> "Found":
        empty = Found.of(np.empty(0, int), 0, "", np.empty(0))
        return Found._make(map(np.concatenate, zip(empty, *pieces, strict=True)))


class _Samples:
    """Of a part's orbits, at times (m,) or (n, m). `ends` (n, 2) is where each one's whole search starts and stops."""

    def __init__(self, part: Part, times: Floats, states: Floats, ends: Floats, checkpoint: Checkpoint | None) -> None:
        self.part, self.given, self.states, self.ends = part, times, states, ends
        self.times, self.at = np.broadcast_to(times, states.shape[:2]), partial(states_at, part.job, checkpoint)

    def _function(self, value: Value) -> Function:
        return lambda rows, times: value(times, self.at(rows, times))

    def _interval(self, rows: Any, times: Floats) -> Any:
        """The last sample at or before each time."""
        if self.given.ndim == 1:
            return self.given.searchsorted(times, "right") - 1
        return np.array([self.given[row].searchsorted(t, "right") - 1 for row, t in zip(rows, times, strict=True)], int)

    def _above_noise(self, found: Brackets, noise: float) -> Brackets:
        """A swing of amplitude A crosses zero with the slope A times the orbit's angular rate."""
        states = self.states[found.rows, self._interval(found.rows, found.times[:, 0])]
        rate = np.linalg.norm(np.cross(states[:, :3], states[:, 3:]), axis=1) / np.sum(states[:, :3] ** 2, axis=1)
        seconds = np.maximum(np.diff(found.times)[:, 0], 1.0)
        return found.where(np.abs(np.diff(found.values)[:, 0]) > noise * rate * seconds)

    def _culminations(self, signal: Signal, values: Floats, crossed: Brackets) -> tuple[Any, Floats]:
        assert signal.climb
        in_view = (values[:, 1:] > 0) | (values[:, :-1] > 0)
        in_view[crossed.rows, self._interval(crossed.rows, crossed.times[:, 0])] = True
        rows, firsts = np.nonzero(in_view)
        pairs = rows[:, None], firsts[:, None] + np.arange(2)
        climbs = signal.climb(self.times[pairs], self.states[pairs])
        peaks = Brackets(rows, self.times[pairs], climbs).where((climbs[:, 0] > 0) & (climbs[:, 1] <= 0))
        times = roots(self._function(signal.climb), peaks)
        seen = self._function(signal.value)(peaks.rows, times) > 0
        return peaks.rows[seen], times[seen]

    def events(self, event: int, signal: Signal) -> Iterator[Found]:
        function, values = self._function(signal.value), signal.value(self.given, self.states)
        found = brackets(function, self.times, values, signal.margin)
        found = self._above_noise(found, signal.noise) if signal.noise else found
        kinds = np.where(found.values[:, 1] > 0, signal.rising, signal.falling)
        times = roots(function, found)
        # Whether a zero at an end is a crossing depends on what lies beyond.
        inside = (times > self.part.span[0] + _AT_END) & (times < self.part.span[1] - _AT_END)
        yield Found.of(found.rows[inside], event, kinds[inside], times[inside])
        if signal.positive:
            rows, places = np.nonzero(
                (values > 0) & ((self.times == self.ends[:, :1]) | (self.times == self.ends[:, 1:]))
            )
            yield Found.of(rows, event, signal.positive, self.times[rows, places])
        if signal.climb:
            rows, times = self._culminations(signal, values, found)
            yield Found.of(rows, event, "culmination", times)


def _until_stopped(part: Part, checkpoint: Checkpoint | None) -> _Samples:
    """Sampled right up to where each orbit ends."""
    ends = lifetimes(part.job, part.span, checkpoint)
    times = np.c_[np.tile(part.grid, (len(ends), 1)), ends + np.array([BESIDE, -BESIDE])]
    times = np.sort(np.clip(np.clip(times, ends[:, :1], ends[:, 1:]), part.grid[0], part.grid[-1]))
    states = solve(part.job, times, on_progress=checkpoint)[0]
    # Of equal times, the one next to the others counts.
    states[:, 1:][(times[:, 1:] == times[:, :-1]) & (times[:, 1:] > times[:, :1])] = np.nan
    states[:, :-1][times[:, 1:] == times[:, :1]] = np.nan
    return _Samples(part, times, states, ends, checkpoint)


def search(part: Part, checkpoint: Checkpoint | None = None) -> tuple[Found, Floats, Outcome, slice, float]:
    """The events, their states, how the orbits fared, and the part's rows and share."""
    states, outcome = solve(part.job, part.grid, on_progress=checkpoint)
    states[stopped := np.flatnonzero(outcome.status)] = np.nan
    groups = [(np.arange(len(states)), _Samples(part, part.grid, states, np.array([part.span]), checkpoint))]
    if len(stopped):
        shorter = part._replace(job=part.job.part(stopped))
        groups.append((stopped, _until_stopped(shorter, checkpoint)))
    found = Found.joined(
        [
            some._replace(orbit=rows[some.orbit])
            for rows, samples in groups
            for event, signal in part.signals
            for some in samples.events(event, signal)
        ]
    )
    return found, states_at(part.job, checkpoint, found.orbit, found.time), outcome, part.rows, part.share
