"""The events that can be asked for, each as functions that change sign when it happens."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import erfa
import numpy as np

from projorb_kernels.samples import cubics, over_the_mask

from .._earth.body import Body, is_earth
from .._earth.dates import Instant
from .._earth.frames import to_gcrf
from .._forces.ephemeris import SUN_RADIUS, sun
from .._support.checks import Floats, number

Value = Callable[[Floats, Floats], Floats]
"""From times and states (..., 6) that broadcast, to values (...)."""

_WGS84_RADIUS = 6378.137
_TURNING, _SLOW = 120.0, 21600.0  # s between the nodes of what turns with the Earth, and of the Sun


class Signal(NamedTuple):
    value: Value
    rising: str
    falling: str
    positive: str = ""
    """The kind of event that says it is positive at an end of the span, if one should."""
    noise: float = 0.0
    """A swing once a revolution with less than this amplitude means nothing."""
    margin: float = 2.0
    """See `roots.brackets`."""
    climb: Value | None = None
    """What falls through zero at a culmination, which counts only while `value` is positive."""
    angles: Value | None = None
    """(k, 2): the azimuth, from north through east, and the elevation."""


class Setting(NamedTuple):
    epoch: Instant | None
    body: Body
    wobble: float  # of a round orbit's radius, from the integration's errors
    ends: tuple[float, float]

    def tabulated(self, vectors: Callable[[Instant], Floats], spacing: float) -> Callable[[Floats], Floats]:
        """A cheap stand-in, from times (...) to (k, ...), for a function from dates (m,) to (m, k): cubics."""
        assert self.epoch
        first, last = (int(end // spacing) for end in self.ends)
        nodes = np.ascontiguousarray(vectors(self.epoch + np.arange(first - 1, last + 3) * spacing))

        def at(times: Floats) -> Floats:
            cubics(nodes, times.ravel() / spacing - first, out := np.empty((times.size, nodes.shape[1])))
            return out.T.reshape(nodes.shape[1], *times.shape)

        return at

    def turning(self, vectors: Any) -> Callable[[Floats], Floats]:
        """From times (...) to the GCRF states (6 k, ...) of vectors (k, 3) that are fixed in ITRF."""
        fixed = np.pad(vectors, ((0, 0), (0, 3)))[:, None]
        return self.tabulated(lambda when: np.hstack(list(to_gcrf("itrf", when, fixed))), _TURNING)

    def pole(self) -> Callable[[Floats], Floats]:
        """Of ITRF, in the first three rows; with no epoch, z."""
        z = np.array([0.0, 0, 1])
        return self.turning([z]) if self.epoch else lambda _: z


def _dot(a: Any, b: Any) -> Floats:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _parts(states: Floats) -> tuple[Floats, Floats]:
    columns = np.moveaxis(states, -1, 0)
    return columns[:3], columns[3:]


def _less(a: Any, b: Any) -> list[Floats]:
    return [a[k] - b[k] for k in range(3)]


class Kind:
    _needs_date = False

    def _signals(self, setting: Setting) -> list[Signal]:
        raise NotImplementedError


@dataclass(frozen=True)
class Apsis(Kind):
    """The least and the greatest distance from the centre: "periapsis" and "apoapsis".

    An orbit that is round to 1e-7, or to the integration's own error, has none.
    """

    def _signals(self, setting: Setting) -> list[Signal]:
        def sine_of_climb(_: Floats, states: Floats) -> Floats:
            r, v = _parts(states)
            return _dot(r, v) / np.sqrt(_dot(r, r) * _dot(v, v) + 1e-300)

        return [Signal(sine_of_climb, "periapsis", "apoapsis", noise=1e-7 + setting.wobble)]


@dataclass(frozen=True)
class Node(Kind):
    """The equator, "ascending" and "descending": that of ITRF, or with no epoch z = 0."""

    def _signals(self, setting: Setting) -> list[Signal]:
        pole = setting.pole()

        def sine_of_latitude(times: Floats, states: Floats) -> Floats:
            r, _ = _parts(states)
            return _dot(r, pole(times)) / np.sqrt(_dot(r, r))

        # Polar motion alone tilts ITRF's equator by 3e-6.
        return [Signal(sine_of_latitude, "ascending", "descending", noise=1e-5 if setting.epoch else 1e-9)]


@dataclass(frozen=True)
class Altitude(Kind):
    """`height` in km over the body's ellipsoid, WGS 84 for the Earth: "up" and "down"."""

    height: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "height", number(self.height, "height"))

    def _signals(self, setting: Setting) -> list[Signal]:
        pole, body = setting.pole(), setting.body
        radius = _WGS84_RADIUS if is_earth(body) else body.radius

        def above(times: Floats, states: Floats) -> Floats:
            r, _ = _parts(states)
            z = _dot(r, pole(times))
            meridian = np.stack([np.sqrt(np.maximum(_dot(r, r) - z * z, 0)), 0 * z, z], axis=-1)
            with np.errstate(invalid="ignore"):
                heights = erfa.ufunc.gc2gde(radius, body.flattening, meridian)[2]
            return (heights - self.height) / radius + 0 * z

        return [Signal(above, "up", "down", noise=1e-10)]


