"""From sums to estimates and their uncertainties."""

from typing import Any

import numpy as np

from projorb_kernels.cloud import bin_edges

from .._model.axes import on_both_vectors
from .._model.status import Status
from .._support.checks import Floats
from .plan import Plan
from .summary import Summary

_Z95 = 1.959963984540054


def _quantiles(plan: Plan, summary: Summary, shares: Floats) -> tuple[Floats, Floats]:
    """For shares (m, k): the RTN offsets (m, k, 3) below which they lie, and the widths of their bins."""
    unit, (values, widths) = bin_edges(), np.full((2, *shares.shape, 3), np.nan)
    for j, axis in np.ndindex(len(shares), 3):
        counts = summary.histogram[j, axis].astype(np.int64)
        if not counts.any():
            continue
        # No sample lies beyond the extremes, which also close the two open bins.
        edges = np.r_[-np.inf, plan.frame.centre[j, axis] + plan.frame.scale[j, axis] * unit[1:-1], np.inf]
        edges, below = np.clip(edges, *summary.extremes[j, axis]), np.cumsum(counts)
        rank = np.clip(shares[j] * below[-1], 1e-9, below[-1])
        place = below.searchsorted(rank)
        widths[j, :, axis] = edges[place + 1] - edges[place]
        values[j, :, axis] = edges[place + 1] - widths[j, :, axis] * (below[place] - rank) / counts[place]
    return values, widths


def _wilson(hits: Any, total: int) -> Floats:
    middle, half = hits + _Z95**2 / 2, _Z95 * np.sqrt(hits * (1 - hits / total) + _Z95**2 / 4)
    low, high = (middle - half) / (total + _Z95**2), (middle + half) / (total + _Z95**2)
    return np.stack([np.where(hits > 0, low, 0.0), np.where(hits < total, high, 1.0)], axis=-1)


def _nonlinearity(plan: Plan, summary: Summary) -> Floats:
    linear = plan.frame.gain @ plan.frame.gain.mT
    # A singular covariance has directions of no width, in which any error would count as infinite.
    noise = 1e-12 * np.linalg.norm(plan.frame.nominal[:, :3], axis=1)
    floor = 1e-6 * np.trace(linear, axis1=1, axis2=2) + noise**2
    result, known = np.full(len(linear), np.nan), np.isfinite(floor) & (summary.count > 0)
    whiten = np.linalg.inv(np.linalg.cholesky(linear[known] + floor[known, None, None] * np.eye(3)))
    largest = np.linalg.eigvalsh(whiten @ summary.residuals[known] @ whiten.mT)[:, -1]
    result[known] = np.sqrt(np.maximum(largest, 0) / summary.count[known])
    return result


def _sigma_errors(plan: Plan, summary: Summary, mean: Floats, variance: Floats) -> Floats:
    """From the fourth moment, so that they hold for a cloud that is not Gaussian."""
    count, shift = summary.count[:, None], mean - plan.frame.centre
    third, fourth = np.moveaxis(summary.powers, -1, 0) / count
    central = fourth - 4 * shift * third + 6 * shift**2 * variance + 3 * shift**4
    excess = central / variance**2 - (count - 3) / (count - 1)
    return np.where(variance == 0, 0.0, np.sqrt(np.maximum(excess, 0) * variance / (4 * (count - 1))))


def estimates(plan: Plan, summary: Summary, samples: int, levels: Floats) -> dict[str, Any]:
    """The fields of `Dispersion` that have a leading axis of times."""
    count, turn = summary.count, on_both_vectors(plan.frame.axes)
    with np.errstate(all="ignore"):
        offset = np.where(count[:, None] > 0, summary.mean, np.nan)
        covariance = summary.squares / np.where(count > 1, count - 1, np.nan)[:, None, None]
        mean_rtn, covariance_rtn = (turn @ offset[..., None])[..., 0], turn @ covariance @ turn.mT
        variance = np.maximum(np.diagonal(covariance_rtn, axis1=1, axis2=2)[:, :3], 0)
        linear, shares = plan.linear_root @ plan.linear_root.mT, np.tile(levels / 100, (len(count), 1))
        doubt = np.sqrt(shares * (1 - shares) / np.maximum(count, 1)[:, None])
        values, widths = _quantiles(plan, summary, np.hstack([shares, shares - doubt, shares + doubt]))
        percentiles, lower, upper = np.split(values, 3, axis=1)
        return {
            "nominal": plan.frame.nominal,
            "mean": np.nan_to_num(plan.frame.nominal) + offset,
            "mean_error": np.sqrt(np.diagonal(covariance, axis1=1, axis2=2) / count[:, None]),
            "mean_rtn": mean_rtn,
            "covariance": covariance,
            "covariance_rtn": covariance_rtn,
            "sigma_rtn": np.sqrt(variance),
            "sigma_rtn_error": _sigma_errors(plan, summary, mean_rtn[:, :3], variance * (1 - 1 / count[:, None])),
            "percentiles": percentiles,
            "percentile_error": 0.5 * (upper - lower),
            "percentile_bound": widths[:, : len(levels)],
            "linear_covariance": linear,
            "linear_covariance_rtn": turn @ linear @ turn.mT,
            "nonlinearity": _nonlinearity(plan, summary),
            "survivors": count,
            "stopped": summary.stopped,
            "impact_share": summary.stopped[:, Status.IMPACT] / samples,
            "impact_interval": _wilson(summary.stopped[:, Status.IMPACT], samples),
        }
