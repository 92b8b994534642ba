"""Modified equinoctial elements, as functions of time or of the true longitude."""

from ..geometry import equinoctial
from ..geometry.angles import LARGEST_SMALL_ANGLE, Angle
from ..geometry.equinoctial import Equinoctial
from ..geometry.projective import Coordinates, Perturbation
from ..geometry.vectors import Vector
from ..lanes.values import Num
from .base import AngularArc, Arc
from .revolutions.mee import EquinoctialRevolution


class EquinoctialState(Arc):
    """An arc whose state is `Equinoctial`. Each orbit keeps the retrograde factor that suits its start."""

    state_size, variable_count = 8, 6

    @staticmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        return list(equinoctial.from_cartesian(r, v, mu, equinoctial.best_factor(r, v)))

    @staticmethod
    def coordinates(state: list[Num], mu: Num) -> Coordinates:
        return equinoctial.to_coordinates(Equinoctial(*state), mu)

    @staticmethod
    def constrained(state: list[Num]) -> list[Num]:
        x = Equinoctial(*state)
        scale = 1.5 - 0.5 * (x.cos * x.cos + x.sin * x.sin)
        return list(x._replace(cos=x.cos * scale, sin=x.sin * scale))

    @staticmethod
    def stretched(state: list[Num], radius: Num, speed: Num, mu: Num) -> list[Num]:
        x, gain = Equinoctial(*state), radius + 2.0 * speed
        return list(
            x._replace(p=x.p + x.p * (gain + radius), f=x.f + (x.f + x.cos) * gain, g=x.g + (x.g + x.sin) * gain)
        )

    def initial(self) -> list[Num]:
        return [*self.state[:5], 0.0]

    def elements(self, y: list[Num], swept: Num) -> Equinoctial:
        return Equinoctial(*y[:5], *self.state[5:]).turned(Angle.small(swept))

    def squared_element_error(self, error: list[Num]) -> Num:
        """The same measure as for the projective elements: tilt, ℓ, u and w."""
        x, (p, f, g, h, k) = Equinoctial(*self.state), error[:5]
        p, tilt = p * (1.0 / x.p), 2.0 / (1.0 + x.h * x.h + x.k * x.k)
        u, w = (f * x.cos + g * x.sin) * (1.0 / (x.p * self.start.u)) - p, f * x.sin - g * x.cos
        return (
            (h * h + k * k) * (tilt * tilt)
            + 0.25 * (p * p)
            + u * u
            + w * w * (self.mu / (x.p * self.start.speed_squared))
        )


class EquinoctialTime(EquinoctialState):
    """y = (p, f, g, h, k, the change of L)."""

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        return [rate * step for rate in equinoctial.time_rates(self.elements(y, y[5]), self.mu, perturbation)[0]]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return list(self.elements(y, y[5]))

    def squared_error(self, error: list[Num]) -> Num:
        return self.squared_element_error(error) + self.squared_angle_error(error[5])

    def reach(self, x: Num, y: list[Num]) -> Num:
        return y[5] * y[5] * LARGEST_SMALL_ANGLE**-2


class EquinoctialLongitude(EquinoctialState, AngularArc):
    """y = (p, f, g, h, k, delay), and x is the change of L."""

    revolution = EquinoctialRevolution

    def increments(self, x: Num, y: list[Num], step: Num, perturbation: Perturbation) -> list[Num]:
        rates, w_rate = equinoctial.time_rates(self.elements(y, x), self.mu, perturbation)
        time = step / rates[5]
        return [*(rate * time for rate in rates[:5]), self.delay_increment(Angle.small(x), step, time, w_rate * time)]

    def state_at(self, x: Num, y: list[Num]) -> list[Num]:
        return list(self.elements(y, x))

    def squared_error(self, error: list[Num]) -> Num:
        return self.squared_element_error(error) + self.squared_delay_error(error[5])
