"""What every force provides."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from projorb_kernels.forces.base import Force as Kernel

from .._earth.body import Body, need_date
from .._earth.dates import Instant
from .._earth.frames import true_pole
from .._model.catalog import Catalog
from .._model.objects import Objects
from .._model.setup import PER_ORBIT
from .._support.checks import Floats, finite, floats, number


@dataclass(frozen=True)
class Scene:
    """What a force may know about the run. Times are seconds from the epoch."""

    body: Body
    epoch: Instant | None
    starts: Any  # one float, or one per orbit
    span: tuple[float, float]  # the earliest and latest time that any orbit reaches
    first_state: Floats
    tide_system: str  # of the gravity field
    solid: bool  # whether surfaces stop an orbit

    @cached_property
    def pole(self) -> list[Floats]:
        """The true pole on each orbit's starting date; empty when there is no date and z is the pole."""
        return [] if self.epoch is None else true_pole(self.epoch + self.starts)


class Term(NamedTuple):
    """A kernel with its numbers. Each parameter is a float or has one value per orbit."""

    kernel: Kernel
    parameters: Sequence[Any] = ()
    table: Floats | Callable[[float, float], Floats] | None = None
    """Or what makes one for the times that steps may reach, when the orbits get there."""
    start: Any = -math.inf  # each a float, or one per orbit
    stop: Any = math.inf


class Force:
    """Subclasses are frozen dataclasses."""

    _counts: ClassVar[str | None] = None
    """An effect that no second force in the same run may include."""
    _needs_date: ClassVar[bool] = False
    _pushes: ClassVar[bool] = False
    """Whether it may change an orbit's period by any amount."""
    _tide_system: str | None = None
    _from_file = False
    """Whether it is a file's manoeuvre, which stays with its objects whatever other forces they are given."""
    _per_orbit: ClassVar[dict[str, int]] = {}
    """Fields that may have a leading axis of orbits, each with its number of axes without one."""

    def _term(self, scene: Scene) -> Term | None:
        """None for a force that acts only between steps."""
        return None

    def _terms(self, scene: Scene) -> list[Term]:
        """One after another in time, for a force whose table would be too large for a long run."""
        return [term] if (term := self._term(scene)) else []

    def _completed(self, catalog: Catalog | None) -> Force:
        """With what was left out taken from the catalog."""
        return self

    def _covers(self, dates: Instant) -> Any:
        """Whether it has data for each of these dates."""
        return True

    def _unfilled(self) -> Force:
        """With its coefficient left to the catalog's column, so that it stands in one place."""
        return self._with(**dict.fromkeys(vars(self).keys() & Objects._fields))

    def _breaks(self) -> list[Any]:
        """The times at which it starts, stops or strikes: each a float, or one per orbit with infinity for never."""
        return []

    def _from_epoch(self, epoch: Instant | None, body: Body) -> Force:
        """With its dates as seconds."""
        return self

    def _label(self) -> str:
        """For a summary."""
        return type(self).__name__

    def _delayed(self, seconds: Any) -> Force:
        """With its times this much later."""
        return self

    def _arrays(self) -> dict[str, Any]:
        """What its text leaves out."""
        return self._varying()

    @classmethod
    def _rebuilt(cls, *arguments: Any, **named: Any) -> Force:
        """From what its text and its `_arrays` hold."""
        return cls(*arguments, **named)

    def _check_count(self, count: int) -> None:
        for name, value in self._varying().items():
            if len(value) != count:
                kind = type(self).__name__
                raise ValueError(f"{kind}'s {name} has {len(value):,} entries, but there are {count:,} orbits")

    def _set(self, **values: Any) -> None:
        self.__dict__.update(values)

    def _varying(self) -> dict[str, Floats]:
        return {
            name: getattr(self, name) for name, axes in self._per_orbit.items() if np.ndim(getattr(self, name)) > axes
        }

    def _with(self, **values: Any) -> Force:
        """A copy with these fields, unchecked."""
        changed = copy(self)
        changed._set(**values)
        return changed

    def _part(self, rows: Any) -> Force:
        return self._with(**{name: value[rows] for name, value in self._varying().items()})

    def __repr__(self) -> str:
        def shown(name: str) -> str:
            value = getattr(self, name)
            if name in self._varying():
                return PER_ORBIT
            return repr(value.tolist()) if isinstance(value, np.ndarray) else getattr(value, "__name__", repr(value))

        names = [field.name for field in fields(self)]  # type: ignore[arg-type]
        return f"{type(self).__name__}({', '.join(f'{name}={shown(name)}' for name in names)})"


def per_orbit(value: Any, name: str, length: int | None = None) -> Any:
    """A copy of a number, or of a vector of `length`, or of one per orbit. There, NaN costs only its orbit."""
    array, shape = floats(value, name).copy(), () if length is None else (length,)
    if array.shape == shape:
        return finite(array, name) if shape else number(array, name)
    if array.ndim == 0 or array.shape[1:] != shape:
        raise ValueError(f"{name} must have shape {shape}, or that with a leading axis of orbits; not {array.shape}")
    return array


def area_over_mass(value: Any, name: str) -> Any:
    ratio = None if value is None else per_orbit(value, name)
    if ratio is not None and np.any(ratio < 0):
        raise ValueError(f"{name} must not be negative; it is a coefficient times area over mass, in m²/kg")
    return ratio


def from_catalog(force: Force, catalog: Catalog | None, name: str) -> Floats:
    if catalog is None or (len(catalog) and np.isnan(getattr(catalog, name)).all()):
        raise ValueError(f"{type(force).__name__} needs {name}, in m²/kg, unless the orbits are a Catalog that has it")
    return getattr(catalog, name).copy()


def fit_to_orbits(
    forces: tuple[Force, ...], count: int, catalog: Catalog | None, epoch: Instant | None, body: Body
) -> tuple[Force, ...]:
    for force in forces:
        if force._needs_date and count:
            need_date(epoch, body, type(force).__name__)
        force._check_count(count)
    return tuple(force._completed(catalog)._from_epoch(epoch, body) for force in forces)


def check_forces(forces: Any) -> tuple[Force, ...]:
    if isinstance(forces, Force):
        return (forces,)
    if isinstance(forces, str) or not hasattr(forces, "__iter__"):
        raise TypeError(f"forces must be a list such as [J2()], or () for Kepler motion, not {forces!r}")
    forces = tuple(forces)
    counted: dict[str | None, Force] = {}
    for force in forces:
        if not isinstance(force, Force):
            hint = f"call it: {force.__name__}()" if isinstance(force, type) else "pass forces such as J2()"
            hint = "pass it as body" if isinstance(force, Body) else hint
            raise TypeError(f"forces holds {force!r}, which is not a force; {hint}")
        if force._counts and force._counts in counted:
            raise ValueError(f"forces would count {force._counts} twice: keep {counted[force._counts]!r} or {force!r}")
        counted[force._counts] = force
    return forces


def breaks_of(forces: tuple[Force, ...]) -> list[Any]:
    return [time for force in forces for time in force._breaks()]


def break_times(forces: tuple[Force, ...]) -> Floats:
    """Of all the orbits together, ascending."""
    times = np.concatenate([[], *map(np.ravel, breaks_of(forces))])
    return np.unique(times[np.isfinite(times)])


def without_weather(forces: tuple[Force, ...], dates: Instant) -> Any:
    """Which dates lie outside a force's file. If all do, none is marked, and the force refuses the run."""
    outside = np.zeros(np.shape(dates.whole), bool)
    for force in forces:
        outside |= np.logical_not(force._covers(dates))
    return outside & ~outside.all()
