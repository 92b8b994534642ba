"""The integrators to compare with, each set up to do its best."""

import hashlib
import pickle
from functools import cache, reduce
from pathlib import Path

import erfa
import heyoka as hy
import numba
import numpy as np
from scipy.integrate import solve_ivp

from projorb_fast._earth.dates import parse_date
from projorb_fast._earth.frames import earth_orientation
from projorb_kernels.runtime.caching import native_width
from workloads import J2, MU, RADIUS

TIME_UNIT = np.sqrt(RADIUS**3 / MU)
STATE_UNIT = np.repeat([RADIUS, RADIUS / TIME_UNIT], 3)
# heyoka cannot be built for another processor, so against our AVX2 build it gets vectors of that length.
BATCH_SIZES = [native_width(), 2 * native_width()] if native_width() >= hy.recommended_simd_size() else [native_width()]
# heyoka's steps depend on the tolerance only through the Taylor order: one tolerance for each order.
HEYOKA_TOLERANCES = [float(np.exp(-2 * (order - 1.5))) for order in range(6, 23)]


@cache
def j2_system(j2=J2):
    """In units of Earth's radius and μ, with one power of r² and the rest derived from it."""
    x, y, z, vx, vy, vz = hy.make_vars("x", "y", "z", "vx", "vy", "vz")
    r2 = hy.sum([x**2, y**2, z**2])
    central = r2**-1.5
    oblate = 1.5 * j2 * central / r2
    common = oblate * (5.0 * (z**2 / r2) - 1.0) - central
    return ((x, vx), (y, vy), (z, vz), (vx, x * common), (vy, y * common), (vz, z * (common - 2.0 * oblate)))


def _polynomials(times, columns, degree):
    variable = hy.time * (TIME_UNIT / times[-1])
    fits = np.polyfit(times / times[-1], np.transpose(columns), degree).T
    return [reduce(lambda total, c: total * variable + c, map(float, fit[1:]), float(fit[0])) for fit in fits]


