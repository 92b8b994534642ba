"""SGP4 mean elements, whichever format they came in."""

import math
from typing import Any, NamedTuple

import numpy as np
from sgp4.api import SGP4_ERRORS, WGS72, Satrec

from .._earth.dates import DAY

ECCENTRICITY, ANOMALY, MEAN_MOTION, BSTAR, EPOCH, COLUMNS = 2, 4, 5, 6, 8, 9
"""A catalog keeps each set as a row: its `MeanElements`, and then its date in TAI seconds. NaN where there is none."""

CD_AREA_OVER_MASS_PER_BSTAR = 12.741621
"""In m²/kg. B* is half of Cd A/m times SGP4's reference density, 0.15697 kg/m² per Earth radius."""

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
    calendar_seconds: float

    def satellite(self) -> Any:
        # Rounded as a Julian date, as the reference SGP4 does; it moves the highest orbits by a metre.
        satellite, days = Satrec(), (_JULIAN_2000 + self.calendar_seconds / DAY) - _JULIAN_1950
        angles = map(math.radians, (self.perigee, self.inclination, self.anomaly))
        rate, node = self.mean_motion * math.tau / 1440, math.radians(self.node)
        satellite.sgp4init(WGS72, "i", 0, days, self.bstar, 0.0, 0.0, self.eccentricity, *angles, rate, node)
        return satellite

    def teme_states(self, seconds: Any) -> tuple[Any, Any, Any]:
        """SGP4's error codes (m,), positions (m, 3) and velocities (m, 3), at seconds (m,) from the epoch."""
        satellite = self.satellite()
        return satellite.sgp4_array(np.full(len(seconds), satellite.jdsatepoch), satellite.jdsatepochF + seconds / DAY)

    def decay_per_bstar(self) -> float:
        """How fast SGP4 shrinks the semi-major axis at the epoch, in km/s for a B* of 1."""
        dragged, free, minutes = self._replace(bstar=1.0).satellite(), self._replace(bstar=0.0).satellite(), 1e-3
        dragged.sgp4_tsince(minutes)
        free.sgp4_tsince(minutes)
        return (free.am - dragged.am) * free.radiusearthkm / (60 * minutes)

    def teme_state(self) -> tuple[float, ...]:
        """The SGP4 state at the elements' own epoch, in km and km/s."""
        if not 0 <= self.inclination <= 180:
            raise ValueError(f"inclination {self.inclination:g}° is outside 0° to 180°")
        if not max(abs(self.node), abs(self.perigee), abs(self.anomaly)) <= 360:
            raise ValueError("the node, perigee or mean anomaly is beyond 360°")
        if not 0 <= self.eccentricity < 1:
            raise ValueError(f"eccentricity {self.eccentricity:g} is outside 0 to 1")
        if not self.mean_motion > 0:
            raise ValueError(f"mean motion {self.mean_motion:g} is not positive")
        error, position, velocity = self.satellite().sgp4_tsince(0.0)
        if error or not math.isfinite(sum(position + velocity)):
            raise ValueError(f"SGP4 rejects the set: {SGP4_ERRORS.get(error, 'its state is not finite')}")
        return position + velocity


def mean_elements(sets: Any) -> list[MeanElements]:
    """From a catalog's rows."""
    return list(map(MeanElements._make, sets[:, :EPOCH].tolist()))
