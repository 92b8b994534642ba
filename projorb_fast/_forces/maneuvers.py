"""Thrust arcs and impulses."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from projorb_kernels.forces import thrust
from projorb_kernels.geometry.vectors import Vector

from .._earth.body import Body, need_date
from .._earth.dates import Instant
from .._earth.times import read_times, seconds_from
from .._support.checks import Floats, choice, number
from .._support.warning import warn
from .base import Force, Scene, Term, per_orbit

_FRAMES = ("rtn", "tnw", "inertial")
_NEVER = "never"  # among dates
_UNSTATED = float("-inf")  # told by its identity from one that is passed


def _is_never(time: Any) -> bool:
    return time is None or (isinstance(time, float | str) and time in (math.inf, _NEVER)) or str(time) == "NaT"


def _seconds(dates: Any, epoch: Instant | None, body: Body, name: str) -> Floats:
    seconds, known = np.full(np.shape(dates), math.inf), np.not_equal(dates, _NEVER)
    seconds[known] = seconds_from(epoch, body, np.asarray(dates)[known], name)
    return seconds


def _time(value: Any, name: str, unbounded: float | None = None) -> Any:
    """Seconds, or a date as UTC text; one, or one per orbit."""
    plain = isinstance(value, str) or (isinstance(value, np.ndarray) and value.dtype.kind == "f")
    if not plain and np.iterable(value) and any(never := [_is_never(item) for item in value]):
        rest = _time([item for item, blank in zip(value, never, strict=True) if not blank], name)
        filled = np.full(len(never), _NEVER if _is_date(rest) else math.inf, rest.dtype)
        filled[~np.array(never)] = rest
        return filled
    times = read_times(value, name)
    if isinstance(times, Instant):
        times = times.iso().astype(str)
    elif not times.ndim and times != unbounded:
        return number(times, name)
    if times.ndim > 1:
        raise ValueError(f"{name} must be one time, or one for each orbit; not of shape {times.shape}")
    return times.copy() if times.ndim else times.item()


def _is_date(time: Any) -> bool:
    return np.asarray(time).dtype.kind == "U"


class _Burn(Force):
    _times: ClassVar[tuple[str, ...]]
    _was_dated = False

    def _breaks(self) -> list[Any]:
        times = (getattr(self, name) for name in self._times)
        return [time for time in times if not (isinstance(time, float) and math.isinf(time))]

    def _happens(self) -> bool:
        return bool(np.any(getattr(self, self._times[0]) < math.inf))

    def _delayed(self, seconds: Any) -> Force:
        times = {name: getattr(self, name) + seconds for name in self._times}
        return self._with(_was_dated=False, **{name: t if np.ndim(t) else float(t) for name, t in times.items()})

    def _from_epoch(self, epoch: Instant | None, body: Body) -> Force:
        if not (dated := [name for name in self._times if _is_date(getattr(self, name))]):
            return self
        need_date(epoch, body, f"a dated {type(self).__name__}")
        timed = self._with(**{name: _seconds(getattr(self, name), epoch, body, name) for name in dated})
        return timed._delayed(0.0)._with(_was_dated=True)

    def _terms(self, scene: Scene) -> list[Term]:
        # A wrong year or zone would otherwise pass as a run with no burn.
        if self._was_dated and np.min(scene.starts) == scene.span[0] > np.max(getattr(self, self._times[-1])):
            warn(f"the {type(self).__name__}'s date is before the states' own, so they are taken to hold it already")
        return super()._terms(scene)

    def _arrays(self) -> dict[str, Any]:
        return super()._arrays() | ({"from_file": True} if self._from_file else {})

    @classmethod
    def _rebuilt(cls, *arguments: Any, from_file: bool = False, **named: Any) -> Force:
        return cls(*arguments, **named)._with(_from_file=bool(from_file))


@dataclass(frozen=True, eq=False, repr=False)
class Thrust(_Burn):
    """A steady `acceleration` in km/s², (3,) or (n, 3), from `start` to `stop`; by default always.

    Those are dates, or seconds or durations from the epoch; each is one, or (n,). `frame` is as for `Impulse`.
    With `mass_loss`, the share of the mass that the arc uses up, the force is steady and not the acceleration,
    which is then that at the start.
    """

    acceleration: Any
    frame: str = "rtn"
    start: Any = _UNSTATED
    stop: Any = math.inf
    mass_loss: Any = 0.0
    _per_orbit, _times, _pushes = {"acceleration": 1, "start": 0, "stop": 0, "mass_loss": 0}, ("start", "stop"), True

    def __post_init__(self) -> None:
        self._set(
            acceleration=per_orbit(self.acceleration, "acceleration", 3),
            frame=choice(self.frame, "frame", _FRAMES),
            mass_loss=per_orbit(self.mass_loss, "mass_loss"),
            _has_start=not (self.start is _UNSTATED or self.start is None),
        )
        for name, unbounded in (("start", -math.inf), ("stop", math.inf)):
            time = getattr(self, name)
            self._set(**{name: unbounded if time is None else _time(time, name, unbounded)})
        if len(counts := {*map(len, self._varying().values())}) > 1:
            raise ValueError(f"Thrust's values for each orbit must be equally many, not {sorted(counts)}")
        if np.any((self.mass_loss < 0) | (self.mass_loss >= 1)):
            raise ValueError("mass_loss is a share of the mass, from 0 to below 1")
        if not (_is_date(self.start) or _is_date(self.stop)):
            self._check_arc()

    def _check_arc(self) -> None:
        start, stop, loss = np.broadcast_arrays(self.start, self.stop, self.mass_loss)
        if (wrong := (stop <= start) & (start < math.inf)).any():
            raise ValueError(f"stop must be after start, but {stop[wrong][0]:g} s is not after {start[wrong][0]:g} s")
        if ((loss > 0) & (np.isinf(start) | np.isinf(stop)) & (start < math.inf)).any():
            raise ValueError("mass_loss needs a start and a stop")

    def _from_epoch(self, epoch: Instant | None, body: Body) -> Force:
        timed = super()._from_epoch(epoch, body)
        if timed is not self and isinstance(timed, Thrust):
            timed._check_arc()
        return timed

    def _term(self, scene: Scene) -> Term:
        if not vars(self)["_has_start"] and np.any(np.less(scene.starts, 0)):
            warn(
                "Thrust has no start, so it also acts before time 0, from each object's own epoch on; "
                "pass start=0, or start=-inf if that is meant"
            )
        kernel, more = thrust.Thrust(self.frame), []
        if np.ndim(self.mass_loss) or self.mass_loss:  # not by its values, or an orbit would depend on the batch
            with np.errstate(invalid="ignore"):
                rate = self.mass_loss / np.subtract(self.stop, self.start)
            kernel, more = thrust.Rocket(self.frame), [np.where(np.isinf(self.start), 0.0, self.start), rate]
        return Term(kernel, [*self.acceleration.T, *more], None, self.start, self.stop)

    def __repr__(self) -> str:
        return super().__repr__().replace(", mass_loss=0.0)", ")")


@dataclass(frozen=True, eq=False, repr=False)
class Impulse(_Burn):
    """A change of velocity `dv` in km/s, (3,) or (n, 3), at `time`. The state at that very time is from before it.

    `time` is a date, or seconds or a duration from the epoch; one, or (n,) with None or infinity for no burn.
    `frame` is "rtn" (radial, transverse, normal), "tnw" (along the velocity, across it towards the inside of the
    orbit, normal) or "inertial". The axes are those from before the burn.
    """

    time: Any
    dv: Any
    frame: str = "rtn"
    _per_orbit, _times = {"time": 0, "dv": 1}, ("time",)

    def __post_init__(self) -> None:
        self._set(
            time=_time(self.time, "time"), dv=per_orbit(self.dv, "dv", 3), frame=choice(self.frame, "frame", _FRAMES)
        )

    def _velocity(self, r: Vector, v: Vector, direction: int) -> Vector:
        """On the far side of the burn, going in this direction of time."""
        dv = Vector(*self.dv.T)
        if self.frame == "inertial":
            return v + dv * direction
        with np.errstate(all="ignore"):
            if self.frame == "tnw":
                dv = thrust.from_tnw(r.unit(), v, dv) if direction > 0 else thrust.undone_tnw(r, v, dv)
            return thrust.after_burn(r, v, dv) if direction > 0 else thrust.before_burn(r, v, dv)

    def _may_have_reversed(self, states: Floats) -> Any:
        """Which states (n, 6) from after the burn could also come of an orbit that ran the other way round."""
        r, v, dv = states[:, :3], states[:, 3:], self.dv
        with np.errstate(all="ignore"):
            level = np.sum(np.cross(r, v) ** 2, axis=1) / np.sum(r * r, axis=1)
        if self.frame == "tnw":
            return ((dv[..., 0] < 0) | (dv[..., 1] != 0)) & (level < np.sum(dv**2, axis=-1))
        return (self.frame == "rtn") & (dv[..., 1] < 0) & (level < np.sum(dv[..., 1:] ** 2, axis=-1))