@cache
def earth_system(degree, epoch):
    """EGM2008, the Sun and the Moon, for a day from `epoch`.

    heyoka's own series for the slow quantities would cost it far more, so it gets short polynomials, as we do.
    """
    times = np.linspace(0, 86400, 25)
    when = parse_date(epoch, "epoch") + times
    orientation = earth_orientation(when)
    x, y, angle, x_pole, y_pole = _polynomials(
        times, [*orientation[:2], np.unwrap(orientation[2]), *orientation[3:]], 2
    )
    cos, sin, z = hy.cos(angle), hy.sin(angle), 1.0 - 0.5 * (x**2 + y**2)
    tip = [[1.0 - 0.5 * x**2, -0.5 * x * y, -x], [-0.5 * x * y, 1.0 - 0.5 * y**2, -y], [x, y, z]]
    turns = [
        np.array(m)
        for m in (
            tip,
            [[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]],
            [[1.0, 0.0, x_pole], [0.0, 1.0, -y_pole], [-x_pole, y_pole, 1.0]],
        )
    ]
    r, v = np.array(hy.make_vars("x", "y", "z")), hy.make_vars("vx", "vy", "vz")
    fixed = turns[2] @ (turns[1] @ (turns[0] @ r))
    # Only the harmonics pass through these rotations, which are not exact enough for the central term.
    harmonics = [[0.0, 0.0]] * 3 + hy.model.get_egm2008_CS()[: (degree + 1) * (degree + 2) // 2 - 3].tolist()
    pull = np.array(hy.model.sh_gravity_acc(list(fixed), sh_coefficients=harmonics, mu=1.0, a=1.0))
    pull = pull @ turns[2] @ turns[1] @ turns[0] - r * hy.sum(list(r**2)) ** -1.5
    date = when.julian(32.184)
    for mu, place in ((132712440041.279, -erfa.epv00(*date)[0]["p"]), (4902.800118, erfa.moon98(*date)["p"])):
        body = np.array(_polynomials(times, place.T * (erfa.DAU / 1e3 / RADIUS), 3))
        pull = pull + ((body - r) * hy.sum(list((body - r) ** 2)) ** -1.5 - body * hy.sum(list(body**2)) ** -1.5) * (
            mu / MU
        )
    return (*zip(r, v, strict=True), *zip(v, pull, strict=True))


def reference(states, starts, times, system=None):
    """States (n, m, 6) in 80-bit arithmetic. They take minutes, so they are kept in .benchmarks."""
    inputs = pickle.dumps(system or j2_system()) + np.r_[states.ravel(), starts, times].tobytes()
    path = Path(__file__).resolve().parents[1] / ".benchmarks" / f"{hashlib.sha256(inputs).hexdigest()[:24]}.npy"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        np.save(path, _wide_states(states, starts, times, system))
    return np.load(path)


def _wide_states(states, starts, times, system):
    wide = np.longdouble
    integrator = hy.taylor_adaptive(list(system or j2_system()), np.ones(6, wide), fp_type=wide, compact_mode=True)
    result = []
    for state, start in zip(states, starts, strict=True):
        integrator.state[:], integrator.time = state.astype(wide) / STATE_UNIT, wide(start) / TIME_UNIT
        grid = times.astype(wide) / TIME_UNIT
        integrator.propagate_until(grid[0])
        result.append(integrator.propagate_grid(grid)[-1] if len(grid) > 1 else [integrator.state.copy()])
    return (np.array(result) * STATE_UNIT).astype(float)


@cache
def _integrator(system, tol, size, compact):
    return hy.taylor_adaptive_batch(list(system), np.ones((6, size)), tol=tol, fast_math=True, compact_mode=compact)


class Heyoka:
    """heyoka's batch mode. Only `run` is timed: compiling, scaling and its own memory layout are free."""

    def __init__(self, states, starts, times, tol, size, system=None, compact=False):
        self.integrator, self.count = _integrator(system or j2_system(), tol, size, compact), len(states)
        padded = np.minimum(np.arange(-(-len(states) // size) * size), len(states) - 1).reshape(-1, size)
        self.batches = np.ascontiguousarray((states / STATE_UNIT)[padded].transpose(0, 2, 1))
        self.starts = (starts[padded] / TIME_UNIT).tolist() if starts.any() else [0.0] * len(padded)
        self.grid = np.repeat(times[:, None] / TIME_UNIT, size, axis=1)
        self.out = np.zeros((len(padded), len(times), 6, size))

    def run(self):
        integrator, state, end = self.integrator, self.integrator.state, float(self.grid[-1, 0])
        for batch, start, out in zip(self.batches, self.starts, self.out, strict=True):
            state[:] = batch
            integrator.set_time(start)
            if len(self.grid) > 1:
                out[:] = integrator.propagate_grid(self.grid)[1]
            else:
                integrator.propagate_until(end)
                out[0] = state

    def states(self):
        self.run()
        return self.out.transpose(0, 3, 1, 2).reshape(-1, len(self.grid), 6)[: self.count] * STATE_UNIT


@numba.njit(fastmath=True)
def _j2_rates(_, s):
    r2 = s[0] * s[0] + s[1] * s[1] + s[2] * s[2]
    central = 1.0 / (r2 * np.sqrt(r2))
    oblate = 1.5 * J2 * central / r2
    common = oblate * (5.0 * s[2] * s[2] / r2 - 1.0) - central
    return np.array([s[3], s[4], s[5], s[0] * common, s[1] * common, s[2] * (common - 2.0 * oblate)])


def scipy_dop853(states, end, tol):
    """SciPy's stepping loop on a Numba right-hand side, as hapsira does it."""
    ends = [
        solve_ivp(_j2_rates, (0, end / TIME_UNIT), s / STATE_UNIT, "DOP853", rtol=tol, atol=tol).y[:, -1]
        for s in states
    ]
    return np.array(ends)[:, None] * STATE_UNIT
