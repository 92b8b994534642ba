"""What a search finds, as columns. The public classes say what each holds."""

from dataclasses import dataclass
from typing import Any

from .._earth.dates import Instant
from .._support.checks import Floats
from .catalog import Objects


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

    def _label(self, row: int) -> str:
        return f"{self._objects.ids[row]} {self._objects.names[row]}".strip()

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


@dataclass(frozen=True, eq=False, repr=False)
class ApproachColumns(Findings):
    first: Any
    second: Any
    distance: Floats
    speed: Floats
    rtn: Floats
    together: Any
