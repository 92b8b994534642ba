"""Classical elements (a, e, i, node, argument of periapsis, true anomaly), (..., 6), in km and rad.

a is negative for a hyperbola. It has no digits left for a parabola, so near e = 1 pass
`latus=True`, which puts the semi-latus rectum in its place. `mean_anomaly=True` puts the mean anomaly in place of
the true one: e sinh H − H on a hyperbola, and NaN on a parabola. Leading axes broadcast.
"""

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from projorb_kernels.geometry.vectors import Vector as _Vector

from ._earth.body import EARTH as _EARTH
from ._earth.body import is_earths as _is_earths
from ._mathematics import arrays as _arrays
from ._mathematics.kepler import advance as _advance
from ._mathematics.kepler import mean_from_true as _mean_from_true
from ._support import slips as _slips
from ._support.checks import Floats as _Floats

__all__ = ["from_cartesian", "to_cartesian"]

_ROUNDING = 1e-14  # an eccentricity or a sine of the inclination below this is taken for zero


def _plane(i: _Floats, node: _Floats) -> tuple[_Vector, _Vector]:
    """Towards the ascending node, and 90° on from it."""
    cos, sin = _np.cos(node), _np.sin(node)
    return _Vector(cos, sin, 0.0), _Vector(-sin * _np.cos(i), cos * _np.cos(i), _np.sin(i))


def from_cartesian(
    states: _ArrayLike, mu: float = _EARTH.mu, *, latus: bool = False, mean_anomaly: bool = False
) -> _Floats:
    """Elements of states (..., 6), with angles from 0 to 2π; NaN for a state with no angular momentum.

    An equatorial orbit gets node 0, and a circular one gets its periapsis at the node.
    """
    (r, v), mu = _arrays.as_cartesian(states), _arrays.as_mu(mu)
    if _is_earths(mu):
        _slips.warn_of_metres(_arrays.stacked([*r, *v]))
    momentum = r.cross(v)
    size, tilt = momentum.norm(), _np.hypot(momentum.x, momentum.y)
    size = _np.where(size > 0, size, _np.nan)
    i, node = _np.arctan2(tilt, momentum.z), _np.where(tilt > _ROUNDING * size, _np.arctan2(momentum.x, -momentum.y), 0)
    first, second = _plane(i, node)
    p, latitude = size**2 / mu, _np.arctan2(r.dot(second), r.dot(first))
    e_cos, e_sin = p / r.norm() - 1, size * r.dot(v) / (mu * r.norm())
    e = _np.hypot(e_cos, e_sin)
    anomaly = _np.where(e > _ROUNDING, _np.arctan2(e_sin, e_cos), latitude)
    with _np.errstate(divide="ignore"):
        length = p if latus else p / ((1 - e) * (1 + e))
    angles = [_arrays.wrapped(angle) for angle in (node, latitude - anomaly, anomaly)]
    if mean_anomaly:
        angles[2] = _mean_from_true(e, anomaly)
    return _np.where(_np.isnan(size)[..., None], _np.nan, _arrays.stacked([length, e, i, *angles]))


def to_cartesian(
    elements: _ArrayLike, mu: float = _EARTH.mu, *, latus: bool = False, mean_anomaly: bool = False
) -> _Floats:
    """States (..., 6). NaN where a and e fit no conic, or the anomaly is beyond a hyperbola's asymptotes."""
    length, e, i, node, periapsis, anomaly = _arrays.columns(elements, "elements", 6)
    _slips.warn_of_degrees(i)
    since_periapsis, anomaly = anomaly, 0 * anomaly if mean_anomaly else anomaly
    with _np.errstate(invalid="ignore"):
        p, closeness = length if latus else length * (1 - e) * (1 + e), 1 + e * _np.cos(anomaly)
    p = _np.where((p > 0) & (e >= 0) & (closeness > 0), p, _np.nan)
    (first, second), cos, sin = _plane(i, node), _np.cos(periapsis + anomaly), _np.sin(periapsis + anomaly)
    outward, ahead = first * cos + second * sin, second * cos - first * sin
    velocity = (outward * (e * _np.sin(anomaly)) + ahead * closeness) * _np.sqrt(_arrays.as_mu(mu) / p)
    states = _arrays.stacked([*(outward * (p / closeness)), *velocity])
    if not mean_anomaly:
        return states
    with _np.errstate(all="ignore"):
        seconds = since_periapsis * _np.sqrt(_np.abs(p / ((1 - e) * (1 + e))) ** 3 / _arrays.as_mu(mu))
    return _np.where(_np.isfinite(seconds)[..., None], _advance(states, seconds, _arrays.as_mu(mu)), _np.nan)
