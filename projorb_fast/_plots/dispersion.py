"""The growth of the sigmas, and the cloud with the linear ellipse over it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import Floats
from . import new_figure, time_axis

if TYPE_CHECKING:
    from .._disperse.result import Dispersion

_AXES = ("radial", "along-track", "cross-track")
_MOST_POINTS = 4096


def _draw_cloud(axes: Any, offsets: Floats, linear: Floats, pair: list[int]) -> None:
    values, vectors = np.linalg.eigh(np.nan_to_num(linear[np.ix_(pair, pair)]))
    angle = np.linspace(0, 2 * np.pi, 200)
    ellipse = 3 * (vectors * np.sqrt(np.maximum(values, 0))) @ [np.cos(angle), np.sin(angle)]
    axes.plot(*offsets[:, pair].T, ".", markersize=2, alpha=0.5, color="0.35", label="samples")
    axes.plot(*ellipse, color="C3", label="linear, 3σ")
    axes.set(xlabel=f"{_AXES[pair[0]]} (km)", ylabel=f"{_AXES[pair[1]]} (km)")


def dispersion_figure(result: "Dispersion") -> Any:
    plan, figure = result._plan, new_figure(13, 4.4)
    growth, *clouds = figure.subplots(1, 3)
    order = np.unique(result.times.ravel(), return_index=True)[1]
    sigmas, linear = result.sigma_rtn.reshape(-1, 3)[order], result.linear_covariance_rtn.reshape(-1, 6, 6)[order]
    times = time_axis(growth, plan.times)
    for k, name in enumerate(_AXES):
        growth.plot(times, sigmas[:, k], "o", color=f"C{k}", markersize=3, label=name)
        growth.plot(times, np.sqrt(np.abs(linear[:, k, k])), color=f"C{k}", linewidth=0.8)
    growth.set(ylabel="sigma (km)", title="Sampled (dots) and linear (lines)")
    if (sigmas > 0).any():
        growth.set_yscale("log", nonpositive="mask")
        growth.set_ylim(bottom=0.5 * sigmas[sigmas > 1e-7 * np.nanmax(sigmas)].min())
    growth.legend()
    growth.grid(alpha=0.3)

    last = int(np.argmax(np.where(np.isfinite(sigmas).all(axis=1), np.abs(plan.times), -1)))
    offsets = plan.first_offsets(min(result.samples, _MOST_POINTS), last)
    for axes, pair in zip(clouds, ([1, 0], [1, 2]), strict=True):
        _draw_cloud(axes, offsets, linear[last], pair)
        axes.set_title(f"The first {len(offsets):,} samples at {plan.times[last]:.10g} s")
    clouds[0].legend()
    return figure
