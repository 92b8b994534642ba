"""Chooses and integrates what the figure of a propagation shows."""

from typing import Any

import numpy as np

from .._mathematics.kepler import periods
from .._model.objects import Objects
from .._model.stream import Stored
from .._plots.orbits import Path, orbits_figure
from .._run.engine import solve
from .._run.job import Job
from .._run.searching import lifetimes
from .._support.checks import Floats
from .._support.warning import held_warnings

_MOST_OBJECTS, _POINTS = 8, 20_000
_REVOLUTIONS = 2.2  # that are drawn closely at each end


def _few(objects: Objects) -> tuple[Any, list[str]]:
    rows = np.linspace(0, len(objects.ids) - 1, min(len(objects.ids), _MOST_OBJECTS)).astype(int)
    return rows, [objects.label(row) for row in rows]


def _path(job: Job, first: Floats, last: Floats, points: int) -> Path:
    times = np.linspace(first, last, points, axis=1)
    return times, solve(job, times)[0]


def propagation_figure(objects: Objects, job: Job, times: Floats) -> Any:
    """From the least to the greatest of these times, on grids of its own, since theirs may be too coarse to draw."""
    (rows, labels), low, high = _few(objects), times.min(), times.max()
    low, high = (low, high) if low < high else (min(low, 0.0), max(high, 0.0))
    with held_warnings():  # the run itself has given them
        few = job.part(rows)
        lives = lifetimes(few, (min(low, 0.0), max(high, 0.0)), None)
        # An orbit that ended before the first time is shown from time 0.
        missed = (lives[:, 1] <= low) | (lives[:, 0] >= high)
        first, last = np.sort(np.where(missed[:, None], lives, np.clip(lives, low, high))).T
        whole = _path(few, first, last, _POINTS)
        early, late = (_REVOLUTIONS * periods(whole[1][:, end], job.body.mu) for end in (0, -1))
        start = _path(few, first, np.fmin(first + early, last), _POINTS // 8)
        end = _path(few, np.fmax(last - late, first), last, _POINTS // 8)
    return orbits_figure(job.setup(), labels, len(job), whole, start, end)


def stored_figure(run: Stored) -> Any:
    """Of the states that a file has, which are all that there is to draw."""
    rows, labels = _few(run.objects)
    times = np.broadcast_to(run.all_times, run.states.shape[:2])[rows]
    order = np.argsort(times)
    path = np.take_along_axis(times, order, 1), run.states[rows[:, None], order]
    return orbits_figure(run.setup, labels, len(run), path, path, path)
