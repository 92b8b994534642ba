"""Precise orbits in the SP3 format, versions a to d (Hilla, "The Extended Standard Product 3 Orbit Format")."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import islice, pairwise
from typing import Any

import numpy as np

from ..._earth.body import EARTH
from ..._earth.dates import DAY, calendar_seconds
from ..._model.track import Track
from .records import Collector, Date, Record, Unreadable, make_track
from .values import parse_frame, parse_number

START = re.compile(r"\s*#[a-zA-Z ][PV ]\d{4} .*\n\s*##")
_NEXT_FILE = re.compile(r"#[a-d][PV ]\d{4} .*\n\s*##")
# Each time system as one of ours, and the seconds to add. Versions a and b know only GPS time, and leave "ccc".
_SYSTEMS = {name: (name, 0) for name in ("GPS", "TAI", "UTC")} | {"BDT": ("GPS", 14), "GLO": ("UTC", 0)}
_SYSTEMS |= dict.fromkeys(("GAL", "QZS", "IRN", "ccc"), ("GPS", 0))
_FIELD = re.compile(r" *-?\d*\.\d+")
_INERTIAL = {"EME00": "eme2000", "INERT": None, "ECI": None}
_STENCIL, _WIDEST = 11, 2.5  # positions that give a velocity, and the radians of orbit that they may span


@dataclass
class _Satellite:
    line: int
    dates: list[Date] = field(default_factory=list)
    states: list[list[float]] = field(default_factory=list)
    burns: list[tuple[int, int]] = field(default_factory=list)  # the line, and how many positions came up to it


def _frame(name: str) -> str:
    """SP3 is Earth-fixed by definition, under any of many names, unless the name is that of an inertial frame."""
    if name.upper() in _INERTIAL or name.upper().startswith(("TEME", "TOD", "MOD", "ICR", "GCR", "J2", "EME", "M50")):
        return _INERTIAL.get(name.upper()) or parse_frame(name)
    return "itrf"


def _date(line: str, system: str, late: int) -> Date:
    """By words, since some writers shift the columns. Some also write the hour's end as minute 60."""
    try:
        *whole, seconds = line[1:].split()
        (year, month, day, hour, minute), (second, fraction) = map(int, whole), divmod(float(seconds), 1.0)
        if second == 60 and system == "UTC" and (hour, minute) == (23, 59):
            return calendar_seconds(f"{year:04}-{month:02}-{day:02}T23:59:{float(seconds):011.8f}")
        if not (0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second <= 60):
            raise ValueError
        return (
            (date(year, month, day) - date(2000, 1, 1)).days * DAY + 3600 * hour + 60 * minute + second + late,
            fraction,
            False,
        )
    except (ValueError, OverflowError):
        raise ValueError(f"{line[:40]!r} is not an epoch; its positions are left out") from None


def _vector(line: str) -> list[float] | None:
    """None for the zeros or nines that mark an absent one."""
    fields = [line[k : k + 14] for k in (4, 18, 32)]
    if len(line) < 46 or not all(map(_FIELD.fullmatch, fields)):
        # Pasting collapses spaces.
        fields = re.findall(r"-?\d*\.\d{6}(?!\d)", line[4:])[:3]
        if len(fields) < 3 or not line[4:].lstrip().startswith(fields[0]):
            raise ValueError(f"expected three numbers with six decimals, not {line[:60]!r}")
    vector = [parse_number(text.strip(), axis) for text, axis in zip(fields, "xyz", strict=True)]
    return vector if any(vector) and not any(999999 <= abs(x) < 1e6 for x in vector) else None


def _name(text: str) -> str:
    """Version a numbers the GPS satellites with no letter."""
    return (text[0] if text[0] != " " else "G") + text[1:].replace(" ", "0")


def _lines(text: str, first: int) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text), start=first):
        if line := line.strip():
            yield number, line


