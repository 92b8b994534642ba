"""A propagation of any size as a series of chunks of bounded size."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from .._earth.body import need_date
from .._earth.frames import from_gcrf
from .._support.checks import Floats
from .columns import ELEMENTS, PLACE, STATE, element_columns, places
from .objects import Objects
from .setup import Setup
from .status import Outcome

CHUNK_STATES, CHUNK_TIMES = 500_000, 100_000


class Chunk(NamedTuple):
    rows: slice  # of the catalog
    times: Floats
    states: Floats  # (rows, times, 6); overwritten by the next chunk


class Burns(NamedTuple):
    """Where the motion is not smooth, for an output that others will interpolate."""

    times: Callable[[slice], Floats]
    """Of these rows, ascending."""
    states_at: Callable[[slice, Floats], Floats]
    """GCRF states (rows, m, 6) at any ascending times (m,)."""
    shared: bool  # among the objects


class Stream(ABC):
    """Iterating gives chunks in order of object, then time. `outcome` is complete for those given so far."""

    outcome: Outcome
    stm: Floats | None = None
    burns: Burns | None = None
    shares_times = True  # among the objects

    def __init__(self, objects: Objects, setup: Setup, frame: str, time_count: int, elements: bool = False) -> None:
        """`frame` is one of FRAMES, or "geodetic" for ITRF with latitude, longitude and height beside it.

        With `elements`, the classical ones in that frame stand beside the states.
        """
        if frame != "gcrf":
            need_date(setup.epoch, setup.body, f"frame {frame}")
        if elements and frame in ("itrf", "geodetic"):
            raise ValueError(f"classical elements need an inertial frame, not {frame}")
        self.elements = elements
        self.objects, self.setup, self.time_count = objects, setup, time_count
        self.frame, self.geodetic = "itrf" if frame == "geodetic" else frame, frame == "geodetic"

    def __len__(self) -> int:
        return len(self.objects.ids)

    @abstractmethod
    def times(self) -> Iterator[Floats]:
        """In pieces; row after row unless they are shared."""

    @abstractmethod
    def gcrf_chunks(self) -> Iterator[Chunk]: ...

    def close(self) -> None:  # noqa: B027
        """Stop any work on chunks that were not asked for."""

    def cuts(self, most_rows: int = CHUNK_STATES) -> Iterator[tuple[slice, int, Floats]]:
        """The rows, the index of the first time, and the times of each chunk."""
        height = 1 if self.time_count > CHUNK_TIMES else min(most_rows, CHUNK_STATES // max(self.time_count, 1))
        for first in range(0, len(self), height):
            for piece, times in enumerate(self.times()):
                yield slice(first, min(first + height, len(self))), piece * CHUNK_TIMES, times

    def in_order(self) -> "Stream":
        """With ascending times."""
        return self

    def in_frame(self, times: Floats, states: Floats) -> Floats:
        epoch = self.setup.epoch
        return from_gcrf(self.frame, epoch + times, states) if epoch and self.frame != "gcrf" else states

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the `numbers`."""
        return STATE + PLACE * self.geodetic + ELEMENTS * self.elements

    def numbers(self, states: Floats) -> Floats:
        """A table's (..., k), of states (..., 6) in the frame."""
        if not (self.geodetic or self.elements):
            return states
        more = places(states) if self.geodetic else element_columns(states, self.setup.body.mu)
        return np.concatenate([states, more], axis=-1)

    def __iter__(self) -> Iterator[Chunk]:
        return (chunk._replace(states=self.in_frame(chunk.times, chunk.states)) for chunk in self.gcrf_chunks())


class Stored(Stream):
    """States that are in memory already."""

    def __init__(
        self,
        objects: Objects,
        setup: Setup,
        frame: str,
        times: Floats,
        states: Floats,
        outcome: Outcome,
        stm: Floats | None,
        elements: bool = False,
    ) -> None:
        super().__init__(objects, setup, frame, times.shape[-1], elements)
        self.all_times, self.states, self.outcome, self.stm = times, states, outcome, stm
        self.shares_times = times.ndim == 1

    def in_order(self) -> Stream:
        if (np.diff(self.all_times) >= 0).all():
            return self
        ordered, order = copy(self), np.argsort(self.all_times)
        ordered.all_times, ordered.states = np.sort(self.all_times), self.states[np.arange(len(self))[:, None], order]
        return ordered

    def _pieces(self, times: Floats) -> Iterator[Floats]:
        return (times[first : first + CHUNK_TIMES] for first in range(0, self.time_count, CHUNK_TIMES))

    def times(self) -> Iterator[Floats]:
        return (piece for row in np.atleast_2d(self.all_times) for piece in self._pieces(row))

    def _cuts_by_row(self) -> Iterator[tuple[slice, int, Floats]]:
        for row, own in enumerate(self.all_times):
            for piece, times in enumerate(self._pieces(own)):
                yield slice(row, row + 1), piece * CHUNK_TIMES, times

    def gcrf_chunks(self) -> Iterator[Chunk]:
        cuts = self.cuts() if self.shares_times else self._cuts_by_row()
        return (Chunk(rows, times, self.states[rows, first : first + len(times)]) for rows, first, times in cuts)
