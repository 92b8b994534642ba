"""A gravity field in spherical harmonics, fixed to the turning Earth.

Each Cartesian component of the gradient is itself a series one degree higher (Cunningham, 1970).
Written in powers of x + iy and polynomials in z, with normalised coefficients, it has no singularity.
"""

import numpy as np
from numpy.typing import NDArray

from ..geometry.acceleration import Acceleration
from ..geometry.angles import Angle
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, at_most, exp, rough_power, sqrt, where
from ..lanes.duals import Dual, plain
from ..lanes.flow import loop, without_slopes
from ..lanes.memory import Index, Memory, Numbers, plain_rows
from ..lanes.values import Mask, Num
from .base import Excursion, Heading, Inputs, Point
from .fitted import Fitted
from .j2 import J2

ROTATION = 7.3e-5  # rad/s, roughly
_TERM = 7  # the cosine and sine coefficients of x, y and z, and the recursion's own
# The parts of a table: the series of the pull, of its draft, and of the gradients of its x and y components;
# each degree's RMS pull from the highest down, that weighted by its effect, and that weighted by
# how badly a step of a given length resolves it.
_WHOLE, _DRAFT, _ALONG_X, _ALONG_Y, _SPECTRUM, _VISIBLE, _UNRESOLVED = range(7)
_RESOLVED, _LOOK_AHEAD = 9.0, 0.8  # rad of a wave in a step, at which its error is the wave itself; rad of the orbit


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


def _series_table(mu: float, radius: float, field: NDArray[np.complex128]) -> NDArray[np.float64]:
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


def field_table(mu: float, radius: float, field: NDArray[np.complex128]) -> NDArray[np.float64]:
    """Where each part starts and the last ends, then the parts."""
    degree, n = len(field) - 1, np.arange(len(field))
    kept = max(4, round(degree**0.7)) + 1
    squares = np.abs(field) ** 2
    squares[2, 0] = 0.0
    spectrum = np.sqrt(squares.sum(axis=1) * (n + 1) * (2 * n + 1))
    # Position is the double integral. At the highest degrees DOP853 misses far more than its tolerance, too.
    visible = spectrum / (np.maximum(n, 2) ** 2 * (1 + (n / 9) ** 3))
    along_x, along_y = (_series_table(mu / radius, radius, part) for part in _gradient_series(field)[:2])
    whole, draft = _series_table(mu, radius, field), _series_table(mu, radius, field[:kept, :kept])
    parts = [whole, draft, along_x, along_y, spectrum[::-1], visible[::-1], (spectrum * (n / _RESOLVED) ** 9)[::-1]]
    return np.concatenate([np.cumsum([len(parts) + 1, *map(len, parts)], dtype=np.int64).view(float), *parts])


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
    """Fitted: the pole's X and Y in GCRF, the angle of rotation, and polar motion. The rest is `field_table`.

    The parameters are those of a tilted `J2`, which stands in for the field where that is too dear.
    """

    quantities, terms, repeats = 5, 4, False

    @property
    def parameter_count(self) -> int:
        return self.zonal_part().parameter_count

    def zonal_part(self) -> J2:
        return J2(tilted=True)

    def _part(self, own: Inputs, which: Index | int) -> Memory:
        return self.rest(own) + self.rest(own).index(which)

    def draft_pays(self, tolerance: Num, own: Inputs) -> Mask:
        """A tight tolerance takes two full evaluations either way, unless the degree is high."""
        degree = (self.rest(own).index(_SPECTRUM + 1) - self.rest(own).index(_SPECTRUM) - 1).number()
        return tolerance * (degree * degree * degree) > 1e-6

    def bound(self, far: Excursion, own: Inputs) -> Num:
        return self._sum_over_degrees(far, own, _SPECTRUM)

    def visible_bound(self, far: Excursion, own: Inputs) -> Num:
        return self._sum_over_degrees(far, own, _VISIBLE)

    def _sum_over_degrees(self, far: Excursion, own: Inputs, part: int) -> Num:
        # Degree n has n waves in each turn of the orbit over the ground.
        periapsis = far.latus / (1.0 + far.eccentricity)
        spin = ROTATION * (periapsis * periapsis) / sqrt(far.mu * far.latus)
        turns = (far.normal - Vector(0.0, 0.0, spin)).norm()
        return self._series(own, part, far.closest * exp(far.y * turns))

    def _series(self, own: Inputs, part: int, u: Num) -> Num:
        table, ratio, total = self.rest(own), self._part(own, _WHOLE)[0] * u, plain_rows(1)
        with loop(table.index(part), table.index(part + 1)) as place:
            total[0] = at_most(total[0] * ratio + table[place], 1e100)
        return total[0]

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        """The short waves rise within minutes of periapsis, and a step that cannot resolve them cannot tell."""
        longest, speed, lowest = super().prepare(at, own, heading), at.velocity.norm(), at.periapsis()
        descent = at_least(-heading.direction * at.q.dot(at.velocity) / speed, 0.0)

        def angle_at(u: Num) -> Num:
            return rough_power(heading.unseen / (self._series(own, _UNRESOLVED, u) + 1e-100), 0.1)

        ahead = at_most(angle_at(at.u), _LOOK_AHEAD)
        bottom = at_least(at.distance * (1.0 - ahead * descent), at_least(lowest, self._part(own, _WHOLE)[0]))
        angle = angle_at(1.0 / bottom)
        reached = bottom > 1.01 * lowest  # beyond the look ahead, the step might go lower still
        angle = where(reached & (descent > 0.0), at_most(angle, _LOOK_AHEAD), angle)
        return at_most(angle * at.distance / speed, longest)

    def _pull(self, direction: Vector, at: Point, own: Inputs) -> Vector:
        """In the Earth's axes. Slopes come from the second derivatives, which two more series give."""
        if not isinstance(at.u, Dual):
            return _gradient(direction, at.u, self._part(own, _WHOLE + at.draft))
        with without_slopes():
            pull, along_x, along_y = (
                _gradient(Vector(*map(plain, direction)), plain(at.u), self._part(own, part))
                for part in (_WHOLE, _ALONG_X, _ALONG_Y)
            )
        along_z = Vector(along_x.z, along_y.z, -along_x.x - along_y.y)  # by symmetry, and Laplace's equation
        rows = zip(pull, (along_x, along_y, along_z), strict=True)
        return Vector(*(Dual(value, row.dot(direction * at.distance).slopes) for value, row in rows))

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        x, y, angle, x_pole, y_pole = self.fitted(at.time, own)
        z, spin = sqrt(1.0 - x * x - y * y), Angle.of(angle)
        bend = 1.0 / (1.0 + z)
        fixed = _tipped(_spun(_tipped(at.q, x, y, z, bend), spin.cos, spin.sin), -x_pole, y_pole, 1.0, 0.0)
        pull = _tipped(self._pull(fixed, at, own), x_pole, -y_pole, 1.0, 0.0)
        return Acceleration(_tipped(_spun(pull, spin.cos, -spin.sin), -x, -y, z, bend))
