"""Monte Carlo dispersion of one orbit."""

from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._model.axes import on_both_vectors, rtn_axes
from .._model.catalog import Catalog
from .._model.covariance import square_root
from .._model.status import describe_failures
from .._run.job import Job, check_times, make_job
from .._run.parallel import on_executor, on_threads
from .._support.checks import Floats, choice, finite, whole_number
from .._support.progress import progress_bar
from .._support.room import require_memory
from .._support.warning import each_warning_once, warn
from .estimates import estimates
from .impacts import Impacts
from .plan import Plan, make_plan
from .result import Dispersion
from .sampling import BLOCK, Sampler, check_spreads
from .summary import Summary, summarise

MOST_TIMES, _MOST_SAMPLES = 5000, 2**32 - 1  # what the histograms hold
_OPTIONS = {
    "epoch",
    "body",
    "forces",
    "formulation",
    "method",
    "tol",
    "step",
    "min_radius",
    "max_steps",
    "threads",
    "executor",
}


def _nominal_job(state: Any, options: dict[str, Any]) -> Job:
    if unknown := set(options) - _OPTIONS:
        raise TypeError(f"disperse takes no {', '.join(sorted(unknown))}")
    job = make_job(state, **options)
    if len(job) != 1:
        raise ValueError(
            f"state must be one state (6,) or a Catalog of one object, such as catalog[0]; not {len(job):,}"
        )
    if not (np.isfinite(job.states).all() and job.states[0, :3].any()):
        raise ValueError("state must be finite, and not at the centre")
    return job


def _inertial_root(state: Any, covariance: Any, frame: str, job: Job) -> Floats:
    if covariance is None:
        if not isinstance(state, Catalog) or state.covariances is None or np.isnan(state.covariances).all():
            raise ValueError("covariance must be given, unless the state is a Catalog whose file had one")
        if frame != "inertial":
            raise ValueError("frame is for a covariance that you pass; a catalog's own is already in its place")
        covariance = state.covariances[0]
    root = square_root(covariance)
    if choice(frame, "frame", ("inertial", "rtn")) == "rtn":
        root = on_both_vectors(rtn_axes(job.states[0])).T @ root
        if np.isnan(root).any():
            raise ValueError('a state with no angular momentum has no RTN axes; use frame="inertial"')
    return root


