"""The projective elements without their two constraints: six numbers in place of eight.

Q, P/ℓ and their normal are a set of axes, so their change over a revolution is a small rotation, held as its
Gibbs vector g. ℓ, U and W become h = 1/ℓ, α = ℓU - μ/ℓ and β = W, in which the speeds are linear:

    ℓu = μh + α cos τ + β sin τ        w = β cos τ - α sin τ
"""

from ...geometry import projective
from ...geometry.angles import Turn
from ...geometry.time_element import Planar
from ...geometry.vectors import Vector
from ...lanes.values import Num
from .base import Rates, Revolution


def _rotated(g: Vector, vector: Vector, sign: float = 1.0) -> Vector:
    """By the rotation with the Gibbs vector sign · g."""
    once = g.cross(vector)
    return vector + (g.cross(once) + once if sign > 0 else g.cross(once) - once) * (2.0 / (1.0 + g.squared()))


class ProjectiveRevolution(Revolution):
    """The state is (h, α, β, Q, P/ℓ), and y = (h, α, β, g), with g in the axes of the start."""

    state_size, variable_count = 9, 6

    def __init__(self, state: list[Num], mu: Num) -> None:
        super().__init__(state, mu)
        first, second = Vector(*state[3:6]), Vector(*state[6:])
        self.basis = first, second, first.cross(second)

    @staticmethod
    def from_cartesian(r: Vector, v: Vector, mu: Num) -> list[Num]:
        q, p, u, w = projective.from_cartesian(r, v)
        h = 1.0 / p.norm()
        return [h, p.norm() * u - mu * h, w, *q, *(p * h)]

    def initial(self) -> list[Num]:
        return [*self.state[:3], 0.0, 0.0, 0.0]

    def next_state(self, y: list[Num]) -> list[Num]:
        first, second = self.axes(y, Turn(1.0, 0.0))
        # Rounding must not build up over millions of revolutions.
        second = second * (1.5 - 0.5 * second.squared()) - first * first.dot(second)
        return [*y[:3], *(first * (1.5 - 0.5 * first.squared())), *second]

    def planar(self, y: list[Num], angle: Turn) -> Planar:
        h, alpha, beta = y[:3]
        across = self.mu * h + alpha * angle.cos + beta * angle.sin
        return Planar(h * across, beta * angle.cos - alpha * angle.sin, across)

    def axes(self, y: list[Num], angle: Turn) -> tuple[Vector, Vector]:
        def inertial(x: Num, y_: Num) -> Vector:
            turned = _rotated(Vector(*y[3:]), Vector(x, y_, 0.0))
            return self.basis[0] * turned.x + self.basis[1] * turned.y + self.basis[2] * turned.z

        return inertial(angle.cos, angle.sin), inertial(-angle.sin, angle.cos)

    def to_local(self, y: list[Num], angle: Turn, vector: Vector) -> Vector:
        a = _rotated(Vector(*y[3:]), Vector(*(axis.dot(vector) for axis in self.basis)), -1.0)
        return Vector(a.x * angle.cos + a.y * angle.sin, a.y * angle.cos - a.x * angle.sin, a.z)

    def rates(self, y: list[Num], angle: Turn, push: Vector) -> Rates:
        h, g, r = y[0], Vector(*y[3:]), self.planar(y, angle).distance
        slowness = h * r  # 1/(ℓu)
        time = r * slowness
        lever = time * slowness
        h_rate, outward = -h * (push.y * lever), push.x * time
        forward = push.y * time - self.mu * h_rate
        tip = (0.5 * lever) * push.z
        spin = Vector(tip * angle.cos, tip * angle.sin, 0.0)
        return Rates(
            [
                h_rate,
                forward * angle.cos + outward * angle.sin,
                forward * angle.sin - outward * angle.cos,
                *(spin + g * g.dot(spin) + g.cross(spin)),
            ],
            time,
            0.0,
        )

    def scales(self, stretch: Num) -> list[Num]:
        relative = stretch / self.state[0]
        return [2.0 * relative, *[relative * (1.0 / self.mu)] * 2, 2.0, 2.0, 2.0]
