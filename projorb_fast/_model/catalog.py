"""A set of objects, each with a state at its own date."""

from __future__ import annotations

import os
from collections.abc import Iterable
from copy import copy
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._earth.body import EARTH
from .._earth.dates import Instant
from .._earth.times import read_times
from .._support.atomic import atomic_file
from .._support.checks import Floats, floats
from .._support.data_frame import data_frame
from .archive import BURNS, CATALOG, force_members, heading
from .choosing import rows_at, rows_named
from .columns import STATE
from .element_sets import EPOCH
from .objects import Objects

_COLUMNS = (
    "ids",
    "names",
    "_instants",
    "states",
    "cd_area_over_mass",
    "cr_area_over_mass",
    "covariances",
    "rms",
    "_sets",
    "_tracks",
)


class Skipped(NamedTuple):
    """A part of a file that could not be used."""

    file: str
    line: int  # 0 in a file that has no lines
    reason: str

    def __str__(self) -> str:
        return f"{self.file}{f', line {self.line}' if self.line else ''}: {self.reason}"


def _instants(epochs: Any, count: int) -> Instant:
    if not isinstance(dates := read_times(epochs, "epochs"), Instant):
        if dates.size:
            raise TypeError("epochs must be ISO text, datetimes or datetime64, not numbers or durations")
        dates = Instant(dates, dates)
    return dates if np.ndim(dates.whole) else dates + np.zeros(count)


