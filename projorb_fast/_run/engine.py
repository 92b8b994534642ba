"""Turns a job into legs for the stepping loop: forward, then backward."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from projorb_kernels.driver.leg import models, run_leg
from projorb_kernels.driver.worker import Leg, Orbits
from projorb_kernels.forces.fitted import LONGEST_PERIOD
from projorb_kernels.geometry.vectors import Vector
from projorb_kernels.integrators.layout import Code, Record, Setting
from projorb_kernels.lanes.duals import from_record, to_record

from .._forces.base import Scene, Term, breaks_of
from .._forces.maneuvers import Impulse
from .._mathematics.kepler import periods
from .._model.status import Outcome
from .._support.checks import Floats
from .._support.warning import warn
from .job import Job
from .legs import legs

Progress = Callable[[float], None] | None
"""Is told the share that is done."""


def _part_of(report: Progress, done: int, parts: int) -> Progress:
    return report and (lambda share: report((done + share) / parts))


def _parameter_table(terms: list[Term], count: int) -> Floats:
    columns = [column for term in terms for column in term.parameters]
    shared = all(isinstance(column, float) or np.ndim(column) == 0 for column in columns)
    table = np.empty((1 if shared else count, len(columns)))
    for place, column in enumerate(columns):
        table[:, place] = column
    return table


def _settings(job: Job, terms: list[Term], direction: int) -> Floats:
    values = {
        Setting.MU: job.body.mu,
        Setting.TOLERANCE: job.tol,
        Setting.FIXED_STEP: job.step or 0.0,
        Setting.MIN_RADIUS: job.min_radius,
        Setting.MAX_STEPS: job.max_steps,
        Setting.DIRECTION: direction,
    }
    settings = np.zeros(Setting.TABLES + len(terms))
    for setting, value in values.items():
        settings[setting] = value
    for place, term in enumerate(terms, start=Setting.TABLES):
        if isinstance(term.table, np.ndarray):
            settings.view(np.int64)[place] = term.table.ctypes.data
    return settings


def _first_records(states: Floats, record: Record) -> Floats:
    records = np.zeros((len(states), record))
    records[:, :6] = states
    if record.slopes:
        records[:, 6:] = np.eye(6).ravel()
    return records


def _run(
    job: Job, terms: list[Term], orbits: Orbits, leg: Leg, direction: int, longest: float, report: Progress
) -> None:
    """Take the orbits to their `ends` under these terms."""
    chosen = models(job.formulation, job.method, tuple(term.kernel for term in terms), Record(orbits.out.shape[2]))
    orbits = Orbits(_parameter_table(terms, len(job)), *orbits[1:])
    run_leg(chosen, job.method, _settings(job, terms, direction), orbits, leg, longest, job.threads, report)


def _burn(impulse: Impulse, job: Job, orbits: Orbits, due: Any, direction: int) -> None:
    # An orbit that starts at the very time is from before the burn, so going backward it has none to undo.
    rows = (orbits.clock == impulse.time) & (orbits.status == Code.OK) & ((direction > 0) | (job.starts > impulse.time))
    rows &= due
    if direction < 0 and (doubtful := rows & impulse._may_have_reversed(orbits.states[:, :6])).any():
        time = orbits.clock[doubtful][0]
        warn(f"the impulse at {time:g} s may have reversed the motion; it is undone as if it had not")
    slopes = Record(orbits.states.shape[1]).slopes
    state = from_record(list(orbits.states.T), slopes)
    record = to_record([*state[:3], *impulse._velocity(Vector(*state[:3]), Vector(*state[3:]), direction)], slopes)
    orbits.states[rows, : len(record)] = np.transpose(record)[rows]


def _start_range(job: Job) -> tuple[float, float]:
    return (job.starts.min(), job.starts.max()) if isinstance(job.starts, np.ndarray) else (job.starts, job.starts)


def _count_before(times: Floats, limits: Any, side: Literal["left", "right"] = "left") -> Any:
    """`searchsorted` in each row of times, for one limit or one for each orbit."""
    if len(times) == 1:
        return times[0].searchsorted(limits, side)
    return (np.less if side == "left" else np.less_equal)(times, np.reshape(limits, (-1, 1))).sum(axis=1)


def _time_range(times: Floats) -> tuple[float, float]:
    return (times[0, 0], times[0, -1]) if len(times) == 1 else (times[:, 0].min(), times[:, -1].max())


def _reach(job: Job, orbits: Orbits, start: float, end: float, direction: int) -> list[float]:
    """The earliest and the latest time at which a leg may evaluate a force: its last step goes beyond its end."""
    states, beyond = orbits.states[orbits.status == Code.OK], LONGEST_PERIOD
    if not any(force._pushes for force in job.forces):
        beyond = min(beyond, 1.2 * np.fmax.reduce(periods(states[:, :6], job.body.mu), initial=0.0))
    return sorted([start, end + direction * beyond])


def _sweep(job: Job, terms: list[Term], orbits: Orbits, direction: int, report: Progress) -> None:
    """Go one way in time."""
    times, impulses = orbits.times, [force for force in job.forces if isinstance(force, Impulse)][::direction]
    starts, ends = _start_range(job), _time_range(times)
    first, last = (starts[0], ends[1]) if direction > 0 else (ends[0], starts[1])
    breaks = breaks_of(job.forces)
    for done, ((start, end, at_break, groups), count) in enumerate(legs(breaks, terms, first, last, direction)):
        # An output at a break is the state before it in time: forward this leg writes it, backward the next.
        written = _count_before(times, end, "right")
        orbits.cursor_ends[:] = written if direction > 0 else written * at_break - 1
        more = at_break is not False and bool(at_break.any())
        for place, (rows, active) in enumerate(groups):
            orbits.ends[:], low, high = end, start, end
            if rows is not True:
                orbits.ends[~rows], own = -direction * np.inf, np.array(np.broadcast_arrays(start, end))[:, rows]
                low, high = (own.min(), own.max())[::direction]
            active = [
                term._replace(table=term.table(*_reach(job, orbits, float(low), float(high), direction)))
                if callable(term.table)
                else term
                for term in active
            ]
            share = _part_of(_part_of(report, done, count), place, len(groups))
            _run(job, active, orbits, Leg(more), direction, abs(high - low), share)
        for impulse in impulses:
            if more and (due := at_break & (end == impulse.time)).any():
                _burn(impulse, job, orbits, due, direction)
        if more and not (orbits.status == Code.OK).any():
            break


def integrate(job: Job, times: Floats, out: Floats, on_progress: Progress = None) -> Outcome:
    """Fill `out` (n, m, k), where k selects the `Record`, for ascending `times` (m,) or (n, m).

    `on_progress` is told the share that is done.
    """
    count, times = len(job), np.array(times, np.float64, order="C", ndmin=2)
    status, stop_time, evaluations = outcome = Outcome.blank(count)
    if not (count and times.size):
        return outcome
    (earliest, latest), (first, last) = _start_range(job), _time_range(times)
    tide_system = next((force._tide_system for force in job.forces if force._tide_system), "tide_free")
    scene = Scene(
        job.body,
        job.epoch,
        job.starts,
        (min(earliest, first), max(latest, last)),
        job.states[0],
        tide_system,
        job.min_radius > 0,
    )
    terms, first_ahead = [term for force in job.forces for term in force._terms(scene)], np.empty(count, np.int64)
    first_ahead[:] = _count_before(times, job.starts)
    directions = [1] * bool(earliest <= last) + [-1] * bool(latest > first)

    states = job.states
    for time in (time for time in breaks_of(job.forces) if not isinstance(time, float)):
        states = np.where(np.isnan(time)[:, None], np.nan, states)
    steps, plans = np.zeros(count, np.int64), np.zeros((count, 3))
    for done, direction in enumerate(directions):
        records, clock = _first_records(states, Record(out.shape[2])), np.full(count, job.starts)
        orbits = Orbits(
            None,
            times,
            np.empty(count),
            np.empty(count, np.int64),
            records,
            clock,
            first_ahead - (direction < 0),
            np.zeros(count, np.int8),
            steps,
            evaluations,
            plans,
            out,
        )
        _sweep(job, terms, orbits, direction, _part_of(on_progress, done, len(directions)))
        if np.count_nonzero(orbits.status):
            failed = (orbits.status != Code.OK) & (status == Code.OK)
            status[failed], stop_time[failed] = orbits.status[failed], clock[failed]
    return outcome


def solve(job: Job, times: Floats, record: int = Record.STATE, on_progress: Progress = None) -> tuple[Floats, Outcome]:
    """`integrate` into new records (n, m, record)."""
    out = np.empty((len(job), times.shape[-1], record))
    return out, integrate(job, times, out, on_progress)


def unsort(records: Floats, times: Floats) -> None:
    """Put records (n, m, k) of the sorted times in the order of `times`, a few orbits at a time to save memory."""
    ranks = np.broadcast_to(np.argsort(np.argsort(times)), records.shape[:2])
    size = max(1, 100_000 // max(ranks.shape[1], 1))
    for first in range(0, len(records), size):
        part = records[first : first + size]
        part[:] = part[np.arange(len(part))[:, None], ranks[first : first + size]]
