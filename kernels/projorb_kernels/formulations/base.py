"""What the stepping loop needs from a formulation."""

from abc import ABC, abstractmethod
from typing import ClassVar

from ..geometry import projective
from ..geometry.angles import LARGEST_SMALL_ANGLE, Angle
from ..geometry.flight_time import flight
from ..geometry.projective import Coordinates, Perturbation
from ..geometry.vectors import Vector
from ..lanes.arithmetic import at_least, sqrt
from ..lanes.values import Num
from .revolutions.base import Revolution


class Arc(ABC):
    """The motion during one step.

    Between steps an orbit is a `state`. Within one it is the variables `y`, as functions of an
    independent variable `x` that restarts at 0; here x is time. Restarting keeps angles small.
    """

    state_size: ClassVar[int]
    variable_count: ClassVar[int]
    needs_momentum: ClassVar[bool] = True
    """Whether the variables break down as the angular momentum vanishes."""
    in_time: ClassVar[bool] = True
    largest_step: ClassVar[float] = float("inf")
    revolution: ClassVar[type[Revolution] | None] = None
    """The same formulation over a whole revolution, if it has that."""

    def __init__(self, state: list[Num], mu: Num) -> None:
        self.state, self.mu = state, mu
        self.start = self.coordinates(state, mu)

    @staticmethod
    @abstractmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        """The state at position r and velocity v."""

    @staticmethod
    @abstractmethod
    def coordinates(state: list[Num], mu: Num) -> Coordinates: ...

    @staticmethod
    @abstractmethod
    def stretched(state: list[Num], radius: Num, speed: Num, mu: Num) -> list[Num]:
        """The state with position and velocity lengthened by these small fractions."""

    @staticmethod
    def constrained(state: list[Num]) -> list[Num]:
        """The state with its redundant variables made consistent again."""
        return state

    @classmethod
    def to_cartesian(cls, state: list[Num], mu: Num) -> tuple[Vector, Vector]:
        return projective.to_cartesian(cls.coordinates(state, mu))

    def initial(self) -> list[Num]:
        """y at x = 0."""
        return self.state + [0.0] * (self.variable_count - self.state_size)

    @abstractmethod
    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        """dy/dx times `step`."""

    @abstractmethod
    def state_at(self, x: Num, y: list[Num]) -> list[Num]: ...

    @abstractmethod
    def squared_error(self, error: list[Num]) -> Num:
        """The squared size of an error in y, as a fraction of the radius and the speed."""

    def squared_angle_error(self, error: Num) -> Num:
        """For an error in the angle along the orbit, which on a steep arc moves the radius too."""
        start = self.start
        return (error * error) * (start.speed_squared / (start.p.squared() * (start.u * start.u)))

    def elapsed(self, x: Num, y: list[Num]) -> Num:
        """Seconds since the start of the step."""
        return x

    def time_rate(self) -> Num:
        """dt/dx at the start."""
        return 1.0

    def step_within(self, seconds: Num, direction: Num) -> Num:
        """A length of x that takes about this long, or less."""
        return seconds

    def reach(self, x: Num, y: list[Num]) -> Num:
        """Grows as x². A step is valid only while this is at most 1."""
        return 0.0

    def frequency(self) -> Num:
        """How fast the motion changes at the start, 1/s; the mean motion of a circular orbit."""
        return self.start.u * sqrt(0.5 * self.speed_scale())

    def speed_scale(self) -> Num:
        """A squared speed that stays positive at the top of a vertical climb."""
        return self.start.speed_squared + self.mu * self.start.u


class AngularArc(Arc):
    """An arc whose x is an angle that advances, in Kepler motion, like the true anomaly.

    Time is the Kepler time of the starting conic, in closed form, plus a delay as small as the
    perturbation, so eccentricity alone never shortens a step. On a round orbit much of the delay
    is proportional to the change of w. That part is taken out too and the last variable is the
    rest, which removes an error that has the same sign on every step.
    """

    in_time = False
    largest_step = LARGEST_SMALL_ANGLE

    def __init__(self, state: list[Num], mu: Num) -> None:
        super().__init__(state, mu)
        u, w = self.start.u, self.start.w
        self.momentum = self.start.p.norm()
        self.inverse_momentum = 1.0 / self.momentum
        e_cos, e_sin = self.start.p.squared() * u * (1.0 / mu) - 1.0, self.momentum * w * (1.0 / mu)
        roundness = at_least(1.0 - 4.0 * (e_cos * e_cos + e_sin * e_sin), 0.0)
        self.delay_per_speed = 2.0 * roundness / (self.start.p.squared() * (u * u) * u)

    def delay_increment(self, angle: Angle, step: Num, time_increment: Num, w_increment: Num) -> Num:
        """The increment of the last variable, given those of time and of w."""
        u = projective.kepler_flow(self.start, angle, self.mu).u
        kepler_time = (step * self.inverse_momentum) / (u * u)
        kepler_w = step * (self.mu * self.inverse_momentum) - (step * self.momentum) * u
        return (time_increment - kepler_time) - self.delay_per_speed * (w_increment - kepler_w)

    def delay(self, x: Num, y: list[Num]) -> Num:
        """Seconds later than on the starting conic."""
        w = self.coordinates(self.state_at(x, y), self.mu).w
        kepler_w = projective.kepler_flow(self.start, Angle.small(x), self.mu).w
        return y[self.variable_count - 1] + self.delay_per_speed * (w - kepler_w)

    def squared_delay_error(self, error: Num) -> Num:
        return (error * error) * (self.start.speed_squared * (self.start.u * self.start.u))

    def kepler_time(self, x: Num) -> tuple[Num, Num, Num]:
        return flight(self.start.u, self.start.w, self.momentum, Angle.small(x), self.mu)

    def elapsed(self, x: Num, y: list[Num]) -> Num:
        return self.kepler_time(x)[0] + self.delay(x, y)

    def time_rate(self) -> Num:
        return 1.0 / (self.momentum * (self.start.u * self.start.u))

    def step_within(self, seconds: Num, direction: Num) -> Num:
        growth = 1.0 + at_least(-direction * self.start.w, 0.0) * self.start.u * seconds
        return seconds / (self.time_rate() * growth)

    def reach(self, x: Num, y: list[Num]) -> Num:
        return self.kepler_time(x)[2]