@dataclass(frozen=True)
class Eclipse(Kind):
    """The shadow of a spherical Earth: "penumbra entry", "umbra entry", "umbra exit" and "penumbra exit".

    At an end of the span that is in it: "penumbra under way", and "umbra under way" too. Needs a date.
    """

    _needs_date = True

    def _signals(self, setting: Setting) -> list[Signal]:
        sun_at, radius = setting.tabulated(lambda when: np.stack(sun(when), axis=-1), _SLOW), setting.body.radius

        def signal(name: str, side: int) -> Signal:
            def depth(times: Floats, states: Floats) -> Floats:
                r, _ = _parts(states)
                to_sun = _less(sun_at(times), r)
                near, far = np.sqrt(_dot(r, r)), np.sqrt(_dot(to_sun, to_sun))
                apart = np.arccos(np.clip(-_dot(r, to_sun) / (near * far), -1, 1))
                return np.arcsin(np.minimum(radius / near, 1)) + side * np.arcsin(SUN_RADIUS / far) - apart

            return Signal(depth, f"{name} entry", f"{name} exit", f"{name} under way")

        return [signal("penumbra", 1), signal("umbra", -1)]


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

        def above(times: Floats, states: Floats) -> Floats:
            # In km: unlike the elevation, this stays concave through a low pass overhead.
            values, sites = np.empty(states.shape[:-1]), site(times.ravel()).T
            if values.size:
                over_the_mask(states.reshape(-1, len(sites), 6), sites, sine, values.reshape(-1, len(sites)))
            return values

        def climb(times: Floats, states: Floats) -> Floats:
            (r, v), (here, up, _) = _parts(states), np.split(site(times), 3)
            sight, motion = _less(r, here), _less(v, here[3:])
            return _dot(motion, up) + _dot(sight, up[3:]) - _dot(sight, up) * _dot(sight, motion) / _dot(sight, sight)

        def angles(times: Floats, states: Floats) -> Floats:
            here, up, east = (vector[:3] for vector in np.split(site(times), 3))
            sight = _less(_parts(states)[0], here)
            x, y, z = (_dot(sight, axis) for axis in (east, np.cross(up, east, axis=0), up))
            return np.c_[np.arctan2(x, y) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))]

        return [Signal(above, "rise", "set", "pass under way", climb=climb, angles=angles)]


@dataclass(frozen=True)
class Event(Kind):
    """Where `function(times, states)` goes "up" or "down" through zero.

    It takes seconds from the epoch (k,) and states (k, 6), of any orbits in any order, and returns values (k,).
    """

    function: Value

    def __post_init__(self) -> None:
        if not callable(self.function):
            raise TypeError(f"function must be a function of (times, states), not {self.function!r}")

    def _signals(self, setting: Setting) -> list[Signal]:
        def value(times: Floats, states: Floats) -> Floats:
            values, known = np.full(states.shape[:-1], np.nan), np.isfinite(states[..., 0])
            if known.any():
                given = np.asarray(self.function(np.broadcast_to(times, known.shape)[known], states[known]))
                if given.shape != (known.sum(),) or given.dtype.kind not in "fi":
                    raise ValueError(
                        f"an Event's function must return a signed number for each of its {known.sum():,} states, "
                        f"not {given.dtype} of shape {given.shape}"
                    )
                if not np.isfinite(given).all():
                    raise ValueError("an Event's function returned NaN or infinity, which would hide its crossings")
                values[known] = given
            return values

        return [Signal(value, "up", "down", margin=np.inf)]
