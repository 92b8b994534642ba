"""Which formulation and method reach an accuracy with the least work, on one orbit."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from time import perf_counter
from typing import Any

import numpy as np

from projorb_kernels.formulations import FORMULATIONS
from projorb_kernels.integrators import AUTO, METHODS, PICARD
from projorb_kernels.integrators.model import block_width

from .._earth.dates import DAY
from .._earth.times import one_time
from .._model.status import Outcome, describe_failures, failure_counts
from .._model.work import Run
from .._run.engine import integrate, solve
from .._run.job import Job, make_job
from .._support.checks import Floats, choice
from .._support.progress import progress_bar
from .._support.warning import each_warning_once
from .cases import CASES
from .report import MARGIN, TARGETS, Comparison

_TOLERANCES = [10 ** (-k / 3) for k in range(12, 46)]
_CHECKED_TIMES = 20
_CHECK_STEPS = 10**9
_METHODS = [method for method in METHODS if method != AUTO]
_TIMED_EVALUATIONS = 500_000  # enough to drown the cost of the call itself


def _states(job: Job, times: Floats) -> tuple[Floats, Outcome]:
    states, outcome = solve(job, times)
    return states[0], outcome


def _distance(states: Floats, reference: Floats) -> float:
    return float(
        np.nan_to_num(np.linalg.norm(states[:, :3] - reference[:, :3], axis=1), nan=np.inf, posinf=np.inf).max()
    )


def _reference(job: Job, times: Floats) -> tuple[Floats, float]:
    """The best states we can get, and their distance from a check with other variables, time and steps."""
    best, outcome = _states(replace(job, formulation="projective", method=PICARD, tol=1e-16), times)
    if outcome.status.any():
        cause = describe_failures(failure_counts(outcome.status))
        raise ValueError(f"the orbit stops at {outcome.stop_time[0]:.0f} s: {cause}; compare over a shorter span")
    return best, _distance(
        _states(replace(job, formulation="cowell", method="rk45", tol=1e-16, max_steps=_CHECK_STEPS), times)[0], best
    )


def _sweep(job: Job, times: Floats, reference: Floats, floor: float) -> Iterator[Run]:
    for tol in _TOLERANCES:
        states, outcome = _states(replace(job, tol=tol), times)
        error = _distance(states, reference)
        yield Run(job.formulation, job.method, tol, error, int(outcome.evaluations[0]), np.inf)
        if error < floor and tol < 1e-10:
            return


def _timed(job: Job, run: Run, span: float) -> Run:
    copies = block_width() * max(1, min(256, _TIMED_EVALUATIONS // (block_width() * max(run.evaluations, 1))))
    batch = replace(job.part(np.zeros(copies, int)), formulation=run.formulation, method=run.method, tol=run.tol)
    out, started = np.zeros((copies, 1, 6)), perf_counter()
    integrate(batch, np.array([span]), out)
    return run._replace(seconds=min(run.seconds, (perf_counter() - started) / copies))


def _names(given: Any, name: str, options: Iterable[str]) -> list[str]:
    given = options if given is None else [given] if isinstance(given, str) else given
    return list(dict.fromkeys(choice(item, name, list(options)) for item in given))


def compare(
    orbit: Any = "paper",
    span: Any = None,
    *,
    formulations: Iterable[str] | None = None,
    methods: Iterable[str] | None = None,
    progress: bool = False,
    **options: Any,
) -> Comparison:
    """Sweep the tolerance over formulations and methods (by default all), on one orbit.

    Args:
        orbit: a state (6,), a `Catalog` of one object, or a built-in case: "paper", "low",
            "geostationary", "molniya", "e0.95", "flyby" or "stiefel-scheifele".
        span: seconds or a duration to integrate, or the date to reach; by default a day, or the case's own.
        options: `epoch`, `body`, `forces`, `min_radius` and `max_steps`, as for `propagate`.
    """
    if unknown := set(options) - {"epoch", "body", "forces", "min_radius", "max_steps"}:
        raise TypeError(
            f"compare takes no {', '.join(sorted(unknown))}; it sweeps formulations, methods and tol itself"
        )
    name, usual_span = "one orbit", DAY
    if isinstance(orbit, str):
        name = choice(orbit, "orbit", CASES)
        orbit, usual_span, options = CASES[name].state, CASES[name].span, CASES[name].options | options
    job = make_job(orbit, threads=1, **options)
    span = usual_span if span is None else one_time(job.epoch, job.body, span, "span")
    if len(job) != 1 or span == 0:
        raise ValueError(f"compare needs one orbit and a span other than 0, not {len(job):,} and {span:g} s")
    pairs = list(product(_names(methods, "methods", _METHODS), _names(formulations, "formulations", FORMULATIONS)))
    pairs = [(method, name) for method, name in pairs if method != PICARD or FORMULATIONS[name].revolution]
    if not pairs:
        raise ValueError('nothing to compare: method "picard" needs the formulation "projective" or "mee-longitude"')
    times = np.sort(np.linspace(0, span, _CHECKED_TIMES + 1)[1:])

    with each_warning_once(), progress_bar(progress) as show:
        reference, doubt = _reference(job, times)
        runs: list[Run] = []
        floor = max(MARGIN * doubt, 0.1 * min(TARGETS.values()))
        for done, (method, formulation) in enumerate(pairs, 1):
            runs += _sweep(replace(job, formulation=formulation, method=method), times, reference, floor)
            if show:
                show(0.4 * done / len(pairs))
        # Whole rounds, so that a slow spell of the machine falls on every formulation alike.
        for done in range(1, 4):
            runs = [_timed(job, run, span) for run in runs]
            if show:
                show(0.4 + 0.2 * done)
    return Comparison(runs=runs, reference_error=doubt, _title=f"{name}, {span / DAY:.4g} d")
