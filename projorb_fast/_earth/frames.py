"""Earth's pole, and rotations between GCRF and other frames."""

from collections.abc import Callable
from functools import lru_cache

import erfa
import numpy as np

from .._support.checks import Floats
from .dates import TT_MINUS_TAI, Instant
from .iers import measured_orientation, warn_outside_table

_ROTATION = 7.292115146706979e-5  # rad/s, of the Earth rotation angle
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


def intermediate_axes(when: Instant) -> Floats:
    """Matrices (..., 3, 3) from GCRF to axes about the true pole that do not turn with the Earth."""
    return erfa.c2ixys(*_pole_and_origin(when))


def _gcrf_to_teme(when: Instant) -> Floats:
    """Matrices (..., 3, 3). TEME is the frame that the 1982 sidereal time turns into Earth-fixed axes."""
    # Only the slow difference of two rotation angles enters, so TAI can stand in for UT1.
    date = when.julian(0.0)
    return erfa.rz(erfa.era00(*date) - erfa.gmst82(*date), intermediate_axes(when))


def earth_orientation(when: Instant) -> list[Floats]:
    """The pole's X and Y in GCRF, the angle of rotation about it, and polar motion x and y; all in rad."""
    (x, y, origin), (ut1, x_pole, y_pole, dx, dy) = _pole_and_origin(when), measured_orientation(when)
    return [
        x + dx,
        y + dy,
        erfa.era00(*when.julian(ut1)) - origin + erfa.sp00(*when.julian(TT_MINUS_TAI)),
        x_pole,
        y_pole,
    ]


def _gcrf_to_itrf(when: Instant) -> Floats:
    warn_outside_table(when)
    x, y, angle, x_pole, y_pole = earth_orientation(when)
    return erfa.c2tcio(erfa.c2ixys(x, y, 0.0), angle, erfa.pom00(x_pole, y_pole, 0.0))


_FROM_GCRF: dict[str, Callable[[Instant], Floats]] = {
    "gcrf": lambda _: np.eye(3),
    "eme2000": lambda _: erfa.bp06(erfa.DJ00, 0.0)[0],
    "teme": _gcrf_to_teme,
    "tod": lambda when: erfa.pnm06a(*when.julian(TT_MINUS_TAI)),
    "itrf": _gcrf_to_itrf,
}
FRAMES = ("gcrf", "eme2000", "teme", "itrf")  # of results; files may also be in TOD


def _rotated(matrices: Floats, states: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.concatenate([erfa.rxp(matrices, states[..., :3]), erfa.rxp(matrices, states[..., 3:])], axis=-1)


def _ground_velocity(when: Instant, states: Floats) -> Floats:
    """In GCRF, of the Earth-fixed point at each position."""
    return np.cross(_ROTATION * np.stack(true_pole(when), axis=-1), states[..., :3])


def from_gcrf(frame: str, when: Instant, states: Floats) -> Floats:
    """States (..., 6) in one of FRAMES; the dates broadcast against their leading axes."""
    if frame == "itrf":
        states = np.concatenate([states[..., :3], states[..., 3:] - _ground_velocity(when, states)], axis=-1)
    return _rotated(_FROM_GCRF[frame](when), states)


def to_gcrf(frame: str, when: Instant, states: Floats) -> Floats:
    states = _rotated(_FROM_GCRF[frame](when).mT, states)
    if frame == "itrf":
        states[..., 3:] += _ground_velocity(when, states)
    return states


def geodetic(itrf: Floats) -> Floats:
    """WGS 84 latitude and longitude in rad and height in km, (..., 3), of ITRF states (..., 6)."""
    with np.errstate(invalid="ignore"):
        longitude, latitude, height, _ = erfa.ufunc.gc2gd(erfa.WGS84, 1e3 * itrf[..., :3])
    return np.where(np.isnan(itrf[..., :1]), np.nan, np.stack([latitude, longitude, 1e-3 * height], axis=-1))
