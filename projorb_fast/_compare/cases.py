"""The built-in orbits."""

from dataclasses import replace
from math import radians
from typing import Any, NamedTuple

from .. import classical
from .._body import EARTH
from .._dates import DAY


class Case(NamedTuple):
    state: Any
    span: float
    options: dict[str, Any]


def _case(a: float, e: float, degrees: tuple[float, ...], days: float, **options: Any) -> Case:
    return Case(classical.to_cartesian([a, e, *map(radians, degrees)]), days * DAY, options)


# Angles: inclination, node, argument of perigee, true anomaly.
CASES = {
    "paper": _case(8597.67038, 0.2, (20, 135, 70, 0), 1, body=replace(EARTH, j2=1.082638e-3)),
    "low": _case(6878, 0.001, (51.6, 30, 40, 50), 1),
    "geostationary": _case(42164, 0.0002, (0.05, 30, 40, 50), 7),
    "molniya": _case(26560, 0.73, (63.4, 30, 270, 50), 7),
    "e0.95": _case(140000, 0.95, (30, 30, 40, 50), 20),
    "flyby": _case(-14000, 1.5, (40, 30, 40, -125), 0.5),
}
