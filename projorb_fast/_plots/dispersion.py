"""The growth of the sigmas, and the cloud with the linear ellipse over it."""

from typing import Any

import numpy as np

from .._model.statistics import Statistics
from .._support.checks import Floats
from . import new_figure, time_axis

_AXES = ("radial", "along-track", "cross-track")


def _draw_cloud(axes: Any, offsets: Floats, linear: Floats, pair: list[int]) -> None:
    values, vectors = np.linalg.eigh(np.nan_to_num(linear[np.ix_(pair, pair)]))
    angle = np.linspace(0, 2 * np.pi, 200)
    ellipse = 3 * (vectors * np.sqrt(np.maximum(values, 0))) @ [np.cos(angle), np.sin(angle)]
    axes.plot(*offsets[:, pair].T, ".", markersize=2, alpha=0.5, color="0.35", label="samples")
    axes.plot(*ellipse, color="C3", label="linear, 3σ")
    for points, curve, set_limits in zip(offsets[:, pair].T, ellipse, (axes.set_xlim, axes.set_ylim), strict=True):
        low, high = np.fmin.reduce(points), np.fmax.reduce(points)
        # An ellipse that has failed may be far larger than the cloud, and then runs off the panel.
        if (room := 0.4 * (high - low)) > 0:
            ends = np.clip([min(low, curve.min()), max(high, curve.max())], low - room, high + room)
            set_limits(*(ends + np.array([-0.1, 0.1]) * room))
    axes.locator_params(nbins=6)
    axes.set(xlabel=f"{_AXES[pair[0]]} (km)", ylabel=f"{_AXES[pair[1]]} (km)")


def dispersion_figure(result: Statistics, last: int, offsets: Floats) -> Any:
    """`offsets` (k, 3) are samples in RTN, at the distinct time whose rank is `last`."""
    figure = new_figure(13, 4.4)
    growth, *clouds = figure.subplots(1, 3)
    seconds, order = np.unique(result.times.ravel(), return_index=True)
    sigmas, linear = result.sigma_rtn.reshape(-1, 3)[order], result.linear_covariance_rtn.reshape(-1, 6, 6)[order]
    times = time_axis(growth, seconds)
    for k, name in enumerate(_AXES):
        growth.plot(times, sigmas[:, k], "o", color=f"C{k}", markersize=3, label=name)
        growth.plot(times, np.sqrt(np.abs(linear[:, k, k])), color=f"C{k}", linewidth=0.8)
    growth.set(ylabel="sigma (km)", title="Sampled (dots) and linear (lines)")
    if (sigmas > 0).any():
        growth.set_yscale("log", nonpositive="mask")
        growth.set_ylim(0.5 * sigmas[sigmas > 1e-7 * np.nanmax(sigmas)].min(), 3 * np.nanmax(sigmas))
    growth.legend()
    growth.grid(alpha=0.3)

    for axes, pair in zip(clouds, ([1, 0], [1, 2]), strict=True):
        _draw_cloud(axes, offsets, linear[last], pair)
        axes.set_title(f"The first {len(offsets):,} samples at {seconds[last]:.10g} s")
    clouds[0].legend()
    return figure
