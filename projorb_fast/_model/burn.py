"""A manoeuvre as a file gives it."""

from typing import NamedTuple

from .._earth.dates import Instant
from .._support.checks import Floats


class Burn(NamedTuple):
    start: Instant
    duration: float  # s; 0 for an impulse
    frame: str  # as for `Impulse`
    dv: Floats  # (3,), km/s
    mass_loss: float  # a share of the mass at its start
