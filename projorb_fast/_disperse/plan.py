"""All that is settled before the sampling: the nominal orbit, its linear model and the histograms' scales."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from projorb_kernels.integrators import AUTO, FALLBACK
from projorb_kernels.integrators.layout import Record

from .._model.axes import rtn_axes
from .._run.engine import solve
from .._support.checks import Floats
from .sampling import BLOCK, Sampler

_NUDGE = 0.1  # sigmas, for the slopes with respect to force parameters


class Frame(NamedTuple):
    """By time; NaN once the nominal has ended."""

    nominal: Floats  # (m, 6)
    axes: Floats  # (m, 3, 3): radial, transverse and normal, as rows
    gain: Floats  # (m, 3, dimensions): the linear prediction of the RTN offset from a sample's draws
    centre: Floats  # (m, 3), of the histograms
    scale: Floats  # (m, 3)


@dataclass(frozen=True)
class Plan:
    sampler: Sampler
    times: Floats  # ascending
    frame: Frame
    linear_root: Floats  # (m, 6, dimensions), inertial
    keep_samples: bool

    def first_offsets(self, count: int, time: int) -> Floats:
        """The RTN position offsets (count, 3) of the first samples, at the time with this index."""
        states = solve(self.sampler.job(self.sampler.draws(0, count)), self.times[time : time + 1])[0][:, 0]
        return _rtn_offsets(states, self.frame.nominal[time], self.frame.axes[time])


def _rtn_offsets(states: Floats, nominal: Floats, axes: Floats) -> Floats:
    return np.einsum("...jk,...k->...j", axes, (states - nominal)[..., :3])


def make_plan(sampler: Sampler, times: Floats, keep_samples: bool) -> Plan:
    # For one orbit, revolutions would save less than their transition matrix takes to compile.
    linear = replace(sampler.nominal, method=FALLBACK) if sampler.nominal.method == AUTO else sampler.nominal
    nominal = solve(sampler.nominal, times)[0][0]
    root = solve(linear, times, Record.STATE_AND_STM)[0][0, :, 6:].reshape(-1, 6, 6) @ sampler.root
    if sampler.dimensions > 6:
        nudges = _NUDGE * np.eye(sampler.dimensions)[6:]
        above, below = np.split(solve(sampler.job(np.vstack([nudges, -nudges])), times)[0], 2)
        root = np.concatenate([root, (above - below).transpose(1, 2, 0) / (2 * _NUDGE)], axis=-1)
    axes = rtn_axes(nominal)
    gain = axes @ root[:, :3]

    # The first samples show where the cloud really is, however far from linear.
    pilot = _rtn_offsets(solve(sampler.job(sampler.draws(0, BLOCK)), times)[0], nominal, axes)
    low, high = np.fmin.reduce(pilot), np.fmax.reduce(pilot)
    scale = np.fmax(np.where(high > low, (high - low) / 6, np.linalg.norm(gain, axis=-1)), 1e-12)
    centre = np.nansum(pilot, axis=0) / np.maximum(np.isfinite(pilot).sum(axis=0), 1)
    return Plan(sampler, times, Frame(nominal, axes, gain, centre, scale), root, keep_samples)
