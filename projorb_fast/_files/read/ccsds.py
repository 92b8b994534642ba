"""What the keywords of CCSDS orbit messages mean (CCSDS 502.0-B-3), whichever syntax they came in."""

import math
import re
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..._earth.dates import Instant
from ..._model.element_sets import CD_AREA_OVER_MASS_PER_BSTAR, MeanElements
from ..._model.track import Track
from ..._support.checks import Floats
from .ephemeris import NoState, take_first_state, whole_track
from .maneuvers import read_burns
from .message import COVARIANCE_KEYS, STATE_KEYS, Message
from .records import Collector, Date, Record, parse_id
from .tle import catalog_number, embedded_set, read_set
from .values import LOCAL_AXES, check_centre, ephemeris_type_doubt, parse_frame, parse_time_system

MEAN_KEYS = {
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ECCENTRICITY": "",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "MEAN_MOTION": "rev/day",
}
_THEORIES = ("SGP4", "SGP/SGP4", "SGP4/SDP4", "SDP4", "TLE")
_TRIANGLE = np.tril_indices(6)
# A keyword that we do not know, and that would change when or in what axes a state is.
_WEIGHTY = re.compile(
    r"EPOCH(?!$|_MICROSECONDS$)|(REF_)?FRAME(?<!^REF_FRAME)$|(TIME_?)?(SCALE|ZONE)|TZ|USE?ABLE(?!_(START|STOP)_TIME$)|CENT(RE|ER(?!_NAME))|COORD"
)


def _area_over_mass(message: Message, prefix: str) -> float:
    units = {f"{prefix}_COEFF": "", f"{prefix}_AREA": "m**2", "MASS": "kg"}
    if not all(map(message.values.get, units)):
        # A coefficient of 0 says that the force is not to be considered.
        return 0.0 if message.values.get(f"{prefix}_COEFF") and not message.number(f"{prefix}_COEFF") else math.nan
    coefficient, area, mass = (message.number(*item) for item in units.items())
    if min(coefficient, area, mass) < 0:
        raise ValueError(f"{', '.join(units)} must not be negative")
    return coefficient * area / mass if mass else math.nan


def _covariance(message: Message, frame: str) -> tuple[str, Floats] | None:
    message.check()
    if not any(map(message.values.get, ("CX_X", "CZ_DOT_Z_DOT", "COV_REF_FRAME"))):
        return None
    matrix, name = np.empty((6, 6)), message.text("COV_REF_FRAME", frame)
    frame = LOCAL_AXES.get(name.upper()) or parse_frame(name)
    matrix[_TRIANGLE] = matrix[_TRIANGLE[::-1]] = list(map(message.number, COVARIANCE_KEYS, COVARIANCE_KEYS.values()))
    return frame, matrix


def _mean_elements(message: Message, date: Date) -> tuple[MeanElements, float]:
    """With Cd A/m from B*."""
    if (theory := message.text("MEAN_ELEMENT_THEORY", "SGP4")).upper().replace("P-4", "P4") not in _THEORIES:
        raise ValueError(f"mean-element theory {theory[:40]!r} is not supported; only SGP4 is")
    if doubt := ephemeris_type_doubt(message.text("EPHEMERIS_TYPE", "0")):
        message.doubts.append((message.last_line, doubt))
    if message.text("BTERM", "") and not (message.values.get("BSTAR") and message.number("BSTAR", "1/er")):
        raise ValueError("BTERM belongs to SGP4-XP, a theory that is not supported")
    if parse_frame(frame := message.text("REF_FRAME", "TEME")) != "teme":
        raise ValueError(f"frame {frame[:40]!r} is not supported for SGP4 elements, which are in TEME")
    bstar = message.number("BSTAR", "1/er") if message.values.get("BSTAR") else math.nan
    elements = MeanElements._make(
        [*map(message.number, MEAN_KEYS, MEAN_KEYS.values()), 0.0 if math.isnan(bstar) else bstar, date[0] + date[1]]
    )
    message.last_line = message.line
    return elements, CD_AREA_OVER_MASS_PER_BSTAR * bstar


