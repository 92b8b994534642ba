"""Unperturbed motion in projective coordinates, and its transition matrices. Public in `coordinates`."""

import numpy as np
from numpy.typing import ArrayLike

from projorb_kernels.geometry import projective

from .._earth.body import EARTH
from .._support.checks import Floats, floats, number, vectors
from .arrays import as_angle, as_coordinates, as_mu, dot, joined, norm, parts, stacked


def manev_flow(x: ArrayLike, tau: ArrayLike, k2: float, mu: float = EARTH.mu) -> Floats:
    """x (..., 8) after the angle `tau` (rad) in the potential -μ/r - k2/(2r²), with k2 in km⁴/s²."""
    (q, p, u, w), tau, mu = parts(x, "x"), floats(tau, "tau")[..., None], as_mu(mu)
    momentum = np.cross(q, p)
    size, stiffness = norm(momentum), dot(momentum, momentum) - number(k2, "k2")
    # u is an oscillator in s = τ/ℓ. Complex sinc also covers k2 >= ℓ², where it no longer oscillates.
    s = tau / size
    phase = np.sqrt(stiffness + 0j) * s
    cos, sin = np.cos(phase).real, s * np.sinc(phase / np.pi).real
    versine = 0.5 * (s * np.sinc(phase / (2 * np.pi)).real) ** 2
    q, p = (a * np.cos(tau) + np.cross(momentum / size, a) * np.sin(tau) for a in (q, p))
    return joined(q, p, u * cos + w * sin + mu * versine, w * cos + (mu - stiffness * u) * sin)


def kepler_flow(x: ArrayLike, tau: ArrayLike, mu: float = EARTH.mu, *, simplified: bool = False) -> Floats:
    """x (..., 8) after Kepler motion through `tau` (rad): φ, or θ if `simplified`. The inverse is at -tau."""
    if simplified:
        return stacked(projective.kepler_flow(as_coordinates(x, "x"), as_angle(tau), as_mu(mu)).flat())
    return manev_flow(x, tau, 0.0, mu)


def _outer(a: Floats, b: Floats) -> Floats:
    return a[..., :, None] * b[..., None, :]


def kepler_stm(
    x: ArrayLike, tau: ArrayLike, mu: float = EARTH.mu, *, simplified: bool = False, inverse: bool = False
) -> Floats:
    """The Jacobian (..., 8, 8) of `kepler_flow` at x: Φ, or Θ if `simplified`.

    With `inverse`, the Jacobian of the flow back from the end. That undoes Φ entirely, and Θ for
    changes that keep |q| = 1 and q·p = 0.
    """
    tau, mu = floats(tau, "tau"), as_mu(mu)
    if inverse:
        return kepler_stm(kepler_flow(x, tau, mu, simplified=simplified), -tau, mu, simplified=simplified)
    (q, p, u, w), eye = parts(x, "x"), np.eye(3)
    cos, sin = np.cos(tau)[..., None], np.sin(tau)[..., None]
    # Either flow is cos τ · (q, p) + sin τ · turn(q, p); `spin` is the Jacobian of turn, and `slope` that of ℓ.
    if simplified:
        size = norm(p)
        slope, scale = joined(0 * q, p / size), size[..., None]
        spin = [[0 * eye, (eye - _outer(p, p) / scale**2) / scale], [-scale * eye, -_outer(q, p) / scale]]
    else:
        size = norm(np.cross(q, p))
        normal, scale = np.cross(q, p) / size, size[..., None]
        slope, across = joined(np.cross(p, normal), np.cross(normal, q)), _outer(normal, normal) / scale
        within, skew = across * dot(q, p)[..., None], np.cross(eye, normal[..., None, :])
        spin = [[skew - within, across * dot(q, q)[..., None]], [-across * dot(p, p)[..., None], skew + within]]
    kappa = mu / size**2
    matrix = np.zeros((*np.broadcast_shapes(q.shape[:-1], tau.shape), 8, 8))
    for row, column in np.ndindex(2, 2):
        block = spin[row][column] * sin[..., None] + (row == column) * eye * cos[..., None]
        matrix[..., 3 * row : 3 * row + 3, 3 * column : 3 * column + 3] = block
    matrix[..., 6, :] = joined(-(2 * kappa * (1 - cos) + w * sin / size) / size * slope, cos, sin / size)
    matrix[..., 7, :] = joined(-(u + kappa) * sin * slope, -size * sin, cos)
    return matrix


def _w_jacobian(z: Floats) -> Floats:
    """∂x/∂z."""
    matrix = np.tile(np.eye(8), (*z.shape[:-1], 1, 1))
    matrix[..., 7, 6], matrix[..., 7, 7] = 2 * z[..., 6] * z[..., 7], z[..., 6] ** 2
    return matrix


def canonical_stm(z: ArrayLike, tau: ArrayLike, mu: float = EARTH.mu, *, inverse: bool = False) -> Floats:
    """Ψ (..., 8, 8), the Jacobian of the Kepler flow in the canonical z = (q, p, u, p_u); or its inverse."""
    q, p, u, p_u = parts(z, "z")
    start = joined(q, p, u, p_u * u**2)
    end = kepler_flow(start, tau, mu)
    end[..., 7] /= end[..., 6] ** 2
    first, last = _w_jacobian(vectors(z, "z", 8)), _w_jacobian(end)
    if inverse:
        first, last = last, first
    return np.linalg.inv(last) @ kepler_stm(start, tau, mu, inverse=inverse) @ first
