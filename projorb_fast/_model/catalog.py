"""A set of objects, each with a state at its own date."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._earth.dates import Instant, parse_date
from .._support.checks import Floats, floats


class Skipped(NamedTuple):
    """A part of a file that could not be used."""

    file: str
    line: int  # 0 in a file that has no lines
    reason: str

    def __str__(self) -> str:
        return f"{self.file}{f', line {self.line}' if self.line else ''}: {self.reason}"


class Objects(NamedTuple):
    """What an output keeps of each object, beside its states."""

    ids: Any
    names: Any
    cd_area_over_mass: Floats
    cr_area_over_mass: Floats

    @staticmethod
    def of(catalog: Catalog) -> Objects:
        return Objects(*(getattr(catalog, name).copy() for name in Objects._fields))

    @staticmethod
    def numbered(count: int) -> Objects:
        return Objects(np.arange(count), np.full(count, ""), np.full(count, np.nan), np.full(count, np.nan))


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

    With `epochs=None` the states have no date, and are at time 0 like a plain array.
    `cd_area_over_mass` and `cr_area_over_mass` (n,) are in m²/kg, and `covariances` is None or
    (n, 6, 6) in GCRF; each is NaN where unknown. `skipped` lists what the file held but could not be
    used, each with `file`, `line` and `reason`. An index, a slice, a mask or a list of indices gives
    a smaller Catalog.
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
        cr_area_over_mass: Any = np.nan,
        covariances: Any = None,
    ) -> None:
        self._mu: float | None = None
        self.ids, self.names = np.asarray(ids), np.asarray(names, dtype=str)
        self.states, self.skipped = floats(states, "states"), list(skipped)
        self._instants = None if epochs is None else _instants(epochs)
        if self.states.ndim != 2 or self.states.shape[1] != 6:
            raise ValueError(f"states must have shape (n, 6), not {self.states.shape}")
        dates = self._instants.whole if self._instants else self.ids
        for name, column in (("ids", self.ids), ("names", self.names), ("epochs", dates)):
            if column.shape != (len(self),):
                raise ValueError(f"{name} must have one entry for each of the {len(self)} states, not {column.shape}")
        self.cd_area_over_mass = self._column(cd_area_over_mass, "cd_area_over_mass")
        self.cr_area_over_mass = self._column(cr_area_over_mass, "cr_area_over_mass")
        self.covariances = None if covariances is None else self._column(covariances, "covariances", (6, 6))

    def _about(self, mu: float | None) -> Catalog:
        """Note the central body's μ, where the file gave it."""
        self._mu = mu
        return self

    def _column(self, value: Any, name: str, shape: tuple[int, ...] = ()) -> Floats:
        array = floats(value, name)
        if array.shape not in (shape, (len(self), *shape)):
            raise ValueError(f"{name} must have shape {shape} or {(len(self), *shape)}, not {array.shape}")
        return np.full((len(self), *shape), array)

    @property
    def epochs(self) -> NDArray[np.datetime64]:
        """The UTC date of each state, as read-only datetime64[ns]; NaT if the states have none."""
        dates = self._instants.datetime64() if self._instants else np.full(len(self), "NaT", "datetime64[ns]")
        dates.flags.writeable = False
        return dates

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, which: Any) -> Catalog:
        rows = np.atleast_1d(np.arange(len(self))[which])
        return Catalog(
            self.ids[rows],
            self.names[rows],
            self._instants and self._instants[rows],
            self.states[rows],
            self.skipped,
            cd_area_over_mass=self.cd_area_over_mass[rows],
            cr_area_over_mass=self.cr_area_over_mass[rows],
            covariances=None if self.covariances is None else self.covariances[rows],
        )._about(self._mu)

    def __repr__(self) -> str:
        return f"<Catalog of {len(self):,} objects, {len(self.skipped):,} skipped>"
