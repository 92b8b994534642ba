"""The events that can be asked for, each as functions that change sign when it happens."""

from dataclasses import dataclass

import erfa
import numpy as np

from .._earth.body import is_earth
from .._forces.ephemeris import SUN_RADIUS, sun
from .._support.checks import Floats, number
from .signals import Kind, Setting, Signal, Value, dot, less, parts

_WGS84_RADIUS = 6378.137
_SLOW = 21600.0  # s between the nodes of the Sun


@dataclass(frozen=True)
class Apsis(Kind):
    """The least and the greatest distance from the centre: "periapsis" and "apoapsis".

    An orbit that is round to 1e-7, or to the integration's own error, has none.
    """

    def _signals(self, setting: Setting) -> list[Signal]:
        def sine_of_climb(_: Floats, states: Floats) -> Floats:
            r, v = parts(states)
            return dot(r, v) / np.sqrt(dot(r, r) * dot(v, v) + 1e-300)

        return [Signal(sine_of_climb, "periapsis", "apoapsis", noise=1e-7 + setting.wobble)]


@dataclass(frozen=True)
class Node(Kind):
    """The equator, "ascending" and "descending": that of ITRF, or with no epoch z = 0."""

    def _signals(self, setting: Setting) -> list[Signal]:
        pole = setting.pole()

        def sine_of_latitude(times: Floats, states: Floats) -> Floats:
            r, _ = parts(states)
            return dot(r, pole(times)) / np.sqrt(dot(r, r))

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
            r, _ = parts(states)
            z = dot(r, pole(times))
            meridian = np.stack([np.sqrt(np.maximum(dot(r, r) - z * z, 0)), 0 * z, z], axis=-1)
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
                r, _ = parts(states)
                to_sun = less(sun_at(times), r)
                near, far = np.sqrt(dot(r, r)), np.sqrt(dot(to_sun, to_sun))
                apart = np.arccos(np.clip(-dot(r, to_sun) / (near * far), -1, 1))
                return np.arcsin(np.minimum(radius / near, 1)) + side * np.arcsin(SUN_RADIUS / far) - apart

            return Signal(depth, f"{name} entry", f"{name} exit", f"{name} under way")

        return [signal("penumbra", 1), signal("umbra", -1)]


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
