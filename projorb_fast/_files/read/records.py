"""Gathers what a reader finds and turns it into a Catalog."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..._earth.body import EARTH
from ..._earth.dates import Instant
from ..._earth.frames import to_gcrf
from ..._model.axes import on_both_vectors, rtn_axes
from ..._model.burn import Burn
from ..._model.catalog import Catalog, Skipped
from ..._model.covariance import is_definite, square_root
from ..._model.element_sets import EPOCH
from ..._model.track import Track
from ..._support.checks import Floats
from ..._support.slips import FAR, FAST, METRES
from ..._support.warning import warn

Date = tuple[float, float, bool]
"""As from `calendar_seconds`."""

_LONGEST_NAME, _MOST_FAULTS_IN_A_ROW, _MOST_NOTES, _MOST_ALIKE = 256, 100_000, 20, 2
_FARTHEST, _FASTEST = 1e12, 3e5  # km and km/s

LOCAL_FRAMES = ("rtn", "tnw", "turning rtn", "turning tnw")
CUT = "the file has no last line end, so it may be cut in the middle of a number"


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
    covariance: tuple[str, Floats] | None = None  # with its frame, which may also be one of LOCAL_FRAMES
    elements: tuple[float, ...] | None = None  # the `MeanElements` that the state is from
    track: Callable[[], Track] | None = None  # reads the positions that the file gives beside this one
    burns: tuple[Burn, ...] = ()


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


def _from_local(frame: str, states: Floats) -> Floats:
    """(n, 6, 6): by rows, what each local component is in GCRF."""
    r, v, axes = states[:, :3], states[:, 3:], rtn_axes(states)
    distance, speed = np.linalg.norm(r, axis=1), np.linalg.norm(v, axis=1)
    spin = np.linalg.norm(np.cross(r, v), axis=1) / distance**2
    if frame.endswith("tnw"):
        along, spin = v / speed[:, None], spin * EARTH.mu / (distance * speed**2)
        axes = np.stack([along, np.cross(axes[:, 2], along), axes[:, 2]], axis=1)
    turn = on_both_vectors(axes)
    if frame.startswith("turning"):
        turn[:, :3, 3:] = spin[:, None, None] * np.cross(axes[:, 2:], axes)
    return turn


def _gcrf_covariances(frame: str, matrices: Floats, when: Instant, states: Floats) -> Floats:
    # Only here can rounding be told from a real fault: the rotation hides the printed digits.
    for row in np.flatnonzero(~is_definite(matrices)):
        with suppress(ValueError):
            root = square_root(matrices[row])
            matrices[row] = root @ root.T
    unit = np.broadcast_to(np.eye(6), matrices.shape)
    turn = _from_local(frame, states) if frame in LOCAL_FRAMES else to_gcrf(frame, when[:, None], unit)
    return turn.mT @ matrices @ turn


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
    names = np.array([given[0] if given else "" for given in columns.covariance])
    for frame, own in {*zip(names.tolist(), (names == frames).tolist(), strict=True)}:
        if frame and covariances is not None:
            rows = np.flatnonzero((names == frame) & ((names == frames) == own))
            matrices, when = np.array([columns.covariance[row][1] for row in rows]), frame_epochs if own else epochs
            with np.errstate(all="ignore"):
                covariances[rows] = _gcrf_covariances(frame, matrices, when[rows], states[rows])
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
    catalog._units_judged = True
    if any(columns.elements):
        catalog._sets = np.c_[[given or (math.nan,) * EPOCH for given in columns.elements], epochs.seconds()]
        catalog._sets[np.isnan(catalog._sets[:, 0])] = math.nan
    if any(columns.track):
        catalog._tracks = np.array(columns.track, object)
    return catalog


class Collector:
    def __init__(
        self, file: str, accept_bad_checksums: bool, positions_suffice: bool = False, maneuvers: bool = False
    ) -> None:
        self.maneuvers = maneuvers
        self.file, self.accept_bad_checksums, self.positions_suffice = file, accept_bad_checksums, positions_suffice
        self.records: list[tuple[Any, ...]] = []
        self.skipped: list[Skipped] = []
        self.notes: list[Skipped] = []  # about entries that were kept
        self._faults_in_a_row = 0

    def add(self, record: Record, line: int = 0) -> None:
        x, y, z, vx, vy, vz = record.state
        speed = 0.0 if self.positions_suffice and math.isnan(vx) else math.hypot(vx, vy, vz)
        if not (0 < math.hypot(x, y, z) < _FARTHEST and speed < _FASTEST):
            raise ValueError("the state is at the centre, or beyond any orbit's distance or speed")
        if max(len(record.name), len(str(record.id))) > _LONGEST_NAME:
            raise ValueError(f"the name or id is longer than {_LONGEST_NAME} characters")
        if speed > FAST or max(abs(x), abs(y), abs(z)) > FAR:
            self.note(line, f"the state looks {METRES}")
        self.records.append(tuple(record))  # the garbage collector stops visiting a plain tuple
        self.went_well()

    def went_well(self) -> None:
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
        alike: dict[str, list[Skipped]] = {}
        for note in self.notes:
            alike.setdefault(re.sub(r"\S*\d\S*", "", note.reason), []).append(note)
        texts = [
            "; ".join(map(str, notes[:_MOST_ALIKE]))
            + f", and {len(notes) - _MOST_ALIKE:,} more like it" * (len(notes) > _MOST_ALIKE)
            for notes in alike.values()
        ]
        if texts:
            warn(
                "; ".join(texts[:_MOST_NOTES]) + f"; and {len(texts) - _MOST_NOTES:,} more" * (len(texts) > _MOST_NOTES)
            )

    def burns(self) -> list[tuple[Burn, ...]]:
        return [record[-1] for record in self.records]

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
