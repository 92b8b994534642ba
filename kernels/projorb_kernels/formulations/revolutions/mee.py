"""Modified equinoctial elements over one revolution of the true longitude."""

from ...geometry import equinoctial
from ...geometry.angles import Turn
from ...geometry.equinoctial import Equinoctial
from ...geometry.time_element import Planar
from ...geometry.vectors import Vector
from ...lanes.arithmetic import sqrt
from ...lanes.values import Num
from .base import Rates, Revolution


class EquinoctialRevolution(Revolution):
    """The state is `Equinoctial` with s = √(μ/p) in place of p, and y = (s, f, g, I h, k).

    That saves a root at every node. Every revolution starts at the same longitude.
    """

    state_size, variable_count = 8, 5

    @staticmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        p, f, g, h, *rest = equinoctial.from_cartesian(r, v, mu, equinoctial.best_factor(r, v))
        return [sqrt(mu / p), f, g, rest[-1] * h, *rest]

    def initial(self) -> list[Num]:
        return self.state[:5]

    def next_state(self, y: list[Num]) -> list[Num]:
        return [*y, *self.state[5:]]

    def _longitude(self, angle: Turn) -> Turn:
        cos, sin = self.state[5:7]
        return Turn(cos * angle.cos - sin * angle.sin, sin * angle.cos + cos * angle.sin)

    def _directions(self, y: list[Num], angle: Turn) -> tuple[Vector, Vector, Vector]:
        (cos, sin), factor = self._longitude(angle), self.state[7]
        return equinoctial.directions(Equinoctial(y[0], y[1], y[2], factor * y[3], y[4], cos, sin, factor))

    def planar(self, y: list[Num], angle: Turn) -> Planar:
        (s, f, g), (cos, sin) = y[:3], self._longitude(angle)
        across = s * (1.0 + f * cos + g * sin)
        return Planar(across * (s * (1.0 / self.mu)), s * (g * cos - f * sin), across)

    def axes(self, y: list[Num], angle: Turn) -> tuple[Vector, Vector]:
        return self._directions(y, angle)[:2]

    def to_local(self, y: list[Num], angle: Turn, vector: Vector) -> Vector:
        return Vector(*(axis.dot(vector) for axis in self._directions(y, angle)))

    def rates(self, y: list[Num], angle: Turn, push: Vector) -> Rates:
        (s, f, g, h, k), (cos, sin), x = y, self._longitude(angle), self.planar(y, angle)
        slowness = (s * (1.0 / self.mu)) * x.distance  # 1/(ℓu)
        lift = push.z * slowness
        twist = (h * sin - k * cos) * lift
        time = 1.0 / (x.across * x.u + twist)
        # Gauss's equations, as in `equinoctial.time_rates`.
        ratio, ahead = 1.0 + f * cos + g * sin, push.y * slowness * time
        pull, turn, tip = (
            push.x * (ratio * slowness * time),
            twist * time,
            (0.5 + 0.5 * (h * h + k * k)) * (lift * time),
        )
        rates = [
            -s * ahead,
            pull * sin + (ratio * cos + cos + f) * ahead - g * turn,
            (ratio * sin + sin + g) * ahead - pull * cos + f * turn,
            tip * cos,
            tip * sin,
        ]
        return Rates(rates, time, -turn)

    def scales(self, stretch: Num) -> list[Num]:
        s, _, _, h, k = self.initial()
        return [2.0 / s, stretch, stretch, *[2.0 / (1.0 + h * h + k * k)] * 2]
