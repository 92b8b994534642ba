"""Chooses and integrates what the figure of a propagation shows."""

from typing import Any

import numpy as np

from .._model.catalog import Objects
from .._plots.orbits import orbits_figure
from .._run.engine import solve
from .._run.job import Job
from .._support.checks import Floats

_MOST_OBJECTS, _POINTS = 8, 20_000
_LONGEST_TRACK = 86400.0  # s; more than this hides the map


def _states(job: Job, span: float) -> tuple[Floats, Floats]:
    """On a grid of their own, since that of the output may be too coarse to draw."""
    times = np.linspace(min(span, 0), max(span, 0), _POINTS)
    return times, solve(job, times)[0]


def propagation_figure(objects: Objects, job: Job, span: float) -> Any:
    rows = np.linspace(0, len(job) - 1, min(len(job), _MOST_OBJECTS)).astype(int)
    few, labels = job.part(rows), [f"{objects.ids[row]} {objects.names[row]}" for row in rows]
    whole = _states(few, span)
    start = _states(few, np.sign(span) * _LONGEST_TRACK) if abs(span) > _LONGEST_TRACK else whole
    return orbits_figure(job.setup(), labels, len(job), whole, start)
