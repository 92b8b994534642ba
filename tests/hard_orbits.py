"""Orbits with features that are short beside a step, and SciPy's answers for them."""

import erfa
import numpy as np
from scipy.integrate import solve_ivp

from support import MU, RADIUS, from_classical

EPOCH, MU_MOON, MOON_RADIUS = "2026-03-20T12:00", 4902.800118, 1737.4


def transfer_orbits(count, apogee=35786.0, seed=0):
    rng = np.random.default_rng(seed)
    axes = [(RADIUS + perigee, RADIUS + (perigee + apogee) / 2) for perigee in rng.uniform(180, 600, count)]
    return np.array([from_classical(a, 1 - low / a, rng.uniform(0, 1.7), *rng.uniform(0, 6.28, 3)) for low, a in axes])


def moon(seconds):
    """ERFA's position and velocity, in km and km/s."""
    state = erfa.moon98(2461120.0, (seconds + 69.184) / 86400)
    return np.r_[state["p"], state["v"] / 86400] * (erfa.DAU / 1e3)


def flybys(count, seed=0, closest=(1900, 20000)):
    """States 60,000 km or so from the Moon, on hyperbolas about it from every side."""
    rng, states = np.random.default_rng(seed), []
    for least, excess in zip(np.exp(rng.uniform(*np.log(closest), count)), rng.uniform(0.6, 2.0, count), strict=True):
        axis = -MU_MOON / excess**2
        e = 1 - least / axis
        anomaly = -np.arccos((least * (1 + e) / 60000 - 1) / e)
        states.append(
            moon(0) + from_classical(axis, e, np.arccos(rng.uniform(-1, 1)), *rng.uniform(0, 6.28, 2), anomaly, MU_MOON)
        )
    return np.array(states)


def past_the_moon(state, span):
    """The position after `span` under the Earth and the Moon as points, and the time at which it meets the surface."""

    def rates(t, y):
        there = moon(t)[:3]
        pulls = (-MU, y[:3]), (MU_MOON, there - y[:3]), (-MU_MOON, there)
        return np.r_[y[3:], sum(mu * r / (r @ r) ** 1.5 for mu, r in pulls)]

    def height(t, y):
        return np.linalg.norm(y[:3] - moon(t)[:3]) - MOON_RADIUS

    height.terminal = True
    solution = solve_ivp(rates, (0, span), state, "DOP853", rtol=1e-12, atol=1e-12, events=height, max_step=600)
    return solution.y[:3, -1], np.r_[solution.t_events[0], np.nan][0]
