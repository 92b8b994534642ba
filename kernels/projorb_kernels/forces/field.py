"""A gravity field in spherical harmonics, fixed to the turning Earth.

Each Cartesian component of the gradient is itself a series one degree higher (Cunningham, 1970).
Written in powers of x + iy and polynomials in z, with normalised coefficients, it has no singularity.
"""

import numpy as np
from numpy.typing import NDArray

from ..geometry.acceleration import Acceleration
from ..geometry.angles import Angle
from ..geometry.vectors import Vector
from ..lanes.arithmetic import sqrt
from ..lanes.flow import loop
from ..lanes.memory import Memory, Numbers
from ..lanes.values import Num
from .base import Inputs, Point
from .fitted import Fitted

_TERM = 7  # the cosine and sine coefficients of x, y and z, and the recursion's own


def _gradient_series(field: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """From normalised C - iS by degree and order, the same for each component of the gradient."""
    series = np.zeros((3, field.shape[0] + 1, field.shape[1] + 1), complex)
    n, m = np.nonzero(field)
    scaled = np.where(m == 0, field[n, m].real, field[n, m]) * np.sqrt((2 * n + 1) / (2 * n + 3))
    up = 0.5 * scaled * np.sqrt((n + m + 1) * (n + m + 2) * np.where(m == 0, 2, 1))
    down = 0.5 * scaled * np.sqrt((n - m + 1) * (n - m + 2) * np.where(m == 1, 2, m > 0))
    series[:2, n + 1, m + 1] += [-up, 1j * up]
    series[:2, n + 1, m - 1] += [down, 1j * down]
    series[2, n + 1, m] = -scaled * np.sqrt((n + m + 1) * (n - m + 1))
    return series


def field_table(mu: float, radius: float, field: NDArray[np.complex128]) -> NDArray[np.float64]:
    """The radius, the count of orders, where each order's terms start, and the terms."""
    series, columns, sectoral = _gradient_series(field) * (mu / radius**2), [], 1.0
    for m in range(series.shape[2]):
        sectoral *= np.sqrt((2 * m + 1) / m / (2 if m > 1 else 1)) if m else 1.0
        # The recursion's first factor is moved into the coefficients, which saves a product in every term.
        n = np.arange(m + 1, series.shape[1])
        halves = 0.5 * np.sqrt((4 * n * n - 1) / (n * n - m * m))
        terms = (series[:, m:, m] * sectoral * np.cumprod(np.r_[1, halves])).T
        columns.append(np.c_[terms.real, -terms.imag, np.r_[0, halves**-2]].ravel())
    starts = np.cumsum([len(columns) + 3, *map(len, columns)])
    return np.concatenate([[radius], np.array([len(columns), *starts], np.int64).view(float), *columns])


def _gradient(direction: Vector, u: Num, table: Memory) -> Vector:
    ratio, outer, inner = table[0] * u, Numbers.on_stack(5), Numbers.on_stack(8)
    x, y, rise, square = direction.x * ratio, direction.y * ratio, direction.z * (ratio + ratio), ratio * ratio
    outer.write([0.0, 0.0, 0.0, ratio, 0.0])
    with loop(0, table.index(1)) as order:
        inner.write([0.0] * 7 + [1.0])
        with loop(table.index(order + 2), table.index(order + 3), _TERM) as term:
            *sums, before, now = inner.read(8)
            sums = [total + table[term + k] * now for k, total in enumerate(sums)]
            inner.write([*sums, now, -(table[term + 6] * square) * before + rise * now])
        (*totals, real, imaginary), sums = outer.read(5), inner.read(6)
        totals = [total + sums[k] * real + sums[k + 3] * imaginary for k, total in enumerate(totals)]
        outer.write([*totals, real * x - imaginary * y, imaginary * x + real * y])
    return Vector(*outer.read(3))


def _tipped(a: Vector, x: Num, y: Num, z: Num, bend: Num) -> Vector:
    """In the axes that the shortest turn of z onto the unit vector (x, y, z) gives; bend is 1/(1 + z)."""
    across = x * a.x + y * a.y
    lean = bend * across + a.z
    return Vector(a.x - x * lean, a.y - y * lean, across + z * a.z)


def _spun(a: Vector, cos: Num, sin: Num) -> Vector:
    return Vector(a.x * cos + a.y * sin, a.y * cos - a.x * sin, a.z)


class Field(Fitted):
    """Fitted: the pole's X and Y in GCRF, the angle of rotation, and polar motion. The rest is `field_table`."""

    quantities, terms = 5, 4

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        x, y, angle, x_pole, y_pole = self.fitted(at, own)
        z, spin = sqrt(1.0 - x * x - y * y), Angle.of(angle)
        bend = 1.0 / (1.0 + z)
        fixed = _tipped(_spun(_tipped(at.q, x, y, z, bend), spin.cos, spin.sin), -x_pole, y_pole, 1.0, 0.0)
        pull = _tipped(_gradient(fixed, at.u, self.rest(own)), x_pole, -y_pole, 1.0, 0.0)
        return Acceleration(_tipped(_spun(pull, spin.cos, -spin.sin), -x, -y, z, bend))
