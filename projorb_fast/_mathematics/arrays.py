"""Lets kernels, which take separate numbers, run on NumPy arrays with a last axis."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from projorb_kernels.geometry.angles import Angle
from projorb_kernels.geometry.projective import Coordinates, from_cartesian, to_cartesian
from projorb_kernels.geometry.vectors import Vector

from .._support.checks import Floats, floats, number, vectors


def columns(value: Any, name: str, length: int) -> list[Floats]:
    return list(np.moveaxis(vectors(value, name, length), -1, 0))


def as_vector(value: Any, name: str) -> Vector:
    return Vector(*columns(value, name, 3))


def as_cartesian(states: Any) -> tuple[Vector, Vector]:
    numbers = columns(states, "states", 6)
    return Vector(*numbers[:3]), Vector(*numbers[3:])


def coordinates_of(states: Any) -> Coordinates:
    return from_cartesian(*as_cartesian(states))


def as_coordinates(value: Any, name: str) -> Coordinates:
    return Coordinates.of(columns(value, name, 8))


def as_angle(tau: Any, sign: float = 1.0) -> Angle:
    half = 0.5 * sign * floats(tau, "tau")
    return Angle(np.sin(half), np.cos(half))


def stacked(numbers: Iterable[Any]) -> Floats:
    return np.stack(np.broadcast_arrays(*numbers), axis=-1)


def parts(value: Any, name: str) -> tuple[Floats, Floats, Floats, Floats]:
    """q and p (..., 3), then u and the last coordinate (..., 1), so that all four broadcast."""
    x = vectors(value, name, 8)
    return x[..., :3], x[..., 3:6], x[..., 6:7], x[..., 7:]


def joined(*pieces: Floats) -> Floats:
    """Pieces side by side on the last axis; the other axes broadcast."""
    shape = np.broadcast_shapes(*(piece.shape[:-1] for piece in pieces))
    return np.concatenate([np.broadcast_to(piece, (*shape, piece.shape[-1])) for piece in pieces], axis=-1)


def dot(a: Floats, b: Floats) -> Floats:
    return np.sum(a * b, axis=-1, keepdims=True)


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def as_mu(mu: Any) -> float:
    return number(mu, "mu", above=0)


def states_of(x: Coordinates) -> Floats:
    """Cartesian states; NaN where u <= 0, which is no place."""
    r, v = to_cartesian(x._replace(u=np.where(x.u > 0, x.u, np.nan)))
    return stacked([*r, *v])


def wrapped(angle: Floats) -> Floats:
    """Into [0, 2π). What rounding left just under 0 becomes 0."""
    return np.maximum(np.where(angle < -1e-14, angle + 2 * np.pi, angle), 0.0) % (2 * np.pi)
