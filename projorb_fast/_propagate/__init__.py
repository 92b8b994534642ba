"""The one entry point for integrating orbits."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from projorb_kernels.integrators.layout import Record

from .._earth.body import EARTH, Body
from .._forces.base import Force
from .._model.catalog import Catalog
from .._model.objects import Objects
from .._model.status import Status, warn_of_stops
from .._run.engine import integrate, unsort
from .._run.job import DEFAULT_FORCES, DEFAULT_MAX_STEPS, DEFAULT_TOL, check_times, make_job
from .._run.remote import integrate_on
from .._support.checks import Floats
from .._support.progress import progress_bar
from .._support.room import require_memory
from .._support.warning import each_warning_once
from .result import Result


def _check_out(out: Any, shape: tuple[int, ...], inputs: Floats) -> Floats:
    if out is None:
        return np.empty(shape)
    if not isinstance(out, np.ndarray) or out.dtype != np.float64:
        raise TypeError(f"out must be a float64 array, such as np.empty({shape})")
    if out.shape != shape or not (out.flags.c_contiguous and out.flags.writeable and out.flags.aligned):
        raise ValueError(f"out must be writable, C-contiguous and of shape {shape}, such as np.empty({shape})")
    if np.may_share_memory(out, inputs):
        raise ValueError("out overlaps orbits; pass a copy of the orbits")
    return out


def propagate(
    orbits: ArrayLike | Catalog,
    times: Any,
    *,
    epoch: Any = None,
    body: Body = EARTH,
    forces: Iterable[Force] = DEFAULT_FORCES,
    formulation: str = "projective",
    method: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    min_radius: float | None = None,
    max_steps: int = DEFAULT_MAX_STEPS,
    stm: bool = False,
    out: Floats | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Result:
    """Integrate orbits to the given times. Units are km, km/s and s; axes are inertial.

    Args:
        orbits: states (6,) or (n, 6) at time 0, or a `Catalog`, whose objects start at their own epochs.
        times: SI seconds or durations from `epoch`, or dates, in any order and on either side of it: one, (m,), or
            (n, m) with a row for each orbit. Text and the kinds of `datetime`, NumPy, pandas and astropy will do.
        epoch: the date of time 0; UTC unless it names a zone or a scale. With one, states are
            GCRF; with none, z is the pole. A catalog defaults to its latest epoch.
        body: the central body: `EARTH`, `MOON`, `MARS` or your own. Only the Earth has dates.
        forces: the perturbations; by default a catalog's own, or else J2. `()` is Kepler motion.
        formulation: the variables to integrate.
        method: "picard" (a revolution a step, and DOP853 for the orbits that this does not suit), "dop853" or
            "rk45". "auto" takes "picard" where it is expected to be faster.
        tol: the error allowed in one step, as a fraction of the radius and the speed.
        step: a fixed step in place of error control, in the formulation's own variable (rad or s).
        min_radius: an orbit stops where it falls to this radius; by default the body's, 0 for never.
        max_steps: an orbit stops after this many steps.
        stm: also give `Result.stm`, the derivative of each state with respect to its orbit's starting state.
        out: a C-contiguous float64 array to hold the states.
        threads: at most this many; by default all cores. The result does not depend on it.
        executor: run the orbits in parts on this `concurrent.futures.Executor`, by default one thread each.
        progress: show a progress bar.

    A fault in one orbit gives that orbit a status and NaN from there on, and the call one warning.
    """
    job = make_job(
        orbits,
        epoch=epoch,
        body=body,
        forces=forces,
        formulation=formulation,
        method=method,
        tol=tol,
        step=step,
        min_radius=min_radius,
        max_steps=max_steps,
        threads=threads,
        executor=executor,
    )
    single = not isinstance(orbits, Catalog) and len(job) == 1 and np.ndim(orbits) == 1
    times = check_times(times, job, None if single else len(job)).copy()
    grid, doubles = np.atleast_1d(times), 6 * (out is None) + Record.STATE_AND_STM * bool(stm)
    shape = len(job), grid.shape[-1]
    require_memory(8 * doubles * shape[0] * shape[1], "the results", "use fewer times or orbits, or the command line")
    states = _check_out(out, (*(() if single else (len(job),)), *times.shape[-1:], 6), job.states)
    table = np.asarray(states).reshape(*shape, 6)
    records = np.empty((*shape, Record.STATE_AND_STM)) if stm else table

    ascending = shape[1] < 2 or (grid[..., 1:] >= grid[..., :-1]).all()
    with each_warning_once(), progress_bar(progress) as show:
        run = partial(integrate_on, executor) if executor else integrate
        status, stop_time, evaluations = outcome = run(job, grid if ascending else np.sort(grid), records, show)
    if not ascending:
        unsort(records, grid)
    if stm:
        table[:] = records[..., :6]
    warn_of_stops(outcome)
    return Result(
        states=states,
        times=times,
        epoch=job.epoch.text() if job.epoch else None,
        status=Status(status[0]) if single else status,
        stop_time=stop_time[0] if single else stop_time,
        evaluations=evaluations[0] if single else evaluations,
        stm=records[..., 6:].reshape(*states.shape, 6) if stm else None,
        _objects=Objects.of(orbits) if isinstance(orbits, Catalog) else None,
        _source=replace(job, states=job.states.copy()),
    )
