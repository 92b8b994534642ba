"""The central body."""

from dataclasses import dataclass

from .._support.checks import number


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


def is_earth(body: Body) -> bool:
    """Whether it is the Earth in km, with whatever constants."""
    return abs(body.mu / EARTH.mu - 1.0) <= 1e-3
