"""Gathers what a reader finds and turns it into a Catalog."""

from typing import NamedTuple

import numpy as np

from .._catalog import Catalog, Skipped
from .._dates import Instant
from .._frames import to_gcrf


class Record(NamedTuple):
    """One object as its file gives it."""

    id: int
    name: str
    date: tuple[float, float, bool]  # as from `calendar_seconds`
    state: tuple[float, ...]  # TEME, km and km/s
    cd_area_over_mass: float


class Collector:
    def __init__(self, file: str) -> None:
        self.file = file
        self.records: list[Record] = []
        self.skipped: list[Skipped] = []

    def skip(self, line: int, reason: object) -> None:
        self.skipped.append(Skipped(self.file, line, str(reason)))

    def catalog(self) -> Catalog:
        if not self.records:
            if not self.skipped:
                raise ValueError(f"{self.file}: the file is empty")
            others = f" (and {len(self.skipped) - 1:,} more faults)" if len(self.skipped) > 1 else ""
            raise ValueError(f"nothing usable in {self.skipped[0]}{others}")
        ids, names, dates, states, drag = zip(*self.records, strict=True)
        epochs = Instant.from_utc(*np.array(dates).T)
        return Catalog(
            ids, names, epochs, to_gcrf("teme", epochs, np.array(states)), self.skipped, cd_area_over_mass=drag
        )