class Catalog:
    """Objects to propagate: `ids` (n,), `names` (n,), `epochs` (n,) and GCRF `states` (n, 6) in km and km/s.

    `epochs` may be one date for all. With None the states have no date, and are at time 0 like a plain array.
    `cd_area_over_mass` and `cr_area_over_mass` (n,) are in m²/kg, and `covariances` is None or
    (n, 6, 6) in GCRF; each is NaN where unknown. `skipped` lists what the file held but could not be
    used, each with `file`, `line` and `reason`. A row's index, a slice, a mask or a list of rows gives
    a smaller Catalog, as `select` does by id or name.

    `forces` is None, or what every function uses when it is given none. `rms` is None, or after `fit`
    the distance (n,) in km between each orbit and its data; NaN where the fit failed.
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
        forces: Any = None,
    ) -> None:
        self._mu: float | None = None
        self._units_judged = False  # by a file's reader
        self._burns: tuple[Any, ...] = ()  # a file's manoeuvres, which join whatever forces a run has
        self._burns_origin: Instant | None = None
        self.rms: Floats | None = None
        self._tracks: Any = None  # (n,): for each row None, or a function that reads its `Track`
        self.ids, self.names = np.asarray(ids), np.asarray(names, dtype=str)
        self.states, self.skipped = floats(states, "states"), list(skipped)
        self._instants = None if epochs is None else _instants(epochs, self.ids.size)
        if self.states.ndim != 2 or self.states.shape[1] != 6:
            raise ValueError(f"states must have shape (n, 6), not {self.states.shape}")
        dates = self._instants.whole if self._instants else self.ids
        for name, column in (("ids", self.ids), ("names", self.names), ("epochs", dates)):
            if column.shape != (len(self),):
                raise ValueError(f"{name} must have one entry for each of the {len(self)} states, not {column.shape}")
        self.cd_area_over_mass = self._column(cd_area_over_mass, "cd_area_over_mass")
        self.cr_area_over_mass = self._column(cr_area_over_mass, "cr_area_over_mass")
        self.covariances = None if covariances is None else self._column(covariances, "covariances", (6, 6))
        self._sets, self.forces = np.empty((len(self), 0)), forces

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

    def _latest(self) -> Instant | None:
        return self._instants[np.argmax(self._instants - self._instants[0])] if self._instants and len(self) else None

    def _from_sets(self) -> Any:
        """The rows whose state is SGP4's, at the epoch of their element set."""
        if not (self._sets.size and self._instants):
            return np.zeros(len(self), bool)
        return np.abs(self._instants.seconds() - self._sets[:, EPOCH]) < 1e-6

    @property
    def forces(self) -> tuple[Any, ...] | None:
        """The times of burns count from the latest epoch. They keep their dates, whatever epoch a run is given."""
        forces = self._forces_at(self._latest())
        return forces and tuple(force._completed(self) for force in forces)

    @forces.setter
    def forces(self, forces: Any) -> None:
        if forces is not None:
            forces = tuple(forces) if isinstance(forces, Iterable) else (forces,)
            for force in forces:
                if isinstance(force, type) or not hasattr(force, "_check_count"):
                    raise TypeError(f"forces must be None or a list such as [J2()], but it holds {force!r}")
                force._check_count(len(self))
            forces = tuple(force._from_epoch(self._latest(), EARTH) for force in forces)
            if burns := tuple(force for force in forces if force._from_file):
                self._burns, self._burns_origin = burns, self._latest()
                forces = tuple(force for force in forces if not force._from_file)
        self._forces, self._origin = forces, forces and self._latest()

    def _forces_at(self, epoch: Instant | None) -> tuple[Any, ...] | None:
        """With times that count from this epoch."""
        delay = self._origin - epoch if self._origin and epoch else 0.0
        return self._forces and tuple(force._delayed(delay) for force in self._forces)

    @property
    def maneuvers(self) -> tuple[Any, ...]:
        """A file's, if they were asked for. They join any forces, and their times count from the latest epoch."""
        return self._burns_at(self._latest())

    def _burns_at(self, epoch: Instant | None) -> tuple[Any, ...]:
        delay = self._burns_origin - epoch if self._burns_origin and epoch else 0.0
        return tuple(burn._delayed(delay) for burn in self._burns)

    def select(self, *ids_or_names: Any) -> Catalog:
        """The objects with these ids or names, in that order, each with all its rows. A list of them will do too."""
        return self[rows_named(self.ids, self.names, ids_or_names)]

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each object: `id`, `name`, `epoch` (UTC), the GCRF state and the coefficients."""
        return data_frame(
            {"id": self.ids, "name": self.names, "epoch": self.epochs}
            | dict(zip(STATE, self.states.T, strict=True))
            | {"cd_area_over_mass_m2_kg": self.cd_area_over_mass, "cr_area_over_mass_m2_kg": self.cr_area_over_mass}
            | ({} if self.rms is None else {"rms_km": self.rms})
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz that `read_catalog` opens, with the forces, manoeuvres, `rms`, covariances and element sets."""
        if Path(path).suffix.lower() != ".npz":
            raise ValueError(f"cannot write {path}: a catalog's name must end in .npz")
        dates, forces = self._instants, self._forces_at(self._latest())
        members = heading(CATALOG) | Objects.of(self)._asdict() | ({} if forces is None else force_members(forces))
        members |= force_members(self.maneuvers, BURNS) if self._burns else {}
        members |= {
            "ids": self.ids.astype(str) if self.ids.dtype.hasobject else self.ids,
            "states": self.states,
            "epochs": dates and self.epochs,
            "tai_seconds": dates and np.c_[dates.whole, dates.fraction],
            "covariances": self.covariances,
            "rms": self.rms,
            "mu": self._mu,
        }
        with atomic_file(Path(path)) as file:
            arrays = {name: np.asarray(value, order="C") for name, value in members.items() if value is not None}
            np.savez(file, allow_pickle=False, **arrays)

    def __len__(self) -> int:
        return len(self.states)

    def __getitem__(self, which: Any) -> Catalog:
        rows = np.atleast_1d(rows_at(len(self), which, "Catalog"))
        part = copy(self)
        for name in _COLUMNS:
            if (column := getattr(self, name)) is not None:
                setattr(part, name, column[rows] if name == "_instants" else np.asarray(column)[rows])
        part.skipped, part._forces = list(self.skipped), self._forces and tuple(f._part(rows) for f in self._forces)
        part._burns = tuple(own for burn in self._burns if (own := burn._part(rows))._happens())
        return part

    def __repr__(self) -> str:
        return f"<Catalog of {len(self):,} objects, {len(self.skipped):,} skipped>"