def _epoch(message: Message, system: str) -> Date:
    whole, fraction, leap = message.date("EPOCH", system)
    if not message.values.get("EPOCH_MICROSECONDS"):
        return whole, fraction, leap
    # Space-Track's older classes give the fraction of the second apart.
    apart = 1e-6 * message.number("EPOCH_MICROSECONDS")
    if not 0 <= apart < 1 or (fraction and abs(fraction - apart) > 1e-3):
        raise ValueError("EPOCH_MICROSECONDS does not fit the EPOCH")
    return whole, apart, leap


def _record(message: Message, default_id: int) -> Record:
    # CelesTrak's JSON and CSV leave out what is the same for all its messages.
    mean = message.kind == "OMM"
    check_centre(message.text("CENTER_NAME", "EARTH" if mean else None))
    system = parse_time_system(message.text("TIME_SYSTEM", "UTC" if mean else None))
    frame, date = parse_frame(message.text("REF_FRAME", "TEME" if mean else None)), _epoch(message, system)
    elements, from_bstar = _mean_elements(message, date) if mean else (None, math.nan)
    state = elements.teme_state() if elements else [message.number(*item) for item in STATE_KEYS.items()]
    drag, number = _area_over_mass(message, "DRAG"), message.text("NORAD_CAT_ID", "")
    if re.fullmatch(r"[A-HJ-NP-Z][0-9]{4}", number):
        number = str(catalog_number(number))
    return Record(
        parse_id(number or message.text("OBJECT_ID", str(default_id))),
        message.text("OBJECT_NAME", ""),
        date,
        state,
        frame,
        system,
        from_bstar if math.isnan(drag) else drag,
        _area_over_mass(message, "SOLAR_RAD"),
        message.frame_date(frame, system),
        elements=elements and tuple(elements),
    )


def _collect(message: Message, collector: Collector, track: Callable[[], Track] | None) -> None:
    if message.kind not in ("OMM", "OPM", "OEM"):
        raise ValueError(f"a CCSDS {message.kind[:20]} is not supported; only OMM, OPM and OEM are")
    message.check()
    if (
        message.kind == "OMM"
        and "MEAN_MOTION" not in message.values
        and (lines := embedded_set(message.values.values()))
    ):
        names = [message.values.get(key, "") for key in ("OBJECT_NAME", "NAME", "TLE0", "TLE_LINE0", "LINE0")]
        return read_set(
            next(filter(None, names), "").removeprefix("0 "), [(message.line, line) for line in lines], collector
        )
    holder = take_first_state(message) if message.kind == "OEM" else message
    record = _record(message, len(collector.records) + len(collector.skipped) + 1)
    try:
        record = record._replace(covariance=_covariance(holder, record.frame) if holder else None)
    except ValueError as error:
        message.doubts.append(((holder or message).last_line, f"the covariance is left out: {error}"))
    if message.maneuvers and collector.maneuvers:
        assert record.date
        epoch = Instant.from_calendar(record.system, *record.date)
        record = record._replace(burns=read_burns(message, epoch, record.system))
    for block in () if collector.maneuvers else message.maneuvers:
        date = block.values.get("MAN_EPOCH_IGNITION", "no date")[:40]
        collector.note(block.line, f"the manoeuvre at {date} is not applied; read with maneuvers=True or --maneuvers")
    message.last_line = message.line
    collector.add(record._replace(track=track), message.lines.get("X", message.line))
    for key in _weighty_keys(tuple(message.values)):
        if message.values[key]:
            collector.note(
                message.lines.get(key, message.line), f"{key[:40]} is no keyword of the standard, and is not used"
            )
    for doubt in message.doubts:
        collector.note(*doubt)


@lru_cache(64)
def _weighty_keys(keys: tuple[str, ...]) -> list[str]:
    return list(filter(_WEIGHTY.match, keys))


def read_messages(messages: Iterable[Message], collector: Collector) -> None:
    objects: dict[Any, list[Message]] = {}  # the segments of the OEM that is being read
    for message in messages:
        track, objects = None, objects if message.continues else {}
        if message.kind == "OEM":
            segments = objects.setdefault((message.values.get("OBJECT_ID"), message.values.get("OBJECT_NAME")), [])
            segments.append(message)
            if len(segments) > 1:
                for doubt in message.doubts:
                    collector.note(*doubt)
                continue
            track = partial(whole_track, collector.file, segments)
        try:
            _collect(message, collector, track)
        except ValueError as error:
            collector.skip(message.last_line, error)
            if isinstance(error, NoState):
                segments.clear()  # so that the next one is tried
