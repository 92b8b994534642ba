"""Time on a bound orbit, as a part in closed form and an element that is constant in Kepler motion.

With k² = -2 (v²/2 - μu + V), where V is the potential of the zonal terms,

    t = ζ + ∫ μ/k³ dτ + periodic/k³

Integrating dt/dτ itself would take a second pass over the nodes, and twice the nodes on an eccentric orbit.
"""

from typing import NamedTuple

from ..lanes.values import Num
from .angles import slope_angle


class Planar(NamedTuple):
    """The motion within the orbit's plane."""

    u: Num  # 1/r
    w: Num  # inward speed
    across: Num  # transverse speed, ℓu

    @property
    def distance(self) -> Num:
        return 1.0 / self.u

    @property
    def momentum(self) -> Num:
        return self.across * self.distance

    def kepler_energy(self, mu: Num) -> Num:
        return 0.5 * (self.across * self.across + self.w * self.w) - mu * self.u


def periodic(x: Planar, k: Num, mu: Num) -> Num:
    return (mu + mu) * slope_angle(x.w, x.across + k) + (k * x.w) * x.distance


def round_periodic(x: Planar, k: Num, mu: Num) -> Num:
    """The same, to second order in the eccentricity."""
    lever = x.across + k
    return x.w * ((mu + mu) * x.u + k * lever) / (lever * x.u)


def periodic_by_k(x: Planar, k: Num, mu: Num) -> Num:
    """k³ times the derivative of periodic/k³ with respect to k."""
    lever = x.across + k
    return x.w * (x.distance - (mu + mu) / (lever * lever + x.w * x.w)) - 3.0 * periodic(x, k, mu) / k


def element_rate(x: Planar, k: Num, mu: Num, potential: Num, radial: Num, transverse: Num) -> Num:
    """k³ dζ/dt at constant k, under any perturbing acceleration."""
    r = x.distance
    virial = r * radial - potential
    swing = (x.across + k) * virial + (x.w * r) * transverse
    return k * (virial - potential) + (mu * swing) / (mu + (x.across * k - potential) * r)
