"""Reference cases, and right answers that owe nothing to the code under test."""

import json
import subprocess
import sys
from pathlib import Path

import mpmath
import numba
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).resolve().parent.parent
EXAMPLE = ROOT / "examples" / "catalog.tle"
SAMPLES = ROOT / "tests" / "samples"
MU, RADIUS, J2 = 398600.4415, 6378.1363, 1.0826261738522227e-3
LOW = np.array([7000.0, 0, 0, 0, 6.5, 3.8])

CASES = {
    case["name"]: case
    for file in ("undated", "dated", "measured")
    for case in json.loads((ROOT / "tests" / "reference" / f"{file}.json").read_text())
}


def each_case(*prefixes):
    names = [name for name in CASES if name.startswith(prefixes)]
    assert names
    return pytest.mark.parametrize("case", [CASES[name] for name in names], ids=names)


def radius(states):
    return np.linalg.norm(np.asarray(states)[..., :3], axis=-1)


def miss(states, expected):
    return radius(np.asarray(states) - expected)


def from_classical(a, e, i, node, perigee, anomaly, mu=MU):
    """A state from classical elements; a < 0 for a hyperbola, and the anomaly is the true one."""
    p, c, s = a * (1 - e * e), np.cos(anomaly), np.sin(anomaly)
    turn = Rotation.from_euler("ZXZ", [node, i, perigee])
    return np.r_[turn.apply([c, s, 0]) * p / (1 + e * c), turn.apply([-s, e + c, 0]) * np.sqrt(mu / p)]


@st.composite
def conics(draw, eccentricities=(0.0, 1e-9, 0.01, 0.3, 0.74, 0.95, 1 - 1e-9, 1 + 1e-9, 1.5, 4.0)):
    """States that stay above ground, with the awkward inclinations well represented."""
    angle = st.floats(0, 2 * np.pi)
    e, perigee = draw(st.sampled_from(eccentricities)), draw(st.floats(6700, 40000))
    inclination = draw(st.sampled_from([0, np.pi / 2, np.pi]) | st.floats(0, np.pi))
    anomaly = draw(st.floats(-1, 1)) * (np.pi if e < 0.9 else 1.6)
    return from_classical(perigee / (1 - e), e, inclination, draw(angle), draw(angle), anomaly)


def mixed_batch(count, seed=0):
    rng = np.random.default_rng(seed)
    eccentricities = rng.choice([0.001, 0.2, 0.74, 1.3], count)
    return np.array(
        [
            from_classical(rng.uniform(6800, 9000) / (1 - e), e, *rng.uniform(0, 3, 3), rng.uniform(-2, 2))
            for e in eccentricities
        ]
    )


def exact_kepler(state, time, mu=MU):
    """Kepler motion by bisection on the universal anomaly, in 60 digits."""
    with mpmath.workdps(60):
        r, v = mpmath.matrix(list(map(float, state[:3]))), mpmath.matrix(list(map(float, state[3:])))
        r0, rv = mpmath.norm(r), (r.T * v)[0]
        beta = 2 * mu / r0 - (v.T * v)[0]

        def stumpff(s):
            k = mpmath.sqrt(mpmath.mpc(beta))
            g1, g2 = (mpmath.sin(k * s) / k).real, ((1 - mpmath.cos(k * s)) / beta).real
            return g1, g2, (s - g1) / beta

        def late(s):
            g1, g2, g3 = stumpff(s)
            return abs(r0 * g1 + rv * g2 + mu * g3) > abs(time)

        low, high = 0, mpmath.mpf(float(time)) / r0 / 1000
        while time and not late(high):
            high *= 2
        for _ in range(90):
            middle = (low + high) / 2
            low, high = (low, middle) if late(middle) else (middle, high)
        g1, g2, _ = stumpff(high)
        position = (1 - mu * g2 / r0) * r + (r0 * g1 + rv * g2) * v
        r1 = mpmath.norm(position)
        return np.array([*position, *(-mu * g1 / (r0 * r1) * r + (1 - mu * g2 / r1) * v)], float)


def j2_acceleration(r, j2=J2):
    distance = np.sqrt(r @ r)
    z2 = 5 * (r[2] / distance) ** 2
    return 1.5 * j2 * MU * RADIUS**2 / distance**5 * r * np.array([z2 - 1, z2 - 1, z2 - 3])


def scipy_orbit(state, times, acceleration=lambda t, r, v: j2_acceleration(r), start=0.0, **options):
    """States at monotonic `times` from SciPy's integration of Newton's equations."""

    def rates(t, y):
        return np.r_[y[3:], -MU * y[:3] / (y[:3] @ y[:3]) ** 1.5 + acceleration(t, y[:3], y[3:])]

    return solve_ivp(rates, (start, times[-1]), state, "DOP853", times, rtol=3e-14, atol=1e-14, **options).y.T


@numba.njit
def _zonal_rates(_, y, zonals):
    """The gradient of the potential by complex steps, with the Legendre polynomials from Bonnet's recursion."""
    rates = np.concatenate((y[3:], np.zeros(3)))
    for axis in range(3):
        r = y[:3] + 0j
        r[axis] += 1e-30j
        distance = np.sqrt((r * r).sum())
        before, now, total = 1.0 + 0j, r[2] / distance, 1.0 + 0j
        for n in range(2, len(zonals) + 2):
            before, now = now, ((2 * n - 1) * r[2] / distance * now - (n - 1) * before) / n
            total -= zonals[n - 2] * (RADIUS / distance) ** n * now
        rates[3 + axis] = (MU * total / distance).imag * 1e30
    return rates


def zonal_orbit(state, times, zonals):
    """As `scipy_orbit`, under [J2, J3, …], and fast enough for many."""
    arguments = {"rtol": 2.3e-14, "atol": 1e-15, "args": (np.array(zonals, float),)}
    return solve_ivp(_zonal_rates, (0, times[-1]), state, "DOP853", times, **arguments).y.T


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )


def projorb(*arguments, **options):
    return python("-m", "projorb_fast", *arguments, **options)


def sample_with(tmp_path, name, *changes):
    """A copy of one of our samples, with each (old, new) pair of texts replaced."""
    text = (SAMPLES / name).read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "sample").write_text(text, "utf-8")
    return tmp_path / "sample"
