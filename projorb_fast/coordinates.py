"""Projective coordinates x = (q, p, u, w), and the canonical set z = (q, p, u, p_u) with p_u = w/u².

q is the direction of the position, p = (r × v) × q in km²/s, u = 1/r in 1/km and w = -dr/dt in km/s.
Vectors are inertial, coordinates have shape (..., 8) and leading axes broadcast. Unless a function
is called with `simplified=True`, it holds off |q| = 1 and q·p = 0 too.
"""

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from ._earth.body import EARTH as _EARTH
from ._mathematics import arrays as _arrays
from ._mathematics.arrays import dot as _dot
from ._mathematics.arrays import joined as _joined
from ._mathematics.arrays import norm as _norm
from ._mathematics.flows import canonical_stm, kepler_flow, kepler_stm, manev_flow
from ._support import checks as _checks
from ._support.checks import Floats as _Floats

__all__ = [
    "canonical_stm",
    "eccentricity_vector",
    "family_from_cartesian",
    "family_to_cartesian",
    "from_canonical",
    "from_cartesian",
    "generalized_forces",
    "hamilton_vector",
    "kepler_flow",
    "kepler_stm",
    "lvlh",
    "manev_flow",
    "to_canonical",
    "to_cartesian",
]


def from_cartesian(states: _ArrayLike) -> _Floats:
    """x, with |q| = 1 and q·p = 0, of states (..., 6) in km and km/s."""
    return _arrays.stacked(_arrays.coordinates_of(states).flat())


def to_cartesian(x: _ArrayLike) -> _Floats:
    """States (..., 6) by the full map; NaN where u <= 0, which is no place."""
    return family_to_cartesian(to_canonical(x))


def to_canonical(x: _ArrayLike) -> _Floats:
    """z, which has p_u (km³/s) in place of w."""
    q, p, u, w = _arrays.parts(x, "x")
    return _joined(q, p, u, w / u**2)


def from_canonical(z: _ArrayLike) -> _Floats:
    """x, which has w in place of p_u."""
    q, p, u, p_u = _arrays.parts(z, "z")
    return _joined(q, p, u, p_u * u**2)


def _exponents(n: float, m: float) -> tuple[float, float]:
    if _checks.number(n, "n") == 0:
        raise ValueError("n must not be 0; the paper's own transformation has n = m = -1")
    return float(n), _checks.number(m, "m")


def family_to_cartesian(z: _ArrayLike, n: float = -1.0, m: float = -1.0) -> _Floats:
    """States (..., 6) from the canonical coordinates of the family r = uⁿ |q|ᵐ q."""
    (q, p, u, p_u), (n, m) = _arrays.parts(z, "z"), _exponents(n, m)
    size, u = _norm(q), _np.where(u > 0, u, _np.nan)
    outward, scale = q / size, u**n * size**m
    return _joined(scale * q, (p + (u * p_u / (n * size) - _dot(outward, p)) * outward) / scale)


def family_from_cartesian(states: _ArrayLike, n: float = -1.0, m: float = -1.0) -> _Floats:
    """The inverse of `family_to_cartesian` that has |q| = 1 and a zero Lagrange multiplier."""
    (q, p, u, w), (n, m) = _arrays.parts(from_cartesian(states), "states"), _exponents(n, m)
    return _joined(q, p - (m + 1) * w / u * q, u ** (-1 / n), -n * u ** (1 / n - 1) * w)


def generalized_forces(x: _ArrayLike, acceleration: _ArrayLike) -> _Floats:
    """(f, f_u), (..., 4), of an inertial `acceleration` (..., 3) in km/s²; the same for z as for x."""
    (q, _, u, _), push = _arrays.parts(x, "x"), _checks.vectors(acceleration, "acceleration", 3)
    outward = q / _norm(q)
    radial = _dot(outward, push)
    return _joined((push - radial * outward) / (u * _norm(q)), -radial / u**2)


def lvlh(x: _ArrayLike) -> _Floats:
    """Matrices (..., 3, 3) whose rows are the radial, transverse and normal unit vectors."""
    q, p, _, _ = _arrays.parts(x, "x")
    momentum = _np.cross(q, p)
    outward, normal = q / _norm(q), momentum / _norm(momentum)
    return _np.stack([outward, _np.cross(normal, outward), normal], axis=-2)


def eccentricity_vector(x: _ArrayLike, mu: float = _EARTH.mu) -> _Floats:
    """(..., 3): towards periapsis, with the eccentricity as its length."""
    (q, p, u, w), mu = _arrays.parts(x, "x"), _arrays.as_mu(mu)
    momentum, outward = _np.cross(q, p), q / _norm(q)
    return ((_dot(momentum, momentum) * u - mu) * outward + w * _np.cross(momentum, outward)) / mu


def hamilton_vector(x: _ArrayLike, mu: float = _EARTH.mu) -> _Floats:
    """(..., 3), in s/km²: the centre of the velocity's circle, divided by μ as in the paper."""
    q, p, _, _ = _arrays.parts(x, "x")
    momentum = _np.cross(q, p)
    return _np.cross(momentum, eccentricity_vector(x, mu)) / _dot(momentum, momentum)
