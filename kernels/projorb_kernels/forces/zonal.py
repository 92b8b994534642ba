"""Zonal harmonics to any degree, by the recursion of the Legendre polynomials' derivatives."""

import numpy as np
from numpy.typing import NDArray

from ..geometry.acceleration import Acceleration
from ..lanes.flow import loop
from ..lanes.memory import Numbers
from ..lanes.values import Num
from .base import Axial, Inputs, Point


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
        table, sine, carried = own.table, at.q.dot(self.pole(own)), Numbers.on_stack(5)
        ratio = table[0] * at.u
        carried.write([0.0, 0.0, ratio * ratio, 1.0, 3.0 * sine])
        with loop(2, table.index(1), 4) as row:
            upper, lower, power, before, now = carried.read(5)
            after, scale = (table[row] * sine) * now - table[row + 1] * before, table[row + weight] * power
            carried.write([upper + scale * after, lower + scale * now, power * ratio, now, after])
        return carried.read(2)

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        (upper, lower), gravity = self._sums(at, own, 2), at.mu * (at.u * at.u)
        return Acceleration(self.pole(own) * (-gravity * lower), radial=gravity * upper)

    def potential(self, at: Point, own: Inputs) -> Num:
        upper, lower = self._sums(at, own, 3)
        return at.mu * at.u * (upper - at.q.dot(self.pole(own)) * lower)
