"""What is fitted: for each orbit, eight numbers. They are its state, its Cd A/m and its Cr A/m."""

from dataclasses import replace

import numpy as np

from .._earth.body import EARTH
from .._forces.base import Force
from .._forces.decay import around_orbit, decay_rates
from .._forces.drag import Drag
from .._mathematics.kepler import advance
from .._run.job import Job
from .._support.checks import Floats

STATE, DRAG, RADIATION, COUNT = slice(0, 6), 6, 7, 8
COEFFICIENTS = {DRAG: "cd_area_over_mass", RADIATION: "cr_area_over_mass"}
TYPICAL = 0.02  # m²/kg, for either
_NUDGE = 3e-5  # of the radius: far above the integrator's noise, and far below where the motion bends


def norm(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def dot(a: Floats, b: Floats) -> Floats:
    """Not by BLAS, whose rounding may depend on the batch."""
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def fitted_coefficients(forces: tuple[Force, ...]) -> list[int]:
    return [k for k, name in COEFFICIENTS.items() if any(name in vars(force) for force in forces)]


def with_unknowns(job: Job, x: Floats) -> Job:
    forces = (
        force._with(**{name: x[:, k] for k, name in COEFFICIENTS.items() if name in vars(force)})
        for force in job.forces
    )
    return replace(job, states=x[:, STATE], forces=tuple(forces))


def energy(x: Floats) -> Floats:
    """With J2's share about z, which is near enough to the pole. It decides the period."""
    r, distance = x[..., :3], norm(x[..., :3])
    oblate = 0.5 * EARTH.j2 * (EARTH.radius / distance) ** 2 * (3 * (r[..., 2] / distance) ** 2 - 1)
    return 0.5 * dot(x[..., 3:6], x[..., 3:6]) - EARTH.mu / distance * (1 - oblate)


def turn_time(x: Floats) -> Floats:
    """The seconds that a circular orbit at this distance takes for one radian."""
    return np.sqrt(norm(x[..., :3]) ** 3 / EARTH.mu)


def moved(x: Floats, change: Floats) -> Floats:
    """After a change (..., 9): that of the eight numbers, and that of the energy, which sets the speed.

    Otherwise the square of a step would change the period, and after some days outweigh the step itself.
    """
    new = x + change[..., :COUNT]
    lack = energy(x) + change[..., COUNT] - energy(new)
    new[..., 3:6] *= np.sqrt(1 + 2 * lack / dot(new[..., 3:6], new[..., 3:6]))[..., None]
    return new


def decay_per_coefficient(job: Job, x: Floats) -> Floats:
    """Roughly, in km/s for 1 m²/kg; 0 with no drag, or on no ellipse."""
    drag = next((force for force in job.forces if isinstance(force, Drag)), None)
    if drag is None:
        return np.zeros(len(x))
    r, v, distance = x[:, :3], x[:, 3:6], norm(x[:, :3])
    axis = 1 / (2 / distance - dot(v, v) / EARTH.mu)
    e_cos, e_sin = 1 - distance / axis, dot(r, v) / np.sqrt(EARTH.mu * axis)
    anomalies, weights = around_orbit(np.hypot(e_cos, e_sin))
    seconds = (anomalies - (np.arctan2(e_sin, e_cos) - e_sin)[:, None]) * np.sqrt(axis**3 / EARTH.mu)[:, None]
    return np.nan_to_num(
        decay_rates(
            on_conic(x[:, None, STATE], seconds), weights, lambda _, heights: drag._air._profile.density(heights)
        ),
        posinf=0.0,
    )


def on_conic(states: Floats, seconds: Floats) -> Floats:
    return advance(states, seconds, EARTH.mu)


def nudges(job: Job, x: Floats, span: Floats) -> Floats:
    """Small changes (n, 8, 9), each of which moves the orbit by about as much within `span` (n,) seconds.

    Only one changes the energy, so they stay far from parallel however long the span.
    """
    r, v, change = x[:, :3], x[:, 3:6], np.zeros((len(x), COUNT, COUNT + 1))
    length, speed, radians = _NUDGE * norm(r), norm(v), 1 + span / turn_time(x)
    normal = np.cross(r, v) / norm(np.cross(r, v))[:, None]
    change[:, :3, :3] = length[:, None, None] * np.eye(3)
    change[:, 3, 3:6], change[:, 4, 3:6] = _NUDGE * speed[:, None] * normal, _NUDGE * np.cross(normal, v)
    change[:, 5, COUNT] = _NUDGE * speed**2 / radians
    lag = 0.75 * decay_per_coefficient(job, x) * span * radians
    change[:, DRAG, DRAG] = np.minimum(3 * length / np.abs(lag), 0.1 + x[:, DRAG])
    change[:, RADIATION, RADIATION] = 0.1
    change[..., :COUNT] = moved(x[:, None], change) - x[:, None]
    return change
