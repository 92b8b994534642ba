"""A steady acceleration, and a sudden change of velocity."""

from dataclasses import dataclass

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import sqrt, where
from ..lanes.values import Mask, Num
from .base import Excursion, Force, Heading, Inputs, Point

_STANDSTILL = 1e-8  # the transverse speed, over the circular one, at which braking has no direction left


def _sideways(q: Vector, p: Vector, transverse: Num, normal: Num) -> Vector:
    """With no angular momentum these directions do not exist: NaN, unless nothing is asked of them."""
    inverse = where(abs(transverse) + abs(normal) <= 0.0, 0.0, 1.0 / p.norm())
    return p * (transverse * inverse) + q.cross(p) * (normal * inverse)


@dataclass(frozen=True)
class Thrust(Force):
    """The parameters are its components: radial, transverse and normal if `rtn`, else inertial."""

    rtn: bool

    @property
    def parameter_count(self) -> int:
        return 3

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        if not self.rtn:
            return Acceleration(Vector(*own.parameters))
        return Acceleration(_sideways(at.q, at.p, *own.parameters[1:]), radial=own.parameters[0])

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num | None:
        """Close in on where braking takes the last of the angular momentum."""
        if not self.rtn:
            return None
        braking = -heading.direction * own.parameters[1]
        return where(braking > 0.0, 0.5 * at.p.norm() * at.u / braking, 1e300)

    def breaks_down(self, at: Point, own: Inputs, direction: Num) -> Mask | None:
        """From there on the axes would flip with every step."""
        if not self.rtn:
            return None
        return (direction * own.parameters[1] < 0.0) & (at.p.squared() * at.u < _STANDSTILL**2 * at.mu)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        size = Vector(*own.parameters).norm() * (1.0 if self.rtn else far.cosh)
        return size * (far.farthest * far.farthest) * (1.0 / far.mu)


def after_burn(r: Vector, v: Vector, dv: Vector) -> Vector:
    """The velocity after a change given in the radial, transverse and normal axes from before it."""
    q = r.unit()
    return v + q * dv.x + _sideways(q, q.cross(v).cross(q), dv.y, dv.z)


def before_burn(r: Vector, v: Vector, dv: Vector) -> Vector:
    """The inverse of `after_burn`, for a burn that did not reverse the motion; NaN if there is none."""
    q = r.unit()
    level = q.cross(v).cross(q)
    forward = sqrt(level.squared() - dv.z * dv.z)  # along the earlier transverse axis
    share = where(forward >= dv.y, (forward - dv.y) / (level.squared() + 1e-300), float("nan"))
    return q * (q.dot(v) - dv.x) + (level * forward - q.cross(level) * dv.z) * share