def _satellites(text: str, first: int, system: str, late: int, collector: Collector) -> dict[str, _Satellite]:
    satellites: dict[str, _Satellite] = {}
    waiting: dict[str, list[float]] = {}  # the states of this epoch, for their velocities
    when, number = None, 0
    for number, line in (lines := _lines(text, first)):
        try:
            if line.startswith("*"):
                when, waiting = None, {}
                when = _date(line, system, late)
            elif line.startswith("EOF"):
                for later, rest in islice(lines, 1):
                    collector.skip(later, f"{rest[:40]!r} and what follows it come after EOF")
                return satellites
            elif line[0] in "PV" and when:
                vector, name = _vector(line), _name(line[1:4])
                if line[0] == "P" and vector:
                    own = satellites.setdefault(name, _Satellite(number))
                    own.dates.append(when)
                    own.states.append(waiting.setdefault(name, [*vector, *[math.nan] * 3]))
                    own.burns += [(number, len(own.dates) - 1)] * (line[78:79] == "M")
                elif vector and name in waiting:
                    waiting[name][3:] = [1e-4 * speed for speed in vector]
            elif not line.startswith(("#", "+", "%", "/*", "EP", "EV", "P", "V")):
                raise ValueError(f"{line[:40]!r} is not a record of SP3")
        except ValueError as error:
            collector.skip(number, error)
    collector.note(number, "there is no EOF, so the file may be cut short")
    return satellites


def _derived_velocity(track: Track) -> Any:
    """In GCRF at the first position, from the polynomial through it and the next; NaN if they are too few or sparse."""
    seconds, r = (track.dates - track.dates[0])[:_STENCIL], track.states[:_STENCIL, :3]
    angles = np.arctan2(np.linalg.norm(np.cross(r[:-1], r[1:]), axis=1), np.sum(r[:-1] * r[1:], axis=1))
    gaps, quickest = np.diff(seconds), math.sqrt(np.linalg.norm(r, axis=1).min() ** 3 / EARTH.mu)
    if len(r) < _STENCIL or not 0 < gaps.max() <= 2 * gaps.min() or max(angles.sum(), seconds[-1] / quickest) > _WIDEST:
        return np.full(3, np.nan)
    series = np.polynomial.chebyshev.chebfit(2 * seconds / seconds[-1] - 1, r, _STENCIL - 1)
    return np.polynomial.chebyshev.chebval(-1.0, np.polynomial.chebyshev.chebder(series)) * 2 / seconds[-1]


def _record(name: str, own: _Satellite, system: str, frame: str, collector: Collector) -> Record:
    track = make_track(system, frame, own.dates, own.states)
    state, derived = track.states[0].copy(), _derived_velocity(track)
    # Some writers give m/s for dm/s.
    if np.linalg.norm(state[3:] - derived) > 0.01 * np.linalg.norm(derived):
        collector.note(own.line, f"the velocities of {name} do not fit its positions, and are not used")
        track.states[:, 3:] = state[3:] = math.nan
    state[3:] = np.where(np.isnan(state[3:]), derived, state[3:])
    if np.isnan(state).any() and not collector.positions_suffice:
        raise ValueError(f"{name} has no velocity, and too few or too sparse positions to give one; `fit` needs none")
    first = 0
    if own.burns:
        line, first = own.burns[-1]
        collector.note(line, f"{name} manoeuvres here; a fit takes only the positions from here on")
    rest = partial(Track, track.dates[first:], track.states[first:])
    return Record(name, "", own.dates[0], state.tolist(), "gcrf", system, track=rest)


def _read_one(text: str, first: int, collector: Collector) -> None:
    number, head = next(_lines(text, first))
    clock = re.search(r"^[ \t]*%c +\S+ +\S+ +(\S+)", text, re.MULTILINE)
    clock_name = clock[1] if clock and head[1] not in "ab " else "GPS"
    if head[1] not in "abcd ":
        raise Unreadable(number, f"SP3 version {head[1]} is not supported; only a to d are")
    if clock_name not in _SYSTEMS:
        raise Unreadable(
            text.count("\n", 0, clock.start() if clock else 0) + first,
            f"time system {clock_name[:9]!r} is not one of SP3's",
        )
    try:
        (system, late), frame = (
            _SYSTEMS[clock_name],
            _frame(head[46:51].strip() if len(head) > 55 else (head.split() + [""] * 9)[8]),
        )
    except ValueError as error:
        raise Unreadable(number, str(error)) from None
    for name, own in _satellites(text, first, system, late, collector).items():
        try:
            collector.add(_record(name, own, system, frame, collector))
        except ValueError as error:
            collector.skip(own.line, error)


def read_sp3(text: str, collector: Collector) -> None:
    """Files may follow one another, as days are joined for a longer arc."""
    starts, line = [0, *(match.start() for match in _NEXT_FILE.finditer(text)), len(text)], 1
    for start, stop in pairwise(starts):
        if text[start:stop].strip():
            _read_one(text[start:stop], line, collector)
        line += text.count("\n", start, stop)
