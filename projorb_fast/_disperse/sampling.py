"""From standard normal draws to starting states and force parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._earth.times import durations
from .._forces.base import Force, break_times
from .._forces.drag import Drag
from .._forces.maneuvers import Impulse, Thrust
from .._forces.sun_and_moon import RadiationPressure
from .._run.job import Job
from .._support.checks import Floats, number

BLOCK = 256  # samples with a random stream of their own, so that any part can be drawn anywhere
_FARTHEST_DRAW = 6  # sigmas

# For each kind of force: the name of its spreads, and the field that they act on.
_KINDS: dict[type, tuple[str, str]] = {
    Drag: ("drag", "cd_area_over_mass"),
    RadiationPressure: ("radiation", "cr_area_over_mass"),
    Thrust: ("thrust", "acceleration"),
    Impulse: ("impulse", "dv"),
}


def _check_timing(name: str, sigma: float, burns: list[Force], start: float) -> None:
    """A sample's burn that crossed the start would be taken for one that the state already holds."""
    if not len(times := break_times(tuple(burns))):
        raise ValueError(f"{name} has nothing to act on: give the Thrust a start or a stop")
    if (gap := np.abs(times - start).min()) < _FARTHEST_DRAW * sigma:
        raise ValueError(
            f"a burn is {gap:g} s from the state's own time, under {_FARTHEST_DRAW} times {name}, so some samples "
            "would have it on the other side; start from an earlier state"
        )


def check_spreads(spreads: dict[str, Any], job: Job) -> dict[str, float]:
    spreads = {name: durations(sigma, name) if "_time_" in name else sigma for name, sigma in spreads.items()}
    spreads, forces = {name: number(sigma, name, least=0) for name, sigma in spreads.items()}, job.forces
    for kind, (prefix, _) in _KINDS.items():
        for name, sigma in spreads.items():
            if name.startswith(prefix) and sigma and not any(isinstance(force, kind) for force in forces):
                raise ValueError(f"{name} has nothing to act on: add {kind.__name__} to forces")
            if sigma > 1 and "_time_" not in name:
                raise ValueError(f"{name} must be at most 1, not {sigma:g}; it is a fraction, or an angle in rad")
        if sigma := spreads.get(name := f"{prefix}_time_sigma", 0.0):
            _check_timing(name, sigma, [force for force in forces if isinstance(force, kind)], np.ravel(job.starts)[0])
    return spreads


def _draw_count(size: float, angle: float, time: float) -> int:
    return bool(size) + 2 * bool(angle) + bool(time)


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

    def _sigmas(self, force: Force) -> list[float]:
        """Of its size, its direction and its time."""
        prefix = _KINDS.get(type(force), ("",))[0]
        return [self.spreads.get(f"{prefix}{what}_sigma", 0.0) for what in ("", "_angle", "_time")]

    @property
    def dimensions(self) -> int:
        return 6 + sum(_draw_count(*self._sigmas(force)) for force in self.nominal.forces)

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
        for size, angle, time in map(self._sigmas, self.nominal.forces):
            if size:
                # Log-normal, so that no draw turns a force round.
                width = np.sqrt(np.log1p(size * size))
                draws[:, column] = np.expm1(width * draws[:, column] - 0.5 * width * width) / size
            column += _draw_count(size, angle, time)
        return draws

    def job(self, draws: Floats) -> Job:
        """One orbit for each row of draws, on one thread."""
        samples = self.nominal.part(np.zeros(len(draws), int))
        forces, column = list(samples.forces), 6
        for place, force in enumerate(self.nominal.forces):
            size, angle, time = self._sigmas(force)
            if not (size or angle or time):
                continue
            field = _KINDS[type(force)][1]
            value = getattr(force._part(0), field)
            factor = np.ones(len(draws))
            if size:
                factor, column = 1 + size * draws[:, column], column + 1
            if angle:
                value, column = _tilted(value, angle * draws[:, column : column + 2]), column + 2
            forces[place] = forces[place]._with(**{field: value * (factor[:, None] if np.ndim(value) else factor)})
            if time:
                forces[place], column = forces[place]._delayed(time * draws[:, column]), column + 1
        # einsum, since the rounding of a BLAS product may depend on its size and its threads.
        states = samples.states + np.einsum("ik,jk->ij", draws[:, :6], self.root)
        return replace(samples, states=states, forces=tuple(forces), threads=1)
