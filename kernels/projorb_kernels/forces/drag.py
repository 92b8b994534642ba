"""Drag in an atmosphere that turns with the body and depends on height over its ellipsoid."""

from ..lanes.arithmetic import at_least, at_most, exp, floor, polynomial, sqrt
from ..lanes.memory import indices
from .base import Acceleration, Axial, Inputs, Point

# The table: the body's radius, squared second eccentricity and rate of rotation; the height at which
# piece 0 starts, pieces per km and the last piece; then four coefficients of ln(density) for each piece.
RADIUS, ECCENTRICITY, ROTATION, LOWEST, PER_KM, LAST, HEAD = range(7)


class Drag(Axial):
    """The first parameter is Cd A/m in m²/kg. Density is in kg/m³."""

    own_count = 1

    def acceleration(self, at: Point, own: Inputs) -> Acceleration:
        table, pole = own.table, self.pole(own)
        sine = at.q.dot(pole)
        # Along the radius, not the normal: that adds under 6 m in 1,000 km.
        height = at.distance - table[RADIUS] / sqrt(1.0 + table[ECCENTRICITY] * (sine * sine))
        place = (height - table[LOWEST]) * table[PER_KM]
        piece = at_most(at_least(floor(place), 0.0), table[LAST])
        rows = indices(4.0 * piece)
        density = exp(polynomial([(table + HEAD + k).gather(rows) for k in range(4)], place - piece))
        wind = pole.cross(at.position) * table[ROTATION] - at.velocity
        return Acceleration(wind * ((500.0 * own.parameters[0]) * density * sqrt(wind.squared() + 1e-100)))
