"""The events of some orbits in one piece of time: samples first, then the integrator's own states where they matter."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._model.axes import angular_rate
from .._model.status import Outcome
from .._run.engine import solve
from .._run.job import Job
from .._run.parallel import Checkpoint
from .._run.refining import confirmed, rough_states
from .._run.searching import BESIDE, lifetimes, states_at
from .._support.checks import Floats
from .._support.roots import Brackets, Function, brackets, places_of, roots
from .signals import Signal, Value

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
    states: Floats
    angles: Floats  # (k, 2)

    @staticmethod
    def of(orbit: Any, event: int, kind: Any, time: Floats, states: Floats) -> "Found":
        blank = np.full((len(time), 2), np.nan)
        return Found(orbit, np.full(len(time), event), np.broadcast_to(kind, time.shape), time, states, blank)

    @staticmethod
    def joined(pieces: list["Found"]) -> "Found":
        empty = Found.of(np.empty(0, int), 0, "", np.empty(0), np.empty((0, 6)))
        return Found._make(map(np.concatenate, zip(empty, *pieces, strict=True)))

    def where(self, chosen: Any) -> "Found":
        return Found._make(column[chosen] for column in self)


class _Samples:
    """Of a part's orbits, at times (m,) or (n, m). `ends` (n, 2) is where each one's whole search starts and stops."""

    def __init__(self, part: Part, times: Floats, states: Floats, ends: Floats, checkpoint: Checkpoint | None) -> None:
        self.part, self.given, self.states, self.ends = part, times, states, ends
        self.times, self.at = np.broadcast_to(times, states.shape[:2]), partial(states_at, part.job, checkpoint)

    def _exact(self, value: Value) -> Function:
        return lambda rows, times: value(times, self.at(rows, times))

    def _rough(self, value: Value) -> Function:
        return lambda rows, times: value(times, rough_states(self.states, self.given, rows, times))

    def _guesses(self, value: Value, found: Brackets) -> Floats:
        own = getattr(value, "guess_zeros", None)
        return own(self.states, self.given, found) if own else roots(self._rough(value), found, guess=True)

    def _interval(self, rows: Any, times: Floats) -> Any:
        """The last sample at or before each time."""
        if self.given.ndim == 1:
            return self.given.searchsorted(times, "right") - 1
        return np.array([self.given[row].searchsorted(t, "right") - 1 for row, t in zip(rows, times, strict=True)], int)

    def _above_noise(self, found: Brackets, noise: float) -> Brackets:
        """A swing of amplitude A crosses zero with the slope A times the orbit's angular rate."""
        rate = angular_rate(self.states[found.rows, self._interval(found.rows, found.times[:, 0])])
        seconds = np.maximum(np.diff(found.times)[:, 0], 1.0)
        return found.where(np.abs(np.diff(found.values)[:, 0]) > noise * rate * seconds)

    def _peaks(self, climb: Value, values: Floats, crossed: Brackets) -> Brackets:
        in_view = (values[:, 1:] > 0) | (values[:, :-1] > 0)
        in_view[crossed.rows, self._interval(crossed.rows, crossed.times[:, 0])] = True
        rows, firsts = places_of(in_view)
        pairs = rows[:, None], firsts[:, None] + np.arange(2)
        climbs = climb(self.times[pairs], self.states.reshape(-1, 6).take(np.ravel_multi_index(pairs, values.shape), 0))
        return Brackets(rows, self.times[pairs], climbs).where((climbs[:, 0] > 0) & (climbs[:, 1] <= 0))

    def _under_way(self, event: int, kind: str, values: Floats) -> Found:
        at_ends = (self.given == self.ends[:, :1]) | (self.given == self.ends[:, 1:])
        rows, places = places_of((values > 0) & at_ends)
        return Found.of(rows, event, kind, self.times[rows, places], self.states[rows, places])

    def _zeros(self, sought: list[tuple[Value, Brackets]]) -> list[tuple[Floats, Floats]]:
        """The times and states for each function's brackets. All share the integrator's runs."""
        found, edges = Brackets.joined([own for _, own in sought]), np.cumsum([len(own.rows) for _, own in sought])

        def measure(places: Any, times: Floats, states: Floats) -> Floats:
            cuts = pairwise([0, *places.searchsorted(edges)])
            return np.concatenate([f(times[a:b], states[a:b]) for (f, _), (a, b) in zip(sought, cuts, strict=True)])

        times, states = confirmed(
            found._replace(rows=np.arange(len(found.rows))),
            np.concatenate([self._guesses(value, own) for value, own in sought]),
            lambda places, times: self.at(found.rows[places], times),
            measure,
        )
        return list(zip(np.split(times, edges[:-1]), np.split(states, edges[:-1]), strict=True))

    def events(self) -> Iterator[Found]:
        sought: list[tuple[Value, Brackets]] = []
        for event, signal in self.part.signals:
            values = signal.value(self.given, self.states)
            rough = (self._rough(signal.value), signal.rough_error) if signal.rough_error else None
            found = brackets(self._exact(signal.value), self.times, values, signal.margin, rough)
            sought.append((signal.value, self._above_noise(found, signal.noise) if signal.noise else found))
            if signal.climb:
                sought.append((signal.climb, self._peaks(signal.climb, values, found)))
            if signal.positive:
                yield self._under_way(event, signal.positive, values)
        answers = zip(sought, self._zeros(sought), strict=True)
        for event, signal in self.part.signals:
            (_, found), (times, states) = next(answers)
            kinds = np.where(found.values[:, 1] > 0, signal.rising, signal.falling)
            # Whether a zero at an end is a crossing depends on what lies beyond. A burn's jump there is one.
            (a, b), (fa, fb) = found.times.T, found.values.T
            both = np.array([times, a + (b - a) * fa / (fa - fb)])
            inside = ((both > self.part.span[0] + _AT_END) & (both < self.part.span[1] - _AT_END)).any(axis=0)
            yield Found.of(found.rows, event, kinds, times, states).where(inside)
            if signal.climb:
                (_, found), (times, states) = next(answers)
                yield Found.of(found.rows, event, "culmination", times, states).where(signal.value(times, states) > 0)


