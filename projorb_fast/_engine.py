"""Turns a job into legs for the stepping loop: forward, then backward, with Cowell as the fallback."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from projorb_kernels.layout import Code, Record, Setting
from projorb_kernels.loop import Leg
from projorb_kernels.model import Model
from projorb_kernels.routines import block_width
from projorb_kernels.runner import run_leg
from projorb_kernels.worker import Orbits

from ._checks import Floats
from ._forces.base import Scene, Term
from ._job import Job


class Outcome(NamedTuple):
    """One entry per orbit."""

    status: NDArray[np.int8]
    stop_time: Floats
    evaluations: NDArray[np.int64]


def _parameter_table(terms: list[Term], count: int) -> Floats:
    columns = [column for term in terms for column in term.parameters]
    shared = all(isinstance(column, float) or np.ndim(column) == 0 for column in columns)
    table = np.empty((1 if shared else count, len(columns)))
    for place, column in enumerate(columns):
        table[:, place] = column
    return table


def _settings(job: Job, terms: list[Term], direction: int, end: float) -> Floats:
    values = {
        Setting.MU: job.body.mu,
        Setting.TOLERANCE: job.tol,
        Setting.FIXED_STEP: job.step or 0.0,
        Setting.MIN_RADIUS: job.min_radius,
        Setting.MAX_STEPS: job.max_steps,
        Setting.DIRECTION: direction,
        Setting.END_TIME: end,
    }
    settings = np.zeros(Setting.TABLES + len(terms))
    for setting, value in values.items():
        settings[setting] = value
    for place, term in enumerate(terms, start=Setting.TABLES):
        if term.table is not None:
            settings.view(np.int64)[place] = term.table.ctypes.data
    return settings


def _first_records(states: Floats, record: Record) -> Floats:
    records = np.zeros((len(states), record))
    records[:, :6] = states
    return records


def integrate(job: Job, times: Floats, out: Floats, on_progress: Callable[[float], None] | None = None) -> Outcome:
    """Fill `out` (n, m, k), where k selects the `Record`, for ascending `times` (m,).

    `on_progress` is told the share that is done.
    """
    count, times = len(job), np.ascontiguousarray(times, np.float64)
    status, stop_time, steps = np.zeros(count, np.int8), np.full(count, np.nan), np.zeros(count, np.int64)
    terms = [force._term(Scene(job.body, job.epoch, job.starts)) for force in job.forces]
    if not (count and len(times)):
        return Outcome(status, stop_time, steps)
    model = Model(
        job.formulation, job.method, tuple(term.kernel for term in terms), block_width(), Record(out.shape[2])
    )
    parameters, first_ahead = _parameter_table(terms, count), np.empty(count, np.int64)
    first_ahead[:] = times.searchsorted(job.starts)
    directions = [1] * bool(first_ahead.min() < len(times)) + [-1] * bool(first_ahead.max() > 0)

    for done, direction in enumerate(directions):

        def report(ended: int, done: int = done) -> None:
            if on_progress:
                on_progress((done + ended / count) / len(directions))

        clock, cursor = np.full(count, job.starts), first_ahead - (direction < 0)
        orbits = Orbits(
            parameters,
            times,
            _first_records(job.states, model.record),
            clock,
            cursor,
            np.zeros(count, np.int8),
            steps,
            out,
        )
        end, cursor_end = (times[-1], len(times)) if direction > 0 else (times[0], -1)
        settings = _settings(job, terms, direction, end)
        run_leg(model, settings, orbits, Leg(Code.OK.value, cursor_end, False), job.threads, report)
        if not orbits.status.any():
            continue
        if orbits.status.min() == Code.NEEDS_COWELL:
            if not model.arc.in_time:
                settings[Setting.FIXED_STEP] = 0.0  # an angle means nothing to Cowell's equations
            fallback = replace(model, formulation="cowell")
            run_leg(fallback, settings, orbits, Leg(Code.NEEDS_COWELL.value, cursor_end, False), job.threads)
        failed = (orbits.status != Code.OK) & (status == Code.OK)
        status[failed], stop_time[failed] = orbits.status[failed], clock[failed]
    return Outcome(status, stop_time, steps * model.tableau.step_stages)
