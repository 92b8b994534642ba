"""Modified equinoctial elements (p, f, g, h, k, L), (..., 6), with p in km and L in rad.

They are singular at an inclination of 180°. With `retrograde` true (one value, or one per state)
the retrograde factor is -1, which moves the singularity to 0°. Leading axes broadcast.
"""

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from projorb_kernels.geometry import equinoctial as _kernel

from ._earth.body import EARTH as _EARTH
from ._mathematics import arrays as _arrays
from ._support.checks import Floats as _Floats
from ._support.warning import warn as _warn

__all__ = ["from_cartesian", "to_cartesian"]


def _factor(retrograde: _ArrayLike) -> _Floats:
    if _np.asarray(retrograde).dtype != bool:
        raise TypeError("retrograde must be True, False or an array of them, not the factor itself")
    return _np.where(retrograde, -1.0, 1.0)


def from_cartesian(states: _ArrayLike, mu: float = _EARTH.mu, *, retrograde: _ArrayLike = False) -> _Floats:
    """Elements of states (..., 6), with L from 0 to 2π; NaN, and a warning, at the singularity."""
    r, v = _arrays.as_cartesian(states)
    with _np.errstate(divide="ignore", invalid="ignore"):
        x = _kernel.from_cartesian(r, v, _arrays.as_mu(mu), _factor(retrograde))
    if singular := _np.count_nonzero(_np.isnan(x.f) & (x.p > 0)):
        _warn(f"{singular:,} states are at the singular inclination and give NaN; flip `retrograde` for them")
    return _arrays.stacked([*x[:5], _arrays.wrapped(_np.arctan2(x.sin, x.cos))])


def to_cartesian(elements: _ArrayLike, mu: float = _EARTH.mu, *, retrograde: _ArrayLike = False) -> _Floats:
    """States (..., 6); NaN beyond the asymptotes of a hyperbola."""
    p, f, g, h, k, longitude = _arrays.columns(elements, "elements", 6)
    x = _kernel.Equinoctial(p, f, g, h, k, _np.cos(longitude), _np.sin(longitude), _factor(retrograde))
    return _arrays.states_of(_kernel.to_coordinates(x, _arrays.as_mu(mu)))
