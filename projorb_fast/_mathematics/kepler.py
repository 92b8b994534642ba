"""Kepler motion in closed form, in time, by the universal anomaly."""

from math import factorial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from projorb_kernels.lanes.arithmetic import polynomial

from .._earth.body import EARTH, is_earths
from .._earth.times import durations
from .._support.checks import Floats, vectors
from .._support.slips import warn_of_metres
from .arrays import as_mu, wrapped

_C2, _C3 = ([(-1) ** k / factorial(2 * k + n) for k in range(12)] for n in (2, 3))


def _universal(s: Floats, beta: Floats) -> tuple[Floats, Floats, Floats]:
    """G1, G2 and G3 of the anomaly s, where beta = μ/a. Their series serve where the closed forms cancel."""
    x = beta * s * s
    angle = np.sqrt(np.abs(x))
    sine, half = (np.where(x > 0, np.sin(a), np.sinh(a)) for a in (angle, 0.5 * angle))
    c2 = np.where(angle < 2, polynomial(_C2, x), 2 * (half / angle) ** 2)
    c3 = np.where(angle < 2, polynomial(_C3, x), (1 - sine / angle) / x)
    return s * np.where(angle < 2, 1 - x * c3, sine / angle), s * s * c2, s * s * s * c3


def _anomaly(mu: float, time: Floats, radius: Floats, climb: Floats, beta: Floats) -> Floats:
    """Solve Kepler's equation for time >= 0, by Newton's method inside a bracket. Arrays are flat."""
    s = np.fmin(time / radius, np.cbrt(6 * time / mu))
    low, high, last_move = np.zeros_like(s), np.full_like(s, np.inf), np.full_like(s, np.inf)
    rows = np.flatnonzero(np.isfinite(s + climb + beta) & (time > 0))
    for _ in range(300):
        if not len(rows):
            break
        now, (g1, g2, g3) = s[rows], _universal(s[rows], beta[rows])
        late = radius[rows] * g1 + climb[rows] * g2 + mu * g3 - time[rows]
        low[rows], high[rows] = np.where(late < 0, now, low[rows]), np.where(late < 0, high[rows], now)
        newton = now - late / (radius[rows] + climb[rows] * g1 + (mu - beta[rows] * radius[rows]) * g2)
        # On a hyperbola Newton's method creeps down the exponential; bisection is then faster.
        good = (newton >= low[rows]) & (newton <= high[rows]) & (np.abs(newton - now) <= 0.5 * last_move[rows])
        s[rows] = np.where(good, newton, np.where(np.isinf(high[rows]), 2 * now, 0.5 * (low[rows] + high[rows])))
        last_move[rows] = np.abs(s[rows] - now)
        rows = rows[last_move[rows] > np.where(good, 1e-11, 4e-16) * now]
    s[rows] = np.nan
    return s


def kepler(states: ArrayLike, times: Any, mu: float = EARTH.mu) -> Floats:
    """States after unperturbed motion on any conic; shape: states' leading shape + times' shape + (6,).

    `states` (..., 6) are in km and km/s at time 0, and `times` in s or durations. There is no ground, and a fall
    straight onto the centre rebounds. A state that is not finite or is at the centre gives NaN.
    """
    states, times, mu = vectors(states, "states", 6), durations(times, "times"), as_mu(mu)
    if is_earths(mu):
        warn_of_metres(states)
    return advance(states.reshape(-1, 1, 6), times.ravel(), mu).reshape(*states.shape[:-1], *times.shape, 6)


def advance(states: Floats, times: Floats, mu: float) -> Floats:
    """The same, with `times` broadcast against the leading axes of `states`."""
    r, v = states[..., :3], states[..., 3:]
    with np.errstate(all="ignore"):
        radius, climb = np.linalg.norm(r, axis=-1), np.sum(r * v, axis=-1)
        beta = 2 * mu / radius - np.sum(v * v, axis=-1)
        time = np.fmod(times, np.where(beta > 0, 2 * np.pi * mu / beta**1.5, np.inf))
        sign = np.sign(time)
        anomaly = _anomaly(mu, *map(np.ravel, np.broadcast_arrays(sign * time, radius, sign * climb, beta)))
        g1, g2, _ = _universal(sign * anomaly.reshape(time.shape), beta)
        position = (1 - mu * g2 / radius)[..., None] * r + (radius * g1 + climb * g2)[..., None] * v
        pull = mu / np.linalg.norm(position, axis=-1)
        velocity = (-pull * g1 / radius)[..., None] * r + (1 - pull * g2)[..., None] * v
    return np.concatenate([position, velocity], axis=-1)


def mean_from_true(e: Floats, anomaly: Floats) -> Floats:
    """From 0 to 2π on an ellipse, signed on a hyperbola, and NaN on a parabola."""
    sine, cosine = np.sqrt(np.abs((1 - e) * (1 + e))) * np.sin(anomaly), e + np.cos(anomaly)
    with np.errstate(all="ignore"):
        eccentric, sinh = np.arctan2(sine, cosine), sine / (1 + e * np.cos(anomaly))
        closed, unbound = wrapped(eccentric - e * np.sin(eccentric)), e * sinh - np.arcsinh(sinh)
    return np.where(e < 1, closed, np.where(e > 1, unbound, np.nan))


def periods(states: Floats, mu: float) -> Floats:
    """In s, of states (n, 6); infinite for an orbit that is unbound."""
    with np.errstate(all="ignore"):
        inverse = 2 / np.linalg.norm(states[:, :3], axis=1) - np.sum(states[:, 3:] ** 2, axis=1) / mu
        return 2 * np.pi / np.sqrt(mu * np.maximum(inverse, 0) ** 3)
