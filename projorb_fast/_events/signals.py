"""An event as functions of time and state that change sign when it happens, and what such functions draw on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from projorb_kernels.samples import cubics

from .._earth.body import Body
from .._earth.dates import Instant
from .._earth.frames import to_gcrf
from .._support.checks import Floats

Value = Callable[[Floats, Floats], Floats]
"""From times and states (..., 6) that broadcast, to values (...). One may have a quicker `guess_zeros` of its own."""

_TURNING = 120.0  # s between the nodes of what turns with the Earth


class Signal(NamedTuple):
    value: Value
    rising: str
    falling: str
    positive: str = ""
    """The kind of event that says it is positive at an end of the span, if one should."""
    noise: float = 0.0
    """A swing once a revolution with less than this amplitude means nothing."""
    margin: float = 2.0
    """See `roots.brackets`."""
    climb: Value | None = None
    """What falls through zero at a culmination, which counts only while `value` is positive."""
    angles: Value | None = None
    """(k, 2): the azimuth, from north through east, and the elevation."""
    rough_error: float | None = None
    """How far `value` may be off on the polynomial through the samples, if that is known."""


@dataclass(frozen=True)
class Table:
    """A cheap stand-in for a function of the date: cubics through even nodes (m, k), from the one before `first`."""

    nodes: Floats
    first: int
    spacing: float

    def __call__(self, times: Floats, count: int | None = None) -> Floats:
        """(k, ...) at times (...), or the first `count` of them."""
        out = np.empty((times.size, count or self.nodes.shape[1]))
        cubics(self.nodes, times.ravel() / self.spacing - self.first, out)
        return out.T.reshape(out.shape[1], *times.shape)


class Setting(NamedTuple):
    epoch: Instant | None
    body: Body
    wobble: float  # of a round orbit's radius, from the integration's errors
    ends: tuple[float, float]
    rough_error: float | None  # km, of the polynomial through the samples; None where the integration is too loose

    def tabulated(self, vectors: Callable[[Instant], Floats], spacing: float) -> Table:
        """Of a function from dates (m,) to (m, k)."""
        assert self.epoch
        first, last = (int(end // spacing) for end in self.ends)
        nodes = vectors(self.epoch + np.arange(first - 1, last + 3) * spacing)
        return Table(np.ascontiguousarray(nodes), first, spacing)

    def turning(self, vectors: Any) -> Table:
        """Of the GCRF states, one after another, of vectors (k, 3) that are fixed in ITRF."""
        fixed = np.pad(vectors, ((0, 0), (0, 3)))[:, None]
        return self.tabulated(lambda when: np.hstack(list(to_gcrf("itrf", when, fixed))), _TURNING)

    def pole(self) -> Callable[[Floats], Floats]:
        """Of ITRF; with no epoch, z."""
        z = np.array([0.0, 0, 1])
        return partial(self.turning([z]), count=3) if self.epoch else lambda _: z


class Kind:
    _needs_date = False

    def _signals(self, setting: Setting) -> list[Signal]:
        raise NotImplementedError


def dot(a: Any, b: Any) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def parts(states: Floats) -> tuple[Floats, Floats]:
    columns = np.moveaxis(states, -1, 0)
    return columns[:3], columns[3:]


def less(a: Any, b: Any) -> list[Floats]:
    return [a[k] - b[k] for k in range(3)]
