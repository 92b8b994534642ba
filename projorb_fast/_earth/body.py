"""The central body."""

from dataclasses import dataclass
from typing import NoReturn

from .._support.checks import number
from .dates import Instant


@dataclass(frozen=True)
class Body:
    """A central body: `mu` in km³/s², equatorial `radius` in km, `rotation` in rad/s about its pole."""

    mu: float
    radius: float
    j2: float = 0.0
    rotation: float = 0.0
    flattening: float = 0.0

    def __post_init__(self) -> None:
        limits = {"mu": {"above": 0}, "radius": {"least": 0}, "j2": {}, "rotation": {}, "flattening": {"least": 0}}
        for name, limit in limits.items():
            object.__setattr__(self, name, number(getattr(self, name), name, **limit))
        if self.flattening >= 1:
            raise ValueError(f"flattening must be below 1, not {self.flattening}; pass 1/298.257, not 298.257")


EARTH = Body(398600.4415, 6378.1363, j2=1.0826261738522227e-3, rotation=7.292115e-5, flattening=1 / 298.257223563)
"""μ, radius and J2 of EGM2008 (tide-free); rotation and flattening of WGS 84."""
MOON = Body(4902.800118, 1738.0, j2=2.0321e-4, rotation=2.6616995e-6, flattening=0.0012)
"""μ of DE440; radius and J2 of the GRAIL fields. z is its pole."""
MARS = Body(42828.37362, 3396.0, j2=1.95661e-3, rotation=7.088218e-5, flattening=1 / 169.894)
"""μ of DE440, without the moons; radius and J2 of the MRO fields; rotation and flattening of the IAU. z is its pole."""


def is_earths(mu: float) -> bool:
    return abs(mu / EARTH.mu - 1.0) <= 1e-3


def is_earth(body: Body) -> bool:
    """Whether it is the Earth in km, with whatever constants."""
    return is_earths(body.mu)


def refuse_dates(what: str) -> NoReturn:
    raise ValueError(
        f"{what} is not supported about this body: for dates and all that needs one (catalogs with epochs, Gravity, "
        "Sun, Moon, Tides, sunlight, frames, eclipses and passes), the body must be Earth in km. "
        "Here, use seconds, and J2, Zonal, Drag with an atmosphere of your own, burns, Relativity or Custom"
    )


def need_date(epoch: Instant | None, body: Body, what: str) -> Instant:
    if epoch is None and not is_earth(body):
        refuse_dates(what)
    if epoch is None:
        raise ValueError(f'{what} needs a date for time 0: pass it, as in epoch="2026-03-20T12:00" or --epoch')
    return epoch
