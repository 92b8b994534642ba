"""What `compare` returns."""

import os
from dataclasses import dataclass
from typing import Any

from .._model.work import Run
from .._plots import saved
from .._plots.comparison import comparison_figure
from .._support.data_frame import data_frame

MARGIN = 10  # an error counts only if it is this many times the reference's own
TARGETS = {"1 m": 1e-3, "1 mm": 1e-6}


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """`runs` have `formulation`, `method`, `tol`, `error` (km), `evaluations` and `seconds`. Print it for a table."""

    runs: list[Run]
    reference_error: float
    """In km: how far the reference is from a second one in other variables."""
    _title: str

    @property
    def _floor(self) -> float:
        return MARGIN * self.reference_error

    def _series(self) -> dict[tuple[str, str], list[Run]]:
        series: dict[tuple[str, str], list[Run]] = {}
        for run in self.runs:
            series.setdefault((run.formulation, run.method), []).append(run)
        return series

    def needed(self, formulation: str, method: str, error: float) -> Run | None:
        """The loosest run from which all tighter ones stay within `error` km, so that luck does not count.

        None if there is no such run, or if the reference is not good enough to tell.
        """
        if (formulation, method) not in self._series():
            raise ValueError(f"formulation {formulation!r} with method {method!r} was not part of this comparison")
        found = None
        for run in reversed(self._series()[formulation, method]):
            if error < self._floor or (found and run.error > error):
                break
            found = run if run.error <= error else None
        return found

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each of the `runs`."""
        names = ("error_km" if name == "error" else name for name in Run._fields)
        return data_frame({name: [run[k] for run in self.runs] for k, name in enumerate(names)})

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A Matplotlib figure of error against evaluations and time, saved if `path` is given."""
        return saved(comparison_figure(self._title, self._series(), self._floor), path)

    def __str__(self) -> str:
        lines = [
            f"{self._title}; the reference is good to about {1e3 * self.reference_error:.0e} m",
            " " * 31 + "".join(f"{f'--- for {name} ---':>23}" for name in TARGETS),
            f"{'formulation':24}{'method':7}" + f"{'evaluations':>14}{'µs':>9}" * len(TARGETS),
        ]
        for formulation, method in self._series():
            line = f"{formulation:24}{method:7}"
            for error in TARGETS.values():
                run, reason = (
                    self.needed(formulation, method, error),
                    "not reached" if error >= self._floor else "beyond the reference",
                )
                line += f"{run.evaluations:14,}{1e6 * run.seconds:9.1f}" if run else f"{reason:>23}"
            lines.append(line)
        return "\n".join(lines)
