"""What a part of the samples boils down to, and how parts are merged."""

from __future__ import annotations

import numpy as np

from projorb_kernels import cloud

from .._model.status import Status
from .._run.engine import solve
from .._run.parallel import Checkpoint
from .._support.checks import Floats
from .plan import Frame, Plan
from .sampling import BLOCK

_CHUNK_STATES = 50_000  # few enough to stay in the processor's cache


class Summary:
    """Sums by time, over the samples that are still in flight then."""

    def __init__(self, times: int) -> None:
        self.count = np.zeros(times, np.int64)
        self.mean = np.zeros((times, 6))  # from the nominal, or from 0 once that has ended
        self.squares = np.zeros((times, 6, 6))  # about the mean
        self.powers = np.zeros((times, 3, 2))  # third and fourth, of the RTN offsets from the centre
        self.extremes = np.tile([np.inf, -np.inf], (times, 3, 1))
        self.histogram = np.zeros((times, 3, 2 * cloud.SIDE), np.uint32)
        self.residuals = np.zeros((times, 3, 3))  # of the linear prediction, squared
        self.stopped = np.zeros((times, len(Status)), np.int64)
        self.states: Floats | None = None
        self.impact_times = np.empty(0)  # of a part's samples, going forward; never merged

    def _merge_moments(self, rows: slice, count: np.ndarray, mean: Floats, squares: Floats) -> None:
        """Chan, Golub and LeVeque's update."""
        share, gap = count / np.maximum(self.count[rows] + count, 1), mean - self.mean[rows]
        self.squares[rows] += squares + (self.count[rows] * share)[:, None, None] * (gap[:, :, None] * gap[:, None, :])
        self.mean[rows] += gap * share[:, None]
        self.count[rows] += count

    def add(self, rows: slice, frame: Frame, draws: Floats, states: Floats, status: np.ndarray) -> None:
        """Take in samples at the times `rows`."""
        frame, times = Frame(*(column[rows] for column in frame)), states.shape[1]
        moments = np.zeros(times, np.int64), np.zeros((times, 6)), np.zeros((times, 6, 6))
        sums = self.powers[rows], self.extremes[rows], self.histogram[rows], self.residuals[rows]
        cloud.add_samples(states, np.ascontiguousarray(draws.T), tuple(frame), moments, sums)
        self._merge_moments(rows, *moments)
        for cause in np.unique(status[status != Status.OK]):
            self.stopped[rows, cause] += np.isnan(states[status == cause, :, 0]).sum(axis=0)

    def merge(self, other: Summary) -> None:
        self._merge_moments(slice(None), other.count, other.mean, other.squares)
        np.minimum(self.extremes[..., 0], other.extremes[..., 0], out=self.extremes[..., 0])
        np.maximum(self.extremes[..., 1], other.extremes[..., 1], out=self.extremes[..., 1])
        self.powers += other.powers
        self.histogram += other.histogram
        self.residuals += other.residuals
        self.stopped += other.stopped


def summarise(plan: Plan, samples: range, checkpoint: Checkpoint | None = None) -> Summary:
    """Draw, propagate and sum up these samples."""
    times, summary = plan.times, Summary(len(plan.times))
    if plan.keep_samples:
        summary.states = np.empty((len(samples), len(times), 6))
    size = BLOCK * max(1, _CHUNK_STATES // (BLOCK * len(times)))
    # Each direction of time runs alone, since a sample can end in both, for different causes.
    turn = int(times.searchsorted(np.ravel(plan.sampler.nominal.starts)[0]))
    for done in range(0, len(samples), size):
        draws = plan.sampler.draws(samples.start + done, min(size, len(samples) - done))
        job = plan.sampler.job(draws)
        for rows in (slice(0, turn), slice(turn, len(times))):
            if len(times[rows]):
                states, (status, stop_time, _) = solve(job, times[rows], on_progress=checkpoint)
                summary.add(rows, plan.frame, draws, states, status)
                if rows.start == turn:
                    summary.impact_times = np.r_[summary.impact_times, stop_time[status == Status.IMPACT]]
                if summary.states is not None:
                    summary.states[done : done + size, rows] = states
    return summary
