"""A set of objects, each with a state at its own date."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._checks import Floats, floats
from ._dates import Instant, parse_date


class Skipped(NamedTuple):
    """A part of a file that could not be used."""

    file: str
    line: int
    reason: str

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.reason}"


def _instants(epochs: Any) -> Instant:
    if isinstance(epochs, Instant):
        return epochs
    dates = np.atleast_1d(epochs)
    if dates.dtype.kind == "M" and not np.isnat(dates).any():
        return Instant.from_datetime64(dates)
    parsed = [parse_date(date, "epochs") for date in dates]
    return Instant(np.array([date.whole for date in parsed]), np.array([date.fraction for date in parsed]))


class Catalog:
    """Objects to propagate: `ids` (n,), `names` (n,), `epochs` (n,) and GCRF `states` (n, 6) in km and km/s.

    `cd_area_over_mass` (n,) is in m²/kg, NaN where unknown; element sets give it through B*.
    `skipped` lists what the file held but could not be used, each with `file`, `line` and `reason`.
    An index, a slice, a mask or a list of indices gives a smaller Catalog.
    """

    def __init__(
        self,
        ids: Any,
        names: Any,
        epochs: Any,
        states: Any,
        skipped: Iterable[Skipped] = (),
        *,
        cd_area_over_mass: Any = np.nan,
    ) -> None:
        self.ids, self.names = np.asarray(ids), np.asarray(names, dtype=str)
        self.states, self.skipped = floats(states, "states"), list(skipped)
        self._instants = _instants(epochs)
        if self.states.ndim != 2 or self.states.shape[1] != 6:
            raise ValueError(f"states must have shape (n, 6), not {self.states.shape}")
        for name, column in (("ids", self.ids), ("names", self.names), ("epochs", self._instants.whole)):
            if column.shape != (len(self),):
                raise ValueError(f"{name} must have one entry for each of the {len(self)} states, not {column.shape}")
        self.cd_area_over_mass = self._column(cd_area_over_mass, "cd_area_over_mass")

    def _column(self, value: Any, name: str) -> Floats:
        array = floats(value, name)
        if array.shape not in ((), (len(self),)):
            raise ValueError(f"{name} must be one number or one for each of the {len(self)} states, not {array.shape}")
        return np.full(len(self), array)

    @property
    def epochs(self) -> NDArray[np.datetime64]:
        """The UTC date of each state, as read-only datetime64[ns]."""
        dates = self._instants.datetime64()
        dates.flags.writeable = False
        return dates

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, which: Any) -> Catalog:
        rows = np.atleast_1d(np.arange(len(self))[which])
        return Catalog(
            self.ids[rows],
            self.names[rows],
            self._instants[rows],
            self.states[rows],
            self.skipped,
            cd_area_over_mass=self.cd_area_over_mass[rows],
        )

    def __repr__(self) -> str:
        return f"<Catalog of {len(self):,} objects, {len(self.skipped):,} skipped>"

    def _latest(self) -> Instant:
        return self._instants[np.argmax(self._instants - self._instants[0])]
