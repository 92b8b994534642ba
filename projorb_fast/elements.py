"""The eight projective elements (Q, P, U, W), which are constant in Kepler motion.

Q is a unit vector, P is in km²/s, U in 1/km and W in km/s. They are the projective coordinates
(q, p, u, w) that the osculating conic has at τ = 0, where τ is the true anomaly up to a constant.
They need angular momentum: a state with none gives NaN. Leading axes broadcast.
"""

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from projorb_kernels.geometry import projective as _kernel
from projorb_kernels.geometry.acceleration import Acceleration as _Acceleration

from . import coordinates as _coordinates
from ._earth.body import EARTH as _EARTH
from ._mathematics import arrays as _arrays
from ._support import checks as _checks
from .dynamics import time_rate as _time_rate

__all__ = [
    "alternative_rates",
    "from_alternative",
    "from_cartesian",
    "rates",
    "time_rates",
    "to_alternative",
    "to_cartesian",
]


def from_cartesian(states: _ArrayLike, tau: _ArrayLike = 0.0, mu: float = _EARTH.mu) -> _checks.Floats:
    """Elements (..., 8) of inertial states (..., 6), in km and km/s, that are at the angle `tau` (rad)."""
    now = _arrays.coordinates_of(states)
    return _arrays.stacked(_kernel.kepler_flow(now, _arrays.as_angle(tau, -1.0), _arrays.as_mu(mu)).flat())


def to_cartesian(elements: _ArrayLike, tau: _ArrayLike = 0.0, mu: float = _EARTH.mu) -> _checks.Floats:
    """Inertial states (..., 6) at the angle `tau` (rad); NaN beyond the asymptotes of a hyperbola."""
    now = _kernel.kepler_flow(_arrays.as_coordinates(elements, "elements"), _arrays.as_angle(tau), _arrays.as_mu(mu))
    return _arrays.states_of(now)


def rates(
    elements: _ArrayLike, tau: _ArrayLike, acceleration: _ArrayLike, mu: float = _EARTH.mu, *, simplified: bool = True
) -> _checks.Floats:
    """d(elements)/dτ, (..., 8), under a perturbing inertial `acceleration` (..., 3) in km/s².

    With `simplified=False` they hold off |Q| = 1 and Q·P = 0 too, for elements defined by the flow φ.
    """
    if simplified:
        push = _Acceleration(_arrays.as_vector(acceleration, "acceleration"))
        start, angle = _arrays.as_coordinates(elements, "elements"), _arrays.as_angle(tau)
        return _arrays.stacked(_kernel.element_rates(start, angle, _arrays.as_mu(mu), lambda _: push).elements.flat())
    now = _coordinates.kepler_flow(_checks.vectors(elements, "elements", 8), tau, mu)
    force, u = _coordinates.generalized_forces(now, acceleration), now[..., 6:7]
    kick = _arrays.joined(0 * now[..., :3], force[..., :3], 0 * u, force[..., 3:] * u**2) * _time_rate(now)[..., None]
    return (_coordinates.kepler_stm(now, -_checks.floats(tau, "tau"), mu) @ kick[..., None])[..., 0]


def time_rates(
    elements: _ArrayLike, tau: _ArrayLike, acceleration: _ArrayLike, mu: float = _EARTH.mu, *, simplified: bool = True
) -> _checks.Floats:
    """d(Q, P, U, W, τ)/dt, (..., 9); the arguments are those of `rates`."""
    per_tau = rates(elements, tau, acceleration, mu, simplified=simplified)
    now = _coordinates.kepler_flow(elements, tau, mu, simplified=simplified)
    return _arrays.joined(per_tau, _np.ones(1)) / _time_rate(now)[..., None]


def to_alternative(elements: _ArrayLike, mu: float = _EARTH.mu) -> _checks.Floats:
    """(Q, P, Ũ, W̃), (..., 8), with Ũ = U - μ/ℓ² and W̃ = W/ℓ, both in 1/km."""
    q, p, u, w = _arrays.parts(elements, "elements")
    return _arrays.joined(q, p, u - _arrays.as_mu(mu) / _arrays.dot(p, p), w / _arrays.norm(p))


def from_alternative(alternative: _ArrayLike, mu: float = _EARTH.mu) -> _checks.Floats:
    """The inverse of `to_alternative`."""
    q, p, u, w = _arrays.parts(alternative, "alternative")
    return _arrays.joined(q, p, u + _arrays.as_mu(mu) / _arrays.dot(p, p), w * _arrays.norm(p))


def alternative_rates(
    alternative: _ArrayLike, tau: _ArrayLike, acceleration: _ArrayLike, mu: float = _EARTH.mu
) -> _checks.Floats:
    """d(Q, P, Ũ, W̃)/dτ, (..., 8), under a perturbing inertial `acceleration` (..., 3) in km/s²."""
    _, p, _, w = _arrays.parts(alternative, "alternative")
    dq, dp, du, dw = _arrays.parts(rates(from_alternative(alternative, mu), tau, acceleration, mu), "alternative")
    growth = _arrays.dot(p, dp) / _arrays.dot(p, p)  # of ℓ, as a fraction
    return _arrays.joined(dq, dp, du + 2 * mu / _arrays.dot(p, p) * growth, dw / _arrays.norm(p) - w * growth)
