"""Thrust arcs and impulses. Their times are seconds from the epoch, the same for all orbits."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from projorb_kernels.forces import thrust
from projorb_kernels.geometry.vectors import Vector

from .._support.checks import Floats, choice, number
from .._support.warning import warn
from .base import Force, Scene, Term, per_orbit

_FRAMES = ("rtn", "inertial")
_UNSTATED = float("-inf")  # told by its identity from one that is passed


@dataclass(frozen=True, eq=False, repr=False)
class Thrust(Force):
    """A steady `acceleration` in km/s², (3,) or (n, 3), from `start` to `stop`; by default always.

    `frame` is "rtn" (radial, transverse, normal) or "inertial".
    """

    acceleration: Any
    frame: str = "rtn"
    start: float = _UNSTATED
    stop: float = math.inf
    _per_orbit, _pushes = {"acceleration": 1}, True

    def __post_init__(self) -> None:
        self._set(
            acceleration=per_orbit(self.acceleration, "acceleration", 3), frame=choice(self.frame, "frame", _FRAMES)
        )
        self._set(_has_start=not (self.start is _UNSTATED or self.start is None))
        for name, unbounded in (("start", -math.inf), ("stop", math.inf)):
            time = getattr(self, name)
            self._set(**{name: unbounded if time is None or np.array_equal(time, unbounded) else number(time, name)})
        if self.stop <= self.start:
            raise ValueError(f"stop must be after start, but {self.stop:g} s is not after {self.start:g} s")

    def _breaks(self) -> list[float]:
        return [time for time in (self.start, self.stop) if math.isfinite(time)]

    def _delayed(self, seconds: float) -> Force:
        return self._with(start=float(self.start + seconds), stop=float(self.stop + seconds))

    def _term(self, scene: Scene) -> Term:
        if not vars(self)["_has_start"] and np.any(np.less(scene.starts, 0)):
            warn(
                "Thrust has no start, so it also acts before time 0, from each object's own epoch on; "
                "pass start=0, or start=-inf if that is meant"
            )
        return Term(thrust.Thrust(self.frame == "rtn"), list(self.acceleration.T), None, self.start, self.stop)


@dataclass(frozen=True, eq=False, repr=False)
class Impulse(Force):
    """A change of velocity `dv` in km/s, (3,) or (n, 3), at `time`. The state at that very time is from before it.

    `frame` is "rtn" (radial, transverse and normal, as they are before the burn) or "inertial".
    """

    time: float
    dv: Any
    frame: str = "rtn"
    _per_orbit = {"dv": 1}

    def __post_init__(self) -> None:
        self._set(
            time=number(self.time, "time"), dv=per_orbit(self.dv, "dv", 3), frame=choice(self.frame, "frame", _FRAMES)
        )

    def _breaks(self) -> list[float]:
        return [self.time]

    def _delayed(self, seconds: float) -> Force:
        return self._with(time=float(self.time + seconds))

    def _velocity(self, r: Vector, v: Vector, direction: int) -> Vector:
        """On the far side of the burn, going in this direction of time."""
        dv = Vector(*self.dv.T)
        if self.frame == "inertial":
            return v + dv * direction
        with np.errstate(all="ignore"):
            return thrust.after_burn(r, v, dv) if direction > 0 else thrust.before_burn(r, v, dv)

    def _may_have_reversed(self, states: Floats) -> Any:
        """Which states (n, 6) from after the burn could also come of an orbit that ran the other way round."""
        r, v = states[:, :3], states[:, 3:]
        with np.errstate(all="ignore"):
            level = np.sum(np.cross(r, v) ** 2, axis=1) / np.sum(r * r, axis=1)
        return (self.frame == "rtn") & (self.dv[..., 1] < 0) & (level < np.sum(self.dv[..., 1:] ** 2, axis=-1))
