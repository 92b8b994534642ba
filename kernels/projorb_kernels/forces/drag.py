"""Drag in an atmosphere that turns with the body and depends on height over its ellipsoid."""

from ..geometry.acceleration import Acceleration
from ..lanes.arithmetic import at_least, at_most, exp, floor, polynomial, rough_power, sqrt, where
from ..lanes.memory import Memory, indices
from ..lanes.values import Num
from .base import Axial, Excursion, Heading, Inputs, Point

# The table: the body's radius, squared second eccentricity and rate of rotation; the height at which
# piece 0 starts, pieces per km and the last piece; then four coefficients of ln(density) for each piece;
# then for each, the jump in its third derivative that an orbit with its periapsis there has to reckon with.
RADIUS, ECCENTRICITY, ROTATION, LOWEST, PER_KM, LAST, HEAD = range(7)
_KNOT_ERROR = 1e-2  # at which a table does no worse than one exponential


def _piece(table: Memory, height: Num) -> tuple[list[Num], Num]:
    """The coefficients of ln(density) at this height, and their variable."""
    place = (height - table[LOWEST]) * table[PER_KM]
    piece = at_most(at_least(floor(place), 0.0), table[LAST])
    rows = indices(4.0 * piece)
    return [(table + HEAD + k).gather(rows) for k in range(4)], place - piece


class Drag(Axial):
    """The first parameter is Cd A/m in m²/kg. Density is in kg/m³."""

    own_count = 1

    def _height(self, at: Point, own: Inputs) -> Num:
        """Along the radius, not the normal: that adds under 6 m in 1,000 km."""
        sine = at.q.dot(self.pole(own))
        return at.distance - own.table[RADIUS] / sqrt(1.0 + own.table[ECCENTRICITY] * (sine * sine))

    def _log_density(self, at: Point, own: Inputs) -> Num:
        return polynomial(*_piece(own.table, self._height(at, own)))

    def _profile(self, own: Inputs, height: Num, time: Num) -> tuple[Num, Num]:
        """Roughly: ln(density) at this height, and how fast it falls in 1/km."""
        (value, slope, *_), place = _piece(own.table, height)
        return value + slope * place, abs(slope) * own.table[PER_KM]

    def _roughness(self, own: Inputs, height: Num) -> Num:
        table = own.table
        piece = at_most(at_least(floor((height - table[LOWEST]) * table[PER_KM]), 0.0), table[LAST])
        return (table + HEAD).gather(indices(piece + 4.0 * (table[LAST] + 1.0)))

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        density = exp(self._log_density(at, own))
        wind = self.pole(own).cross(at.position) * own.table[ROTATION] - at.velocity
        return Acceleration(wind * ((500.0 * own.parameters[0]) * density * sqrt(wind.squared() + 1e-100)))

    def bound(self, far: Excursion, own: Inputs) -> Num:
        table, periapsis, sine = own.table, far.latus / (1.0 + far.eccentricity), far.sine(self.pole(own))
        value, falling = self._profile(own, periapsis - table[RADIUS], far.time)
        # The height also swings with the latitude, since the body is flattened.
        drop = periapsis - 1.0 / far.closest + (0.5 * table[RADIUS] * table[ECCENTRICITY]) * (sine * sine)
        return (500.0 * own.parameters[0]) * far.latus * exp(value + falling * drop)

    def kink(self, conic: Excursion, own: Inputs) -> Num:
        table, rise = own.table, conic.latus * conic.eccentricity
        roughness = self._roughness(own, conic.latus / (1.0 + conic.eccentricity) - table[RADIUS])
        # In km a radian, near periapsis. Oblateness alone makes a low orbit climb this fast.
        climb = 0.004 * table[RADIUS] + at_most(rise, sqrt(200.0 * rise))
        return self.bound(conic, own) * roughness * (climb * climb * climb)

    def prepare(self, at: Point, own: Inputs, heading: Heading) -> Num:
        """Close in on periapsis, so that no step passes the dense air between two of its stages, or a knot unseen."""
        table, climb = own.table, heading.direction * at.q.dot(at.velocity)
        lowest = at_least(at.periapsis() - table[RADIUS], 0.0)
        scale_height = 1.0 / self._profile(own, lowest, at.time)[1]
        room = at_least(where(climb < 0.0, 0.7, 2.0) * (at.distance - table[RADIUS] - lowest), scale_height)
        pull = abs(at.p.squared() * at.u - at.mu) * (at.u * at.u)
        seconds = (room + room) / (abs(climb) + sqrt(climb * climb + 2.0 * pull * room) + 1e-30)
        # A knot's error goes with the cube of the height that a step spans.
        bottom = at_least(at.distance - table[RADIUS] - where(climb < 0.0, room, 0.0), lowest)
        slowing = (
            (500.0 * own.parameters[0]) * exp(self._profile(own, bottom, at.time)[0]) * at.velocity.norm() * seconds
        )
        error = _KNOT_ERROR * slowing * self._roughness(own, bottom) * (room * room * room) + 1e-100
        # In the last descent, no later revolution magnifies it.
        return seconds * where(lowest > 0.0, at_most(rough_power(heading.unseen / error, 0.25), 1.0), 1.0)
