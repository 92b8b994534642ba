"""Checking a covariance, and its square root."""

from typing import Any

import numpy as np

from .._support.checks import Floats, finite

# Of the correlation matrix. The least allows for digits lost before a rotation or a change of units hid the loss.
_LEAST_SLACK, _MOST_SLACK = 1e-5, 5e-3


def _slack(matrix: Floats) -> float:
    """How far rounding to the matrix's own printed digits can move a correlation or an eigenvalue."""
    for digits in range(1, 8):
        if np.allclose([float(f"{x:.{digits - 1}e}") for x in matrix.flat], matrix.ravel(), rtol=1e-13, atol=0):
            return float(np.clip(5 * 10.0 ** (1 - digits), _LEAST_SLACK, _MOST_SLACK))
    return _LEAST_SLACK


def is_definite(matrices: Floats) -> Any:
    """Which of the symmetric matrices (n, 6, 6) are sound beyond any doubt of rounding."""
    sigmas = np.sqrt(np.diagonal(matrices, axis1=1, axis2=2))
    correlations = matrices / (sigmas[:, :, None] * sigmas[:, None])
    known = np.isfinite(correlations).all(axis=(1, 2), keepdims=True)
    return np.linalg.eigvalsh(np.where(known, correlations, 0.0))[:, 0] > 1e-14


def square_root(covariance: Any) -> Floats:
    """L (6, 6) with L Lᵀ equal to a covariance (6, 6), or to the squares of six sigmas."""
    matrix = finite(covariance, "covariance")
    if matrix.shape == (6,):
        if (matrix < 0).any():
            raise ValueError("covariance, given as six sigmas, must not be negative")
        return np.diag(matrix)
    if matrix.shape != (6, 6):
        raise ValueError(f"covariance must have shape (6, 6), or (6,) for sigmas in km and km/s; not {matrix.shape}")
    for k, variance in enumerate(np.diag(matrix)):
        if variance < 0:
            raise ValueError(
                f"covariance is not positive semi-definite: a negative variance at [{k}, {k}]: {variance:g}"
            )
        if variance == 0 and (matrix[k].any() or matrix[:, k].any()):
            raise ValueError(f"covariance is indefinite: the variance at [{k}, {k}] is 0, but not the rest of its row")
    # km² and km²/s² differ by many orders, so only correlations can be compared with a limit.
    sigmas, slack = np.sqrt(np.diag(matrix)), _slack(matrix)
    scales = np.where(sigmas > 0, sigmas, 1.0)
    correlation = matrix / np.outer(scales, scales)
    i, j = np.unravel_index(np.abs(correlation - correlation.T).argmax(), (6, 6))
    if abs(correlation[i, j] - correlation[j, i]) > slack:
        raise ValueError(
            f"covariance is not symmetric: [{i}, {j}] is {matrix[i, j]:g} but [{j}, {i}] is {matrix[j, i]:g}"
        )
    values, vectors = np.linalg.eigh(0.5 * (correlation + correlation.T))
    if values[0] < -slack:
        raise ValueError(
            f"covariance is not positive semi-definite: its correlation matrix has the eigenvalue {values[0]:.3g}"
        )
    return sigmas[:, None] * (vectors * np.sqrt(np.where(values > 1e-14, values, 0.0))) @ vectors.T
