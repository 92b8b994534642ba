"""SGP4 mean elements, whichever format they came in."""

import math
from typing import NamedTuple

from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from ..._earth.dates import DAY

_JULIAN_2000, _JULIAN_1950 = 2451544.5, 2433281.5


class MeanElements(NamedTuple):
    """In the units of a TLE: degrees, revolutions a day and inverse Earth radii."""

    inclination: float
    node: float
    eccentricity: float
    perigee: float
    anomaly: float
    mean_motion: float
    bstar: float

    @property
    def cd_area_over_mass(self) -> float:
        """In m²/kg. B* is half of it times SGP4's reference density, 0.15697 kg/m² per Earth radius."""
        return 12.741621 * self.bstar

    def teme_state(self, calendar_seconds: float) -> tuple[float, ...]:
        """The SGP4 state at the elements' own epoch, in km and km/s."""
        if not 0 <= self.inclination <= 180:
            raise ValueError(f"inclination {self.inclination:g}° is outside 0° to 180°")
        if not max(abs(self.node), abs(self.perigee), abs(self.anomaly)) <= 360:
            raise ValueError("the node, perigee or mean anomaly is beyond 360°")
        if not 0 <= self.eccentricity < 1:
            raise ValueError(f"eccentricity {self.eccentricity:g} is outside 0 to 1")
        if not self.mean_motion > 0:
            raise ValueError(f"mean motion {self.mean_motion:g} is not positive")
        # Rounded as a Julian date, as the reference SGP4 does; it moves the highest orbits by a metre.
        satellite, days = Satrec(), (_JULIAN_2000 + calendar_seconds / DAY) - _JULIAN_1950
        angles = map(math.radians, (self.perigee, self.inclination, self.anomaly))
        rate, node = self.mean_motion * math.tau / 1440, math.radians(self.node)
        satellite.sgp4init(WGS72, "i", 0, days, self.bstar, 0.0, 0.0, self.eccentricity, *angles, rate, node)
        error, position, velocity = satellite.sgp4_tsince(0.0)
        if error or not math.isfinite(sum(position + velocity)):
            raise ValueError(f"SGP4 rejects the set: {SGP4_ERRORS.get(error, 'its state is not finite')}")
        return position + velocity
