"""What `find_events` returns."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from .._files.write.findings import write_findings
from .._model.findings import EventColumns
from .._plots import saved
from .._plots.findings import events_figure


class Events(EventColumns):
    """Columns with a row for each of k events, sorted by orbit and time.

    Attributes:
        orbit: the row of its orbit.
        event: its place in the list of events that was asked for.
        kind: text, such as "rise".
        time: seconds from `epoch`.
        states: (k, 6) in km and km/s, in the orbits' own inertial axes.
        azimuth, elevation: rad, for a `Station`, and otherwise NaN. Azimuth runs from north through east.
        status, stop_time: as in a `Result`, with one entry for each orbit.
        epoch: the UTC date of time 0, or None.
    """

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .csv or a .parquet, with ids, names and UTC dates. Its angles are in degrees."""
        write_findings(Path(path), self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Draw when each of the first orbits has its events. Returns the figure, and saves it if given a path."""
        return saved(events_figure(self), path)

    def __repr__(self) -> str:
        return f"<Events: {len(self):,} of {len(self.status):,} orbits, {np.count_nonzero(self.status):,} stopped>"