def _accumulate(plan: Plan, samples: int, executor: Any, progress: bool) -> tuple[Summary, Impacts]:
    # The parts depend on the sizes alone and are merged in order, so the bits do not depend on who runs them.
    size = BLOCK * int(np.clip(max(samples // (64 * BLOCK), len(plan.times) // 100), 1, 256))
    parts = (range(first, min(first + size, samples)) for first in range(0, samples, size))
    total, impacts = Summary(len(plan.times)), Impacts(np.ravel(plan.sampler.nominal.starts)[0], plan.times[-1])
    total.states = np.empty((samples, len(plan.times), 6)) if plan.keep_samples else None
    work, threads = partial(summarise, plan), plan.sampler.nominal.threads
    summaries = on_executor(work, parts, executor) if executor else on_threads(work, parts, threads)
    with progress_bar(progress) as show, closing(summaries):
        for done, summary in enumerate(summaries):
            total.merge(summary)
            impacts.add(summary.impact_times)
            if total.states is not None:
                total.states[done * size : (done + 1) * size] = summary.states
            if show:
                show(min(1.0, (done + 1) * size / samples))
    return total, impacts


def disperse(
    state: ArrayLike | Catalog,
    covariance: ArrayLike | None,
    times: Any,
    *,
    samples: int = 10_000,
    seed: int = 0,
    frame: str = "inertial",
    drag_sigma: float = 0.0,
    radiation_sigma: float = 0.0,
    thrust_sigma: float = 0.0,
    thrust_angle_sigma: float = 0.0,
    impulse_sigma: float = 0.0,
    impulse_angle_sigma: float = 0.0,
    thrust_time_sigma: Any = 0.0,
    impulse_time_sigma: Any = 0.0,
    percentiles: ArrayLike = (0.5, 2.5, 16, 50, 84, 97.5, 99.5),
    keep_samples: bool = False,
    progress: bool = False,
    **options: Any,
) -> Dispersion:
    """Propagate a Gaussian cloud about one orbit and sum it up at each time. Units are km, km/s, s and rad.

    Args:
        state: a state (6,), or a `Catalog` of one object.
        covariance: (6, 6), or six sigmas, of the starting state. It may be singular. None takes the catalog's own.
        times: as for `propagate`; at most 5,000.
        samples: how many. Memory does not grow with it, unless they are kept.
        seed: the same seed gives the same bits, on any number of threads.
        frame: of the covariance, "inertial" or "rtn". RTN velocities are inertial ones in turned axes.
        drag_sigma, radiation_sigma, thrust_sigma, impulse_sigma: the standard deviation of that
            force's size, as a fraction. Each sample draws a log-normal factor for each force.
        thrust_angle_sigma, impulse_angle_sigma: of the pointing about each of two axes, in rad.
        thrust_time_sigma, impulse_time_sigma: of each burn's time, in s or as a duration. An arc keeps its length.
        percentiles: the levels to report, from 0 to 100.
        keep_samples: keep every sample's states in `states`.
        progress: show a progress bar.
        options: `epoch`, `forces`, `tol`, `executor` and the other options of `propagate`, but not `stm` or `out`.
    """
    samples, seed = whole_number(samples, "samples", 2), whole_number(seed, "seed", 0)
    job = _nominal_job(state, options)
    times, levels = check_times(times, job).copy(), finite(percentiles, "percentiles").flatten()
    if not 0 < times.size <= MOST_TIMES:
        raise ValueError(f"times must hold 1 to {MOST_TIMES:,} times, not {times.size:,}")
    if samples > _MOST_SAMPLES:
        raise ValueError(f"samples must be at most {_MOST_SAMPLES:,}, not {samples:,}")
    if ((levels < 0) | (levels > 100)).any():
        raise ValueError("percentiles must be from 0 to 100")
    require_memory(48 * samples * times.size * bool(keep_samples), "the kept samples", "keep fewer, or none")
    spreads = {
        "drag_sigma": drag_sigma,
        "radiation_sigma": radiation_sigma,
        "thrust_sigma": thrust_sigma,
        "thrust_angle_sigma": thrust_angle_sigma,
        "impulse_sigma": impulse_sigma,
        "impulse_angle_sigma": impulse_angle_sigma,
        "thrust_time_sigma": thrust_time_sigma,
        "impulse_time_sigma": impulse_time_sigma,
    }
    sampler = Sampler(job, _inertial_root(state, covariance, frame, job), check_spreads(spreads, job), seed)
    ascending, places = np.unique(times.ravel(), return_inverse=True)
    places = places.reshape(times.shape)
    with each_warning_once():
        plan = make_plan(sampler, ascending, keep_samples)
        total, impacts = _accumulate(plan, samples, options.get("executor"), progress)
    result = Dispersion(
        times=times,
        epoch=job.epoch.text() if job.epoch else None,
        samples=samples,
        seed=seed,
        percentile_levels=levels,
        impact_time_percentiles=impacts.percentiles(levels, samples),
        states=total.states if total.states is None or np.array_equal(times, ascending) else total.states[:, places],
        _plan=plan,
        **{name: field[places] for name, field in estimates(plan, total, samples, levels).items()},
    )
    notes = []
    if ended := describe_failures(result._ended()):
        notes.append(f"of {samples:,} samples, some ended early and the statistics are of the rest: {ended}")
    if np.isnan(plan.frame.axes).any():
        notes.append("the nominal ends early or has no RTN axes, so RTN fields are NaN there")
    if notes:
        warn("; ".join(notes))
    return result
