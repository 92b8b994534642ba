"""Numbers that look like they are in the wrong unit."""

from typing import Any

import numpy as np

from .checks import Floats
from .warning import warn

FAR, FAST = 2e6, 100.0  # km and km/s: beyond the Earth's sphere of influence, and faster than anything passes it
METRES = "like metres, but lengths are in km and speeds in km/s"
DEGREES = "looks like degrees, but angles are in rad"
_LIMITS, _ABSURD = np.repeat([FAR, FAST], 3), 1e15


def warn_of_metres(states: Floats) -> None:
    """For states (..., 6) about the Earth."""
    if not states.size or (np.abs(states) <= _LIMITS).all():
        return
    if count := np.count_nonzero((np.abs(states) > _LIMITS).any(axis=-1) & (np.abs(states) < _ABSURD).all(axis=-1)):
        warn(f"{count:,} of {states.size // 6:,} states about the Earth look {METRES}")


def like_degrees(inclinations: Floats) -> Any:
    return (np.abs(inclinations) > np.pi * (1 + 1e-4)) & np.isfinite(inclinations)


def warn_of_degrees(inclinations: Floats) -> None:
    if (wide := like_degrees(inclinations)).any():
        warn(f"an inclination of {inclinations[wide][0]:g} {DEGREES}")
