"""From standard normal draws to starting states and force parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._forces.base import Force
from .._forces.drag import Drag
from .._forces.maneuvers import Impulse, Thrust
from .._forces.sun_and_moon import RadiationPressure
from .._run.job import Job
from .._support.checks import Floats, number

BLOCK = 256  # samples with a random stream of their own, so that any part can be drawn anywhere

# For each kind of force: the name of its spreads, and the field that they act on.
_KINDS: dict[type, tuple[str, str]] = {
    Drag: ("drag", "cd_area_over_mass"),
    RadiationPressure: ("radiation", "cr_area_over_mass"),
    Thrust: ("thrust", "acceleration"),
    Impulse: ("impulse", "dv"),
}


def check_spreads(spreads: dict[str, Any], forces: tuple[Force, ...]) -> dict[str, float]:
    spreads = {name: number(sigma, name, least=0) for name, sigma in spreads.items()}
    for kind, (prefix, _) in _KINDS.items():
        for name, sigma in spreads.items():
            if name.startswith(prefix) and sigma and not any(isinstance(force, kind) for force in forces):
                raise ValueError(f"{name} has nothing to act on: add {kind.__name__} to forces")
            if sigma > 1:
                raise ValueError(f"{name} must be at most 1, not {sigma:g}; it is a fraction, or an angle in rad")
    return spreads


def _tilted(vector: Floats, angles: Floats) -> Floats:
    """A vector (3,) turned by angles (n, 2) towards two directions across it."""
    if not vector.any():
        return np.zeros((len(angles), 3))
    first = np.cross(vector, np.eye(3)[np.abs(vector).argmin()])
    first /= np.linalg.norm(first)
    across = angles[:, :1] * first * np.linalg.norm(vector) + angles[:, 1:] * np.cross(vector, first)
    angle = np.hypot(angles[:, :1], angles[:, 1:])
    return vector * np.cos(angle) + across * np.sinc(angle / np.pi)


@dataclass(frozen=True)
class Sampler:
    nominal: Job  # of one orbit
    root: Floats  # of the inertial covariance
    spreads: dict[str, float]
    seed: int

    def _sigmas(self, force: Force) -> tuple[float, float]:
        """Of its size and of its direction."""
        prefix = _KINDS.get(type(force), ("",))[0]
        return self.spreads.get(f"{prefix}_sigma", 0.0), self.spreads.get(f"{prefix}_angle_sigma", 0.0)

    @property
    def dimensions(self) -> int:
        return 6 + sum(bool(size) + 2 * bool(angle) for size, angle in map(self._sigmas, self.nominal.forces))

    def draws(self, first: int, count: int) -> Floats:
        """(count, dimensions), for the samples from `first` on, which is a multiple of BLOCK.

        Each has mean 0 and variance 1, and acts linearly on what it spreads.
        """
        blocks = range(first // BLOCK, -(-(first + count) // BLOCK))
        streams = (np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(block,))) for block in blocks)
        draws = np.concatenate([stream.standard_normal((self.dimensions, BLOCK)).T for stream in streams])[
            :count
        ].copy()
        column = 6
        for size, angle in map(self._sigmas, self.nominal.forces):
            if size:
                # Log-normal, so that no draw turns a force round.
                width = np.sqrt(np.log1p(size * size))
                draws[:, column] = np.expm1(width * draws[:, column] - 0.5 * width * width) / size
            column += bool(size) + 2 * bool(angle)
        return draws

    def job(self, draws: Floats) -> Job:
        """One orbit for each row of draws, on one thread."""
        samples = self.nominal.part(np.zeros(len(draws), int))
        forces, column = list(samples.forces), 6
        for place, force in enumerate(self.nominal.forces):
            size, angle = self._sigmas(force)
            if not (size or angle):
                continue
            field = _KINDS[type(force)][1]
            value = getattr(force._part(0), field)
            factor = np.ones(len(draws))
            if size:
                factor, column = 1 + size * draws[:, column], column + 1
            if angle:
                value, column = _tilted(value, angle * draws[:, column : column + 2]), column + 2
            forces[place] = force._with(**{field: value * (factor[:, None] if np.ndim(value) else factor)})
        # einsum, since the rounding of a BLAS product may depend on its size and its threads.
        states = samples.states + np.einsum("ik,jk->ij", draws[:, :6], self.root)
        return replace(samples, states=states, forces=tuple(forces), threads=1)
