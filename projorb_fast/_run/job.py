"""A checked request to propagate, which can be cut into parts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from projorb_kernels.formulations import FORMULATIONS
from projorb_kernels.integrators import AUTO, FALLBACK, METHODS, PICARD
from projorb_kernels.runtime.threads import available_threads

from .._earth.body import EARTH, Body, is_earth, refuse_dates
from .._earth.dates import Instant, parse_date
from .._earth.times import seconds_from
from .._forces.base import Force, check_forces, fit_to_orbits, without_weather
from .._forces.gravity import J2
from .._model.archive import force_members
from .._model.catalog import Catalog
from .._model.objects import Objects
from .._model.setup import Setup
from .._support.checks import Floats, choice, floats, number, whole_number
from .._support.slips import warn_of_metres
from .._support.warning import warn
from .parallel import check_executor


class _Unstated(tuple[Force, ...]):
    def __repr__(self) -> str:
        return "<the catalog's, or J2>"


DEFAULT_FORCES = _Unstated([J2()])
DEFAULT_TOL, DEFAULT_MAX_STEPS = 1e-10, 10_000_000
_TIGHTEST_TOL, _LOOSEST_TOL = 1e-16, 1e-2


@dataclass(frozen=True)
class Job:
    states: Floats  # (n, 6)
    starts: Any  # the time of the states: one float, or one per orbit
    epoch: Instant | None
    body: Body
    forces: tuple[Force, ...]
    formulation: str
    method: str
    tol: float
    step: float | None
    min_radius: float
    max_steps: int
    threads: int

    def __len__(self) -> int:
        return len(self.states)

    def part(self, rows: Any) -> Job:
        starts = self.starts[rows] if np.ndim(self.starts) else self.starts
        return replace(
            self, states=self.states[rows], starts=starts, forces=tuple(force._part(rows) for force in self.forces)
        )

    def setup(self) -> Setup:
        forces = force_members(self.forces)
        return Setup(self.epoch, self.body, forces, self.formulation, self.method, self.tol, self.step, self.min_radius)

    def with_coefficients(self, objects: Objects) -> Objects:
        """A run goes on with the coefficients that it had, which need not be the catalog's."""
        used = {
            name: np.full(len(self), vars(force)[name])
            for force in self.forces
            for name in vars(force).keys() & Objects._fields
        }
        return objects._replace(**used)


def check_times(times: Any, job: Job, orbits: int | None = None) -> Floats:
    """As seconds. Given the count of `orbits`, each may have a row of its own."""
    array = seconds_from(job.epoch, job.body, times, "times")
    if array.ndim > 1 and (array.ndim, len(array)) != (2, orbits):
        rows = "" if orbits is None else f", or ({orbits}, m) with a row for each orbit"
        raise ValueError(f"times must be one number or have shape (m,){rows}; not {array.shape}")
    return array


def _check_orbits(orbits: Any, epoch: Instant | None) -> tuple[Floats, Any, Instant | None]:
    if isinstance(orbits, Catalog):
        if not (len(orbits) and (dates := orbits._instants)):
            return orbits.states, 0.0, epoch
        epoch = epoch or orbits._latest()
        assert epoch
        return orbits.states, dates - epoch, epoch
    if isinstance(orbits, str) or hasattr(orbits, "__fspath__"):
        raise TypeError("orbits must be states or a Catalog; open a file with read_catalog(path)")
    states = floats(orbits, "orbits")
    if states.shape == (0,):
        return np.empty((0, 6)), 0.0, epoch
    if states.ndim not in (1, 2) or states.shape[-1] != 6:
        raise ValueError(f"orbits must have shape (6,) or (n, 6), as x, y, z, vx, vy, vz; not {states.shape}")
    return states.reshape(-1, 6), 0.0, epoch


def _check_method(method: Any, formulation: str, step: float | None) -> str:
    method = choice(method, "method", METHODS)
    if method == PICARD and step is not None:
        raise ValueError(f'method "picard" takes a revolution a step; leave step out, or use method="{FALLBACK}"')
    if method == PICARD and not FORMULATIONS[formulation].revolution:
        able = " or ".join(repr(name) for name, arc in FORMULATIONS.items() if arc.revolution)
        raise ValueError(f'method "picard" needs the formulation {able}, not {formulation!r}; or leave method out')
    return FALLBACK if method == AUTO and (step is not None or not FORMULATIONS[formulation].revolution) else method


def chosen_forces(orbits: Any, forces: Any, epoch: Instant | None) -> tuple[Force, ...]:
    """Those given, or else a catalog's own, or else J2; and with any of them, a file's manoeuvres."""
    if not isinstance(orbits, Catalog):
        return check_forces(forces)
    carried = forces is DEFAULT_FORCES and orbits._forces is not None
    forces = check_forces(orbits._forces_at(epoch) if carried else forces)
    return forces if any(force._from_file for force in forces) else forces + orbits._burns_at(epoch)


def make_job(
    orbits: Any,
    *,
    epoch: Any = None,
    body: Body = EARTH,
    forces: Any = DEFAULT_FORCES,
    formulation: str = "projective",
    method: str = AUTO,
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    min_radius: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    threads: int | None = None,
    executor: Any = None,
) -> Job:
    """Check the arguments of `propagate`."""
    if not isinstance(body, Body):
        raise TypeError(f"body must be EARTH, MOON, MARS or a Body(mu, radius, ...), not {body!r}")
    states, starts, epoch = _check_orbits(orbits, None if epoch is None else parse_date(epoch, "epoch"))
    if epoch is not None and not is_earth(body):
        refuse_dates("an epoch")
    if isinstance(orbits, Catalog) and orbits._mu and abs(body.mu / orbits._mu - 1) > 1e-3:
        raise ValueError(f"these states are from a run about a body with mu = {orbits._mu:g}; pass that as body")
    if is_earth(body) and not getattr(orbits, "_units_judged", False):
        warn_of_metres(states)
    formulation = choice(formulation, "formulation", FORMULATIONS)
    tol = number(tol, "tol")
    if not _TIGHTEST_TOL <= tol <= _LOOSEST_TOL:
        raise ValueError(f"tol must be between {_TIGHTEST_TOL:g} and {_LOOSEST_TOL:g}, not {tol:g}")
    if step is not None:
        step, largest = number(step, "step", above=0), FORMULATIONS[formulation].largest_step
        if step > largest:
            raise ValueError(f"step is an angle in formulation {formulation!r}: at most {largest:g} rad, not {step:g}")
    if check_executor(executor) and threads is None:
        threads = 1  # the executor decides how many parts run at once
    forces = chosen_forces(orbits, forces, epoch)
    forces = fit_to_orbits(forces, len(states), orbits if isinstance(orbits, Catalog) else None, epoch, body)
    if isinstance(orbits, Catalog) and orbits._instants and (lost := without_weather(forces, orbits._instants)).any():
        warn(
            f"{lost.sum():,} of {len(lost):,} objects have epochs outside the weather file, and end as INVALID_STATE; "
            f"the first is {orbits.ids[lost][0]}, of {orbits.epochs[lost][0].astype('datetime64[D]')}"
        )
        states, starts = np.where(lost[:, None], np.nan, states), np.where(lost, 0.0, starts)
    return Job(
        states,
        starts,
        epoch,
        body,
        forces,
        formulation,
        _check_method(method, formulation, step),
        tol,
        step,
        body.radius if min_radius is None else number(min_radius, "min_radius", least=0),
        whole_number(max_steps, "max_steps", 1),
        available_threads() if threads is None else min(whole_number(threads, "threads", 1), available_threads()),
    )
