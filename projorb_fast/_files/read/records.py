"""Gathers what a reader finds and turns it into a Catalog."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._earth.dates import Instant
from ..._earth.frames import to_gcrf
from ..._model.axes import on_both_vectors, rtn_axes
from ..._model.catalog import Catalog, Skipped
from ..._model.covariance import square_root
from ..._model.element_sets import EPOCH
from ..._model.track import Track
from ..._support.checks import Floats
from ..._support.warning import warn

Date = tuple[float, float, bool]
"""As from `calendar_seconds`."""

_LONGEST_NAME, _MOST_FAULTS_IN_A_ROW, _MOST_NOTES = 256, 100_000, 20
_FARTHEST, _FASTEST = 1e12, 3e5  # km and km/s


class Record(NamedTuple):
    """One object as its file gives it, in km and km/s."""

    id: int | str
    name: str
    date: Date | None
    state: Any
    frame: str = "teme"
    system: str = "UTC"
    cd_area_over_mass: float = math.nan
    cr_area_over_mass: float = math.nan
    frame_date: Date | None = None  # of TEME or TOD, if not that of the state
    covariance: tuple[str, Floats] | None = None  # with its frame, which may also be "rtn" or "tnw"
    elements: tuple[float, ...] | None = None  # the `MeanElements` that the state is from
    track: Callable[[], Track] | None = None  # reads the positions that the file gives beside this one


class Unreadable(ValueError):
    """A fault of the file, not of one entry. What was read before it still counts."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(reason)
        self.line = line


def parse_id(text: str) -> int | str:
    return int(match[1]) if (match := re.fullmatch(r"\+?([0-9]{1,18})([.,]0+)?", text)) else text


def warn_of_skipped(skipped: list[Skipped]) -> None:
    if skipped:
        warn(f"skipped {len(skipped):,} entries, listed in Catalog.skipped; the first is {skipped[0]}")


def _instants(names: Any, dates: list[Any]) -> Instant:
    columns, systems, parts = np.array(dates), np.array(names), np.empty((2, len(dates)))
    for system in set(systems.tolist()):
        when = Instant.from_calendar(system, *columns[systems == system].T)
        parts[:, systems == system] = when.whole, when.fraction
    return Instant(*parts)


def make_track(system: str, frame: str, dates: list[Date], states: Any, frame_date: Date | None = None) -> Track:
    if not dates:
        return Track(Instant(np.empty(0), np.empty(0)), np.empty((0, 6)))
    when = _instants([system] * len(dates), dates)
    return Track(
        when, to_gcrf(frame, _instants([system], [frame_date]) if frame_date else when, np.array(states, float))
    )


def _gcrf_covariance(frame: str, matrix: Floats, when: Instant, state: Floats) -> Floats:
    # Only here can rounding be told from a real fault: the rotation hides the printed digits.
    with suppress(ValueError):
        root = square_root(matrix)
        matrix = root @ root.T
    if frame in ("rtn", "tnw"):
        axes, along = rtn_axes(state), state[3:] / np.linalg.norm(state[3:])
        turn = on_both_vectors(axes if frame == "rtn" else np.array([along, np.cross(axes[2], along), axes[2]]))
    else:
        turn = to_gcrf(frame, when, np.eye(6))
    return turn.T @ matrix @ turn


def _catalog(columns: Any, skipped: list[Skipped]) -> Catalog:
    """From a Record whose fields are whole columns."""
    states, frames = np.array(columns.state, float), np.array(columns.frame)
    # States with no date are in frames that need none, so any will do for turning them.
    epochs = frame_epochs = _instants(columns.system, [date or (0, 0, 0) for date in columns.date])
    if any(columns.frame_date):
        frame_epochs = _instants(
            columns.system, [a or b for a, b in zip(columns.frame_date, columns.date, strict=True)]
        )
    for frame in set(columns.frame):
        states[frames == frame] = to_gcrf(frame, frame_epochs[frames == frame], states[frames == frame])
    covariances = np.full((len(states), 6, 6), np.nan) if any(columns.covariance) else None
    for row, given in enumerate(columns.covariance):
        if given and covariances is not None:
            when = frame_epochs if given[0] == frames[row] else epochs
            with np.errstate(all="ignore"):
                covariances[row] = _gcrf_covariance(given[0], given[1], when[row], states[row])
    catalog = Catalog(
        columns.id,
        columns.name,
        epochs if columns.date[0] else None,
        states,
        skipped,
        cd_area_over_mass=columns.cd_area_over_mass,
        cr_area_over_mass=columns.cr_area_over_mass,
        covariances=covariances,
    )
    if any(columns.elements):
        catalog._sets = np.c_[[given or (math.nan,) * EPOCH for given in columns.elements], epochs.seconds()]
        catalog._sets[np.isnan(catalog._sets[:, 0])] = math.nan
    if any(columns.track):
        catalog._tracks = np.array(columns.track, object)
    return catalog


class Collector:
    def __init__(self, file: str, positions_suffice: bool = False) -> None:
        self.file, self.positions_suffice = file, positions_suffice
        self.records: list[tuple[Any, ...]] = []
        self.skipped: list[Skipped] = []
        self.notes: list[Skipped] = []  # about entries that were kept
        self._faults_in_a_row = 0

    def add(self, record: Record) -> None:
        x, y, z, vx, vy, vz = record.state
        speed = 0.0 if self.positions_suffice and math.isnan(vx) else math.hypot(vx, vy, vz)
        if not (0 < math.hypot(x, y, z) < _FARTHEST and speed < _FASTEST):
            raise ValueError("the state is at the centre, or beyond any orbit's distance or speed")
        if max(len(record.name), len(str(record.id))) > _LONGEST_NAME:
            raise ValueError(f"the name or id is longer than {_LONGEST_NAME} characters")
        self.records.append(tuple(record))  # the garbage collector stops visiting a plain tuple
        self._faults_in_a_row = 0

    def skip(self, line: int, reason: object) -> None:
        self.skipped.append(Skipped(self.file, line, str(reason)))
        self._faults_in_a_row += 1
        if self._faults_in_a_row == _MOST_FAULTS_IN_A_ROW:
            raise Unreadable(line, f"gave up after {_MOST_FAULTS_IN_A_ROW:,} faults in a row; the rest was not read")

    def note(self, line: int, text: str) -> None:
        self.notes.append(Skipped(self.file, line, text))

    def _warn(self) -> None:
        warn_of_skipped(self.skipped)
        if self.notes:
            more = [f"and {len(self.notes) - _MOST_NOTES:,} more"] * (len(self.notes) > _MOST_NOTES)
            warn("; ".join([*map(str, self.notes[:_MOST_NOTES]), *more]))

    def catalog(self) -> Catalog:
        self.skipped.sort(key=lambda entry: entry.line)
        if not self.records:
            if not self.skipped:
                raise ValueError(f"{self.file}: the file is empty, or has no entries")
            others = f" (and {len(self.skipped) - 1:,} more faults)" if len(self.skipped) > 1 else ""
            raise ValueError(f"nothing usable in {self.skipped[0]}{others}")
        self._warn()
        columns = ([record[k] for record in self.records] for k in range(len(Record._fields)))
        return _catalog(Record._make(columns), self.skipped)
