"""What `screen` returns."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from .._files.write.findings import write_findings
from .._model.findings import ApproachColumns
from .._plots import saved
from .._plots.findings import approaches_figure


class Approaches(ApproachColumns):
    """Columns with a row for each of k approaches, sorted by time.

    Attributes:
        first, second: the rows of the two orbits, with first < second.
        time: seconds from `epoch`.
        distance, speed: km and km/s, of one from the other.
        rtn: (k, 3) km: where the second is, in the first's radial, transverse and normal axes. With no angular
            momentum the last two are NaN.
        together: whether the row stands for all approaches of two that are docked, keep their distance or share an id.
        status, stop_time: as in a `Result`, with one entry for each orbit.
        epoch: the UTC date of time 0, or None.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .csv or a .parquet, with ids, names and UTC dates."""
        write_findings(Path(path), self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw distance against time. Returns the figure, and saves it if given a path."""
        return saved(approaches_figure(self), path)

    def __repr__(self) -> str:
        return (
            f"<Approaches: {len(self):,} among {len(self.status):,} orbits, {np.count_nonzero(self.status):,} stopped>"
        )
