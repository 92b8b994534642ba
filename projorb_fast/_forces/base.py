"""What every force provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from projorb_kernels.forces.base import Force as Kernel

from .._body import Body
from .._checks import Floats
from .._dates import Instant
from .._frames import true_pole


@dataclass(frozen=True)
class Scene:
    """What a force may know about the run."""

    body: Body
    epoch: Instant | None
    starts: Any  # seconds from the epoch: one float, or one per orbit

    def pole(self) -> list[Floats]:
        """The true pole on each orbit's starting date; empty when there is no date and z is the pole."""
        return [] if self.epoch is None else true_pole(self.epoch + self.starts)


class Term(NamedTuple):
    """A kernel with its numbers. Each parameter is a float or has one value per orbit."""

    kernel: Kernel
    parameters: Sequence[Any]
    table: Floats | None = None


class Force(ABC):
    _counts: ClassVar[str | None] = None
    """An effect that no second force in the same run may include."""

    @abstractmethod
    def _term(self, scene: Scene) -> Term: ...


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
            raise TypeError(f"forces holds {force!r}, which is not a force; {hint}")
        if force._counts and force._counts in counted:
            raise ValueError(f"forces would count {force._counts} twice: keep {counted[force._counts]!r} or {force!r}")
        counted[force._counts] = force
    return forces
