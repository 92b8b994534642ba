"""Passes over a place on the Earth."""

from dataclasses import dataclass

import erfa
import numpy as np

from projorb_kernels import passes

from .._support.checks import Floats, number
from .._support.roots import Brackets
from .signals import Kind, Setting, Signal, Table, dot, less, parts


@dataclass(frozen=True)
class _View:
    """A `Value`, compiled since a catalog has so many passes."""

    site: Table
    sine: float
    climb: bool

    def __call__(self, times: Floats, states: Floats) -> Floats:
        values, sites = np.empty(states.shape[:-1]), self.site(times.ravel(), passes.SITE).T
        if values.size:
            passes.views(
                states.reshape(-1, len(sites), 6), sites, self.sine, self.climb, values.reshape(-1, len(sites))
            )
        return values

    def guess_zeros(self, states: Floats, times: Floats, found: Brackets) -> Floats:
        samples, brackets = (states, np.atleast_2d(times)), tuple(map(np.ascontiguousarray, found))
        table = self.site.nodes, self.site.first, self.site.spacing
        scratch, out = np.empty(6 + passes.SITE), np.empty(len(found.rows))
        passes.guess_zeros(samples, table, self.sine, self.climb, brackets, scratch, out)
        return out


@dataclass(frozen=True)
class Station(Kind):
    """Passes over a place on WGS 84, in rad and km, with no refraction: "rise", "culmination" and "set".

    At an end of the span that is in one: "pass under way". Needs a date.
    """

    latitude: float
    longitude: float
    height: float = 0.0
    min_elevation: float = 0.0
    _needs_date = True

    def __post_init__(self) -> None:
        for name, most in (("latitude", 90), ("longitude", 360), ("min_elevation", 90)):
            object.__setattr__(self, name, angle := number(getattr(self, name), name))
            if abs(angle) > np.radians(most):
                raise ValueError(f"{name} is in rad and at most {most}° either way, not {angle:g}; use np.radians")
        object.__setattr__(self, "height", number(self.height, "height"))
        if not -12 < self.height < 100:
            raise ValueError(f"height is in km, from -12 to 100, not {self.height:g}")

    def _signals(self, setting: Setting) -> list[Signal]:
        position = 1e-3 * erfa.gd2gc(erfa.WGS84, self.longitude, self.latitude, 1e3 * self.height)
        zenith, east = erfa.s2c(self.longitude, self.latitude), erfa.s2c(self.longitude + np.pi / 2, 0.0)
        site, sine = setting.turning([position, zenith, east]), np.sin(self.min_elevation)

        def angles(times: Floats, states: Floats) -> Floats:
            here, up, east = (vector[:3] for vector in np.split(site(times), 3))
            sight = less(parts(states)[0], here)
            x, y, z = (dot(sight, axis) for axis in (east, np.cross(up, east, axis=0), up))
            return np.c_[np.arctan2(x, y) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))]

        above, climb = _View(site, sine, False), _View(site, sine, True)
        error = setting.rough_error and 2 * setting.rough_error
        return [Signal(above, "rise", "set", "pass under way", climb=climb, angles=angles, rough_error=error)]
