"""Numbers that carry their own derivatives, so that the same kernels give a transition matrix."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class Dual:
    """A value, of any number type, and its slopes with respect to the six numbers of the starting state."""

    __array_ufunc__ = None  # a NumPy array on the left defers to us

    def __init__(self, value: Any, slopes: Sequence[Any]) -> None:
        self.value, self.slopes = value, slopes

    def through(self, value: Any, derivative: Any) -> Dual:
        """f(self), given f and f' at the value."""
        return Dual(value, [slope * derivative for slope in self.slopes])

    def __add__(self, other: Any) -> Dual:
        if isinstance(other, Dual):
            return Dual(self.value + other.value, [a + b for a, b in zip(self.slopes, other.slopes, strict=True)])
        return Dual(self.value + other, self.slopes)

    def __radd__(self, other: Any) -> Dual:
        return Dual(other + self.value, self.slopes)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Dual):
            pairs = zip(self.slopes, other.slopes, strict=True)
            return Dual(self.value * other.value, [a * other.value + b * self.value for a, b in pairs])
        return 0.0 if isinstance(other, int | float) and other == 0 else self.through(self.value * other, other)

    __rmul__ = __mul__

    def __neg__(self) -> Dual:
        return Dual(-self.value, [-slope for slope in self.slopes])

    def __sub__(self, other: Any) -> Dual:
        return self + -other

    def __rsub__(self, other: Any) -> Dual:
        return other + -self

    def __truediv__(self, other: Any) -> Dual:
        quotient = self.value / plain(other)
        return (self - other * quotient).through(quotient, 1.0 / plain(other))

    def __rtruediv__(self, other: Any) -> Dual:
        quotient = other / self.value
        return self.through(quotient, -quotient * (1.0 / self.value))

    def __lt__(self, other: Any) -> Any:
        return self.value < plain(other)

    def __le__(self, other: Any) -> Any:
        return self.value <= plain(other)

    def __gt__(self, other: Any) -> Any:
        return self.value > plain(other)

    def __ge__(self, other: Any) -> Any:
        return self.value >= plain(other)


def plain(x: Any) -> Any:
    """Without its slopes, for what only steers the integration."""
    return x.value if isinstance(x, Dual) else x


def slopes_of(x: Any, count: int) -> Sequence[Any]:
    return x.slopes if isinstance(x, Dual) else [0.0] * count


def from_record(record: Sequence[Any], slopes: int) -> list[Any]:
    """The six numbers of a state, from their values followed by each one's slopes."""
    return [Dual(record[k], record[6 + k * slopes :][:slopes]) if slopes else record[k] for k in range(6)]


def to_record(state: Sequence[Any], slopes: int) -> list[Any]:
    return [*map(plain, state), *(slope for x in state for slope in slopes_of(x, slopes))]
