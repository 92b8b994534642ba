"""The built-in orbits."""

from dataclasses import replace
from math import cos, radians, sin, sqrt
from typing import Any, NamedTuple

from .. import classical
from .._earth.body import EARTH, Body
from .._earth.dates import DAY
from .._forces.custom import Custom
from .._forces.gravity import J2


class Case(NamedTuple):
    state: Any
    span: float
    options: dict[str, Any]


def _case(a: float, e: float, degrees: tuple[float, ...], days: float, **options: Any) -> Case:
    return Case(classical.to_cartesian([a, e, *map(radians, degrees)]), days * DAY, options)


def _circling_moon(t: float, r: Any, v: Any, params: Any) -> tuple[float, float, float]:
    mu, distance, angle = 4902.66, 384400.0, 2.665315780887e-6 * t
    x, y, z = distance * sin(angle), -sqrt(0.75) * distance * cos(angle), -0.5 * distance * cos(angle)
    direct = mu / sqrt((x - r[0]) ** 2 + (y - r[1]) ** 2 + (z - r[2]) ** 2) ** 3
    net = direct - mu / distance**3
    return net * x - direct * r[0], net * y - direct * r[1], net * z - direct * r[2]


# Angles: inclination, node, argument of perigee, true anomaly.
CASES = {
    "paper": _case(8597.67038, 0.2, (20, 135, 70, 0), 1, body=replace(EARTH, j2=1.082638e-3)),
    "low": _case(6878, 0.001, (51.6, 30, 40, 50), 1),
    "geostationary": _case(42164, 0.0002, (0.05, 30, 40, 50), 7),
    "molniya": _case(26560, 0.73, (63.4, 30, 270, 50), 7),
    "e0.95": _case(140000, 0.95, (30, 30, 40, 50), 20),
    "flyby": _case(-14000, 1.5, (40, 30, 40, -125), 0.5),
    # Example 2b of Stiefel and Scheifele, "Linear and Regular Celestial Mechanics" (1971): fifty revolutions.
    "stiefel-scheifele": Case(
        [0, -5888.9727, -3400, 10.691338, 0, 0],
        288.12768941 * DAY,
        {"body": Body(398601.0, 6371.22, 1.08265e-3), "forces": [J2(), Custom(_circling_moon)]},
    ),
}
