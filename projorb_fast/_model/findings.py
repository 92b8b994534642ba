"""What a search finds, as columns. The public classes say what each holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._earth.dates import Instant
from .._earth.times import dates_of
from .._support.checks import Floats
from .._support.data_frame import data_frame
from .columns import STATE
from .objects import Objects
from .status import NAMES


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    time: Floats
    status: Any
    stop_time: Floats
    _objects: Objects
    _instant: Instant | None

    @property
    def epoch(self) -> str | None:
        return self._instant.text() if self._instant else None

    @property
    def dates(self) -> Any:
        """`time` as UTC datetime64; NaT with no epoch."""
        return dates_of(self._instant, self.time)

    def _columns(self, rows: slice) -> dict[str, Any]:
        """Of a table. "utc" is None, since each format has its own way with dates."""
        raise NotImplementedError

    def to_pandas(self) -> Any:
        """A DataFrame with the columns that `save` writes."""
        return data_frame(self._columns(slice(None)) | {"utc": self.dates})

    def __len__(self) -> int:
        return len(self.time)


@dataclass(frozen=True, eq=False, repr=False)
class EventColumns(Findings):
    orbit: Any
    event: Any
    kind: Any
    states: Floats
    azimuth: Floats
    elevation: Floats

    def _columns(self, rows: slice) -> dict[str, Any]:
        orbit = self.orbit[rows]
        return {
            "id": self._objects.ids[orbit],
            "name": self._objects.names[orbit],
            "event": self.event[rows],
            "kind": self.kind[rows],
            "time_s": self.time[rows],
            "utc": None,
            "azimuth_deg": np.degrees(self.azimuth[rows]),
            "elevation_deg": np.degrees(self.elevation[rows]),
            **dict(zip(STATE, self.states[rows].T, strict=True)),
            "frame": np.full(len(orbit), "GCRF" if self.epoch else ""),
            "orbit_status": NAMES[self.status[orbit]],
            "stop_time_s": self.stop_time[orbit],
        }


@dataclass(frozen=True, eq=False, repr=False)
class ApproachColumns(Findings):
    first: Any
    second: Any
    distance: Floats
    speed: Floats
    rtn: Floats
    together: Any

    def _columns(self, rows: slice) -> dict[str, Any]:
        return {
            "first_id": self._objects.ids[self.first[rows]],
            "first_name": self._objects.names[self.first[rows]],
            "second_id": self._objects.ids[self.second[rows]],
            "second_name": self._objects.names[self.second[rows]],
            "time_s": self.time[rows],
            "utc": None,
            "distance_km": self.distance[rows],
            "speed_km_s": self.speed[rows],
            **dict(zip(("radial_km", "transverse_km", "normal_km"), self.rtn[rows].T, strict=True)),
            "together": self.together[rows],
        }
