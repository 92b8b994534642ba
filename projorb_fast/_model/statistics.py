"""The numbers that sum up a cloud of samples."""

from dataclasses import dataclass
from typing import Any

from .._support.checks import Floats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Statistics:
    """The fields of `Dispersion`, as writers and plots are handed them."""

    times: Floats
    epoch: str | None
    samples: int
    seed: int
    nominal: Floats
    """(m, 6), inertial, as are `mean`, `mean_error` and the covariances (m, 6, 6) without `_rtn`."""
    mean: Floats
    mean_error: Floats
    mean_rtn: Floats
    """(m, 6): the mean's offset from the nominal."""
    covariance: Floats
    covariance_rtn: Floats
    sigma_rtn: Floats
    """(m, 3), of the position."""
    sigma_rtn_error: Floats
    percentile_levels: Floats
    percentiles: Floats
    """(m, levels, 3), of the RTN position offsets from the nominal."""
    percentile_error: Floats
    percentile_bound: Floats
    """The most by which a percentile, read from a histogram, can differ from that of the sorted samples."""
    linear_covariance: Floats
    """Φ P Φᵀ, plus the first-order effect of the force spreads."""
    linear_covariance_rtn: Floats
    nonlinearity: Floats
    """(m,): the RMS error of the linear prediction of a sample's position, in linear sigmas, in the worst direction."""
    survivors: Any
    """(m,): samples still in flight."""
    stopped: Any
    """(m, statuses): `stopped[:, Status.IMPACT]` is how many have hit the ground by then, and so on."""
    impact_share: Floats
    impact_interval: Floats
    """(m, 2): Wilson's 95% confidence interval of that share."""
    impact_time_percentiles: Floats
    """(levels,): when, going forward, those percentages of all the samples are down; NaN if not by the end."""
    states: Floats | None
    """(samples, m, 6), with `keep_samples=True`."""
