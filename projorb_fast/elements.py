"""The eight projective elements (Q, P, U, W), which are constant in Kepler motion.

Q is a unit vector, P is in km²/s, U in 1/km and W in km/s. They are the projective coordinates
(q, p, u, w) that the osculating conic has at τ = 0, where τ is the true anomaly up to a constant.
They need angular momentum: a state with none gives NaN. Leading axes broadcast.
"""

from numpy.typing import ArrayLike as _ArrayLike

from projorb_kernels import projective as _kernel
from projorb_kernels.forces.base import Acceleration as _Acceleration

from . import _arrays, _checks
from ._body import EARTH as _EARTH

__all__ = ["from_cartesian", "rates", "to_cartesian"]


def from_cartesian(states: _ArrayLike, tau: _ArrayLike = 0.0, mu: float = _EARTH.mu) -> _checks.Floats:
    """Elements (..., 8) of inertial states (..., 6), in km and km/s, that are at the angle `tau` (rad)."""
    now = _kernel.from_cartesian(*_arrays.as_cartesian(states))
    return _arrays.stacked(_kernel.kepler_flow(now, _arrays.as_angle(tau, -1.0), _arrays.as_mu(mu)).flat())


def to_cartesian(elements: _ArrayLike, tau: _ArrayLike = 0.0, mu: float = _EARTH.mu) -> _checks.Floats:
    """Inertial states (..., 6) at the angle `tau` (rad); NaN beyond the asymptotes of a hyperbola."""
    now = _kernel.kepler_flow(_arrays.as_coordinates(elements, "elements"), _arrays.as_angle(tau), _arrays.as_mu(mu))
    return _arrays.states_of(now)


def rates(elements: _ArrayLike, tau: _ArrayLike, acceleration: _ArrayLike, mu: float = _EARTH.mu) -> _checks.Floats:
    """d(elements)/dτ, (..., 8), under a perturbing inertial `acceleration` (..., 3) in km/s²."""
    push = _Acceleration(_arrays.as_vector(acceleration, "acceleration"))
    start = _arrays.as_coordinates(elements, "elements")
    return _arrays.stacked(
        _kernel.element_rates(start, _arrays.as_angle(tau), _arrays.as_mu(mu), lambda _: push)[0].flat()
    )
