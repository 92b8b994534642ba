"""Takes a batch through one leg: by revolutions where they suit, then by a pair, then in Cowell's equations."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..forces.base import Force
from ..integrators import FALLBACK, PICARD
from ..integrators.layout import Code, Record, Setting
from ..integrators.model import Model, block_width
from ..integrators.picard import nodes
from ..integrators.picard.choice import HEAD
from ..integrators.picard.model import PicardModel, revolution_width
from ..integrators.runge_kutta.model import PairModel
from ..integrators.runge_kutta.pairs import PAIRS
from .runner import run_pass
from .worker import NODES, RANK, Leg, Orbits, Task

_PICARD_PATIENCE = 4.0
_PRELIMINARY = Task.ASSESS, Task.HEAD


class Models(NamedTuple):
    revolutions: PicardModel | None
    pair: PairModel
    cowell: PairModel


@cache
def models(formulation: str, method: str, forces: tuple[Force, ...], record: Record) -> Models:
    """Nothing is compiled until an orbit needs it."""
    pair = method if method in PAIRS else FALLBACK
    revolutions = PicardModel(formulation, forces, revolution_width(forces), record)
    return Models(
        revolutions if method not in PAIRS and revolutions.is_possible else None,
        *(PairModel(name, forces, block_width(), record, pair) for name in (formulation, "cowell")),
    )


def run_leg(
    chosen: Models,
    method: str,
    settings: NDArray[np.float64],
    orbits: Orbits,
    leg: Leg,
    longest: float,
    threads: int,
    on_progress: Callable[[float], None] | None,
) -> None:
    """Advance the orbits whose status is OK, in place, none by more than `longest` seconds.

    `on_progress` is told the share that is done.
    """
    status = orbits.status

    def waiting(code: Code) -> NDArray[np.int64]:
        return (status == code.value).nonzero()[0]

    def run(model: Model, task: Task, order: NDArray[np.int64], more_rows: int = 0) -> None:
        if not len(order):
            return
        rows, report = model.first_rows["end"] + more_rows, None
        if on_progress:
            before, counts = len(status) - max(len(order), int(np.count_nonzero(status < 0))), task not in _PRELIMINARY
            report = lambda done: on_progress((before + done * counts) / len(status))  # noqa: E731
        run_pass(model, rows, settings, orbits, Leg(leg.keep_end_state, task.value), order, threads, report)

    everyone, model = waiting(Code.OK), chosen.revolutions
    lowest = float(settings[Setting.MIN_RADIUS])
    if longest < HEAD * math.tau * lowest * math.sqrt(lowest / settings[Setting.MU]):
        model = None  # the leg is within the head of any orbit, so looking at each would change nothing
    if model:
        settings[Setting.PATIENCE] = _PICARD_PATIENCE if method == PICARD else 1.0
        settings.view(np.int64)[Setting.NODE_TABLES] = nodes.ADDRESS
        run(model, Task.ASSESS, everyone)
        run(chosen.pair, Task.HEAD, waiting(Code.NEEDS_HEAD))
        while len(order := waiting(Code.NEEDS_NODES)):
            most = nodes.prepare(orbits.plans[order, NODES], int(settings[Setting.DIRECTION]))
            run(model, Task.REVOLUTIONS, order[orbits.plans[order, RANK].argsort()], model.node_rows(most))
    run(chosen.pair, Task.STEPS, waiting(Code.NEEDS_PAIR) if model else everyone)
    if not chosen.pair.arc.in_time:
        settings[Setting.FIXED_STEP] = 0.0  # an angle means nothing to Cowell's equations
    run(chosen.cowell, Task.STEPS, waiting(Code.NEEDS_COWELL))
