"""Trigonometry as short polynomials: vector code with no library call."""

from __future__ import annotations

from functools import cache
from math import factorial, pi
from typing import NamedTuple

from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from ..lanes.arithmetic import balanced_polynomial, polynomial, rint, sqrt, where
from ..lanes.duals import plain
from ..lanes.flow import if_any
from ..lanes.memory import Numbers
from ..lanes.values import Num

LARGEST_SMALL_ANGLE = 2.0


def _economised(odd: bool, terms: int) -> list[float]:
    """The series of sin(x/2)/x or cos(x/2) in x², cut to `terms` with least error on |x| <= 2."""
    taylor = [(-1) ** (k // 2) / factorial(k) if k % 2 == odd else 0.0 for k in range(24)]
    kept = 2 * terms - 1 + odd
    tail = chebyshev.poly2cheb([0.0] * kept + taylor[kept:])
    correction = chebyshev.cheb2poly(tail[:kept])
    return [float(taylor[k] + correction[k]) / 2**k for k in range(odd, kept, 2)]


_HALF_SINE, _HALF_COSINE = _economised(True, 8), _economised(False, 8)


def arctangent(y: Num, x: Num) -> Num:
    """The angle of the point (x, y), for y >= 0."""
    tangent = y / (sqrt(x * x + y * y) + where(x < 0.0, -x, x))
    for _ in range(2):  # each halves the angle again
        tangent = tangent / (1.0 + sqrt(1.0 + tangent * tangent))
    acute = tangent * polynomial([8.0 * (-1) ** k / (2 * k + 1) for k in range(11)], tangent * tangent)
    return where(x < 0.0, pi - acute, acute)


def _arctangent_series(terms: int) -> list[float]:
    """atan(x)/x in x², with least error on |x| <= tan(π/8)."""
    reach = (2.0**0.5 - 1.0) ** 2
    # The series less its first term, which keeps small angles exact.
    rest = Polynomial([(-1) ** k / (2 * k + 1) for k in range(1, 40)]).convert([0, reach], Chebyshev)
    return [1.0, *map(float, rest.truncate(terms - 1).convert(kind=Polynomial).coef)]


_ARCTANGENT = _arctangent_series(11)


def slope_angle(y: Num, x: Num) -> Num:
    """atan(y/x) for x > 0, with one division."""
    limit, turned = 2.0**0.5 - 1.0, Numbers.on_stack(3)
    turned.write([y, x, 0.0])
    with if_any(sloping := abs(plain(y)) > plain(x) * limit):
        sign, steep = where(y < 0.0, -1.0, 1.0), abs(plain(y)) * limit > x
        other = where(steep, [-sign * x, sign * y, sign * (pi / 2)], [y - sign * x, x + sign * y, sign * (pi / 4)])
        turned.write(where(sloping, other, [y, x, 0.0]))
    tangent = turned[0] / turned[1]
    return turned[2] + tangent * balanced_polynomial(_ARCTANGENT, tangent * tangent)


@cache
def _quarter_series(terms: int) -> list[list[float]]:
    """sin(πx/2)/x and cos(πx/2) in x², with least error on |x| <= 1."""
    taylor = [(-1) ** (k // 2) * (pi / 2) ** k / factorial(k) for k in range(30)]
    tails = (Polynomial([0.0] * terms + taylor[odd::2][terms:]).convert([0, 1], Chebyshev) for odd in (1, 0))
    corrections = (tail.truncate(terms).convert(kind=Polynomial).coef for tail in tails)
    return [(taylor[odd::2][:terms] + extra).tolist() for odd, extra in zip((1, 0), corrections, strict=True)]


def quarter_turns(x: Num, terms: int) -> tuple[Num, Num]:
    """The sine and cosine of x quarter turns, for |x| <= 1. Five terms give 1e-7, and nine all digits."""
    sine, cosine = (balanced_polynomial(series, x * x) for series in _quarter_series(terms))
    return x * sine, cosine


class Turn(NamedTuple):
    """An angle by its cosine and sine."""

    cos: Num
    sin: Num


class Angle(NamedTuple):
    """An angle, held by its half so that 1 - cos keeps its digits."""

    half_sin: Num
    half_cos: Num

    @staticmethod
    def small(x: Num) -> Angle:
        """For |x| <= LARGEST_SMALL_ANGLE."""
        square = x * x
        return Angle(x * polynomial(_HALF_SINE, square), polynomial(_HALF_COSINE, square))

    @staticmethod
    def of(x: Num) -> Angle:
        """For any x; the half angle comes back modulo pi."""
        half = Angle.small(0.5 * (x - (2.0 * pi) * rint(x * (0.5 / pi))))
        return Angle(half.sin, half.cos)

    @property
    def sin(self) -> Num:
        return (self.half_sin + self.half_sin) * self.half_cos

    @property
    def versine(self) -> Num:
        return (self.half_sin + self.half_sin) * self.half_sin

    @property
    def cos(self) -> Num:
        return 1.0 - self.versine
