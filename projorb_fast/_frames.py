"""Earth's pole, and rotations between GCRF and other frames."""

from functools import lru_cache

import erfa
import numpy as np

from ._checks import Floats
from ._dates import TT_MINUS_TAI, Instant

# A straight line between nodes this far apart follows the nutation to 0.05 mas.
_NODE_SECONDS = 3 * 3600.0


@lru_cache(maxsize=1 << 16)
def _pole_at_node(node: float) -> tuple[float, float, float]:
    return erfa.xys06a(*Instant(node * _NODE_SECONDS, 0.0).julian(TT_MINUS_TAI))


def _pole_and_origin(when: Instant) -> list[Floats]:
    """X, Y and s of IAU 2006/2000A. The series is slow, and a catalog's epochs crowd into a few days."""
    node, share = np.divmod(when.seconds() / _NODE_SECONDS, 1.0)
    nodes, place = np.unique(node, return_inverse=True)
    before, after = (np.array([_pole_at_node(n + k) for n in nodes.tolist()]).reshape(-1, 3).T for k in (0, 1))
    return [first[place] + share * (last - first)[place] for first, last in zip(before, after, strict=True)]


def true_pole(when: Instant) -> list[Floats]:
    """The components in GCRF of the celestial intermediate pole."""
    x, y, _ = _pole_and_origin(when)
    return [x, y, np.sqrt(1.0 - x * x - y * y)]


def gcrf_to_teme(when: Instant) -> Floats:
    """Matrices (..., 3, 3). TEME is the frame that the 1982 sidereal time turns into Earth-fixed axes."""
    # Only the slow difference of two rotation angles enters, so TAI can stand in for UT1.
    date = when.julian(0.0)
    return erfa.rz(erfa.era00(*date) - erfa.gmst82(*date), erfa.c2ixys(*_pole_and_origin(when)))


def rotated(matrices: Floats, states: Floats) -> Floats:
    """States (..., 6) with position and velocity both turned by matrices (..., 3, 3)."""
    return np.concatenate([erfa.rxp(matrices, states[..., :3]), erfa.rxp(matrices, states[..., 3:])], axis=-1)
