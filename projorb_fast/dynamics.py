"""The Hamiltonian and the equations of motion in projective coordinates; see `coordinates` for x and z.

`variable` is "t", "s" (dt = ds/u²) or "tau" (dt = dτ/(ℓu²)). `potential` is a central potential as a
function that takes u = 1/r and returns V and dV/du; by default it is Kepler's, -μu. `acceleration`
(..., 3) is inertial, in km/s², and holds every other force. Leading axes broadcast.
"""

from collections.abc import Callable as _Callable
from typing import Any as _Any

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from . import coordinates as _coordinates
from ._earth.body import EARTH as _EARTH
from ._mathematics import arrays as _arrays
from ._support import checks as _checks
from ._support.checks import Floats as _Floats

__all__ = ["canonical_rates", "extended_hamiltonian", "extended_rates", "hamiltonian", "rates", "time_rate"]

_Potential = _Callable[[_Floats], tuple[_Any, _Any]] | None
_NONE = (0.0, 0.0, 0.0)


def _central(u: _Floats, potential: _Potential, mu: float) -> tuple[_Any, _Any]:
    return potential(u) if potential else (-_arrays.as_mu(mu) * u, -mu)


def time_rate(x: _ArrayLike, variable: str = "tau") -> _Floats:
    """dt/d(variable), (...,); the same for z as for x."""
    q, p, u, _ = _arrays.parts(x, "x")
    scales = {"t": _np.ones_like(u), "s": u**2, "tau": _arrays.norm(_np.cross(q, p)) * u**2}
    return 1.0 / scales[_checks.choice(variable, "variable", scales)][..., 0]


def hamiltonian(z: _ArrayLike, mu: float = _EARTH.mu, *, potential: _Potential = None) -> _Floats:
    """The energy per unit mass, (...,) in km²/s², of the canonical z."""
    q, p, u, p_u = _arrays.parts(z, "z")
    momentum = _np.cross(q, p)
    return (0.5 * u**2 * (_arrays.dot(momentum, momentum) + (u * p_u) ** 2) + _central(u, potential, mu)[0])[..., 0]


def rates(
    x: _ArrayLike,
    acceleration: _ArrayLike = _NONE,
    variable: str = "tau",
    mu: float = _EARTH.mu,
    *,
    potential: _Potential = None,
) -> _Floats:
    """dx/d(variable), (..., 8)."""
    q, p, u, w = _arrays.parts(x, "x")
    momentum, force = _np.cross(q, p), _coordinates.generalized_forces(x, acceleration)
    rise = force[..., 3:] - _arrays.dot(momentum, momentum) * u - _central(u, potential, mu)[1]
    per_s = _arrays.joined(_np.cross(momentum, q), _np.cross(momentum, p) + force[..., :3] / u**2, w, rise)
    return per_s * (u**2 * time_rate(x, variable)[..., None])


def canonical_rates(
    z: _ArrayLike,
    acceleration: _ArrayLike = _NONE,
    variable: str = "tau",
    mu: float = _EARTH.mu,
    *,
    potential: _Potential = None,
) -> _Floats:
    """dz/d(variable), (..., 8): Hamilton's equations times `time_rate`."""
    _, _, u, p_u = _arrays.parts(z, "z")
    dq, dp, du, dw = _arrays.parts(
        rates(_coordinates.from_canonical(z), acceleration, variable, mu, potential=potential), "z"
    )
    return _arrays.joined(dq, dp, du, dw / u**2 - 2 * p_u * du / u)


def extended_hamiltonian(
    y: _ArrayLike, variable: str = "tau", mu: float = _EARTH.mu, *, potential: _Potential = None
) -> _Floats:
    """time_rate · (H + p_t), (...,), of y = (z, t, p_t), (..., 10). Real motion has p_t = -H."""
    y = _checks.vectors(y, "y", 10)
    return time_rate(y[..., :8], variable) * (hamiltonian(y[..., :8], mu, potential=potential) + y[..., 9])


def extended_rates(
    y: _ArrayLike,
    acceleration: _ArrayLike = _NONE,
    variable: str = "tau",
    mu: float = _EARTH.mu,
    *,
    potential: _Potential = None,
) -> _Floats:
    """dy/d(variable), (..., 10): Hamilton's equations of `extended_hamiltonian`.

    H holds the central potential alone, so p_t loses all the work that `acceleration` does.
    """
    y, variable = _checks.vectors(y, "y", 10), _checks.choice(variable, "variable", ("t", "s", "tau"))
    z, excess = y[..., :8], extended_hamiltonian(y, variable, mu, potential=potential)[..., None]
    q, p, u, _ = _arrays.parts(z, "y")
    dq, dp, du, dp_u = _arrays.parts(canonical_rates(z, acceleration, variable, mu, potential=potential), "y")
    if variable != "t":
        dp_u = dp_u + 2 * excess / u
    if variable == "tau":
        momentum = _np.cross(q, p)
        slip = excess * momentum / _arrays.dot(momentum, momentum)
        dq, dp = dq - _np.cross(slip, q), dp - _np.cross(slip, p)
    time, velocity = time_rate(z, variable)[..., None], _coordinates.family_to_cartesian(z)[..., 3:]
    return _arrays.joined(
        dq, dp, du, dp_u, time, -time * _arrays.dot(_checks.floats(acceleration, "acceleration"), velocity)
    )
