"""The pressure of sunlight on a sphere, with the conical shadow of a spherical body."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import NamedTuple

from ..geometry.acceleration import Acceleration
from ..geometry.angles import arctangent
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, at_most, sqrt, where
from ..lanes.flow import if_any
from ..lanes.memory import Numbers
from ..lanes.values import Num
from .base import Excursion, Heading, Inputs, Point, time_to_close
from .fitted import Fitted

_SUN_RADIUS, _AU = 695700.0, 149597870.7  # km
_PRESSURE = 4.56e-6  # N/m² at 1 au
_FASTEST_SHADOW = 2.1e-7  # rad/s, at perihelion


def _segment(radius: Num, to_chord: Num, half_chord: Num) -> Num:
    """The area of a disc beyond a chord."""
    return radius * radius * arctangent(half_chord, to_chord) - to_chord * half_chord


class Discs(NamedTuple):
    """The Sun and the body as an orbit sees them: the cosine of their distance, and the sines of their radii."""

    gap_cos: Num
    body_sin: Num
    sun_sin: Num

    @staticmethod
    def seen(q: Vector, u: Num, from_sun: Vector, radius: Num) -> Discs:
        inverse = 1.0 / from_sun.norm()
        return Discs(q.dot(from_sun) * inverse, at_most(radius * u, 1.0), _SUN_RADIUS * inverse)

    def cosines(self) -> tuple[Num, Num]:
        return sqrt(1.0 - self.body_sin * self.body_sin + 1e-300), sqrt(1.0 - self.sun_sin * self.sun_sin)

    def edges(self) -> tuple[Num, Num]:
        """The values of gap_cos at which the penumbra and the umbra begin."""
        body_cos, sun_cos = self.cosines()
        return sun_cos * body_cos - self.sun_sin * self.body_sin, sun_cos * body_cos + self.sun_sin * self.body_sin

    def sunlit_share(self, gap_sin: Callable[[], Num]) -> Num:
        """From the overlap of the two. The sine of their distance is asked for only in the penumbra."""
        (gap_cos, body_sin, sun_sin), (body_cos, sun_cos), (outer, inner) = self, self.cosines(), self.edges()
        lit, share = gap_cos <= outer, Numbers.on_stack(1)
        share[0] = where(lit, 1.0, at_least(1.0 - (body_sin * body_sin) / (sun_sin * sun_sin), 0.0))
        with if_any(partial := ~lit & (gap_cos < inner)):
            sun, body = arctangent(sun_sin, sun_cos), arctangent(body_sin, body_cos)
            gap = arctangent(gap_sin(), gap_cos)
            to_chord = ((gap - body) * (gap + body) + sun * sun) / (gap + gap)
            half_chord = sqrt(at_least(sun * sun - to_chord * to_chord, 1e-30))
            hidden = _segment(sun, to_chord, half_chord) + _segment(body, gap - to_chord, half_chord)
            share[0] = where(partial, 1.0 - hidden / (pi * sun * sun), share[0])
        return share[0]


def _time_to_penumbra(at: Point, velocity: Vector, sun: Vector, radius: Num) -> Num:
    """A time for which the light stays as it is; in the penumbra, half the shortest crossing."""
    inverse = 1.0 / sun.norm()
    axis, spread, taper = sun * -inverse, (_SUN_RADIUS + radius) * inverse, (_SUN_RADIUS - radius) * inverse
    behind, receding, sweep = at.position.dot(axis), velocity.dot(axis), _FASTEST_SHADOW * at.distance
    aside, drift = at.position - axis * behind, velocity - axis * receding
    offset, outward, speed = aside.norm() + 1e-9, aside.dot(drift), velocity.norm() + sweep

    # The distance from the outer cone is convex in position, so only gravity bends it below its tangent.
    closest = at_least(at.periapsis(), radius)
    pull = 1.05 * at.mu / (closest * closest)
    gap, rate = offset - 1.00002 * (radius + behind * spread), outward / offset - receding * spread - sweep
    lit = at_least(time_to_close(gap, rate, pull), time_to_close(-behind - radius * spread, -receding - sweep, pull))

    # Gravity pulls towards the axis, so a straight line leaves the umbra first.
    umbra, across = radius - behind * taper, drift.squared() + 1e-20
    leaving = (sqrt(outward * outward + across * (umbra * umbra - offset * offset)) - outward) / across
    dark = where((offset < umbra) & (behind > 0.0), 0.95 * leaving, 0.0)
    return at_least(at_least(lit, dark), at_least(behind, 0.1 * radius) * spread / speed)


@dataclass(frozen=True)
class Radiation(Fitted):
    """The parameter is Cr A/m in m²/kg. Fitted: the Sun's position. The rest is the body's radius."""

    shadow: bool
    quantities, terms = 3, 7

    @property
    def parameter_count(self) -> int:
        return 1

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        from_sun = at.position - Vector(*self.fitted(at.time, own))
        strength = (1e-3 * _PRESSURE * _AU**2 * own.parameters[0]) / (from_sun.squared() * from_sun.norm())
        light = at.light if self.shadow else 1.0
        if light is None:
            discs = Discs.seen(at.q, at.u, from_sun, self.rest(own)[0])
            light = discs.sunlit_share(lambda: at.q.cross(from_sun).norm() * (1.0 / from_sun.norm()))
        return Acceleration(from_sun * (strength * light))

    def discs(self, q: Vector, u: Num, time: Num, own: Inputs) -> Discs:
        return Discs.seen(q, u, q * (1.0 / u) - Vector(*self.fitted(time, own)), self.rest(own)[0])

    def jump(self, conic: Excursion, own: Inputs) -> Num:
        """The bound, if this conic can meet the shadow within days; else 0."""
        if not self.shadow:
            return 0.0
        sun = Vector(*self.fitted(conic.time, own)).unit()
        return where(abs(conic.normal.dot(sun)) < self.rest(own)[0] * conic.closest + 0.1, self.bound(conic, own), 0.0)

    def bound(self, far: Excursion, own: Inputs) -> Num:
        return (1e-3 * _PRESSURE * own.parameters[0]) * (far.farthest * far.farthest) * (far.cosh / far.mu)

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        longest = super().prepare(at, own, heading)
        if not self.shadow:
            return longest
        sun = Vector(*self.fitted(at.time, own))
        return at_most(_time_to_penumbra(at, at.velocity * heading.direction, sun, self.rest(own)[0]), longest)
