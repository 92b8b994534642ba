"""The time that Kepler motion takes to sweep an angle, in closed form, for every conic."""

from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from ..lanes.arithmetic import at_least, polynomial, sqrt
from ..lanes.values import Num
from .angles import Angle

# The range of y = tan²(ΔE/4) in which the fraction below is exact to rounding.
_HYPERBOLIC_LIMIT, _ELLIPTIC_LIMIT = -0.3, 0.45


def _arctangent_remainder(depth: int) -> tuple[list[float], list[float]]:
    """(1 - atan(√y)/√y)/y as a ratio of polynomials, from Gauss's continued fraction."""
    upper, lower = [Fraction(2 * depth + 1)], [Fraction(1)]
    for k in range(depth, 0, -1):
        terms = zip_longest(upper, [Fraction(0), *lower], fillvalue=Fraction(0))
        upper, lower = [(2 * k - 1) * a + k * k * b for a, b in terms], upper
    difference = [a - b for a, b in zip_longest(upper, lower, fillvalue=Fraction(0))]
    return [float(c / upper[0]) for c in difference[1:]], [float(c / upper[0]) for c in upper]


_NUMERATOR, _DENOMINATOR = _arctangent_remainder(15)


class Flight(NamedTuple):
    time: Num
    rate: Num  # dt/dτ at the end
    reach: Num  # grows as τ²; above 1, or NaN, the time is not to be trusted


def flight(u: Num, w: Num, momentum: Num, tau: Angle, mu: Num) -> Flight:
    """Kepler motion from inverse radius u and inward speed w through the angle tau.

    The time is Lagrange's g plus μ G3 of the universal anomaly, and G3 is written in the
    tangent of a quarter of that anomaly, so nothing cancels near e = 1.
    """
    inverse, transverse = 1.0 / momentum, momentum * u
    end_u = u * tau.cos + (w * inverse) * tau.sin + (mu * inverse * inverse) * tau.versine
    product = u * end_u
    zeta = tau.half_sin / (transverse * tau.half_cos + w * tau.half_sin + momentum * sqrt(product))
    square = zeta * zeta
    y = (2.0 * mu * u - transverse * transverse - w * w) * square
    upper, lower = polynomial(_NUMERATOR, y), polynomial(_DENOMINATOR, y)
    secant4 = (1.0 + y) * (1.0 + y)
    g3 = (zeta * square) * ((3.0 + y) * lower - upper * secant4) / (secant4 * lower)
    spread = inverse / product
    return Flight(
        time=spread * tau.sin + (4.0 * mu) * g3,
        rate=(spread * spread) * (transverse * u),
        reach=at_least(y * (1.0 / _ELLIPTIC_LIMIT), y * (1.0 / _HYPERBOLIC_LIMIT)),
    )
