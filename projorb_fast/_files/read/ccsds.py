"""What the keywords of CCSDS orbit messages mean (CCSDS 502.0-B-3), whichever syntax they came in."""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from ..._earth.dates import calendar_seconds
from ..._model.catalog import Skipped
from ..._model.element_sets import CD_AREA_OVER_MASS_PER_BSTAR, MeanElements
from ..._model.track import Track
from ..._support.checks import Floats
from ..._support.warning import warn
from .records import Collector, Date, Record, make_track, parse_id
from .tle import catalog_number
from .values import check_centre, parse_frame, parse_number, parse_time_system

STATE_KEYS = dict.fromkeys(("X", "Y", "Z"), "km") | dict.fromkeys(("X_DOT", "Y_DOT", "Z_DOT"), "km/s")
MEAN_KEYS = {
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ECCENTRICITY": "",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "MEAN_MOTION": "rev/day",
}
_LOCAL_FRAMES = {
    "RTN": "rtn",
    "RSW": "rtn",
    "QSW": "rtn",
    "RIC": "rtn",
    "RSW_INERTIAL": "rtn",
    "TNW": "tnw",
    "TNW_INERTIAL": "tnw",
}


class Message:
    """One OMM, one OPM, or one segment of an OEM with its first state. A number may end in [its unit]."""

    def __init__(self, kind: str, line: int, values: dict[str, str] | None = None) -> None:
        self.kind, self.line, self.values = kind, line, values or {}
        self.lines: dict[str, int] = {}
        self.maneuvers: list[tuple[int, str]] = []
        self.ephemeris: list[tuple[int, str]] = []  # runs of an OEM's data lines, each with its first line's number
        self.fault: tuple[int, str] | None = None
        self.last_line = line  # of the value that was read last, which is the one at fault

    def put(self, key: str, value: str, line: int) -> None:
        if key == "MAN_EPOCH_IGNITION":
            self.maneuvers.append((line, value[:40]))
        elif value and not key.startswith(("MAN_", "USER_DEFINED", "COMMENT")):
            if self.values.setdefault(key, value) != value:
                self.fail(line, f"{key[:40]} is given twice, with different values")
            self.lines[key] = line

    def fail(self, line: int, reason: str) -> None:
        self.fault = self.fault or (line, reason)

    def text(self, key: str, default: str | None = None) -> str:
        self.last_line = self.lines.get(key, self.line)
        if (value := self.values.get(key) or default) is None:
            raise ValueError(f"the {self.kind} has no {key}")
        return value

    def number(self, key: str, unit: str = "") -> float:
        text, bracket, given = self.text(key).partition("[")
        if bracket and re.sub(r"[\s*^\]]", "", given.lower()) not in (unit.replace("*", ""), "n/a", ""):
            raise ValueError(f"{key} is in [{given[:20]}, but the standard has it in {unit or 'no unit'}")
        return parse_number(text.strip(), key)

    def date(self, key: str, system: str) -> Date:
        text = self.text(key)
        try:
            return calendar_seconds(text, system)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None


def _area_over_mass(message: Message, prefix: str) -> float:
    units = {f"{prefix}_COEFF": "", f"{prefix}_AREA": "m**2", "MASS": "kg"}
    if not all(map(message.values.get, units)):
        return math.nan
    coefficient, area, mass = (message.number(*item) for item in units.items())
    if min(coefficient, area, mass) < 0:
        raise ValueError(f"{', '.join(units)} must not be negative")
    return coefficient * area / mass if mass else math.nan


