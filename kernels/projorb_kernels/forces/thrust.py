"""A steady acceleration, and a sudden change of velocity."""

from dataclasses import dataclass

from ..geometry.acceleration import Acceleration
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, at_most, sqrt, where
from ..lanes.duals import plain
from ..lanes.values import Mask, Num
from .base import Excursion, Force, Heading, Inputs, Point

_STANDSTILL = 1e-8  # the transverse speed, over the circular one, at which braking has no direction left


def _sideways(q: Vector, p: Vector, transverse: Num, normal: Num) -> Vector:
    """With no angular momentum these directions do not exist: NaN, unless nothing is asked of them."""
    inverse = where(abs(plain(transverse)) + abs(plain(normal)) <= 0.0, 0.0, 1.0 / p.norm())
    return p * (transverse * inverse) + q.cross(p) * (normal * inverse)


def from_tnw(q: Vector, v: Vector, tnw: Vector) -> Vector:
    """Radial, transverse and normal parts, of those along the velocity, across it in the plane, and normal."""
    per_speed = 1.0 / sqrt(v.squared() + 1e-300)
    climb, level = q.dot(v) * per_speed, sqrt(q.cross(v).squared() + 1e-300) * per_speed
    # Along a straight fall, the velocity's direction needs no plane.
    level = where(level > 1e-100, level, 0.0)
    return Vector(tnw.x * climb - tnw.y * level, tnw.x * level + tnw.y * climb, tnw.z)


@dataclass(frozen=True)
class Thrust(Force):
    """The parameters are its components in the `frame`: "rtn", "tnw" or "inertial"."""

    frame: str

    @property
    def parameter_count(self) -> int:
        return 3

    def _parts(self, at: Point, own: Inputs) -> Vector:
        """Inertial in that frame, and otherwise radial, transverse and normal."""
        given = Vector(*own.parameters[:3]) * self._growth(at, own)
        return from_tnw(at.q, at.velocity, given) if self.frame == "tnw" else given

    def _growth(self, at: Point, own: Inputs) -> Num:
        return 1.0

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        parts = self._parts(at, own)
        if self.frame == "inertial":
            return Acceleration(parts)
        return Acceleration(_sideways(at.q, at.p, parts.y, parts.z), radial=parts.x)

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num | None:
        """Close in on where braking takes the last of the angular momentum."""
        if self.frame == "inertial":
            return None
        braking = -heading.direction * self._parts(at, own).y
        return where(braking > 0.0, 0.5 * at.p.norm() * at.u / braking, 1e300)

    def breaks_down(self, at: Point, own: Inputs, direction: Num) -> Mask | None:
        """From there on the axes would flip with every step."""
        if self.frame == "inertial":
            return None
        falls_straight = at.p.squared() * at.u < _STANDSTILL**2 * at.mu
        if self.frame == "rtn":
            return (direction * own.parameters[1] < 0.0) & falls_straight
        stands = (direction * own.parameters[0] < 0.0) & (at.velocity.squared() < _STANDSTILL**2 * at.mu * at.u)
        return stands | ((direction * own.parameters[1] * at.q.dot(at.velocity) < 0.0) & falls_straight)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        growth, e = 1.0 if self.frame == "rtn" else far.cosh, far.eccentricity
        if self.frame == "tnw":
            # The speed has a zero nearer to the real orbit than the distance's pole is.
            growth = (1.0 + e * far.cosh) / sqrt(at_least(1.0 + e * e - 2.0 * e * far.cosh, 1e-60))
        return Vector(*own.parameters).norm() * growth * (far.farthest * far.farthest) * (1.0 / far.mu)


@dataclass(frozen=True)
class Rocket(Thrust):
    """A steady force on a falling mass. Two more parameters: its start, and the share of the mass lost a second."""

    boundable = False

    @property
    def parameter_count(self) -> int:
        return 5

    def _growth(self, at: Point, own: Inputs) -> Num:
        return 1.0 / (1.0 - (at.time - own.parameters[3]) * own.parameters[4])

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num | None:
        """The last step goes beyond the burn, and must stay clear of the time when no mass would be left."""
        clear, limit = 0.25 / (self._growth(at, own) * own.parameters[4] + 1e-300), super().prepare(at, own, heading)
        return clear if limit is None else at_most(clear, limit)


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


def undone_tnw(r: Vector, v: Vector, dv: Vector) -> Vector:
    """`from_tnw` for a burn whose velocity `v` is from after it, and that did not reverse the motion; else NaN."""
    along = sqrt(v.squared() - dv.y * dv.y - dv.z * dv.z)  # the earlier velocity
    # The earlier angle of climb is that of the velocity's part in the earlier plane, plus the angle of the turn.
    climb, square = r.unit().dot(v), along * along + dv.y * dv.y
    level = sqrt(square - climb * climb)
    sine, cosine = (climb * along + level * dv.y) / square, (level * along - climb * dv.y) / square
    sine = where((along >= dv.x) & (cosine >= 0.0), sine, float("nan"))
    return Vector(dv.x * sine - dv.y * cosine, dv.x * cosine + dv.y * sine, dv.z)
