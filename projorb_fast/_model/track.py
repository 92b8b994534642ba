"""Where one object was, at many dates."""

from typing import NamedTuple

import numpy as np

from .._earth.dates import Instant
from .._support.checks import Floats


class Track(NamedTuple):
    dates: Instant  # (m,)
    states: Floats  # (m, 6), in GCRF; the velocities are NaN where the file gave none

    @staticmethod
    def joined(tracks: "list[Track]") -> "Track":
        dates = np.hstack([[track.dates.whole, track.dates.fraction] for track in tracks])
        return Track(Instant(*dates), np.vstack([track.states for track in tracks]))
