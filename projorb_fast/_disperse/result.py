"""What `disperse` returns."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._earth.times import dates_of
from .._files.write.dispersion import dispersion_columns, write_dispersion
from .._model.statistics import Statistics
from .._model.status import Status, describe_failures
from .._plots import saved
from .._plots.dispersion import dispersion_figure
from .._support.data_frame import data_frame
from .plan import Plan

_LINEAR_LIMIT = 0.5
_TABLE_ROWS, _MOST_POINTS = 13, 4096


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Dispersion(Statistics):
    """Statistics at each of m times, in km and km/s, over the samples still in flight then. Print it for a table.

    RTN is the nominal's radial, transverse (along-track) and normal (cross-track) axes, so those
    fields are NaN once the nominal has ended. Fields named `_error` are standard errors.
    """

    _plan: Plan

    @property
    def dates(self) -> Any:
        """`times` as UTC datetime64; NaT with no epoch."""
        return dates_of(self._plan.sampler.nominal.epoch, self.times)

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each time, and the columns of the command's .csv."""
        columns = {name: np.ravel(column) for name, column in dispersion_columns(self)}
        table = data_frame({"time_s": columns["time_s"], "utc": np.ravel(self.dates)} | columns)
        levels, times = self.percentile_levels.tolist(), self.impact_time_percentiles.tolist()
        table.attrs = {"impact_time_percentiles": dict(zip(levels, times, strict=True))}
        return table

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure of the three sigmas and of the cloud, saved if `path` is given."""
        plan = self._plan
        last = int(np.argmax(np.where(self._has_sigmas(), np.abs(plan.times), -1)))
        return saved(dispersion_figure(self, last, plan.first_offsets(min(self.samples, _MOST_POINTS), last)), path)

    def _has_sigmas(self) -> Any:
        """For each distinct time, in ascending order."""
        order = np.unique(self.times.ravel(), return_index=True)[1]
        return np.isfinite(self.sigma_rtn.reshape(-1, 3)[order]).all(axis=1)

    def _write(self, path: Path) -> None:
        sampler = self._plan.sampler
        start = {"start": sampler.nominal.states[0], "start_covariance": sampler.root @ sampler.root.T}
        write_dispersion(path, self, sampler.nominal.setup(), sampler.spreads | start)

    def _ended(self) -> dict[Status, int]:
        most = self.stopped.reshape(-1, len(Status)).max(axis=0)
        return {cause: int(most[cause]) for cause in Status if most[cause]}

    def _row(self, j: int) -> str:
        def at(field: Any) -> Any:
            return field[j] if self.times.ndim else field

        sigmas, (low, high) = "".join(f"{sigma:12.4g}" for sigma in at(self.sigma_rtn)), 100 * at(self.impact_interval)
        hit = f"{100 * at(self.impact_share):.3g} ({low:.3g} to {high:.3g})" if low > 0 else "0"
        return f"{at(self.times):12.10g}{sigmas}{at(self.nonlinearity):14.3f}{at(self.survivors):13,}  {hit}"

    def __str__(self) -> str:
        times, beyond = self.times.ravel(), self.nonlinearity.ravel() > _LINEAR_LIMIT
        lines = [
            f"{self.samples:,} samples, seed {self.seed}" + (f", from {self.epoch} UTC" if self.epoch else ""),
            f"{'':12}{'--------- sigma (km) ---------':>36}",
            f"{'time (s)':>12}{'radial':>12}{'along':>12}{'cross':>12}"
            f"{'nonlinearity':>14}{'in flight':>13}  hit, % (95%)",
            *map(self._row, np.linspace(0, len(times) - 1, min(len(times), _TABLE_ROWS)).round().astype(int)),
        ]
        if (known := self.sigma_rtn > 0).any():
            worst = (self.sigma_rtn_error[known] / self.sigma_rtn[known]).max()
            lines.append(f"the sigmas have standard errors of up to {100 * worst:.2g}%")
        if beyond.any():
            lines.append(f"the linear covariance stops describing the cloud at {min(times[beyond], key=abs):.10g} s")
        if self._ended():
            lines.append(f"ended early: {describe_failures(self._ended())}")
        return "\n".join(lines + self._impact_lines())

    def _impact_lines(self) -> list[str]:
        if not self._ended().get(Status.IMPACT) or np.isnan(times := self.impact_time_percentiles).all():
            return []
        dates, lines = dates_of(self._plan.sampler.nominal.epoch, times), ["the time by which so many have come down:"]
        for level, time, date in zip(self.percentile_levels, times, dates, strict=True):
            when = f"{time:14,.0f} s {time / 86400:10.3f} d" + f"  {str(date)[:19]} UTC" * bool(self.epoch)
            lines.append(f"{level:11g}%" + ("  not by the last time" if np.isnan(time) else when))
        return lines

    def __repr__(self) -> str:
        return f"<Dispersion of {self.samples:,} samples at {self.times.size:,} times>"
