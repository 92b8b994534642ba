"""Zonal harmonics to any degree, by the recursion of the Legendre polynomials' derivatives."""

import numpy as np
from numpy.typing import NDArray

from ..geometry.acceleration import Acceleration
from ..lanes.arithmetic import sqrt
from ..lanes.flow import loop
from ..lanes.memory import Numbers
from ..lanes.values import Num
from .base import Axial, Excursion, Inputs, Point


def zonal_table(radius: float, coefficients: NDArray[np.float64]) -> NDArray[np.float64]:
    """For J2, J3 and so on."""
    n = np.arange(2, len(coefficients) + 2)
    table = np.r_[radius, 0, np.c_[(2 * n + 1) / n, (n + 1) / n, coefficients, coefficients / (n + 1)].ravel()]
    table.view(np.int64)[1] = len(table)
    return table


class Zonal(Axial):
    conservative = True

    def _sums(self, at: Point, own: Inputs, weight: int) -> list[Num]:
        """The sums of (R/r)ⁿ P'ₙ₊₁ and of (R/r)ⁿ P'ₙ, each under the table's column `weight`."""
        table, sine, carried = own.table, at.q.dot(at.local(self.pole(own))), Numbers.on_stack(5)
        ratio = table[0] * at.u
        carried.write([0.0, 0.0, ratio * ratio, 1.0, 3.0 * sine])
        with loop(2, table.index(1), 4) as row:
            upper, lower, power, before, now = carried.read(5)
            after, scale = (table[row] * sine) * now - table[row + 1] * before, table[row + weight] * power
            carried.write([upper + scale * after, lower + scale * now, power * ratio, now, after])
        return carried.read(2)

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        (upper, lower), gravity = self._sums(at, own, 2), at.mu * (at.u * at.u)
        return Acceleration(at.local(self.pole(own)) * (-gravity * lower), radial=gravity * upper)

    def potential(self, at: Point, own: Inputs) -> Num:
        upper, lower = self._sums(at, own, 3)
        return at.mu * at.u * (upper - at.q.dot(at.local(self.pole(own))) * lower)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        table, sine, carried = own.table, far.sine(self.pole(own)), Numbers.on_stack(4)
        ratio, growth = table[0] * far.closest, sine + sqrt(1.0 + sine * sine)
        carried.write([0.0, 1.5, ratio * growth, ratio * growth])
        with loop(2, table.index(1), 4) as row:
            total, factor, power, step = carried.read(4)
            carried.write([total + abs(table[row + 2]) * factor * (power * step), factor + 0.5, power * step, step])
        return carried[0]
