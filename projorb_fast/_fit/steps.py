"""One Gauss-Newton step for each orbit, from its normal equations. The unknowns are counted in nudges."""

from typing import NamedTuple

import numpy as np

from .._support.checks import Floats
from .unknowns import COUNT, DRAG

_RIDGE, _PINNED = 1e-13, 1e12
_SIGNIFICANT = 1.5  # so that the data overrule the guess of a coefficient once they are three sigmas from it


def times(matrices: Floats, vectors: Floats) -> Floats:
    """Not by BLAS, whose rounding may depend on the batch."""
    return sum((matrices[..., k] * vectors[..., k, None] for k in range(vectors.shape[-1])), np.zeros(()))


def inverse(matrices: Floats) -> Floats:
    """Of symmetric matrices that may be singular, where one that raised would cost the batch."""
    diagonal = np.diagonal(matrices, axis1=-2, axis2=-1)
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    scale, sound = scale[..., None] * scale[..., None, :], np.isfinite(matrices).all(axis=(-2, -1), keepdims=True)
    scaled = np.where(sound, matrices * scale, 0.0) + _RIDGE * np.eye(matrices.shape[-1])
    return np.where(sound, np.linalg.inv(scaled) * scale, np.nan)


class Guess(NamedTuple):
    """What is known of the two coefficients without the data; each (n, 2), and counted from where they are."""

    value: Floats
    sigma: Floats
    zero: Floats


def step(normal: Floats, pull: Floats, guess: Guess) -> tuple[Floats, Floats]:
    """The step (n, 8) and its covariance. A coefficient that the data cannot tell stays near its guess; none is < 0."""

    def solved(stiffness: Floats, target: Floats) -> tuple[Floats, Floats]:
        matrix, vector, own = normal.copy(), pull.copy(), np.arange(DRAG, COUNT)
        matrix[:, own, own] += stiffness
        vector[:, own] += stiffness * target
        return times(covariance := inverse(matrix), vector), covariance

    stiffness, target = 1e-6 / guess.sigma**2, guess.value
    for _ in range(5):
        gap = np.abs(solved(stiffness, target)[0][:, DRAG:] - guess.value)
        stiffness = 1 / np.maximum(guess.sigma, gap / _SIGNIFICANT) ** 2
    change, covariance = solved(stiffness, target)
    for _ in range(2):
        negative = change[:, DRAG:] < guess.zero
        pinned = _PINNED / np.diagonal(covariance, axis1=1, axis2=2)[:, DRAG:]
        stiffness, target = np.where(negative, pinned, stiffness), np.where(negative, guess.zero, target)
        change = solved(stiffness, target)[0]
    return change, covariance
