"""Projective coordinates and elements.

Peterson, Majji and Junkins, "Orbit Elements from Kepler Solutions in Projective Coordinates".
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ..lanes.values import Num
from .acceleration import Acceleration
from .angles import Angle
from .vectors import Vector


class Coordinates(NamedTuple):
    """(q, p, u, w); or the elements (Q, P, U, W), which are the coordinates at τ = 0."""

    q: Vector
    p: Vector
    u: Num
    w: Num

    @staticmethod
    def of(numbers: Sequence[Num]) -> Coordinates:
        return Coordinates(Vector(*numbers[:3]), Vector(*numbers[3:6]), numbers[6], numbers[7])

    def flat(self) -> list[Num]:
        return [*self.q, *self.p, self.u, self.w]

    @property
    def velocity(self) -> Vector:
        return self.p * self.u - self.q * self.w

    @property
    def speed_squared(self) -> Num:
        return self.p.squared() * (self.u * self.u) + self.w * self.w


Perturbation: TypeAlias = Callable[[Coordinates], Acceleration]


def from_cartesian(r: Vector, v: Vector) -> Coordinates:
    u = 1.0 / r.norm()
    q = r * u
    return Coordinates(q, r.cross(v).cross(q), u, -q.dot(v))


def to_cartesian(x: Coordinates) -> tuple[Vector, Vector]:
    return x.q * (1.0 / x.u), x.velocity


def constrained(x: Coordinates) -> Coordinates:
    """Back onto |q| = 1 and q·p = 0, from close by."""
    q = x.q * (1.5 - 0.5 * x.q.squared())
    return Coordinates(q, x.p - q * q.dot(x.p), x.u, x.w)


def kepler_flow(x: Coordinates, tau: Angle, mu: Num) -> Coordinates:
    """The coordinates after Kepler motion through the angle tau."""
    momentum = x.p.norm()
    inverse = 1.0 / momentum
    kappa = mu * inverse * inverse
    over, times = tau.sin * inverse, tau.sin * momentum
    return Coordinates(
        x.q * tau.cos + x.p * over,
        x.p * tau.cos - x.q * times,
        x.u * tau.cos + x.w * over + kappa * tau.versine,
        x.w * tau.cos - (x.u - kappa) * times,
    )


class Rates(NamedTuple):
    elements: Coordinates
    time: Num
    w: Num  # of the coordinate, not the element


def element_rates(elements: Coordinates, tau: Angle, mu: Num, perturbation: Perturbation, scale: Num = 1.0) -> Rates:
    """Derivatives with respect to τ, each times `scale`."""
    now = kepler_flow(elements, tau, mu)
    inverse = 1.0 / elements.p.norm()
    kappa, distance = mu * inverse * inverse, 1.0 / now.u
    ahead = elements.p * inverse
    normal = elements.q.cross(ahead)
    radial, transverse, out_of_plane = perturbation(now).components(
        now.q, ahead * tau.cos - elements.q * tau.sin, normal
    )
    time_rate = (inverse * scale) * (distance * distance)
    g = time_rate * distance
    radial, transverse, out_of_plane = radial * time_rate, transverse * g, out_of_plane * g
    lever = elements.u - now.u * tau.cos + kappa * tau.versine
    rates = Coordinates(
        normal * (-out_of_plane * (tau.sin * inverse)),
        ahead * transverse + normal * (out_of_plane * tau.cos),
        (radial * tau.sin - transverse * lever) * inverse,
        transverse * (now.u + kappa) * tau.sin - radial * tau.cos,
    )
    return Rates(rates, time_rate, (kappa - now.u) * (elements.p.norm() * scale) - radial)
