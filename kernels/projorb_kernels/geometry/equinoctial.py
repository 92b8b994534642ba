"""Modified equinoctial elements: Walker, Ireland and Owens (1985), with the retrograde factor."""

from __future__ import annotations

from typing import NamedTuple

from ..lanes.arithmetic import sqrt, where
from ..lanes.values import Num
from .angles import Angle
from .projective import Coordinates, Perturbation
from .vectors import Vector


class Equinoctial(NamedTuple):
    """p, f, g, h, k, then the true longitude L by its cosine and sine, and the factor I = ±1."""

    p: Num
    f: Num
    g: Num
    h: Num
    k: Num
    cos: Num
    sin: Num
    factor: Num

    def turned(self, angle: Angle) -> Equinoctial:
        return self._replace(
            cos=self.cos * angle.cos - self.sin * angle.sin, sin=self.sin * angle.cos + self.cos * angle.sin
        )


def _axes(h: Num, k: Num, factor: Num) -> tuple[Vector, Vector, Vector]:
    """Towards L = 0, towards L = 90°, and the orbit's normal."""
    twice = 2.0 / (1.0 + h * h + k * k)
    a, b = h * twice, k * twice
    return (
        Vector(1.0 - k * b, h * b, -factor * b),
        Vector(factor * (h * b), factor * (1.0 - h * a), a),
        Vector(b, -a, factor * (twice - 1.0)),
    )


def best_factor(r: Vector, v: Vector) -> Num:
    return where(r.cross(v).z < 0.0, -1.0, 1.0)


def from_cartesian(r: Vector, v: Vector, mu: Num, factor: Num) -> Equinoctial:
    momentum, q = r.cross(v), r.unit()
    size, tilt, upward = momentum.norm(), momentum.x * momentum.x + momentum.y * momentum.y, factor * momentum.z
    # The second form keeps its digits close to the singular inclination.
    scale = 1.0 / where(upward < 0.0, tilt / (size - where(upward < 0.0, upward, 0.0)), size + upward)
    h, k = -momentum.y * scale, momentum.x * scale
    first, second, _ = _axes(h, k, factor)
    eccentricity = v.cross(momentum) * (1.0 / mu) - q
    return Equinoctial(
        momentum.squared() / mu,
        eccentricity.dot(first),
        eccentricity.dot(second),
        h,
        k,
        q.dot(first),
        q.dot(second),
        factor,
    )


def directions(x: Equinoctial) -> tuple[Vector, Vector, Vector]:
    first, second, normal = _axes(x.h, x.k, x.factor)
    return first * x.cos + second * x.sin, second * x.cos - first * x.sin, normal


def to_coordinates(x: Equinoctial, mu: Num) -> Coordinates:
    outward, ahead, _ = directions(x)
    momentum, inverse = sqrt(mu * x.p), 1.0 / x.p
    u, w = (1.0 + x.f * x.cos + x.g * x.sin) * inverse, (x.g * x.cos - x.f * x.sin) * (momentum * inverse)
    return Coordinates(outward, ahead * momentum, u, w)


def time_rates(x: Equinoctial, mu: Num, perturbation: Perturbation) -> tuple[list[Num], Num]:
    """Gauss's equations: the rates of p, f, g, h, k and L; and the rate of the inward speed w."""
    now, momentum = to_coordinates(x, mu), sqrt(mu * x.p)
    radial, transverse, normal = perturbation(now).components(*directions(x))
    sweep, lever = momentum * (now.u * now.u), 1.0 / (momentum * now.u)
    wide = 1.0 + x.p * now.u
    pull, push, lift = radial * (momentum * (1.0 / mu)), transverse * lever, normal * lever
    twist, tip = (x.factor * x.h * x.sin - x.k * x.cos) * lift, (0.5 + 0.5 * (x.h * x.h + x.k * x.k)) * lift
    rates = [
        (x.p + x.p) * push,
        pull * x.sin + (wide * x.cos + x.f) * push - x.g * twist,
        (wide * x.sin + x.g) * push - pull * x.cos + x.f * twist,
        x.factor * tip * x.cos,
        tip * x.sin,
        sweep + twist,
    ]
    return rates, (mu - mu * x.p * now.u) * (now.u * now.u) - radial
