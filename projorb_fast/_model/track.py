"""Where one object was, at many dates."""

from typing import NamedTuple

from .._earth.dates import Instant
from .._support.checks import Floats


class Track(NamedTuple):
    dates: Instant  # (m,)
    states: Floats  # (m, 6), in GCRF; the velocities are NaN where the file gave none