def _until_stopped(part: Part, checkpoint: Checkpoint | None) -> _Samples:
    """Sampled right up to where each orbit ends."""
    ends = lifetimes(part.job, part.span, checkpoint)
    times = np.c_[np.tile(part.grid, (len(ends), 1)), ends + np.array([BESIDE, -BESIDE])]
    times = np.sort(np.clip(np.clip(times, ends[:, :1], ends[:, 1:]), part.grid[0], part.grid[-1]))
    # Repeated times go to the row's end, where they part no two samples.
    times = np.sort(np.where(np.diff(times, prepend=-np.inf) > 0, times, times[:, -1:]))
    states = solve(part.job, times, on_progress=checkpoint)[0]
    states[:, 1:][np.diff(times) == 0] = np.nan
    return _Samples(part, times, states, ends, checkpoint)


def search(part: Part, checkpoint: Checkpoint | None = None) -> tuple[Found, Outcome, slice, float]:
    """The events, how the orbits fared, and the part's rows and share."""
    states, outcome = solve(part.job, part.grid, on_progress=checkpoint)
    states[stopped := np.flatnonzero(outcome.status)] = np.nan
    pieces = list(_Samples(part, part.grid, states, np.array([part.span]), checkpoint).events())
    if len(stopped):
        shorter = _until_stopped(part._replace(job=part.job.part(stopped)), checkpoint)
        pieces += [some._replace(orbit=stopped[some.orbit]) for some in shorter.events()]
    found = Found.joined(pieces)
    for event, signal in part.signals:
        if signal.angles:
            own = found.event == event
            found.angles[own] = signal.angles(found.time[own], found.states[own])
    return found, outcome, part.rows, part.share