def _covariance(message: Message, frame: str) -> tuple[str, Floats] | None:
    if not any(map(message.values.get, ("CX_X", "CZ_DOT_Z_DOT", "COV_REF_FRAME"))):
        return None
    keys, matrix, name = list(STATE_KEYS), np.empty((6, 6)), message.text("COV_REF_FRAME", frame)
    frame = _LOCAL_FRAMES.get(name.upper()) or parse_frame(name)
    for i, j in zip(*np.tril_indices(6), strict=True):
        unit = ("km**2", "km**2/s", "km**2/s**2")[i // 3 + j // 3]
        matrix[i, j] = matrix[j, i] = message.number(f"C{keys[i]}_{keys[j]}", unit)
    return frame, matrix


def _mean_elements(message: Message, date: Date) -> tuple[MeanElements, float]:
    """With Cd A/m from B*."""
    if (theory := message.text("MEAN_ELEMENT_THEORY", "SGP4")).upper() not in ("SGP4", "SGP/SGP4"):
        raise ValueError(f"mean-element theory {theory[:40]!r} is not supported; only SGP4 is")
    if message.text("EPHEMERIS_TYPE", "0") == "4":
        raise ValueError("ephemeris type 4 is SGP4-XP, a theory that is not supported")
    if (frame := message.text("REF_FRAME", "TEME")).upper() != "TEME":
        raise ValueError(f"frame {frame[:40]!r} is not supported for SGP4 elements, which are in TEME")
    bstar = message.number("BSTAR", "1/er") if message.values.get("BSTAR") else math.nan
    elements = MeanElements._make(
        [*map(message.number, MEAN_KEYS, MEAN_KEYS.values()), 0.0 if math.isnan(bstar) else bstar, date[0] + date[1]]
    )
    message.last_line = message.line
    return elements, CD_AREA_OVER_MASS_PER_BSTAR * bstar


def _record(message: Message, default_id: int) -> Record:
    # CelesTrak's JSON and CSV leave out what is the same for all its messages.
    mean = message.kind == "OMM"
    check_centre(message.text("CENTER_NAME", "EARTH" if mean else None))
    system = parse_time_system(message.text("TIME_SYSTEM", "UTC" if mean else None))
    frame, date = parse_frame(message.text("REF_FRAME", "TEME" if mean else None)), message.date("EPOCH", system)
    elements, from_bstar = _mean_elements(message, date) if mean else (None, math.nan)
    state = elements.teme_state() if elements else [message.number(*item) for item in STATE_KEYS.items()]
    drag, number = _area_over_mass(message, "DRAG"), message.text("NORAD_CAT_ID", "")
    if re.fullmatch(r"[A-HJ-NP-Z][0-9]{4}", number):
        number = str(catalog_number(number))
    has_own_date = frame in ("teme", "tod") and message.values.get("REF_FRAME_EPOCH")
    return Record(
        parse_id(number or message.text("OBJECT_ID", str(default_id))),
        message.text("OBJECT_NAME", ""),
        date,
        state,
        frame,
        system,
        from_bstar if math.isnan(drag) else drag,
        _area_over_mass(message, "SOLAR_RAD"),
        message.date("REF_FRAME_EPOCH", system) if has_own_date else None,
        elements=elements and tuple(elements),
    )


def state_words(line: str) -> list[str]:
    """The date and the state on one of an OEM's data lines."""
    if len(words := line.split()) not in (7, 10):
        raise ValueError(f"expected a date and six or nine numbers, not {line[:40]!r}")
    return words[:7]


def _segment_track(message: Message, skip: Callable[[int, ValueError], None]) -> Track:
    first, dates, states = _record(message, 0), [], []
    for start, text in message.ephemeris:
        for number, line in enumerate(text.splitlines(), start):
            try:
                date, *words = state_words(line)
                when, state = calendar_seconds(date, first.system), list(map(parse_number, words, STATE_KEYS))
            except ValueError as error:
                skip(number, error)
            else:
                dates.append(when)
                states.append(state)
    return make_track(first.system, first.frame, dates, states, first.frame_date)


def _track(file: str, segments: list[Message]) -> Track:
    """Every state of one object's segments. Only a fit needs them, so they are read when it asks."""
    tracks, faults = [], []

    def skip(line: int, reason: object) -> None:
        faults.append(Skipped(file, line, str(reason)))

    for message in segments:
        try:
            tracks.append(_segment_track(message, skip))
        except ValueError as error:
            skip(message.last_line, f"{error}; its segment is left out")
    if faults:
        warn(f"the fit leaves out {len(faults):,} entries; the first is {faults[0]}")
    return Track.joined(tracks)


def _collect(message: Message, collector: Collector, track: Callable[[], Track] | None) -> None:
    if message.fault:
        message.last_line, reason = message.fault
        raise ValueError(reason)
    if message.kind not in ("OMM", "OPM", "OEM"):
        raise ValueError(f"a CCSDS {message.kind[:20]} is not supported; only OMM, OPM and OEM are")
    record = _record(message, len(collector.records) + len(collector.skipped) + 1)
    try:
        record = record._replace(covariance=_covariance(message, record.frame))
    except ValueError as error:
        collector.note(message.last_line, f"the covariance is left out: {error}")
    message.last_line = message.line
    collector.add(record._replace(track=track))
    for line, ignition in message.maneuvers:
        collector.note(line, f"the manoeuvre at {ignition} is not applied; add an Impulse or a Thrust for it")


def read_messages(messages: Iterable[Message], collector: Collector) -> None:
    ephemerides: dict[Any, list[Message]] = {}
    for message in messages:
        if message.kind == "OEM":
            segments = ephemerides.setdefault((message.values.get("OBJECT_ID"), message.values.get("OBJECT_NAME")), [])
            segments.append(message)
            if len(segments) > 1:
                continue
        try:
            _collect(message, collector, partial(_track, collector.file, segments) if message.kind == "OEM" else None)
        except ValueError as error:
            collector.skip(message.last_line, error)
